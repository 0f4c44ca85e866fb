"""A figure stands twice in JSON: as a number rounded in its safe direction, and as an exact fraction."""

import json
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from dscert.model import Duty
from dscert.model.text import decimal_text

Json = dict[str, Any]

ROUNDED_DOWN = frozenset(
    {
        "lower_bound",
        "rcsp_lower_bound",
        "bound",
        "dual_value",
        "least_reduced_cost",
        "fixed_cost",
        "gap_at_least",
        "saving",
        "least",
    }
)
ROUNDED_UP = frozenset({"delta", "gap", "duty_cap", "most"})
_NEAR = Fraction(1, 10**12)


def figures(**values: Fraction | None) -> Json:
    """The keys `NAME` and `NAME_exact` for each value."""
    pairs: Json = {}
    for key, value in values.items():
        pairs[key] = None if value is None else _number(key, value)
        pairs[f"{key}_exact"] = None if value is None else str(value)
    return pairs


def duty_json(duty: Duty) -> Json:
    return {"duty_type": duty.type, "parts": [list(part) for part in duty.parts]}


def _number(key: str, value: Fraction) -> float:
    number = float(value)
    while not is_on_safe_side(key, Decimal(repr(number)), value):
        number = math.nextafter(number, -math.inf if key in ROUNDED_DOWN else math.inf)
    return number


def is_on_safe_side(key: str, number: Decimal, value: Fraction) -> bool:
    """Both for a reader who takes the digits as they stand and for one who makes a float of them."""
    readings = (Fraction(number), Fraction(float(number)))
    if key in ROUNDED_DOWN:
        return max(readings) <= value
    return key not in ROUNDED_UP or min(readings) >= value


def is_near(number: Decimal, value: Fraction) -> bool:
    return abs(Fraction(number) - value) <= _NEAR * max(abs(value), _NEAR)


def full_decimal(value: Fraction) -> str:
    """Every digit. A denominator of twos and fives needs no more places than it has bits."""
    text = decimal_text(value, value.denominator.bit_length())
    if Fraction(text) != value:
        raise ValueError(f"{value} has no finite decimal form")
    return text


def json_text(document: Json) -> str:
    """One line for each key and for each item of a list, so that two files can be compared by line."""
    return _spread(document, "") + "\n"


def _spread(value: object, indent: str) -> str:
    inner = indent + "  "
    if value and isinstance(value, dict):
        lines = [f"{inner}{json.dumps(key)}: {_spread(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if value and isinstance(value, list):
        return "[\n" + ",\n".join(inner + json.dumps(item, allow_nan=False) for item in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)
