"""Each time on its service day: times after midnight, and dates."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import accumulate, pairwise

from dscert.files.problems import some_of, warn
from dscert.imports.duty_table.names import PIECES, numbered
from dscert.imports.duty_table.rows import Row, by_run
from dscert.imports.duty_table.spellings import spelling_of
from dscert.model.units import DAY, HOUR

LONGEST_ROW = 18 * HOUR  # an earlier time is the next day's if that keeps the row this short

_LONGEST_WAIT_OVERNIGHT = 3 * HOUR
_NIGHT_ENDS = 6 * HOUR
_DAILY_REST = 8 * HOUR

OF_PIECES = [numbered(name, number) for number in PIECES for name in ("sign_on", "start", "end", "sign_off")]


def split_by_dates(rows: Sequence[Row]) -> None:
    """Where the times carry dates and no column tells the day, a duty's day is the date on which it begins."""
    if any("service" in row.texts for row in rows):
        return
    shifts: list[list[Row]] = []
    for duty in by_run(rows).values():
        ordered = sorted(duty, key=lambda row: row.start)
        shifts.append(ordered[:1])
        for before, row in pairwise(ordered):
            if row.start - before.end >= _DAILY_REST and row.end - shifts[-1][0].start > LONGEST_ROW:
                shifts.append([])
            shifts[-1].append(row)
    starts = [shift[0].start for shift in shifts]
    if len(shifts) == len(by_run(rows)) and max(starts) - min(starts) <= DAY + _LONGEST_WAIT_OVERNIGHT:
        return
    for shift in shifts:
        first, days = shift[0], shift[0].start // DAY
        day = _date_of(first)
        for row in shift:
            row.texts["service"] = day
            _move(row, -days)


def _date_of(row: Row) -> str:
    """The date of its first start, as the cell spells it."""
    column = next(name for name in OF_PIECES if name.startswith("start") and name in row.texts)
    spelling = spelling_of(row.texts[column])
    if spelling.is_number:
        return spelling.text.replace(",", ".").partition(".")[0]
    return spelling.text.replace("t", " ").split()[0].rstrip(",")


def unwrap_midnight(rows: Sequence[Row], day_start: int | None, account: list[str]) -> None:
    moved: dict[str, None] = {}
    for row in rows:
        first = next(row.times[name] for name in OF_PIECES if name in row.times)
        for name, time in row.times.items():
            if time >= 0 and 0 <= time + DAY - first <= LONGEST_ROW:
                row.times[name] = time + DAY
                moved[row.texts["duty"]] = None
    _join_over_midnight(rows)
    for run, duty in by_run(rows).items():
        late = _past_midnight(duty)
        if not late and day_start is not None and min(row.start for row in duty) < day_start:
            late = duty
        for row in late:
            _move(row, 1)
            moved[run.duty] = None
    if moved:
        account.append(f"Times after midnight go on past 24:00 in the duties {some_of(moved)}.")


def _move(row: Row, days: int) -> None:
    row.times = {name: time + days * DAY for name, time in row.times.items()}


def _past_midnight(rows: list[Row]) -> list[Row]:
    """A duty's early rows, if it is shorter with them at its end and the long wait that they leave is no split."""
    ordered = sorted(rows, key=lambda row: row.start)
    ends = list(accumulate((row.end for row in ordered), max))
    if len(rows) == 1 or ordered[0].start < 0 or ordered[-1].start >= DAY:
        return []
    wait, cut = max((ordered[at].start - ends[at - 1], at) for at in range(1, len(ordered)))
    is_listed_so = rows.index(ordered[cut]) < rows.index(ordered[0])
    overnight = ordered[0].start + DAY - ends[-1]
    return ordered[:cut] if wait > overnight >= 0 and (is_listed_so or wait >= DAY // 2) else []


def _join_over_midnight(rows: Sequence[Row]) -> None:
    """A column of calendar days changes at midnight, in the middle of a night duty."""
    duties = defaultdict[tuple[str, str], list[Row]](list)
    for row in rows:
        duties[row.run.depot, row.run.duty].append(row)
    joined: dict[str, None] = {}
    for (_, name), duty in duties.items():
        with suppress(KeyError, ValueError):
            duty = sorted(duty, key=lambda row: (date.fromisoformat(row.texts["service"]), row.start))
        next_day = None  # the day that the rows being joined state
        for before, row in pairwise(duty):
            goes_on = 0 <= row.start + DAY - before.end <= _LONGEST_WAIT_OVERNIGHT
            is_early = row.start < _NIGHT_ENDS or row.run.service == next_day
            if row.run.service and before.run.service not in ("", row.run.service) and goes_on and is_early:
                next_day = row.run.service
                joined[name] = None
                row.respell("service", before.run.service)
                _move(row, 1)
    if joined:
        warn(
            "the day changes at midnight within the duties %s, which are taken whole for the day on which they begin. "
            "If they are two duties each, give them different ids",
            some_of(joined),
        )
