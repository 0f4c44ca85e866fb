"""Warnings of columns and titles that are not read, and look as if they matter."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

from dscert.files.problems import BadValueError, shown, some_of, warn
from dscert.files.tables.cells import ESCAPED
from dscert.fitting.shapes import SHORTEST_MEAL, SHORTEST_SPLIT
from dscert.imports.duty_table.clocks import Clocks, length_of
from dscert.imports.duty_table.columns import Columns
from dscert.imports.duty_table.headers import parts_in, recognised
from dscert.imports.duty_table.headings import SECTION
from dscert.imports.duty_table.names import PLACES, stem_of
from dscert.imports.duty_table.rows import Row, RunKey, by_run
from dscert.imports.duty_table.spellings import halves_of, is_clock, is_most, is_placeholder, is_word
from dscert.imports.duty_table.twelve_hours import names_a_half
from dscert.imports.plans.kinds import is_break
from dscert.imports.vocabulary import is_only, meanings
from dscert.model.units import DAY, HOUR

_NEAR = 2 * HOUR  # to a duty, for a time that belongs to it
_LONG_ROW = 6 * HOUR
_NEARLY_ALL = 0.9
_MOST_WORDS = 3  # of a kind of event, unlike a remark
_MOST_GROUPS = 40  # days or depots
_MOST_VARIANTS = 4  # of one duty


def warn_of_unread(rows: Sequence[Row], columns: Columns) -> None:
    """`rows` are of one table. A column that the user left unread on purpose gets no warning."""
    naming, declined = rows[0].table.naming, {name for name, title in columns.given.items() if not title.strip()}
    doubts: dict[tuple[str, str], None] = {}  # two columns may share a header
    for at, (title, name) in enumerate(zip(naming.titles, naming.names, strict=True)):
        header = recognised(title)
        if name or not title or title == ESCAPED or (header and header.name in declined):
            continue
        cells = {row: cell for row in rows if (cell := row.line.cells[at]) and not is_placeholder(cell)}
        if cells and (doubt := _doubt(title, cells, rows, declined)):
            doubts[title, doubt] = None
    for title, doubt in doubts:
        warn("the column %s is not read, but %s", shown(title), doubt)
    sections = {row: row.line.headings.get(SECTION, "") for row in rows}
    if merged := _merged_duties(sections):
        warn(
            "the duties %s have rows under different titles, and are taken for one each. If those are days or depots, "
            "put them in a column, and give --column service=HEADER or --column depot=HEADER",
            some_of(merged),
        )


def _doubt(title: str, cells: dict[Row, str], rows: Sequence[Row], declined: set[str]) -> str:
    names = rows[0].table.naming.names
    if cancelled := [str(row.line.number) for row, cell in cells.items() if is_only("cells", cell, "cancelled")]:
        return f"it marks the rows {some_of(cancelled)} as cancelled. Delete them if they are not worked"
    if "kind" not in (*names, *declined) and (pause := next(filter(_names_a_break, cells.values()), None)):
        return f"it holds {shown(pause)}, and every row is taken for work. Pass --column kind={shown(title)}"
    if _holds_other_times(cells, rows):
        return "it holds times within the duties. If they are of a piece, a break or signing on, say so with --column"
    if "break" in parts_in(title) and any(map(str.isdigit, "".join(cells.values()))) and not _states_breaks(rows):
        return (
            "its header speaks of breaks, and no duty has one. Give --column break_length=HEADER or break_start=HEADER"
        )
    unstated = [name for name in ("sign_on", "sign_off") if name not in (*names, *declined)]
    if unstated and _holds_allowances(title, cells):
        flags = " and ".join(f"--column {name}=HEADER" for name in unstated)
        return f"it seems to hold paid time. If that lies before or after the work, sum it up for {flags}"
    if not _states_breaks(rows) and _could_be_meals(cells):
        return f"it holds lengths like those of meals. If it does, pass --column break_length={shown(title)}"
    if declined & {"service", "depot"} or len(cells) < len(rows):
        return ""
    if merged := _merged_duties(cells) or _duties_in_variants(title, cells):
        return (
            f"it tells apart rows of the duties {some_of(merged)}, which are taken for one each. For days or depots, "
            f"pass --column service={shown(title)} or --column depot={shown(title)}"
        )
    return ""


def _names_a_break(cell: str) -> bool:
    return is_break(cell) and len(cell.split()) <= _MOST_WORDS


def _states_breaks(rows: Sequence[Row]) -> bool:
    in_columns = any(name.startswith("break") for row in rows for name in (*row.times, *row.lengths))
    return in_columns or any(is_break(row.texts.get("kind", "")) for row in rows)


def _holds_allowances(title: str, cells: dict[Row, str]) -> bool:
    """Short lengths under a header such as Travel."""
    if "allowance" not in meanings("cells", title):
        return False
    try:
        lengths = [length_of(cell, "minutes") for cell in cells.values() if not is_word(cell)]
    except BadValueError:
        return False
    return 0 < max(lengths, default=0) <= _NEAR


def _duties_in_variants(title: str, cells: dict[Row, str]) -> list[str]:
    """All the duties, if each has rows for each of a few labels, and never works on from one label to the next."""
    labels, duties = set(cells.values()), by_run(cells)
    names_pieces = "piece" in parts_in(title) or any(not is_word(label) or names_a_half(label) for label in labels)
    if recognised(title) or names_pieces or len(duties) == 1 or not 1 < len(labels) <= _MOST_VARIANTS:
        return []
    for duty in duties.values():
        changes = [(before, row) for before, row in pairwise(duty) if cells[before] != cells[row]]
        works_on = any(0 <= row.start - before.end < SHORTEST_SPLIT for before, row in changes)
        if works_on or {cells[row] for row in duty} != labels:
            return []
    return [run.duty for run in duties]


def _could_be_meals(cells: dict[Row, str]) -> bool:
    """H:MM of a meal's length, beside rows that are too long to be worked without one."""
    clocks = Clocks(cells.values())
    lengths = [clocks.tried(cell) for row, cell in cells.items() if row.end - row.start > _LONG_ROW and is_clock(cell)]
    return is_most(sum(SHORTEST_MEAL <= length <= _NEAR for length in lengths if length), len(cells))


