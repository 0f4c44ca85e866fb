"""The cells of a CSV file or of a workbook's sheets, as a reader sees them."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.problems import MANY, shown, some_of, suggestion, warn
from dscert.files.tables.cells import Formatted, Merged
from dscert.files.tables.csv_reading import DELIMITERS, csv_rows, first_lines
from dscert.files.tables.table import content_of, too_many_rows
from dscert.files.tables.workbooks import sheets
from dscert.files.tables.workbooks.sheet import Sheet
from dscert.files.values.words import plain_word
from dscert.imports.settings import ALL_SHEETS

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula with no saved result, which does no harm in a total or in a column that is not read."""

_MOST_RIVALS_SHOWN = 20
_HEAD = 200  # rows in which a sheet must show its header

Cells = list[str]
Rating = Callable[[list[Cells]], tuple[bool, int]]
"""Whether some rows hold a table of duties, and how near they come."""


@dataclass(frozen=True)
class Grid:
    """Cells are trimmed text. Rows and columns are counted from 0. A workbook has no delimiter."""

    file: str
    rows: list[Cells]
    sheet: str = ""
    delimiter: str = ""
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    struck_rows: Collection[int] = ()


def read_grids(data: bytes, file: str, wanted: Sequence[str], rate: Rating, account: list[str]) -> list[Grid]:
    content = content_of(data, file)
    if isinstance(content, str):
        if wanted:
            raise InputError(Problem(file, "is no workbook, so it has no sheets", "Leave out --sheet"))
        return [_of_text(content, file, rate)]
    with sheets(content, file, "duties") as found:
        if not found:
            raise InputError(Problem(file, "has no sheet", "Save the duties on one"))
        ratings = {sheet.name: rate(_cells(islice(sheet.rows(), _HEAD), file)) for sheet in found}
        with_duties = [sheet for sheet in found if ratings[sheet.name][0]]
        chosen = _named(found, with_duties, wanted, file) if wanted else _first_shown(found, with_duties, ratings, file)
        left = [sheet for sheet in found if sheet not in chosen]
        account.append(_sheets_line(chosen, left))
        rivals = [sheet.name for sheet in left if sheet in with_duties and not sheet.is_hidden]
        if rivals and not wanted:
            warn(
                "%s: the sheet %s is read, but there are duties on %s too. Choose with --sheet NAME, or read several "
                "depots together with --sheet '*'",
                file,
                shown(chosen[0].name),
                some_of(rivals, _MOST_RIVALS_SHOWN),
            )
        return [_of_sheet(sheet, file, len(found) > 1) for sheet in chosen]


def _of_text(text: str, file: str, rate: Rating) -> Grid:
    texts = {mark: _with_dittos_quoted(text, mark) for mark in DELIMITERS if mark in text or mark == DELIMITERS[0]}
    delimiter = max(texts, key=lambda mark: rate(_cells(islice(first_lines(texts[mark], mark)(), _HEAD), file)))
    return Grid(file, _cells(csv_rows(texts[delimiter], delimiter, file), file), delimiter=delimiter)


def _with_dittos_quoted(text: str, delimiter: str) -> str:
    """Where every quote of a file stands alone in its cell, none of them opens a text."""
    if '"' not in text:
        return text
    edge = re.escape(delimiter) + r"\n"
    quoted, count = re.subn(rf'(?<![^{edge}]) *-?"-? *(?![^{edge}])', '""""', text)
    return quoted if count == text.count('"') else text


def _first_shown(
    found: list[Sheet], with_duties: list[Sheet], ratings: dict[str, tuple[bool, int]], file: str
) -> list[Sheet]:
    """With no table on any, the sheet that comes nearest, for an error that says what it lacks."""
    if shown_ones := [sheet for sheet in with_duties if not sheet.is_hidden]:
        return shown_ones[:1]
    nearest = max(found, key=lambda sheet: (not sheet.is_hidden, ratings[sheet.name]))
    if with_duties:
        message = f"only the hidden sheet {shown(with_duties[0].name)} has columns for duty, start and end"
        remedy = f"Name it with --sheet, or name the columns of {shown(nearest.name)} with --column NAME=HEADER"
        raise InputError(Problem(file, message, remedy))
    return [nearest]


def _named(found: list[Sheet], with_duties: list[Sheet], wanted: Sequence[str], file: str) -> list[Sheet]:
    chosen: list[Sheet] = []
    for name in wanted:
        if name == ALL_SHEETS:
            matches = [sheet for sheet in with_duties if not sheet.is_hidden]
        else:
            matches = [sheet for sheet in found if sheet.name == name]
            matches = matches or [sheet for sheet in found if plain_word(sheet.name) == plain_word(name)][:1]
        if not matches:
            message = "shows no sheet of duties" if name == ALL_SHEETS else f"has no sheet {shown(name)}"
            raise InputError(Problem(file, message, suggestion(name, [sheet.name for sheet in found])))
        chosen += [sheet for sheet in matches if sheet not in chosen]
    return chosen


def _sheets_line(chosen: list[Sheet], left: list[Sheet]) -> str:
    line = f"Sheets read: {some_of([sheet.name for sheet in chosen], MANY)}."
    others = [f"{sheet.name} (hidden)" if sheet.is_hidden else sheet.name for sheet in left]
    return f"{line} Not read: {some_of(others, MANY)} (--sheet)." if others else line


def _of_sheet(sheet: Sheet, file: str, is_one_of_several: bool) -> Grid:
    rows = _cells(sheet.rows(), file)
    for row, column in sheet.uncalculated:
        if row < len(rows) and column < size_limits.COLUMNS:
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = UNCALCULATED
    label = f"{file}, sheet {shown(sheet.name)}" if is_one_of_several else file
    return Grid(
        label,
        rows,
        sheet.name,
        hidden_rows=sheet.hidden_rows,
        hidden_columns=sheet.hidden_columns,
        struck_rows=sheet.struck_rows,
    )


def _cells(rows: Iterable[Sequence[str]], file: str) -> list[Cells]:
    found, filled = [], 0
    for row in rows:
        cells = list(map(_as_seen, row))
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > size_limits.COLUMNS:
            message = f"has more than the limit of {size_limits.COLUMNS:,} columns"
            raise InputError(Problem(file, message, "Delete those that are not needed"))
        found.append(cells)
        if cells:
            filled += 1
        if filled > size_limits.ELEMENTS or len(found) > size_limits.ELEMENTS + size_limits.SHEET_ROWS:
            raise too_many_rows(file, size_limits.ELEMENTS)
    return found


def _as_seen(cell: str) -> str:
    if isinstance(cell, Merged):
        covered = Merged(_as_seen(cell.corner))
        covered.is_beside = cell.is_beside
        return covered
    return (cell.shown if isinstance(cell, Formatted) else cell).replace("\u200b", "").strip()
