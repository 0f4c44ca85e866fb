"""The sheets of an .xlsx workbook. This alone imports openpyxl."""

import io
import re
import zipfile
from collections.abc import Callable, Collection, Iterator
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, iterparse

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import to_excel

from dscert.files import size_limits
from dscert.files.tables.workbooks.number_formats import number_text, shown_by
from dscert.files.tables.workbooks.sheet import Range, Sheet, time_text

_WORTH_PARSING = re.compile(rb"[<:]f[\s>/]|hidden|mergeCell|\x00")  # a NUL is a sign of UTF-16
_YES = ("1", "true")


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    book, found = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True), []
    struck_styles = {str(at) for at, style in enumerate(book._cell_styles) if book._fonts[style.fontId].strike}
    for sheet in book.worksheets:
        rows = partial(_rows, sheet, book.epoch)
        markup = _Markup(archive.read(sheet._worksheet_path), struck_styles)
        is_hidden = sheet.sheet_state != "visible"
        found.append(markup.sheet(sheet.title, is_hidden, rows))
    return found


class _Markup:
    """What openpyxl does not tell of a sheet that it reads row by row."""

    def __init__(self, markup: bytes, struck_styles: Collection[str]) -> None:
        self._struck_styles = struck_styles
        self._struck_rows: set[int] = set()
        self._hidden_columns: set[int] = set()
        self._merged: list[Range] = []
        self._hidden_rows: set[int] = set()
        self._uncalculated: list[tuple[int, int]] = []
        if not struck_styles and not _WORTH_PARSING.search(markup):
            return
        number = 0
        for _, node in iterparse(io.BytesIO(markup)):
            tag = node.tag.rpartition("}")[2]
            if tag == "row":
                number = int(float(node.get("r", number + 1)))
                self._read_row(node, number - 1)
                node.clear()
            elif tag == "col" and node.get("hidden") in _YES:
                beyond = min(int(node.attrib["max"]), size_limits.COLUMNS)
                self._hidden_columns.update(range(max(int(node.attrib["min"]) - 1, 0), beyond))
            elif tag == "mergeCell":
                left, top, right, bottom = range_boundaries(node.attrib["ref"])
                self._merged.append(Range(top - 1, left - 1, bottom - 1, right - 1))

    def sheet(self, name: str, is_hidden: bool, rows: Callable[[], Iterator[list[str]]]) -> Sheet:
        sheet = Sheet(name, is_hidden, rows, self._merged, self._hidden_rows, self._uncalculated)
        return sheet._replace(hidden_columns=self._hidden_columns, struck_rows=self._struck_rows)

    def _read_row(self, node: Element, row: int) -> None:
        if node.get("hidden") in _YES:
            self._hidden_rows.add(row)
        column = 0
        for cell in node:
            column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
            has_result = parts.get("v") or "is" in parts or cell.get("t") == "str"  # text may be empty
            if has_result and cell.get("s") in self._struck_styles:
                self._struck_rows.add(row)
            if "f" in parts and not has_result:
                self._uncalculated.append((row, column - 1))


def _rows(sheet: Any, epoch: datetime) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state too small a range
    return ([_text(cell, epoch) for cell in row] for row in sheet.iter_rows())


def _text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, datetime | time | timedelta):
        return time_text(value if isinstance(value, datetime) else None, to_excel(value, epoch))
    return number_text(value, shown_by(value, cell.number_format))
