"""The tables on a sheet, each with the rows below its header that may be duties."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files.problems import some_of, warn
from dscert.files.tables.cells import ESCAPED, Merged, unescaped
from dscert.files.tables.workbooks.sheet import column_letters
from dscert.files.values.words import plain_word
from dscert.imports.duty_table.column_groups import Section, sections_by_heading, without_superseded
from dscert.imports.duty_table.columns import Columns, Naming
from dscert.imports.duty_table.grids import Cells, Grid
from dscert.imports.duty_table.header_rows import (
    HeaderRows,
    find_headers,
    left_edges,
    nearest_header,
)
from dscert.imports.duty_table.headings import (
    NOTES,
    SECTION,
    distinct_texts,
    headings_of,
    is_page_line,
    why_no_duty,
)
from dscert.imports.duty_table.names import PLACES, RANGES, stem_of
from dscert.imports.duty_table.spellings import has_time
from dscert.imports.ledger import Ledger


class Line(NamedTuple):
    """A row as a spreadsheet numbers it. `headings` are what the titles above it say."""

    key: object
    number: int
    cells: Cells
    headings: Mapping[str, str]


@dataclass
class DutyTable:
    """`header` holds its one or two rows. Each line has a cell for each of the naming's columns."""

    grid: Grid
    header: list[Cells]
    naming: Naming
    lines: list[Line] = field(default_factory=list)

    def title(self, name: str) -> str:
        """A start or an end may come from a column of ranges, or of lengths."""
        if name in self.naming.names:
            return self.naming.titles[self.naming.names.index(name)]
        stem, names = stem_of(name), self.naming.names
        sources = [*(both for both, halves in RANGES.items() if stem in halves), stem.replace("end", "length")]
        found = (source + name.removeprefix(stem) for source in sources)
        return next((self.naming.titles[names.index(source)] for source in found if source in names), name)


def find_tables(grid: Grid, columns: Columns, ledger: Ledger) -> list[DutyTable]:
    """Every row that is not blank or a header is opened in the `ledger`, and settled if it is no duty."""
    if grid.hidden_columns:
        grid = without_superseded(grid, _first_header(grid, columns), columns)
    tables = [table for section in _sections(grid, columns) for table in _Finder(section, columns, ledger).tables()]
    _warn_of_shared_ids(tables)
    _warn_of_struck_rows(grid, tables)
    return tables


def _first_header(grid: Grid, columns: Columns) -> HeaderRows:
    if first := next(find_headers(grid.rows, columns), None):
        return first
    if titles := nearest_header(grid.rows, columns):
        columns.require(grid.file, columns.name(titles, grid.rows[grid.rows.index(titles) + 1 :]), False)
    raise InputError(Problem(grid.file, "has no header", "Begin the table with a header that names duty, start, end"))


def _sections(grid: Grid, columns: Columns) -> list[Section]:
    """One for each of the tables that stand side by side."""
    header = _first_header(grid, columns)
    edges = left_edges(header, columns)
    if len(edges) == 1 and (sections := sections_by_heading(grid, header)):
        return sections
    return [
        Section(replace(grid, rows=[row[left:right] for row in grid.rows]), left or 0, {})
        for left, right in pairwise([*edges, None])
    ]


def _warn_of_struck_rows(grid: Grid, tables: Sequence[DutyTable]) -> None:
    numbers = {line.number for table in tables for line in table.lines if line.number - 1 in grid.struck_rows}
    if numbers:
        message = "%s: the rows %s have cells that are struck through, but are read. Delete what is not worked"
        warn(message, grid.file, some_of([str(number) for number in sorted(numbers)]))


def _warn_of_shared_ids(tables: Sequence[DutyTable]) -> None:
    """Unless titles tell their days or depots apart."""
    found = defaultdict[tuple[str, ...], set[int]](set)
    for table in (table for table in tables if "duty" in table.naming.names):
        columns = [at for at, name in enumerate(table.naming.names) if name in ("service", "depot")]
        for line in table.lines:
            if duty := line.cells[table.naming.names.index("duty")]:
                headings = (line.headings.get(name, "") for name in ("service", "depot"))
                found[duty, *headings, *(line.cells[at] for at in columns)].add(id(table))
    if shared := [key[0] for key, holders in found.items() if len(holders) > 1]:
        warn(
            "%s: the duties %s stand in several tables, and are taken for one each. If those are days or depots, "
            "give each table a title such as Saturday or Depot: North",
            tables[0].grid.file,
            some_of(shared),
        )


