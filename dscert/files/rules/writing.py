"""Rules as TOML."""

import json
import re
import textwrap
from collections.abc import Iterable, Mapping
from fractions import Fraction

from dscert.files import size_limits
from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import Place, Signing
from dscert.files.rules.duty_rules import BREAK_TIMES, DRIVING_SWITCHES, WINDOW_TIMES
from dscert.files.rules.link_sections import LINK_SWITCHES, LINK_TIMES, TRAVEL_TABLES
from dscert.files.rules.reading import BREAK_LIMITS, CLOCK_LIMITS, DUTY_LIMITS
from dscert.model import (
    NO_BREAKS,
    BaseConstraint,
    BreakRule,
    DrivingRule,
    DutyBreak,
    DutyType,
    Limit,
    PayRule,
    Rules,
    Window,
)
from dscert.model.rules import PRICED_COUNTS
from dscert.model.text import clock_text, decimal_text

Comments = Mapping[tuple[str, ...], str]
"""By the path of the table that each stands above, or of the key that it stands beside."""

_COMMENT_WIDTH = 116


def exact_text(value: Fraction) -> str:
    """A number with no finite decimal form, such as 1/3, is rounded."""
    places = min(value.denominator.bit_length(), size_limits.DECIMALS)
    return decimal_text(value) if 10**places % value.denominator else decimal_text(value, places)


def seconds_text(seconds: int) -> str:
    return clock_text(seconds) if seconds % 60 else str(seconds // 60)


def quoted(text: str) -> str:
    return json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False).replace("\x7f", "\\u007f")


def rules_text(rules: Rules, comments: Comments | None = None) -> str:
    return "\n".join([heading_text(rules), rule_tables_text(rules, comments)])


def heading_text(rules: Rules) -> str:
    lines = _pairs({"format": "1", "name": quoted(rules.name), "fitted": "true" if rules.fitted else ""})
    if rules.cost_unit:
        lines += _pairs({"cost_unit": quoted(rules.cost_unit)})
    return "\n".join(lines) + "\n"


def rule_tables_text(rules: Rules, comments: Comments | None = None) -> str:
    types = rules.duty_types.values()
    break_rules = {rule.name: rule for duty_type in types for rule in duty_type.break_rules if rule != NO_BREAKS}
    driving_rules = {rule.name: rule for duty_type in types for rule in duty_type.all_driving_rules}
    duty_breaks = {rule.name: rule for duty_type in types for rule in duty_type.all_duty_breaks}
    pay_rules = {rule.name: rule for duty_type in types if (rule := duty_type.pay_rule)}
    tables = [
        *((("break_rules", name), _break_rule(rule)) for name, rule in break_rules.items()),
        *((("driving_rules", name), _driving_rule(rule)) for name, rule in driving_rules.items()),
        *((("duty_breaks", name), _duty_break(rule)) for name, rule in duty_breaks.items()),
        *((("pay_rules", name), _pay_rule(rule)) for name, rule in pay_rules.items()),
        *((("duty_types", duty_type.name), _duty_type(duty_type)) for duty_type in types),
        *((("base_constraints", name), _base(base)) for name, base in rules.base_constraints.items()),
    ]
    return "\n".join(_table(*table, comments) for table in tables)


def depot_text(depot: str, tables: str) -> str:
    """Tables that this module wrote, moved under a depot. No line of them but a header begins with a bracket."""
    path = f"depots.{_key(depot)}"
    return re.sub(r"(?m)^\[", lambda _: f"[{path}.", tables) if tables else f"[{path}]\n"


def links_text(rules: LinkRules, comments: Comments | None = None) -> str:
    """The table `[links]` alone."""
    values = {key: _duration(getattr(rules, key)) for key in LINK_TIMES}
    return _table(("links",), values | {key: "true" * getattr(rules, key) for key in LINK_SWITCHES}, comments)


def travel_texts(rules: LinkRules, comments: Comments | None = None) -> list[str]:
    """Where all other times are assumed, the table of the known ones stands ready even if it is empty."""
    texts = []
    for key in TRAVEL_TABLES:
        if (times := getattr(rules, key)) or (key == "travel" and rules.assumed_default_travel is not None):
            lines = (f"{way_key(way)} = {_duration(seconds)}\n" for way, seconds in sorted(times.items()))
            texts.append(_table(("links", key), {}, comments) + "".join(lines))
    return texts


def way_key(way: tuple[str, str]) -> str:
    """A dotted key, so that a line can be added for any other way."""
    return ".".join(map(quoted, way))


def places_text(places: Mapping[str, Place], comments: Comments | None = None) -> str:
    def row(place: Place) -> str:
        times = {"sign_on": _signing(place.sign_on), "sign_off": _signing(place.sign_off)}
        return _inline(times | {"change": str(place.change).lower()})

    return _table(("places",), {name: row(place) for name, place in places.items()}, comments)


def link_tables_text(rules: LinkRules, comments: Comments | None = None) -> str:
    places = [] if rules.places is None else [places_text(rules.places, comments)]
    return "\n".join([links_text(rules, comments), *travel_texts(rules, comments), *places])


