"""What the readers of all forms of workbook give."""

from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import datetime, timedelta
from string import ascii_uppercase
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.model.text import clock_text
from dscert.model.units import DAY


class Range(NamedTuple):
    """Counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


class Sheet(NamedTuple):
    """`uncalculated` has the row and column of each formula with no saved result. All are counted from 0."""

    name: str
    is_hidden: bool
    rows: Callable[[], Iterator[list[str]]]
    merged: list[Range]
    hidden_rows: Collection[int]
    uncalculated: Sequence[tuple[int, int]] = ()
    hidden_columns: Collection[int] = ()
    struck_rows: Collection[int] = ()  # with a cell that is struck through


def time_text(moment: datetime | None, days: float) -> str:
    """A moment near the start of a spreadsheet's calendar is a time past 24:00, which is so many `days`."""
    if moment and moment.year > 1904:
        return (moment + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return clock_text(round(days * DAY))


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    before, last = divmod(column, len(ascii_uppercase))
    return (column_letters(before - 1) if before else "") + ascii_uppercase[last]


def too_many_cells(file: str) -> InputError:
    return InputError(Problem(file, f"has more than the limit of {size_limits.CELLS:,} cells", "Save it as CSV"))