class _Finder:
    """Goes down a sheet, or down one of the tables that stand side by side on it."""

    def __init__(self, section: Section, columns: Columns, ledger: Ledger) -> None:
        self._grid, self._left, self._of_section = section
        self._columns, self._ledger = columns, ledger
        self._headings: dict[str, str] = {}
        self._tables: dict[tuple[str, ...], DutyTable] = {}
        self._hidden: list[str] = []
        self._timed_titles: list[str] = []

    def tables(self) -> list[DutyTable]:
        headers = {header.first: header for header in find_headers(self._grid.rows, self._columns)}
        table, beyond = None, 0
        for at, cells in enumerate(self._grid.rows):
            if header := headers.get(at):
                fresh = DutyTable(self._grid, header.rows, header.naming)
                table = self._tables.setdefault(tuple(map(plain_word, header.naming.titles)), fresh)
                beyond = header.beyond
            elif at >= beyond and not all(isinstance(cell, Merged) or not cell for cell in cells):
                self._sort(table, at, cells)
        if self._hidden:
            message = "%s: the hidden rows %s are left out. If they belong to the plan, show them and save again"
            warn(message, self._grid.file, some_of(self._hidden))
        if self._timed_titles:
            message = "%s: the times in the duties' titles, in the rows %s, are not read. Give each a row or a column"
            warn(message, self._grid.file, some_of(self._timed_titles))
        for table in self._tables.values():
            self._finish(table)
        return list(self._tables.values())

    def _sort(self, table: DutyTable | None, at: int, cells: Cells) -> None:
        key, label = (self._grid.sheet, self._left, at), f"row {at + 1}"
        self._ledger.open(key, label)
        fate = why_no_duty(cells, table.naming.names) if table else NOTES
        if table and at in self._grid.hidden_rows:
            self._ledger.settle(key, "left out, as they are hidden")
            if not fate:
                self._hidden.append(str(at + 1))
        elif table and not fate:
            table.lines.append(Line(key, at + 1, cells, {**self._headings, **self._of_section}))
            if len(texts := distinct_texts(cells)) == 1:  # an id that heads its rows, or a title of one word
                self._headings = self._headings | {SECTION: texts[0]}
        else:
            self._ledger.settle(key, fate)
            if fate == NOTES and not is_page_line(distinct_texts(cells)[0]):
                self._headings = self._headings | headings_of(distinct_texts(cells))
                if re.search(r"\d:\d\d", self._headings[SECTION]) and "duty" in headings_of(distinct_texts(cells)):
                    self._timed_titles.append(str(at + 1))

    def _finish(self, table: DutyTable) -> None:
        """Now that its rows are known, all of them help to name the columns."""
        titles = list(table.naming.titles)
        width = max([len(titles), *(len(line.cells) for line in table.lines)])
        overflowing = [str(line.number) for line in table.lines if len(line.cells) > len(titles)]
        if overflowing and self._grid.delimiter and stem_of(table.naming.names[-1]) in (*PLACES, "kind", "block"):
            message = "%s: the rows %s have more cells than the header. Put quotes around a value that holds %r"
            warn(message, self._grid.file, some_of(overflowing), self._grid.delimiter)
        titles += [""] * (width - len(titles))
        for line in table.lines:
            line.cells.extend([""] * (width - len(line.cells)))
            _unescape(line.cells, titles)
        timed = [line.cells for line in table.lines if any(map(has_time, line.cells))]
        table.naming = self._columns.name(titles, timed)
        has_duty_titles = any("duty" in line.headings for line in table.lines)
        self._columns.require(self._grid.file, table.naming, has_duty_titles or not table.lines)


def _unescape(cells: Cells, titles: Sequence[str]) -> None:
    if ESCAPED in titles and (names := cells[titles.index(ESCAPED)].split()):
        for at, title in enumerate(titles):
            if {plain_word(title), title, column_letters(at)} & set(names):
                cells[at] = unescaped(cells[at])