def _signing(signing: Signing | None) -> str:
    if not isinstance(signing, tuple):
        return _duration(signing)
    return _inline({f"{clock_text(first)}-{clock_text(last)}": _duration(seconds) for first, last, seconds in signing})


def comment_text(text: str) -> str:
    """A duty's id or a place's name cannot end the comment."""
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else quoted(name)


def _pairs(values: Mapping[str, str]) -> list[str]:
    return [f"{_key(key)} = {value}" for key, value in values.items() if value]


def _table(path: tuple[str, ...], values: Mapping[str, str], comments: Comments | None) -> str:
    comments = comments or {}
    lines = [
        *map(comment_text, textwrap.wrap(comments.get(path, ""), _COMMENT_WIDTH)),
        f"[{'.'.join(map(_key, path))}]",
    ]
    for key, value in values.items():
        beside = comments.get((*path, key))
        lines += [f"{pair} {comment_text(beside)}" if beside else pair for pair in _pairs({key: value})]
    return "\n".join(lines) + "\n"


def _inline(values: Mapping[str, str]) -> str:
    return f"{{ {', '.join(pairs)} }}" if (pairs := _pairs(values)) else ""


def _list(values: Iterable[str]) -> str:
    return f"[{text}]" if (text := ", ".join(values)) else ""


def _duration(seconds: int | None) -> str:
    if seconds is None:
        return ""
    return quoted(clock_text(seconds)) if seconds % 60 else seconds_text(seconds)


def _limit(key: str, limit: Limit) -> str:
    def size(value: int | None) -> str:
        if value is None:
            return ""
        return (
            str(value)
            if key in PRICED_COUNTS
            else quoted(clock_text(value))
            if key in CLOCK_LIMITS
            else _duration(value)
        )

    def price(value: Fraction) -> str:
        return exact_text(value if key in PRICED_COUNTS else value * 60) if value else ""

    target = size(limit.target) if limit.target or limit.under or limit.over else ""
    prices = {"rate": price(limit.rate), "target": target, "under": price(limit.under), "over": price(limit.over)}
    return _inline({"min": size(limit.min), "max": size(limit.max)} | prices)


def _break_rule(rule: BreakRule) -> dict[str, str]:
    kind = "optional" if rule.kind == "block" and not rule.blocks else rule.kind
    values = {"kind": quoted(kind), "blocks": _list(map(_duration, rule.blocks))}
    if rule.kind == "quotient":
        values |= {"quotient": exact_text(rule.quotient), "basis": quoted(rule.basis)}
        values["min_break"] = _duration(rule.min_break)
    if rule.optional_break is not None:
        values["optional_break"] = _duration(rule.optional_break)
    values["driving_rules"] = _names(rule.driving_rules)
    return values | {key: _limit(key, getattr(rule, key)) for key in BREAK_LIMITS}


def _driving_rule(rule: DrivingRule) -> dict[str, str]:
    pauses = _list(_list(map(_duration, pattern)) for pattern in rule.pauses)
    values = {"max_driving": _duration(rule.max_driving), "pauses": pauses}
    return values | {key: "true" * getattr(rule, key) for key in DRIVING_SWITCHES}


def _duty_break(rule: DutyBreak) -> dict[str, str]:
    start = {"over": _duration(rule.over)} if (rule.over + 1) % 60 else {"from": _duration(rule.over + 1)}
    times = {key: _duration(getattr(rule, key) or None) for key in BREAK_TIMES}
    times["first_by"] = _duration(rule.first_by)
    return start | {"basis": quoted(rule.basis)} | times | {"between_parts": "false" * (not rule.between_parts)}


def _pay_rule(rule: PayRule) -> dict[str, str]:
    def times(window: Window) -> dict[str, str]:
        return {key: _duration(getattr(window, key)) for key in WINDOW_TIMES}

    placed = _inline(times(rule.well_placed)) if rule.well_placed else ""
    return times(rule.unpaid) | {"well_placed": placed, "only_if": quoted(rule.only_if.name) if rule.only_if else ""}


def _names(rules: Iterable[BreakRule | DrivingRule | DutyBreak]) -> str:
    return _list(quoted(rule.name) for rule in rules if rule != NO_BREAKS)


def _duty_type(duty_type: DutyType) -> dict[str, str]:
    values = {"cost": exact_text(duty_type.cost), "depot": quoted(duty_type.depot) if duty_type.depot else ""}
    values |= {key: _names(getattr(duty_type, key)) for key in ("break_rules", "driving_rules", "duty_breaks")}
    values["pay_rule"] = quoted(duty_type.pay_rule.name) if duty_type.pay_rule else ""
    values["linked_parts"] = "true" * duty_type.linked_parts
    return values | {key: _limit(key, getattr(duty_type, key)) for key in DUTY_LIMITS}


def _base(base: BaseConstraint) -> dict[str, str]:
    weights = _inline({name: exact_text(weight) for name, weight in base.weights.items()})
    limits = {key: exact_text(limit) for key, limit in (("min", base.min), ("max", base.max)) if limit is not None}
    return {"weights": weights or "{}"} | limits
