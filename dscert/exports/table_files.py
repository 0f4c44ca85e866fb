"""A table as the bytes of a CSV file or of a workbook, in which no text can run as a formula."""

import csv
import io
import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from dscert.files.storage.disk import encoded
from dscert.files.tables.cells import ESCAPED, escaped
from dscert.files.tables.workbooks.sheet import column_letters
from dscert.files.values.words import plain_word
from dscert.model.units import DAY, HOUR, MINUTE

WORKBOOK = ".xlsx"
TEXTS = (".csv", ".tsv", ".txt")

_HARMLESS = re.compile(r"[-\d:., ]*")  # such as -0:10, or a dash for a blank
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")
_CLOCK = re.compile(r"(\d{1,3}):(\d\d)(?::(\d\d))?")
_NOT_IN_A_SHEET_NAME = re.compile(r"[\[\]:*?/\\\x00-\x1f]")
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN, _MARGIN = 40, 2  # letters


class Table(NamedTuple):
    """`header` has one row or two. In a workbook, H:MM in the `time_columns` becomes a cell that can be added up."""

    header: Sequence[Sequence[str]]
    rows: Sequence[Sequence[str]]
    time_columns: Collection[int]
    delimiter: str = ","
    sheet: str = "duties"


def table_bytes(table: Table, suffix: str) -> bytes:
    if suffix == WORKBOOK:
        return _workbook(table)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t" if suffix == ".tsv" else table.delimiter, lineterminator="\n")
    writer.writerows(_safe_rows(table, lambda cell: not _HARMLESS.fullmatch(cell)))
    return encoded(text.getvalue())


def _safe_rows(table: Table, may_do_harm: Callable[[str], object]) -> list[list[str]]:
    """A row names the columns that it had to escape in a further one, by their letters if they have no header."""

    def safe(row: Sequence[str]) -> list[str]:
        return [escaped(cell) if may_do_harm(cell) else cell for cell in row]

    header = [safe([" ".join(title.split()) for title in row]) for row in table.header]
    rows = list(map(safe, table.rows))
    titles = [plain_word(title) for title in header[0]]
    is_named = len(header) == 1 and len(set(titles)) == len(titles) and all(titles)
    labels = titles if is_named else list(map(column_letters, range(len(titles))))
    marks = [
        " ".join(label for label, before, after in zip(labels, *pair, strict=True) if before != after)
        for pair in zip(table.rows, rows, strict=True)
    ]
    if not any(marks):
        return [*header, *rows]
    marks = [ESCAPED, *("" for _ in header[1:]), *marks]
    return [[*row, mark] for row, mark in zip((*header, *rows), marks, strict=True)]


def _workbook(table: Table) -> bytes:
    import openpyxl
    from openpyxl.styles import Font

    book, rows = openpyxl.Workbook(), _safe_rows(table, _CONTROL.search)
    sheet = book.active
    sheet.title = _NOT_IN_A_SHEET_NAME.sub("_", table.sheet)[:_LONGEST_SHEET_NAME]
    for number, row in enumerate(rows, 1):
        for at, text in enumerate(row):
            cell = sheet.cell(number, at + 1)
            if at in table.time_columns and (clock := _CLOCK.fullmatch(text)):
                hours, minutes, seconds = clock.groups()
                cell.value = (int(hours) * HOUR + int(minutes) * MINUTE + int(seconds or 0)) / DAY
                cell.number_format = ("[hh]:mm" if re.match(r"0\d", hours) else "[h]:mm") + (":ss" if seconds else "")
            elif text:
                cell.value, cell.number_format = encoded(text).decode(), "@"
                cell.data_type = "s"  # whatever it begins with
            if number <= len(table.header):
                cell.font = Font(bold=True)
    for at, cells in enumerate(zip(*rows, strict=True)):
        sheet.column_dimensions[column_letters(at)].width = min(max(map(len, cells)) + _MARGIN, _WIDEST_COLUMN)
    sheet.freeze_panes = f"A{len(table.header) + 1}"
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
