"""Writes times as a table's own cells show them."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from itertools import product

from dscert.model.text import clock_text
from dscert.model.units import DAY, HOUR, MINUTE

Style = Callable[[int], str]
"""The text for so many seconds."""

_COMMON_SHAPES = ("{hour}:{minute:02}", "{hour}:{minute:02}:00", "{hour}{minute:02}", "{hour}.{minute:02}")
_SHAPES = (
    *_COMMON_SHAPES,
    "{hour},{minute:02}",
    "{hour}h{minute:02}",
    "{hour}H{minute:02}",
    "{hour} h {minute:02}",
    "{hour}u{minute:02}",
    "{hour}:{minute:02} Uhr",
    "{hour}.{minute:02} Uhr",
)
_NEXT_DAY = ("", "+1", " +1", " (+1)")
_HALVES = ((" AM", " PM"), (" am", " pm"), ("AM", "PM"), ("am", "pm"), (" a.m.", " p.m."), ("a", "p"), ("A", "P"))
_DATES = ("%Y-%m-%dT", "%Y-%m-%d ", "%d.%m.%Y ", "%d/%m/%Y ", "%m/%d/%Y ", "%d-%m-%Y ", "%Y/%m/%d ")
_ZONE = re.compile(r"(?<=\d)(?:Z|[+-]\d\d:?\d\d)$")
_MOST_DECIMALS = 6


def style_of(samples: Iterable[tuple[str, int]]) -> tuple[Style, int]:
    """The style that gives most of these cells from their seconds, and how many it gives."""
    pairs = list(samples)
    styles = [*_STYLES, *(_dated_styles(*pairs[0]) if pairs else ())]
    matches = [sum(style(seconds) == cell for cell, seconds in pairs) for style in styles]
    return styles[matches.index(max(matches))], max(matches)


def _of_24_hours(shape: str, width: int, next_day: str | None, seconds: int) -> str:
    """`next_day` follows a time that wraps at midnight. With None, hours go on past 24."""
    wraps = next_day is not None and DAY <= seconds < 2 * DAY
    hour, minute = divmod(abs(seconds - DAY if wraps else seconds) // 60, 60)
    text = shape.format(hour=str(hour).zfill(width), minute=minute)
    if seconds % 60:
        text = f"{hour:0{width}}:{minute:02}:{abs(seconds) % 60:02}"
    if seconds < 0:
        return f"-{text}"
    return f"{text}{next_day}" if wraps else text


def _of_12_hours(shape: str, width: int, halves: tuple[str, str], marks_next_day: bool, seconds: int) -> str:
    if seconds < 0 or seconds % 60:
        return clock_text(seconds)
    hour, minute = divmod(seconds % DAY // 60, 60)
    half = halves[1] if hour >= 12 else halves[0]
    if marks_next_day and seconds >= DAY:
        half = "X" if half.isupper() else "x"
    return shape.format(hour=str(hour % 12 or 12).zfill(width), minute=minute) + half


def _of_units(unit: int, decimals: int | None, mark: str, seconds: int) -> str:
    """With None, as few decimals as the number needs."""
    if decimals is None:
        text = f"{seconds / unit:.{_MOST_DECIMALS}f}".rstrip("0").rstrip(".")
    else:
        text = f"{seconds / unit:.{decimals}f}"
    return text.replace(".", mark)


def _with_date(midnight: datetime, pattern: str, zone: str, seconds: int) -> str:
    return (midnight + timedelta(seconds=seconds)).strftime(pattern) + zone


def _dated_styles(cell: str, seconds: int) -> Iterator[Style]:
    zone = match[0] if (match := _ZONE.search(cell)) else ""
    for date, time in product(_DATES, ("%H:%M:%S", "%H:%M", "%I:%M %p")):
        with suppress(ValueError, OverflowError):
            midnight = datetime.strptime(cell.removesuffix(zone), date + time) - timedelta(seconds=seconds)
            yield partial(_with_date, midnight, date + time, zone)


_WIDTHS = (1, 2)  # of the hour
_STYLES: list[Style] = [
    *(partial(_of_24_hours, *choice) for choice in product(_SHAPES, _WIDTHS, (None, *_NEXT_DAY))),
    *(
        partial(_of_12_hours, *choice)
        for choice in product(_COMMON_SHAPES, _WIDTHS, (*_HALVES, ("", "")), (False, True))
    ),
    *(partial(_of_units, unit, None, mark) for unit in (MINUTE, 1, HOUR, DAY) for mark in ".,"),
    *(partial(_of_units, unit, decimals, mark) for unit, decimals in ((HOUR, 2), (DAY, 6)) for mark in ".,"),
]
