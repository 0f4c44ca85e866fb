"""The tables on a sheet: their headers, and which rows below those are duties."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files.problems import some_of, warn
from dscert.files.tables.cells import ESCAPED, Merged, unescaped
from dscert.files.tables.workbooks.sheet import column_letters
from dscert.files.values.words import plain_word
from dscert.imports.duty_table.columns import Columns, Naming
from dscert.imports.duty_table.grids import Cells, Grid
from dscert.imports.duty_table.headers import names_a, recognised
from dscert.imports.duty_table.headings import SECTION, could_be_id, headings_of, is_page_line, is_total
from dscert.imports.duty_table.names import CLOCKS, PLACES, RANGES, stem_of
from dscert.imports.duty_table.spellings import halves_of, is_clock, is_date, is_word, may_be_time
from dscert.imports.ledger import Ledger

_LOOK_AHEAD = 30  # rows below a header, whose cells help to tell that it is one
_MOST_CELLS_OF_A_TITLE = 6
_NOTES = "left out, as they are titles, notes, or the heads and feet of pages"
_TOTALS = "left out, as they are totals"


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


class _Header(NamedTuple):
    first: int
    rows: list[Cells]
    naming: Naming

    @property
    def beyond(self) -> int:
        return self.first + len(self.rows)


def rating(columns: Columns, rows: list[Cells]) -> tuple[bool, int]:
    """Whether the rows hold a table of duties, and if not how many headers they show."""
    if next(_headers(rows, columns), None):
        return True, 0
    nearest = _nearest_header(rows, columns)
    return False, sum(map(columns.knows, nearest)) * 100 + len(nearest)


def find_tables(grid: Grid, columns: Columns, ledger: Ledger) -> list[DutyTable]:
    """Every row that is not blank or a header is opened in the `ledger`, and settled if it is no duty."""
    if not (first := next(_headers(grid.rows, columns), None)):
        titles = _nearest_header(grid.rows, columns)
        if titles:
            columns.require(grid.file, columns.name(titles, grid.rows[grid.rows.index(titles) + 1 :]), False)
        raise InputError(
            Problem(grid.file, "has no header", "Begin the table with a header that names duty, start, end")
        )
    tables = []
    for left, right in pairwise([*_left_edges(first, columns), None]):
        part = replace(grid, rows=[row[left:right] for row in grid.rows])
        tables += _Finder(part, columns, ledger, left or 0).tables()
    _warn_of_shared_ids(tables)
    return tables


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


def _left_edges(header: _Header, columns: Columns) -> list[int]:
    """Tables stand side by side where the duty's header comes again, and each has all the columns that it needs."""
    titles, names = header.naming.titles, header.naming.names
    if "duty" not in names:
        return [0]
    words, duty = [re.sub(r"\.\d$", "", plain_word(title)) for title in titles], names.index("duty")
    edges = [0]
    for at in range(duty + 1, len(titles)):
        is_another_word = names_a(titles[at], "duty") and at > duty + 2 and words[at] not in words[:at]
        if words[at] == words[duty] or (is_another_word and words[at + 1 : at + 3] == words[duty + 1 : duty + 3]):
            before = 0  # columns that come before the duty's
            while before < min(duty, at - duty - 1) and words[at - 1 - before] == words[duty - 1 - before] != "":
                before += 1
            edges.append(at - before)
    parts = (titles[left:right] for left, right in pairwise([*edges, None]))
    return edges if all(sum(map(columns.knows, part)) >= 2 for part in parts) else [0]


def _is_wordy(row: Cells) -> bool:
    return bool(row) and not any(map(is_clock, row))


def _headers(rows: list[Cells], columns: Columns) -> Iterator[_Header]:
    """Each row, or pair of rows, that names all the columns needed."""

    @cache
    def has_duty_titles() -> bool:
        titles = (texts for texts in map(_texts, rows) if 0 < len(texts) <= _MOST_CELLS_OF_A_TITLE)
        return any("duty" in headings_of(texts) for texts in titles)

    def complete(first: int, height: int) -> list[_Header]:
        header = _header_at(rows, first, height, columns)
        missing = header.naming.missing() if header else None
        return [header] if header and (not missing or (missing == ["duty"] and has_duty_titles())) else []

    last: _Header | None = None
    for at, row in enumerate(rows):
        beyond = last.beyond if last else 0
        if at < beyond:
            continue
        if last and rows[at : at + len(last.rows)] == last.rows:  # as on each page
            found = [last._replace(first=at)]
        elif _is_wordy(row) and any(map(columns.knows, row)):
            found = complete(at, 1) + (complete(at - 1, 2) if at > beyond else [])
            if found or not complete(at + 1, 1):  # or else this may be a title, and the next row decides
                found += complete(at, 2)
        else:
            continue
        if found:
            yield (last := max(found, key=_merit))


def _merit(header: _Header) -> tuple[int, int]:
    """A second row counts if more columns are known with it, or if it tells those of a break from those of a piece."""
    names = [name for name in header.naming.names if name]
    telling = sum(name.startswith(("break", "sign")) for name in names)
    return len(names) + telling, -len(header.rows)


def _header_at(rows: list[Cells], first: int, height: int, columns: Columns) -> _Header | None:
    header = rows[first : first + height]
    if len(header) < height or not all(map(_is_wordy, header)):
        return None
    if height == 1:
        titles = ["" if isinstance(cell, Merged) and cell.is_beside else " ".join(cell.split()) for cell in header[0]]
    elif any(map(may_be_time, header[1])):
        return None
    else:
        titles = _joined(header[0], header[1], columns)
    if sum(map(columns.knows, titles)) < 2:
        return None
    below = [row for row in rows[first + height : first + height + _LOOK_AHEAD] if any(map(_has_time, row))]
    return _Header(first, header, columns.name(titles, below))


