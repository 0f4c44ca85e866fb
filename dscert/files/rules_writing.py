"""Rules as TOML."""

import json
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction

from dscert.files import ceilings
from dscert.files.rules import BREAK_LIMITS, CLOCK_LIMITS, DUTY_LIMITS
from dscert.model import NO_BREAKS, BaseConstraint, BreakRule, DutyType, Limit, Rules
from dscert.model.rules import PRICED_COUNTS
from dscert.model.text import clock_text, decimal_text


def exact_text(value: Fraction) -> str:
    """A number with no finite decimal form, such as 1/3, is rounded."""
    places = min(value.denominator.bit_length(), ceilings.DECIMALS)
    return decimal_text(value) if 10**places % value.denominator else decimal_text(value, places)


def seconds_text(seconds: int) -> str:
    return clock_text(seconds) if seconds % 60 else str(seconds // 60)


def quoted(text: str) -> str:
    return json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False).replace("\x7f", "\\u007f")


def rules_text(rules: Rules) -> str:
    types = rules.duty_types.values()
    break_rules = {rule.name: rule for duty_type in types for rule in duty_type.break_rules if rule != NO_BREAKS}
    tables = [
        *(_table("break_rules", name, _break_rule(rule)) for name, rule in break_rules.items()),
        *(_table("duty_types", duty_type.name, _duty_type(duty_type)) for duty_type in types),
        *(_table("base_constraints", name, _base(base)) for name, base in rules.base_constraints.items()),
    ]
    return "\n\n".join([f"format = 1\nname = {quoted(rules.name)}", *tables]) + "\n"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else quoted(name)


def _pairs(values: Mapping[str, str]) -> list[str]:
    return [f"{_key(key)} = {value}" for key, value in values.items() if value]


def _table(group: str, name: str, values: Mapping[str, str]) -> str:
    return "\n".join([f"[{group}.{_key(name)}]", *_pairs(values)])


def _inline(values: Mapping[str, str]) -> str:
    return f"{{ {', '.join(pairs)} }}" if (pairs := _pairs(values)) else ""


def _list(values: Iterable[str]) -> str:
    return f"[{text}]" if (text := ", ".join(values)) else ""


def _duration(seconds: int) -> str:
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
    values = {"kind": quoted(rule.kind), "blocks": _list(map(_duration, rule.blocks))}
    if rule.kind == "quotient":
        values |= {"quotient": exact_text(rule.quotient), "basis": quoted(rule.basis)}
        values["min_break"] = _duration(rule.min_break)
    if rule.optional_break is not None:
        values["optional_break"] = _duration(rule.optional_break)
    return values | {key: _limit(key, getattr(rule, key)) for key in BREAK_LIMITS}


def _duty_type(duty_type: DutyType) -> dict[str, str]:
    names = _list(quoted(rule.name) for rule in duty_type.break_rules if rule != NO_BREAKS)
    values = {"cost": exact_text(duty_type.cost), "break_rules": names}
    return values | {key: _limit(key, getattr(duty_type, key)) for key in DUTY_LIMITS}


def _base(base: BaseConstraint) -> dict[str, str]:
    weights = _inline({name: exact_text(weight) for name, weight in base.weights.items()})
    limits = {key: exact_text(limit) for key, limit in (("min", base.min), ("max", base.max)) if limit is not None}
    return {"weights": weights or "{}"} | limits
