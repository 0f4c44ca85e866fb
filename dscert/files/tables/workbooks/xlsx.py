"""The sheets of an .xlsx workbook. This alone imports openpyxl."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, iterparse

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import to_excel

from dscert.files.tables.workbooks.number_formats import number_text, shown_by
from dscert.files.tables.workbooks.sheet import Range, Sheet, time_text

_WORTH_PARSING = re.compile(rb"[<:]f[\s>/]|hidden|mergeCell|\x00")  # a NUL is a sign of UTF-16


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    book, found = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True), []
    for sheet in book.worksheets:
        rows = partial(_rows, sheet, book.epoch)
        markup = _Markup(archive.read(sheet._worksheet_path))
        is_hidden = sheet.sheet_state != "visible"
        found.append(Sheet(sheet.title, is_hidden, rows, markup.merged, markup.hidden_rows, markup.uncalculated))
    return found


class _Markup:
    """What openpyxl does not tell of a sheet that it reads row by row."""

    def __init__(self, markup: bytes) -> None:
        self.merged: list[Range] = []
        self.hidden_rows: set[int] = set()
        self.uncalculated: list[tuple[int, int]] = []
        if not _WORTH_PARSING.search(markup):
            return
        number = 0
        for _, node in iterparse(io.BytesIO(markup)):
            tag = node.tag.rpartition("}")[2]
            if tag == "row":
                number = int(float(node.get("r", number + 1)))
                self._read_row(node, number - 1)
                node.clear()
            elif tag == "mergeCell":
                left, top, right, bottom = range_boundaries(node.attrib["ref"])
                self.merged.append(Range(top - 1, left - 1, bottom - 1, right - 1))

    def _read_row(self, node: Element, row: int) -> None:
        if node.get("hidden") in ("1", "true"):
            self.hidden_rows.add(row)
        column = 0
        for cell in node:
            column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
            has_result = parts.get("v") or "is" in parts or cell.get("t") == "str"  # text may be empty
            if "f" in parts and not has_result:
                self.uncalculated.append((row, column - 1))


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
