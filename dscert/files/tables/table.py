"""A table from a CSV file or a workbook, read a column at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.problems import BadValueError, Problems, nearest, shown, some_of, warn
from dscert.files.storage.disk import read_bytes
from dscert.files.storage.folders import SUFFIXES, list_folder
from dscert.files.tables.cells import ESCAPED, Merged, unescaped
from dscert.files.tables.csv_reading import DELIMITERS, csv_rows, first_lines
from dscert.files.values.decoding import decode
from dscert.files.values.numbers import NumberStyle
from dscert.files.values.words import plain_word

HEADER_WITHIN = 50
REQUIRED: Any = object()

Row = list[str]

_BATCH = 512  # rows
_TYPO_LIKENESS = 0.8  # of an unknown header to one that is absent, from 0 to 1
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # of .xlsx and .ods, and of .xls


@dataclass(frozen=True)
class Layout:
    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    most_rows: int
    warns_of_typos: bool = True
    keeps: Callable[[str], bool] | None = None  # by the first required column: which rows of a huge table to hold

    def names(self, header: Sequence[str]) -> list[str]:
        return list(map(plain_word, header[: size_limits.COLUMNS]))

    def missing_from(self, row: Sequence[str]) -> list[str]:
        names = self.names(row)
        return [name for name in self.required if name not in names]


class HeaderError(InputError):
    """No row names every required column. `cells` are those of the row that comes nearest."""

    cells: Sequence[str] = ()


class Table:
    """Cells are trimmed text. Rows are numbered as a spreadsheet shows them, and blank ones are left out.

    A workbook has no delimiter.
    """

    def __init__(self, file: str, layout: Layout, rows: Iterable[Row], delimiter: str, problems: Problems):
        self.file, self.problems, self._delimiter = file, problems, delimiter
        rows = iter(rows)
        last_row, header = next((number, row) for number, row in enumerate(rows, 1) if not layout.missing_from(row))
        titles = ["" if isinstance(cell, Merged) and cell.is_beside else cell for cell in header]
        places = self._find_columns(titles, last_row, layout)
        self.row_numbers: list[int] = []
        self._cells: dict[str, list[str]] = {name: [] for name in places}
        merged: list[int] = []
        # Rows come in batches, so that a batch of full rows needs no Python code for each cell.
        while batch := list(islice(rows, _BATCH)):
            numbers: Sequence[int] = range(last_row + 1, last_row + len(batch) + 1)
            last_row += len(batch)
            keys = map(str.strip, map(itemgetter(places[layout.required[0]]), batch))
            if set(map(len, batch)) != {len(header)} or header in batch or not all(keys):
                numbers, batch = self._tidied(zip(numbers, batch, strict=True), header, max(places.values()) + 1)
            if not delimiter:
                merged += [
                    number
                    for number, row in zip(numbers, batch, strict=True)
                    if any(isinstance(row[at], Merged) for at in places.values())
                ]
            if layout.keeps:
                kept = list(map(layout.keeps, map(str.strip, map(itemgetter(places[layout.required[0]]), batch))))
                numbers, batch = list(compress(numbers, kept)), list(compress(batch, kept))
            self.row_numbers += numbers
            for name, place in places.items():
                self._cells[name] += map(str.strip, map(itemgetter(place), batch))
            if len(self) > layout.most_rows:
                raise too_many_rows(file, layout.most_rows)
        if merged:
            warn(
                "%s: a merged cell counts for each cell that it covers, in rows %s", file, some_of([*map(str, merged)])
            )
        self._unescape()

    def _unescape(self) -> None:
        for index, names in enumerate(self._cells.pop(ESCAPED, ())):
            if names:
                for name in self._cells.keys() & names.split():
                    self._cells[name][index] = unescaped(self._cells[name][index])

    def _tidied(self, rows: Iterable[tuple[int, Row]], header: Row, width: int) -> tuple[list[int], list[Row]]:
        """Without blank rows and repeats of the header, and padded to `width`."""
        kept = {number: row for number, row in rows if "".join(row).strip() and row != header}
        for number, row in kept.items():
            if "".join(row[len(header) :]).strip():
                remedy = f"Name every column, and put quotes around a value that holds {shown(self._delimiter or ',')}"
                message = f"has {len(row)} cells under a header of {len(header)}"
                self.problems.add(Problem(self.file, message, remedy, number))
        return list(kept), [row + [""] * (width - len(row)) for row in kept.values()]

    def __len__(self) -> int:
        return len(self.row_numbers)

    def _find_columns(self, header: Sequence[str], row: int, layout: Layout) -> dict[str, int]:
        known = (*layout.required, *layout.optional, ESCAPED)
        if len(header) > size_limits.COLUMNS and "".join(header[size_limits.COLUMNS :]).strip():
            message = f"has more than the limit of {size_limits.COLUMNS:,} columns"
            raise InputError(Problem(self.file, message, "Delete those that are not needed"))
        places: dict[str, int] = {}
        names = layout.names(header)
        absent = [name for name in known if name not in names]
        for place, name in enumerate(names):
            if name in places:
                self.problems.add(Problem(self.file, "stands twice in the header", "Remove one", row, name))
            elif name in known:
                places[name] = place
            elif layout.warns_of_typos and (
                meant := nearest(name.partition("(")[0].strip("_"), absent, _TYPO_LIKENESS)
            ):
                warn("%s: the column %s is ignored. Did you mean %s?", self.file, shown(header[place]), meant)
        return places

    def __contains__(self, column: str) -> bool:
        return column in self._cells

    def text(self, column: str) -> list[str]:
        return self._cells.get(column) or [""] * len(self)

    def number_style(self, *columns: str) -> NumberStyle:
        return NumberStyle.of({cell for name in columns for cell in self._cells.get(name, ())}, self._delimiter)

    def values(self, column: str, parse: Callable[[str], Any], default: Any = REQUIRED) -> list[Any]:
        """The parsed column, with None for each cell that was reported. Equal cells are parsed once."""
        cells = self.text(column)
        parsed: dict[str, Any] = {}
        faults: dict[str, tuple[str, str]] = {}
        for cell in dict.fromkeys(cells):
            try:
                if not cell and default is REQUIRED:
                    raise BadValueError("is blank", "Fill it in")
                parsed[cell] = parse(cell) if cell else default
            except BadValueError as error:
                parsed[cell] = None
                faults[cell] = error.message, error.remedy
        if faults:
            for index, cell in enumerate(cells):
                if cell in faults:
                    self.report(index, column, *faults[cell])
        return list(map(parsed.__getitem__, cells))

    def report(self, index: int, column: str, message: str, remedy: str) -> None:
        self.problems.add(Problem(self.file, message, remedy, self.row_numbers[index], column))

    def report_repeats(self, column: str, keys: Sequence[Any], what: str) -> None:
        if len(set(keys)) < len(keys):
            first: dict[Any, int] = {}
            for index, key in enumerate(keys):
                if key and first.setdefault(key, index) != index:
                    message = f"repeats the {what} of row {self.row_numbers[first[key]]}"
                    self.report(index, column, message, f"Keep one row for each {what}")


def find_table(folder: Path, layout: Layout) -> Path | None:
    entries = list_folder(folder)
    found = [entries[layout.name + suffix] for suffix in SUFFIXES if layout.name + suffix in entries]
    if len(found) > 1:
        warn("%s is read, and %s beside it is not", found[0], found[1].name)
    return found[0] if found else None


def require_table(folder: Path, layout: Layout) -> Path:
    if path := find_table(folder, layout):
        return path
    remedy = f"Add it, as CSV or .xlsx, with the columns {', '.join(layout.required)}"
    raise InputError(Problem(str(folder / f"{layout.name}.csv"), "is missing", remedy))


def read_table(path: Path, layout: Layout, problems: Problems) -> Table:
    return parse_table(content_of(read_bytes(path), str(path)), str(path), layout, problems)


def content_of(data: bytes, file: str) -> bytes | str:
    """A workbook's bytes, or any other file's text."""
    return data if data.startswith(_WORKBOOK_STARTS) else decode(data, file)


def parse_table(content: bytes | str, file: str, layout: Layout, problems: Problems) -> Table:
    if isinstance(content, bytes):
        from dscert.files.tables.workbooks import sheets, uncalculated_formula

        with sheets(content, file, layout.name) as found:
            if formulas := [cell for sheet in found for cell in sheet.uncalculated]:
                raise InputError(uncalculated_formula(file, *formulas[0]))
            readers = {sheet.name: sheet.rows for sheet in found}
            return Table(file, layout, readers[_holding_header(readers, file, layout)](), "", problems)
    if not layout.keeps and content.count("\n") > layout.most_rows + size_limits.SHEET_ROWS:
        raise too_many_rows(file, layout.most_rows)
    trials = {mark: first_lines(content, mark) for mark in DELIMITERS}
    delimiter = _holding_header(trials, file, layout)
    return Table(file, layout, csv_rows(content, delimiter, file), delimiter, problems)


def _holding_header(readers: Mapping[str, Callable[[], Iterator[list[str]]]], file: str, layout: Layout) -> str:
    """The first sheet, or delimiter, that shows every required column in one of its first rows."""
    nearest_row, nearest_cells, fewest = 0, list[str](), list(layout.required)
    for key, reader in readers.items():
        for number, row in enumerate(islice(reader(), HEADER_WITHIN), 1):
            if not (missing := layout.missing_from(row)):
                return key
            cells = [cell.strip() for cell in row[: size_limits.COLUMNS] if cell.strip()]
            if (len(missing), -len(cells)) < (len(fewest), -len(nearest_cells)):
                nearest_row, nearest_cells, fewest = number, cells, missing
    remedy = f"Begin the table with a header that names {', '.join(layout.required)}"
    if len(fewest) == len(layout.required):
        error = HeaderError(Problem(file, "has no header", remedy))
    else:
        error = HeaderError(Problem(file, "is missing from the header", remedy, nearest_row, name) for name in fewest)
    error.cells = nearest_cells
    raise error


def too_many_rows(file: str, most: int) -> InputError:
    message = f"has more than the limit of {most:,} rows"
    return InputError(Problem(file, message, "Split the problem, for instance by depot"))
