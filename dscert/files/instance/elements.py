"""The table elements.csv: a row for each task and supplement."""

from collections.abc import Collection
from fractions import Fraction
from functools import partial
from typing import get_args

from dscert.files import size_limits
from dscert.files.problems import warn
from dscert.files.tables.table import Layout, Table
from dscert.files.values.times import TimeStyle, warn_of_hhmm
from dscert.files.values.words import duty_type_set, identifier, keyword, position_mask, yes_or_no
from dscert.model import ANYWHERE, Cover, Element
from dscert.model.text import clock_text, duration_text
from dscert.model.units import DAY, MINUTE

_LATEST_HOUR = 48  # of any timetable
POSITION_COLUMNS = ("parts_before", "parts_after", "pieces_before", "pieces_after")
ELEMENTS = Layout(
    "elements",
    ("id", "start", "end"),
    (
        *("kind", "cover", "rest", "driving", "cost", "can_start", "can_end", "duty_types"),
        *(*POSITION_COLUMNS, "block", "from", "to", "route", "route_id"),
    ),
    size_limits.ELEMENTS,
)


def parse_elements(table: Table, duty_types: Collection[str] | None) -> dict[str, Element | None]:
    """Each id with its element, or with None if its times are at fault."""
    numbers = table.number_style("start", "end", "rest", "driving", "cost")
    clock = TimeStyle.of(table.text("start") + table.text("end"), numbers).clock
    duration = TimeStyle(numbers).duration
    ids = table.values("id", identifier)
    table.report_repeats("id", ids, "id")
    rows = zip(
        ids,
        table.values("start", clock),
        table.values("end", clock),
        table.values("kind", partial(keyword, known=("task", "supplement"), what="kind"), "task"),
        table.values("cover", partial(keyword, known=get_args(Cover), what="cover"), None),
        table.values("rest", duration, 0),
        table.values("driving", duration, None),
        table.values("cost", numbers.amount, Fraction(0)),
        table.values("can_start", yes_or_no, True),
        table.values("can_end", yes_or_no, True),
        table.values("duty_types", partial(duty_type_set, known=duty_types), None),
        *(table.values(column, position_mask, ANYWHERE) for column in POSITION_COLUMNS),
        *map(table.text, ("block", "from", "to")),
        (route or of_feed for route, of_feed in zip(table.text("route"), table.text("route_id"), strict=True)),
        strict=True,
    )
    elements: dict[str, Element | None] = {}
    for index, (name, start, end, kind, cover, rest, driving, *others) in enumerate(rows):
        element = None
        if start is not None and end is not None and _fits(table, index, start, end, rest, driving):
            if driving is None:
                driving = end - start - (rest or 0) if kind == "task" else 0
            element = Element(name, start, end, kind, cover or usual_cover(kind), rest, driving, *others)
        elements.setdefault(name or table.text("id")[index], element)
    warn_of_hhmm(table.file, table.text("start") + table.text("end"))
    _warn_of_hours_or_days(table, [element.end for element in elements.values() if element])
    return elements


def _warn_of_hours_or_days(table: Table, ends: list[int]) -> None:
    """6.30 and 0.25 are valid minutes, but a timetable that is over by 0:48 was hardly meant."""
    if not ends or max(ends) >= _LATEST_HOUR * MINUTE:
        return
    if any(("." in end or "," in end) and ":" not in end for end in table.text("end")):
        warn(
            "%s: plain numbers are read as minutes after midnight. For hours or parts of a day, write H:MM", table.file
        )


def usual_cover(kind: str) -> Cover:
    return "once" if kind == "task" else "optional"


def _fits(table: Table, index: int, start: int, end: int, rest: int | None, driving: int | None) -> bool:
    if end < start:
        message = f"{clock_text(end)} is before the start, {clock_text(start)}"
        table.report(index, "end", message, f"Hours never wrap: after midnight, write {clock_text(end + DAY)}")
        return False
    for column, seconds in (("rest", rest), ("driving", driving)):
        if seconds and seconds > end - start:
            message = f"{duration_text(seconds)} is more than the element's length, {duration_text(end - start)}"
            table.report(index, column, message, "Lower it; a plain number is minutes")
    return True
