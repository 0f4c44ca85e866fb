"""Days and depots that no column of a row names: those of its title or its sheet, or a tick under a day."""

from collections.abc import Iterable, Sequence

from dscert.files.problems import some_of
from dscert.files.values.words import is_yes_or_no, yes_or_no
from dscert.imports.duty_table.rows import Row, is_blank
from dscert.imports.duty_table.spellings import is_day


def take_from_titles(rows: Sequence[Row], not_to_read: Iterable[str], account: list[str]) -> None:
    """With no column for them, the days or depots are those that the titles tell apart, or else the sheets."""
    sheets = dict.fromkeys(row.table.grid.sheet for row in rows)
    of_sheets = "service" if all(map(is_day, sheets)) else "depot"
    for name, what in (("service", "day"), ("depot", "depot")):
        lacking = [row for row in rows if name not in row.table.naming.names]
        headings = dict.fromkeys(row.line.headings.get(name, "") for row in lacking)
        if name in not_to_read or not lacking:
            continue
        if len(sheets) > 1 and name == of_sheets:
            account.append(f"Each sheet's name is taken for the {what} of its duties (--column {name}= joins them).")
            for row in lacking:
                row.texts[name] = row.table.grid.sheet
        elif len(headings) > 1 and all(headings):
            account.append(f"The titles {some_of(headings)} give the {what} of the duties below them.")
            for row in lacking:
                row.texts[name] = row.line.headings[name]


def take_from_day_columns(rows: Sequence[Row], wanted: Sequence[str]) -> None:
    """With a column of ticks for each day, the rows of one day are set apart: that `wanted`, or the busiest."""
    naming = rows[0].table.naming
    columns = {
        title: at
        for at, (title, name) in enumerate(zip(naming.titles, naming.names, strict=True))
        if not name
        and is_day(title)
        and all(len(row.line.cells[at]) <= 1 or is_yes_or_no(row.line.cells[at]) for row in rows)
    }
    if len(columns) < 2 or "service" in naming.names:
        return
    days_of, days = {}, set[str]()
    for row in rows:  # one with no tick goes with the row above
        days = {day for day, at in columns.items() if _is_tick(row.line.cells[at])} or days
        days_of[row] = days
    loads = {day: len({row.texts.get("duty") for row in rows if day in days_of[row]}) for day in columns}
    chosen = next((day for day in wanted if day in columns), None) or max(loads, key=loads.__getitem__)
    for row in rows:
        row.texts["service"] = chosen if chosen in days_of[row] else "other days"


def _is_tick(cell: str) -> bool:
    return yes_or_no(cell) if is_yes_or_no(cell) else bool(cell) and not is_blank(cell)
