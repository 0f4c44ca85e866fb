"""The sheets of an .xlsx workbook as rows of text. This alone imports openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import partial
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.datetime import to_excel

from dscert.errors import InputError, Problem
from dscert.files import ceilings
from dscert.files.disk import check_unpacked_size
from dscert.files.times import DAY
from dscert.model.text import clock_text

_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


@contextmanager
def sheets(data: bytes, file: str, preferred: str) -> Iterator[dict[str, Callable[[], Iterator[list[str]]]]]:
    """A reader for each sheet: first the one named `preferred`, and hidden ones last."""
    with warnings.catch_warnings(action="ignore"):
        with _as_input_error(file):
            _check_archive(data, file)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            ordered = sorted(book.worksheets, key=lambda s: (s.title.lower() != preferred, s.sheet_state != "visible"))
        yield {sheet.title: partial(_rows, sheet, book.epoch, file) for sheet in ordered}


@contextmanager
def _as_input_error(file: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # on a damaged file, openpyxl and the parsers under it raise errors of any type
        raise InputError(Problem(file, "is not a readable .xlsx workbook", "Save it again as .xlsx or CSV")) from None


def _check_archive(data: bytes, file: str) -> None:
    """A formula that was never calculated reads as a blank, which would silently take the default."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(file, (member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and (cell := _FORMULA_WITHOUT_VALUE.search(archive.read(name))):
                remedy = "Open the workbook in a spreadsheet program and save it"
                raise InputError(Problem(file, "has a formula with no result", remedy, int(cell[2]), cell[1].decode()))


def _rows(sheet: Any, epoch: datetime, file: str) -> Iterator[list[str]]:
    with _as_input_error(file):
        sheet.reset_dimensions()  # some programs state too small a range
        for row in islice(sheet.iter_rows(), ceilings.SHEET_ROWS):
            yield [_text(cell, epoch) for cell in row]


def _text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, datetime) and value.year > 1904:
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, datetime | time | timedelta):
        return clock_text(round(to_excel(value, epoch) * DAY))
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        shown_with_zeros = set(cell.number_format) == {"0"}  # the id 007 may be the number 7 formatted as 000
        return str(int(value)).zfill(len(cell.number_format) if shown_with_zeros else 0)
    return str(value)
