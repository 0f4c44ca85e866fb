"""A limit of rules.toml with its prices, such as `work = { max = 540, rate = 0.3 }`."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from dscert.files import size_limits
from dscert.files.problems import BadValueError, shown
from dscert.files.rules.toml_section import Section
from dscert.files.values.numbers import NumberStyle
from dscert.files.values.times import TimeStyle, warn_of_hhmm
from dscert.model import Limit
from dscert.model.duty_types import CLOCK_LIMITS, PRICED_COUNTS, PRICED_TIMES
from dscert.model.units import MINUTE

DUTY_LIMITS = (*PRICED_COUNTS, *PRICED_TIMES, "piece_duration", "part_gap", "break_duration", *CLOCK_LIMITS)
_STRETCH_LIMITS = ("continuous_work", "continuous_driving")
BREAK_LIMITS = ("part_work", "work_before", "work_between", "work_after", *_STRETCH_LIMITS)
_LIMITS_WITH_NO_MIN = (*_STRETCH_LIMITS, "break_duration")
_NUMBERS, _TIMES = NumberStyle(), TimeStyle()


def parse_limit(parent: Section, key: str) -> Limit:
    section = parent.table(key)
    if key in (*PRICED_COUNTS, *PRICED_TIMES):
        return _priced_limit(section, key)
    parse = _TIMES.duration
    if key in CLOCK_LIMITS:
        parse = _TIMES.clock
        warn_of_hhmm(section.file, filter(None, (section.text("min"), section.text("max"))))
    section.allow_only(("max",) if key in _LIMITS_WITH_NO_MIN else ("min", "max"))
    return Limit(*parse_range(section, parse))


def parse_range(section: Section, parse: Callable[[str], Any]) -> tuple[Any, Any]:
    """Its min and max, each None if it is not stated."""
    least, most = section.get("min", parse), section.get("max", parse)
    if least is not None and most is not None and least > most:
        section.report("min", "is above max", "Lower min or raise max")
    return least, most


def _priced_limit(section: Section, key: str) -> Limit:
    is_count = key in PRICED_COUNTS
    parse = count if is_count else _TIMES.duration
    section.allow_only(("min", "max", "rate", "target", "under", "over"))
    least, most = parse_range(section, parse)
    if key == "parts":
        most = _most_parts(section, least, most)
    if "under" in section or "over" in section:
        section.require("target", "2" if is_count else "480")

    def price(name: str) -> Fraction:
        """The file gives the price of a minute, and the model holds that of a second."""
        return Fraction(section.get(name, _NUMBERS.amount) or 0, 1 if is_count else MINUTE)

    rate, under, over = price("rate"), price("under"), price("over")
    return Limit(least, most, rate, section.get("target", parse) or 0, under, over)


def _most_parts(section: Section, least: int | None, most: int | None) -> int | None:
    if "max" not in section:
        if least is not None and least > 1:
            section.report("min", "is above max, which is 1 unless given", f"Add max = {least}")
        return 1
    if most is not None and not 1 <= most <= size_limits.PARTS:
        section.report("max", "is out of range", f"Allow from 1 to {size_limits.PARTS} parts")
    return most


def count(text: str) -> int:
    value = _NUMBERS.amount(text)
    if value.denominator != 1 or value > size_limits.COUNT:
        raise BadValueError(f"{shown(text)} is not a count", f"Use a whole number from 0 to {size_limits.COUNT:,}")
    return int(value)
