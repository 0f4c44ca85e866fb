"""Finds the afternoons in a table whose times have no AM or PM."""

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from dscert.files.problems import some_of, warn
from dscert.imports.duty_table.clocks import HALF_DAY, Clocks
from dscert.imports.duty_table.days import OF_PIECES
from dscert.imports.duty_table.headers import HALVES, half_of_day
from dscert.imports.duty_table.names import PIECES, number_of, numbered, stem_of
from dscert.imports.duty_table.rows import Row, by_run
from dscert.imports.plans.kinds import is_break
from dscert.imports.vocabulary import is_only
from dscert.model.units import HOUR

_EARLIEST_MORNING = 4 * HOUR  # on a 12-hour clock, a duty that begins before this begins in the afternoon
_LONGEST_STEP = 10 * HOUR  # from one time to the next on a 12-hour clock
_EARLIEST_START = {"morning": HOUR, "afternoon": 11 * HOUR}  # a late shift may begin shortly before noon

_OF_BREAKS = [numbered(name, number) for number in PIECES for name in ("break_start", "break_report", "break_end")]

_Halves = Mapping[tuple[Row, str], str]
"""The half of the day that the table states for a start, by its row and its column."""


def _with_duty(rows: Sequence[Row]) -> list[list[Row]]:
    return list(by_run(row for row in rows if "duty" in row.texts).values())


def read_twelve_hour_clock(rows: Sequence[Row], clocks: Clocks, clock: int | None, account: list[str]) -> None:
    """`clock` is 12 or 24 if the user says so. Within a duty, each time is the first such after the one before it."""
    if clock == 24 or not clocks.may_be_twelve_hour:
        if clock == 12:
            warn("--clock 12 is passed over, as some times tell their half of the day")
        return
    halves = _stated_halves(rows, account)
    labelled_rows = {row for row, _ in halves}
    unlabelled = []
    for duty in _with_duty(rows):
        if labelled_rows.isdisjoint(duty):
            unlabelled.append(duty)
        else:
            _advance(duty, halves)
    _warn_of_starts_before_noon(halves)
    if clock == 12 or _seems_of_twelve_hours(unlabelled):
        for duty in unlabelled:
            _advance(duty, {})


def _stated_halves(rows: Sequence[Row], account: list[str]) -> _Halves:
    """A header such as `PM Start` tells one, and so does a column of AM and PM that is not otherwise read."""
    halves, titles = dict[tuple[Row, str], str](), dict[str, None]()
    for _, group in groupby(rows, key=lambda row: id(row.table)):
        of_table = list(group)
        table, column = of_table[0].table, _column_of_halves(of_table)
        for row in of_table:
            starts = [name for name in _in_order(row) if stem_of(name) == "start"]
            for name in starts:
                title = table.title(name)
                half = half_of_day(title)
                if not half and column is not None and name == starts[0]:
                    title, half = table.naming.titles[column], half_of_day(row.line.cells[column])
                if half:
                    halves[row, name] = half
                    titles[title] = None
    if titles:
        account.append(f"Morning and afternoon are told by the columns {some_of(titles)} (--clock 24 ignores that).")
    return halves


def _column_of_halves(rows: Sequence[Row]) -> int | None:
    for at, name in enumerate(rows[0].table.naming.names):
        cells = {row.line.cells[at] for row in rows} - {""}
        if name in ("", "type") and cells and all(map(names_a_half, cells)):
            return at
    return None


def names_a_half(cell: str) -> bool:
    return any(is_only("cells", cell, half) for half in HALVES)


def _warn_of_starts_before_noon(halves: _Halves) -> None:
    early = [row for (row, name), half in halves.items() if half == "afternoon" and row.times[name] < HALF_DAY]
    if early:
        message = "the rows %s are an afternoon's, but are taken to begin before noon. If at night, write 23:MM"
        warn(message, some_of([str(row.line.number) for row in early]))


def _seems_of_twelve_hours(duties: Sequence[Sequence[Row]]) -> bool:
    """Warns wherever that is in doubt."""
    falls = [
        (duty[0].texts["duty"], before, after)
        for duty in duties
        for before, after in pairwise(row.times[name] for row in duty for name in _in_order(row))
        if after < before and after + HALF_DAY - before <= _LONGEST_STEP
    ]
    names = some_of(dict.fromkeys(name for name, _, _ in falls))
    if not falls:
        _warn_of_small_hours(duties)
        return False
    falls_in_a_row = any(
        row.times[one] - row.times[two] >= HALF_DAY - _LONGEST_STEP
        for duty in duties
        for row in duty
        for one, two in pairwise(_in_order(row))
    )
    if not falls_in_a_row and all(after >= _EARLIEST_MORNING for _, _, after in falls):
        warn("no time is past 12:59, and the duties %s go back in time. For a 12-hour clock, pass --clock 12", names)
        return False
    warn(
        "no time is past 12:59, and the duties %s go back in time, so the clock is taken for one of 12 hours. A "
        "duty that begins from 4:00 to 11:59 counts as a morning's. Add AM and PM, or pass --clock 12 or 24",
        names,
    )
    return True


def _warn_of_small_hours(duties: Sequence[Sequence[Row]]) -> None:
    if early := [duty[0].run.duty for duty in duties if duty[0].times[_in_order(duty[0])[0]] < _EARLIEST_MORNING]:
        warn("no time is past 12:59, and the duties %s begin before 4:00. Pass --clock 12 or 24", some_of(early))


def _in_order(row: Row) -> list[str]:
    """The row's starts and ends, with the breaks that lie within its only piece."""
    names = [name for name in OF_PIECES if name in row.times and not name.startswith("sign")]
    if any(number_of(name) > 1 for name in names):
        return names
    return [*names[:1], *(name for name in _OF_BREAKS if name in row.times), *names[1:]]


def _advance(duty: Sequence[Row], halves: _Halves) -> None:
    def first_from(earliest: int, time: int) -> int:
        return earliest + (time - earliest) % HALF_DAY

    latest = previous_start = _EARLIEST_MORNING
    for row in duty:
        ordered = _in_order(row)
        if is_break(row.texts.get("kind", "")):
            latest = previous_start  # it may lie within the row above
        for name in ordered:
            if half := halves.get((row, name)):
                is_first = row is duty[0] and name == ordered[0]
                latest = _EARLIEST_START[half] if is_first else max(latest, _EARLIEST_START[half])
            latest = first_from(latest, row.times[name])
            row.times[name] = latest
        previous_start = row.times[ordered[0]]
        for name in row.times.keys() - ordered:
            if name.startswith("sign_on"):
                start = row.times.get(numbered("start", number_of(name)), previous_start)
                row.times[name] = first_from(start - HALF_DAY + 1, row.times[name])
            else:
                row.times[name] = first_from(latest if name == "sign_off" else previous_start, row.times[name])
