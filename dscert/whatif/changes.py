"""Changes to the rules as they are written. The changed text goes through the usual reader."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.problems import shown, suggestion
from dscert.files.rules.document import (
    Document,
    Key,
    document_text,
    key_text,
    parse_document,
    parse_key,
    parse_value,
    split_assignment,
    value_at,
    values_in,
    with_value,
)
from dscert.files.rules.reading import RulesFile, parse_rules
from dscert.whatif.answers import Change

FLAG = "--set"
LINK_TABLES = ("links", "places")
_ADDED_TO_BY_A_DEPOT = ("base_constraints", "shares", "links")  # its other tables replace those of the top level
_COMPLETE_WHEN_EMPTY = ("duty_types", "depots")  # so a misspelt name would add one, and no reader would notice


def parse_assignments(texts: Iterable[str]) -> dict[str, str]:
    values = {}
    for text in texts:
        if (sides := split_assignment(text)) is None:
            raise _refusal(f"{shown(text)} is not KEY=VALUE", "Write it like duty_types.split.spread.max=720")
        key, value = sides
        if key in values:
            raise _refusal(f"{shown(key)} is given twice", "All of --set makes one case, so ask again for the other")
        values[key] = value
    return values


def with_values(document: Document, values: Mapping[str, object]) -> tuple[RulesFile, tuple[Change, ...]]:
    """Text is read as on the command line. None or a blank takes the key out."""
    changes = []
    for text, stated in values.items():
        key = parse_key(text)
        if key is None or len(key) >= size_limits.KEY_PARTS:
            raise _refusal(f"{shown(text)} is no key", "Write a dotted path, such as duty_types.split.spread.max")
        value = _as_written(stated)
        document = _with_inherited_table(document, key)
        _require_place(document, key, value)
        changes.append(Change(key_text(key), value_at(document, key), value))
        document = with_value(document, key, value)
    return parse_rules(document_text(document), FLAG), tuple(changes)


def with_other_rules(document: Document, other: RulesFile, file: str) -> tuple[RulesFile, tuple[Change, ...]]:
    """Rules that say nothing of links and places, or nothing of depots, keep those of the present ones."""
    stated = parse_document(other.text)
    link_tables = () if any(name in stated for name in LINK_TABLES) else LINK_TABLES
    kept = {name: document[name] for name in link_tables if name in document}
    if "depots" in document:
        kept["depots"] = {
            depot: {name: table for name, table in tables.items() if name in ("starts_at", *link_tables)}
            for depot, tables in document["depots"].items()
        }
    whole = {**kept, **stated}
    before, after = dict(values_in(document)), dict(values_in(whole))
    keys = (key for key in {**before, **after} if before.get(key) != after.get(key))
    changes = tuple(Change(key_text(key), before.get(key), after.get(key)) for key in keys)
    return other if whole == stated else parse_rules(document_text(whole), file), changes


def _as_written(value: object) -> Any:
    if isinstance(value, str):
        return parse_value(value) if value.strip() else None
    return Decimal(repr(value)) if isinstance(value, float) else value


def _with_inherited_table(document: Document, key: Key) -> Document:
    """Before one value changes at a depot, the depot gets a copy of the table that it has taken from the top level."""
    match key:
        case ("depots", depot, table, _, *_) if table in document and table not in _ADDED_TO_BY_A_DEPOT:
            stated = value_at(document, ("depots", depot))
            if stated is not None and table not in stated:
                return with_value(document, ("depots", depot, table), document[table])
    return document


def _require_place(document: Document, key: Key, value: Any) -> None:
    for length in range(1, len(key) + 1):
        path = key[:length]
        found = value_at(document, path)
        siblings = value_at(document, path[:-1]) or {}
        if found is None and value is None:
            raise _refusal(f"{key_text(path)} is not in the rules", suggestion(path[-1], siblings))
        if path == key:
            return
        if found is None and length > 1 and path[-2] in _COMPLETE_WHEN_EMPTY:
            message = f"{key_text(path)} is not in the rules, and a new one must be set as a whole table"
            raise _refusal(message, suggestion(path[-1], siblings))
        if found is not None and not isinstance(found, dict):
            raise _refusal(f"{key_text(path)} is no table", f"Set {key_text(path)} itself")


def _refusal(message: str, remedy: str) -> InputError:
    return InputError(Problem(FLAG, message, remedy))
