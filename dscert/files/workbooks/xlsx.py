"""The sheets of an .xlsx workbook. This alone imports openpyxl."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel

from dscert.errors import InputError, Problem
from dscert.files.workbooks.sheet import Range, Sheet, number_text, time_text

_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile, file: str) -> list[Sheet]:
    book, found = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True), []
    for sheet in book.worksheets:
        markup = archive.read(sheet._worksheet_path)  # a sheet that is read row by row tells neither of these
        if cell := _FORMULA_WITHOUT_VALUE.search(markup):  # it would read as a blank, and take the default
            remedy = "Open the workbook in a spreadsheet program and save it"
            raise InputError(Problem(file, "has a formula with no result", remedy, int(cell[2]), cell[1].decode()))
        corners = (range_boundaries(area.decode()) for area in _MERGED.findall(markup))
        merged = [Range(top - 1, left - 1, bottom - 1, right - 1) for left, top, right, bottom in corners]
        found.append(Sheet(sheet.title, sheet.sheet_state != "visible", partial(_rows, sheet, book.epoch), merged))
    return found


def _rows(sheet: Any, epoch: datetime) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state too small a range
    return ([_text(cell, epoch) for cell in row] for row in sheet.iter_rows())


def _text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, datetime | time | timedelta):
        return time_text(value if isinstance(value, datetime) else None, to_excel(value, epoch))
    return number_text(value, cell.number_format)
