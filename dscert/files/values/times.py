"""Clock times and durations from text, as people and spreadsheets spell them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Self

from dscert.files import size_limits
from dscert.files.problems import BadValueError, shown, warn
from dscert.files.values.numbers import NumberStyle
from dscert.model.text import clock_text
from dscert.model.units import DAY, HOUR, MINUTE

_CLOCK = re.compile(
    r"(?:(?P<date>\d{1,4}[-./]\d{1,2}[-./]\d{1,4})(?:,?\s+|t)|(?P<days>-?\d{1,3})(?:\s?days?,?\s\+?|\.(?=\d\d:\d\d:)))?"
    r"(?P<minus>[-−])?(?P<hour>\d{1,6})(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]0+)?)?)?"
    r"\s?(?:(?P<half>[ap]|vor|nach)\.?\s?m\.?|uhr|h)?",
    re.IGNORECASE,
)
_MINUTE_UNIT = re.compile(r"\s?min(?:utes?|s|\.)?$", re.IGNORECASE)

# So many minutes after midnight, with so many different last two digits, would hardly all end below 60.
_ENOUGH_TIMES, _ENOUGH_ENDINGS = 12, 4

# A spreadsheet shows a time past 24:00 with a date near the start of its calendar.
_EPOCH_DAYS = {(1899, 12, 29): -1, (1899, 12, 30): 0, (1899, 12, 31): 1, (1904, 1, 1): 0, (1904, 1, 2): 1}
_EPOCH_DAYS |= {(1900, 1, day): day for day in range(15)}


@dataclass(frozen=True)
class TimeStyle:
    numbers: NumberStyle = field(default_factory=NumberStyle)
    days: Mapping[str, int] = field(default_factory=dict)  # for each date that stands before a time

    @classmethod
    def of(cls, cells: Iterable[str], numbers: NumberStyle) -> Self:
        """Where every time of a table has a date, the commonest date is the service day."""
        dates: Counter[str] = Counter()
        for cell in cells:
            match = _CLOCK.fullmatch(cell)
            if match and match["date"]:
                dates[match["date"]] += 1
            elif cell:
                return cls(numbers)
        readings = [days for day_first in (True, False) if (days := _days_from_commonest(dates, day_first))]
        return cls(numbers, min(readings, key=lambda days: max(map(abs, days.values())), default={}))

    def clock(self, text: str) -> int:
        match = _CLOCK.fullmatch(text)
        seconds = self._spelt(match) if match and (match["minute"] or match["half"]) else self._minutes(text)
        return within_range(seconds, text)

    def duration(self, text: str) -> int:
        if (seconds := self.clock(text)) < 0:
            raise BadValueError(f"{shown(text)} is negative", "Use a duration of 0 or more")
        return seconds

    def _spelt(self, match: re.Match[str]) -> int:
        hour = int(match["hour"])
        if match["half"]:
            if hour > 12:
                raise BadValueError(f"{shown(match[0])} has AM or PM with an hour above 12", "Leave AM or PM out")
            hour %= 12
            if match["half"].lower() in ("p", "nach"):
                hour += 12
        seconds = hour * HOUR + int(match["minute"] or 0) * MINUTE + int(match["second"] or 0)
        days = self._day(match["date"]) if match["date"] else int(match["days"] or 0)
        return days * DAY + (-seconds if match["minus"] else seconds)

    def _day(self, text: str) -> int:
        for day in (self.days.get(text), *(_EPOCH_DAYS.get(_year_month_day(text, first)) for first in (True, False))):
            if day is not None:
                return day
        message = f"the date {shown(text)} leaves open which day is the service day"
        raise BadValueError(message, "Write H:MM alone, with hours past 24 after midnight")

    def _minutes(self, text: str) -> int:
        if not re.fullmatch(r"[-+−]?[\d.,\s]+(?:[eE][-+]?\d+)?", number := _MINUTE_UNIT.sub("", text)):
            raise BadValueError(f"{shown(text)} is not a time", "Write H:MM, H:MM:SS or a number of minutes")
        seconds = self.numbers.number(number) * MINUTE
        if abs(seconds - round(seconds)) > Fraction(1, 1000):  # 0.333333 minutes is 20 seconds
            message = f"{shown(text)} minutes is not a whole number of seconds"
            raise BadValueError(message, "Write H:MM:SS; in a spreadsheet, format the column as [h]:mm:ss")
        return round(seconds)


def within_range(seconds: int, text: str) -> int:
    """The seconds that were read from the text. Raises `BadValueError` if they lie too far from the service day."""
    if abs(seconds) > size_limits.SECONDS:
        raise BadValueError(f"{shown(text)} is out of range", f"Keep times within {size_limits.SECONDS // DAY} days")
    return seconds


def seems_hhmm(cells: Iterable[str]) -> str | None:
    """A cell such as 0730, if the plain numbers are more likely hours and minutes than minutes after midnight."""
    plain = sorted({cell for cell in cells if re.fullmatch(r"[0-9]{1,4}", cell)})
    if any(int(cell[-2:]) > 59 for cell in plain):
        return None
    padded = (cell for cell in plain if len(cell) == 4 and cell.startswith("0") and int(cell))
    endings = {cell[-2:] for cell in plain}
    is_no_chance = len(plain) >= _ENOUGH_TIMES and len(endings) >= _ENOUGH_ENDINGS
    return next(padded, plain[0] if is_no_chance else None)


def warn_of_hhmm(file: str, cells: Iterable[str]) -> None:
    if cell := seems_hhmm(cells):
        minutes, meant = clock_text(MINUTE * int(cell)), f"{int(cell) // 100}:{cell[-2:]:0>2}"
        warn(
            "%s: plain numbers are minutes after midnight, so %s is read as %s. For %s, write the colon",
            file,
            cell,
            minutes,
            meant,
        )


def _year_month_day(text: str, day_first: bool) -> tuple[int, int, int]:
    fields = re.split(r"[-./]", text)
    first, second, third = map(int, fields)
    if len(fields[0]) == 4:
        return first, second, third
    year = third if len(fields[2]) == 4 else _in_its_century(third)
    return (year, second, first) if day_first else (year, first, second)


def _in_its_century(year: int) -> int:
    """The calendars of spreadsheets begin between 1899 and 1904. Any other short year is a recent one."""
    if year == 99:
        return 1899
    return 1900 + year if year <= 4 else 2000 + year


def _days_from_commonest(dates: Counter[str], day_first: bool) -> dict[str, int]:
    try:
        ordinals = {text: date(*_year_month_day(text, day_first)).toordinal() for text in dates}
    except ValueError:
        return {}
    commonest = min(dates, key=lambda text: (-dates[text], ordinals[text]), default="")
    return {text: ordinal - ordinals[commonest] for text, ordinal in ordinals.items()}


def seconds_text(seconds: int) -> str:
    """A duration as the readers take it: whole minutes, or else `H:MM:SS`."""
    return clock_text(seconds) if seconds % MINUTE else str(seconds // MINUTE)
