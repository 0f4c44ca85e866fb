"""What the readers of all forms of workbook give."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from dscert.files.times import DAY
from dscert.model.text import clock_text


class Range(NamedTuple):
    """Counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


class Sheet(NamedTuple):
    name: str
    is_hidden: bool
    rows: Callable[[], Iterator[list[str]]]
    merged: list[Range]


def number_text(value: float, shown_as: str) -> str:
    """The id 007 may be the number 7, shown with its zeros."""
    if not float(value).is_integer():
        return str(value)
    return str(int(value)).zfill(len(shown_as) if shown_as.startswith("0") and shown_as.isdigit() else 0)


def time_text(moment: datetime | None, days: float) -> str:
    """A moment near the start of a spreadsheet's calendar is a time past 24:00, which is so many `days`."""
    if moment and moment.year > 1904:
        return (moment + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return clock_text(round(days * DAY))
