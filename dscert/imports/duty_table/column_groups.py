"""Columns that do not belong with the others of their sheet: hidden ones, and those of another day or depot."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from dscert.files.problems import some_of, warn
from dscert.files.tables.workbooks.sheet import column_letters
from dscert.imports.duty_table.columns import Columns
from dscert.imports.duty_table.grids import Grid
from dscert.imports.duty_table.header_rows import HeaderRows
from dscert.imports.duty_table.headers import recognised
from dscert.imports.duty_table.headings import headings_of
from dscert.imports.duty_table.names import stem_of
from dscert.imports.duty_table.spellings import is_season


class Section(NamedTuple):
    """The columns of one table. `left` tells it from the others, and `headings` hold for all its rows."""

    grid: Grid
    left: int
    headings: Mapping[str, str]


def without_superseded(grid: Grid, header: HeaderRows, columns: Columns) -> Grid:
    """A hidden column is blanked where one that is shown has a header of the same meaning."""
    titles, names = header.naming.titles, header.naming.names
    meanings = {at: found.name for at, found in enumerate(map(recognised, titles)) if found}
    shown_meanings = {meaning for at, meaning in meanings.items() if at not in grid.hidden_columns}
    hidden = [at for at, name in enumerate(names) if name and at in grid.hidden_columns]
    unasked = [at for at in hidden if not columns.is_given(titles[at]) or titles.count(titles[at]) > 1]
    superseded = [at for at in unasked if meanings.get(at) in shown_meanings]

    def listed(positions: list[int]) -> str:
        return some_of([f"{column_letters(at)} ({titles[at]})" for at in positions])

    if read := [at for at in unasked if at not in superseded]:
        message = "%s: the hidden columns %s are read. --column NAME=HEADER confirms one, and --column NAME= drops it"
        warn(message, grid.file, listed(read))
    if not superseded:
        return grid
    message = "%s: the hidden columns %s are left out. If they belong to the plan, show them and save again"
    warn(message, grid.file, listed(superseded))
    return _without(grid, superseded)


def sections_by_heading(grid: Grid, header: HeaderRows) -> list[Section]:
    """Where days or depots head their own columns of times, a section for each, with the columns that they share."""
    groups = _groups(grid, header)
    names = header.naming.names
    timed = [group for group in groups.values() if any(stem_of(names[at]) in ("start", "times") for at in group)]
    if len(groups) <= 1 or len(timed) < len(groups):
        return []
    sections = []
    for (name, heading), group in groups.items():
        others = {at for other in groups.values() if other is not group for at in other}
        rows = [[cell for at, cell in enumerate(row) if at not in others] for row in grid.rows]
        sections.append(Section(replace(grid, rows=rows), group[0], {name: heading}))
    return sections


def _groups(grid: Grid, header: HeaderRows) -> dict[tuple[str, str], list[int]]:
    """The columns under each day or depot in the row above the header's last. One reaches over blanks to its right."""
    above = header.beyond - 2
    upper = grid.rows[above] if above >= 0 else []
    groups: dict[tuple[str, str], list[int]] = {}
    heading = None
    for at, name in enumerate(header.naming.names):
        if at < len(upper) and upper[at]:
            heading = _day_or_depot(upper[at])
        if heading and name != "duty":
            groups.setdefault(heading, []).append(at)
    return groups


def _day_or_depot(cell: str) -> tuple[str, str] | None:
    if is_season(cell):
        return "service", cell
    headings = headings_of([cell])
    return next(((name, headings[name]) for name in ("service", "depot") if name in headings), None)


def _without(grid: Grid, blanked: Collection[int]) -> Grid:
    return replace(grid, rows=[["" if at in blanked else cell for at, cell in enumerate(row)] for row in grid.rows])