def _holds_other_times(cells: dict[Row, str], rows: Sequence[Row]) -> bool:
    """Clock times near their duty that are not read from another column. Lengths are near only by chance."""
    texts = {row: (halves_of(cell) or (cell,))[0] for row, cell in cells.items()}
    if not is_most(sum(map(is_clock, texts.values())), len(texts)):
        return False
    clocks = Clocks(texts.values())
    near, has_new = 0, False
    spans = {run: (min(row.start for row in duty), max(row.end for row in duty)) for run, duty in by_run(rows).items()}
    for row, text in texts.items():
        if (time := clocks.tried(text)) is not None:
            start, end = spans[row.run]
            opens, closes = start - _NEAR, end + _NEAR
            if (time - opens) % DAY <= closes - opens:
                near += 1
            known = (*row.times.values(), start, end, end - start, row.end - row.start)
            if all(time % DAY != other % DAY for other in known):
                has_new = True
    return near >= _NEARLY_ALL * len(texts) and has_new


def _merged_duties(groups: dict[Row, str]) -> list[str]:
    """Where the table is sorted by the groups, the duties that begin anew in another, or share no place with it."""
    order = [group for group, _ in groupby(groups.values())]
    if not 1 < len(order) == len(set(order)) <= _MOST_GROUPS:
        return []
    places = defaultdict[str, set[str]](set)
    of_duty = defaultdict[RunKey, dict[str, None]](dict)
    for row, group in groups.items():
        places[group].update(text for name, text in row.texts.items() if stem_of(name) in PLACES)
        of_duty[row.run][group] = None
    stretches = [run for run, _ in groupby(row.run for row in groups)]
    is_grouped_by_duty = len(stretches) <= sum(map(len, of_duty.values()))
    merged = []
    for run, (first, *later) in of_duty.items():
        is_elsewhere = any(places[first] and places[first].isdisjoint(places[other]) for other in later)
        if later and (is_elsewhere or (is_grouped_by_duty and stretches.count(run) > 1)):
            merged.append(run.duty)
    return merged