def _has_time(cell: str) -> bool:
    return may_be_time(cell) or halves_of(cell) is not None


def _joined(upper: Cells, lower: Cells, columns: Columns) -> list[str]:
    """An upper header reaches over the blanks to its right, as a merged cell does when it is saved as CSV."""
    titles, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        is_own_group = bool(top)
        group = top or (group if bottom else "")
        both = " ".join(f"{group} {bottom}".split())
        if group == bottom or not (group and bottom):
            titles.append(" ".join((bottom or top).split()))
        elif columns.is_given(bottom) and not columns.is_given(both):
            titles.append(bottom)
        elif columns.knows(both) or (is_own_group and not recognised(bottom)):
            titles.append(both)
        else:
            titles.append(bottom)
        if not bottom or top == bottom:
            group = ""
    return titles


def _nearest_header(rows: list[Cells], columns: Columns) -> Cells:
    def nearness(row: Cells) -> tuple[int, int]:
        return sum(map(columns.knows, row)), sum(bool(cell) and is_word(cell) for cell in row)

    return max(filter(_is_wordy, rows[: 2 * _LOOK_AHEAD]), key=nearness, default=[])


def _texts(cells: Cells) -> list[str]:
    return list(dict.fromkeys(filter(None, cells)))


class _Finder:
    """Goes down a sheet, or down one of the tables that stand side by side on it."""

    def __init__(self, grid: Grid, columns: Columns, ledger: Ledger, left: int) -> None:
        self._grid, self._columns, self._ledger, self._left = grid, columns, ledger, left
        self._headings: dict[str, str] = {}
        self._tables: dict[tuple[str, ...], DutyTable] = {}
        self._hidden: list[str] = []
        self._timed_titles: list[str] = []

    def tables(self) -> list[DutyTable]:
        headers = {header.first: header for header in _headers(self._grid.rows, self._columns)}
        table, beyond = None, 0
        for at, cells in enumerate(self._grid.rows):
            if header := headers.get(at):
                fresh = DutyTable(self._grid, header.rows, header.naming)
                table, beyond = (
                    self._tables.setdefault(tuple(map(plain_word, header.naming.titles)), fresh),
                    header.beyond,
                )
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
        fate = _why_no_duty(cells, table.naming.names) if table else _NOTES
        if table and at in self._grid.hidden_rows:
            self._ledger.settle(key, "left out, as they are hidden")
            if not fate:
                self._hidden.append(str(at + 1))
        elif table and not fate:
            table.lines.append(Line(key, at + 1, cells, self._headings))
            if len(texts := _texts(cells)) == 1:  # an id that heads its rows, or a title of one word
                self._headings = self._headings | {SECTION: texts[0]}
        else:
            self._ledger.settle(key, fate)
            if fate == _NOTES and not is_page_line(_texts(cells)[0]):
                self._headings = self._headings | headings_of(_texts(cells))
                if re.search(r"\d:\d\d", self._headings[SECTION]) and "duty" in headings_of(_texts(cells)):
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
        timed = [line.cells for line in table.lines if any(map(_has_time, line.cells))]
        table.naming = self._columns.name(titles, timed)
        has_duty_titles = any("duty" in line.headings for line in table.lines)
        self._columns.require(self._grid.file, table.naming, has_duty_titles or not table.lines)


def _unescape(cells: Cells, titles: Sequence[str]) -> None:
    if ESCAPED in titles and (names := cells[titles.index(ESCAPED)].split()):
        for at, title in enumerate(titles):
            if {plain_word(title), title, column_letters(at)} & set(names):
                cells[at] = unescaped(cells[at])


def _why_no_duty(cells: Cells, names: Sequence[str]) -> str:
    """Blank for a row that may be a duty's, or may give its id to the rows below."""
    named = {name: cell for name, cell in zip(names, cells, strict=False) if name and cell}
    if _is_total(cells, names, named):
        return _TOTALS
    return _NOTES if _is_note(_texts(cells), "duty" in names, named) else ""


def _is_total(cells: Cells, names: Sequence[str], named: Mapping[str, str]) -> bool:
    first = next(at for at, cell in enumerate(cells) if cell)
    first_name = stem_of(names[first]) if first < len(names) else ""
    may_name_a_place = first_name in PLACES or (not first_name and "duty" in named)
    if is_total(cells[first], may_name_a_place) or is_total(named.get("duty", "")):
        return True
    places = [cell for name, cell in named.items() if stem_of(name) in PLACES]
    return any(is_total(cell, may_name_a_place=True) for cell in places or cells)


def _is_note(texts: Sequence[str], has_duty_column: bool, named: Mapping[str, str]) -> bool:
    time_cells = [cell for name, cell in named.items() if stem_of(name) in (*CLOCKS, *RANGES)]
    times = sum(map(_has_time, time_cells))
    is_duty_title = not has_duty_column and "duty" in headings_of(texts)
    if is_page_line(texts[0]) or is_duty_title:
        return times < 2
    if times:
        return False
    has_id = "duty" in named and could_be_id(named["duty"])
    if len(texts) == 1:
        return not has_id or bool(headings_of(texts).keys() - {SECTION, "duty"})
    has_mistyped_time = any(re.search(r"^\d|\d:\d", cell) and not is_date(cell) for cell in time_cells)
    has_word_for_time = "duty" not in named and any(map(is_word, time_cells))
    return not (has_id or has_mistyped_time or has_word_for_time or named.keys() & {"service", "depot"})
