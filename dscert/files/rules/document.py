"""A rules.toml as nested tables, in which a value is named by its dotted key. Only the usual reader judges them."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from dscert.files.rules import toml_text

Document = Mapping[str, Any]
Key = tuple[str, ...]

_KEY_PART = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^."'=]*[^."'=\s]))\s*""")
_DOTTED_KEY = re.compile(rf"{_KEY_PART.pattern}(?:\.{_KEY_PART.pattern})*")
_DEPTH_OF_A_NAMED_TABLE = 2  # as in [duty_types.split]


def parse_document(text: str) -> Document:
    """The reader must have taken the text already. Decimals stay exact."""
    return tomllib.loads(text, parse_float=Decimal)


def parse_key(text: str) -> Key | None:
    """A part needs quotes only if it holds a dot or `=`, since a shell takes away those that TOML asks for."""
    if not _DOTTED_KEY.fullmatch(text):
        return None
    return tuple("".join(groups) for groups in _KEY_PART.findall(text))


def split_assignment(text: str) -> tuple[str, str] | None:
    """The two sides of `KEY=VALUE`."""
    key = _DOTTED_KEY.match(text)
    if key is None or not text.startswith("=", key.end()):
        return None
    return key[0], text[key.end() + 1 :]


def parse_value(text: str) -> Any:
    """As in TOML, but text and times need no quotes."""
    with suppress(ValueError, RecursionError):
        content = parse_document(f"value = {text}")
        if len(content) == 1 and isinstance(content["value"], int | Decimal | str | list | dict):
            return content["value"]
    return text.strip()


def value_at(document: Document, key: Key) -> Any:
    """None if it is not stated."""
    value: Any = document
    for part in key:
        value = value.get(part) if isinstance(value, dict) else None
    return value


def with_value(document: Document, key: Key, value: Any) -> Document:
    """A copy, with the tables on the way to the key made as needed. None takes the key out."""
    first, rest = key[0], key[1:]
    if rest:
        inner = document.get(first)
        value = with_value(inner if isinstance(inner, dict) else {}, rest, value)
    return {name: item for name, item in {**document, first: value}.items() if item is not None}


def values_in(document: Document, path: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Each value that is no table, in the order in which they are written."""
    for name, value in document.items():
        if isinstance(value, dict):
            yield from values_in(value, (*path, name))
        else:
            yield (*path, name), value


def key_text(key: Key) -> str:
    return toml_text.header(key)[1:-1]


def value_text(value: Any) -> str:
    if isinstance(value, dict):
        return toml_text.inline_table({name: value_text(item) for name, item in value.items()}) or "{}"
    if isinstance(value, list | tuple):
        return toml_text.array(map(value_text, value)) or "[]"
    if isinstance(value, bool):
        return toml_text.boolean(value)
    if isinstance(value, int) or (isinstance(value, Decimal) and value.is_finite()):
        return str(value)
    return toml_text.quoted(str(value))


def document_text(document: Document) -> str:
    """It has none of the comments of the text that it was read from."""
    return toml_text.joined(_lines(document, ()))


def _lines(table: Document, path: Key) -> Iterator[str]:
    def needs_header(value: Any) -> bool:
        if not isinstance(value, dict):
            return False
        return len(path) < _DEPTH_OF_A_NAMED_TABLE or any(isinstance(item, dict) for item in value.values())

    pairs = toml_text.pairs({name: value_text(value) for name, value in table.items() if not needs_header(value)})
    if path and (pairs or not table):
        yield from ("", toml_text.header(path))
    yield from pairs
    for name, value in table.items():
        if needs_header(value):
            yield from _lines(value, (*path, name))
