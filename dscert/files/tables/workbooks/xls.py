"""The sheets of an .xls workbook. This alone imports xlrd."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd

from dscert.files.tables.workbooks.number_formats import number_text, shown_by
from dscert.files.tables.workbooks.sheet import Range, Sheet, time_text


def xls_sheets(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return [
        Sheet(
            sheet.name,
            bool(sheet.visibility),
            partial(_rows, book, sheet),
            [Range(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells],
            {row for row, info in sheet.rowinfo_map.items() if info.hidden},
            hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
            struck_rows={at for at, row in enumerate(sheet.get_rows()) if any(_is_struck(book, cell) for cell in row)},
        )
        for sheet in book.sheets()
    ]


def _is_struck(book: Any, cell: Any) -> bool:
    return cell.value != "" and bool(book.font_list[book.xf_list[cell.xf_index].font_index].struck_out)


def _rows(book: Any, sheet: Any) -> Iterator[list[str]]:
    return ([_text(book, cell) for cell in row] for row in sheet.get_rows())


def _text(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return time_text(xlrd.xldate_as_datetime(cell.value, book.datemode), cell.value)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return number_text(cell.value, shown_by(cell.value, (shown_as and shown_as.format_str) or ""))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
