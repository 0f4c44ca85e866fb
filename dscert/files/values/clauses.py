"""Hours of the clock and shares, from text."""

import re
from fractions import Fraction

from dscert.files.problems import BadValueError, shown
from dscert.files.values.numbers import NumberStyle
from dscert.files.values.times import TimeStyle
from dscert.model import Hours
from dscert.model.units import DAY

_RANGE = re.compile(r"\s*(-?\d+:[\d:]+)\s*[-–]\s*(-?\d+:[\d:]+)\s*")
_FRACTION = re.compile(r"([0-9]{1,4})\s*/\s*([1-9][0-9]{0,3})")
_FINEST_SHARE = 10_000  # as a denominator, so that a share's weights stay small
_PERCENT = 100


def hours(text: str) -> Hours:
    """Of the service day, so they never wrap."""
    start, end = _clock_times(text)
    if end < start:
        raise BadValueError("ends before it begins", "After midnight, hours go on past 24")
    return Hours(start, end)


def daily_hours(text: str) -> Hours:
    """They come round every day, so they may wrap at midnight."""
    start, end = _clock_times(text)
    length = end - start if end >= start else (end - start) % DAY
    if not 0 < length <= DAY:
        raise BadValueError(f"{shown(text)} is no part of a day", 'Write it like "21:00-6:00"')
    return Hours(start % DAY, start % DAY + length)


def _clock_times(text: str) -> tuple[int, int]:
    if not (match := _RANGE.fullmatch(text)):
        raise BadValueError(f"{shown(text)} is not a range of clock times", 'Write it like "4:00-9:59"')
    start, end = map(TimeStyle().clock, match.groups())
    return start, end


def share(text: str) -> Fraction:
    """`35%`, `0.35` or `1/3`."""
    if match := _FRACTION.fullmatch(text):
        value = Fraction(int(match[1]), int(match[2]))
    elif text.endswith("%"):
        value = NumberStyle().amount(text.removesuffix("%").strip()) / _PERCENT
    else:
        value = NumberStyle().amount(text)
    if value > 1 or value.denominator > _FINEST_SHARE:
        remedy = 'Write it like "35%" or "1/3", up to 100% and with two decimals at most'
        raise BadValueError(f"{shown(text)} is not a share", remedy)
    return value


def whole_percent(text: str) -> Fraction:
    value = share(text)
    if (_PERCENT * value).denominator != 1:
        raise BadValueError(f"{shown(text)} is not a whole percentage", 'Write it like "50%"')
    return value
