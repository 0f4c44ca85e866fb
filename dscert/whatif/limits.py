"""The limits that a rules.toml states, each with a step that eases it and one that tightens it."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from dscert.files.rules.document import Document, Key, value_at, values_in
from dscert.files.rules.limits import BREAK_LIMITS, DUTY_LIMITS
from dscert.files.values.clauses import share
from dscert.files.values.numbers import NumberStyle, exact_text
from dscert.files.values.times import TimeStyle
from dscert.model.duty_types import CLOCK_LIMITS, PRICED_COUNTS
from dscert.model.text import clock_text
from dscert.model.units import MINUTE

TIME_STEP = 15 * MINUTE
BREAK_STEP = 5 * MINUTE
SHARE_STEP = Fraction(5, 100)

_EASED_BY = {"max": 1, "min": -1}
_SINGLE_TIMES = {  # by the kind of table and the key: the seconds that ease it
    ("break_rules", "blocks"): -BREAK_STEP,
    ("break_rules", "min_break"): -BREAK_STEP,
    ("driving_rules", "max_driving"): TIME_STEP,
    ("driving_rules", "pauses"): -BREAK_STEP,
    ("long_stretch", "over"): TIME_STEP,
    ("long_stretch", "from"): TIME_STEP,
    ("long_stretch", "within"): TIME_STEP,
    ("long_stretch", "breaks"): -BREAK_STEP,
    ("long_stretch", "then"): -BREAK_STEP,
    ("duty_breaks", "min_break"): -BREAK_STEP,
    ("duty_breaks", "total"): -BREAK_STEP,
    ("duty_breaks", "one_break"): -BREAK_STEP,
    ("duty_breaks", "first_by"): TIME_STEP,
    ("duty_breaks", "over"): TIME_STEP,
    ("duty_breaks", "from"): TIME_STEP,
}
_LINK_TIMES = {"min_change": -BREAK_STEP, "max_wait": BREAK_STEP}
_NUMBERS, _TIMES = NumberStyle(), TimeStyle()


class StatedLimit(NamedTuple):
    """The reader may refuse a step, such as one to below 0."""

    key: Key
    eased: Any
    tightened: Any

    @property
    def is_of_links(self) -> bool:
        return self.key[-1] in _LINK_TIMES


def limits_in(document: Document) -> Iterator[StatedLimit]:
    for key, value in values_in(document):
        within_depot = key[2:] if key[0] == "depots" else key
        match within_depot:
            case ("base_constraints", _, "min" | "max" as side):
                yield _of_number(key, value, _EASED_BY[side] * _one_duty(value_at(document, key[:-1])))
            case ("shares", _, "min" | "max" as side):
                yield _of_share(key, value, _EASED_BY[side] * SHARE_STEP)
            case ("shares", _, _, "min" | "max" as side):
                is_cap = "max" in value_at(document, key[:-2])  # A cap is eased if fewer duties count.
                yield _of_limit(key, value, -_EASED_BY[side] if is_cap else _EASED_BY[side])
            case ("links", name) if name in _LINK_TIMES:
                yield _of_time(key, value, _LINK_TIMES[name])
            case (table, _, name) | ("driving_rules", _, table, name) if (table, name) in _SINGLE_TIMES:
                yield _of_time(key, value, _SINGLE_TIMES[table, name])
            case (*_, name, "min" | "max" as side) if name in (*DUTY_LIMITS, *BREAK_LIMITS):
                yield _of_limit(key, value, _EASED_BY[side])


def _of_limit(key: Key, value: Any, sign_of_easing: int) -> StatedLimit:
    name = key[-2]
    if name in PRICED_COUNTS:
        return _of_number(key, value, Fraction(sign_of_easing))
    step = BREAK_STEP if name == "break_duration" else TIME_STEP
    return _of_time(key, value, sign_of_easing * step, is_clock=name in CLOCK_LIMITS)


def _of_share(key: Key, value: Any, easing: Fraction) -> StatedLimit:
    def written(ratio: Fraction) -> str:
        return f"{100 * ratio}%" if (100 * ratio).denominator == 1 else str(ratio)

    ratio = share(str(value).strip())
    return StatedLimit(key, written(ratio + easing), written(ratio - easing))


def _one_duty(constraint: Document) -> Fraction:
    """The most that its count moves when one duty comes, goes or changes its type."""
    weights = [Fraction(0), *(_NUMBERS.number(str(weight)) for weight in constraint["weights"].values())]
    return max(weights) - min(weights)


def _of_number(key: Key, value: Any, easing: Fraction) -> StatedLimit:
    number = _NUMBERS.number(str(value))
    return StatedLimit(key, _written(number + easing), _written(number - easing))


def _of_time(key: Key, value: Any, easing: int, is_clock: bool = False) -> StatedLimit:
    def moved(stated: Any, step: int) -> Any:
        """In the form that it was written in. All lengths of a list move together."""
        if isinstance(stated, list):
            return [moved(item, step) for item in stated]
        text = str(stated).strip()
        seconds = step + (_TIMES.clock(text) if is_clock else _TIMES.duration(text))
        return clock_text(seconds) if ":" in text or seconds % MINUTE else seconds // MINUTE

    return StatedLimit(key, moved(value, easing), moved(value, -easing))


def _written(number: Fraction) -> int | Decimal:
    return int(number) if number.denominator == 1 else Decimal(exact_text(number))
