"""The sheets of a workbook as rows of text, whichever program saved it."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice

from dscert.errors import InputError, Problem, is_out_of_memory
from dscert.files import size_limits
from dscert.files.storage.disk import check_unpacked_size
from dscert.files.tables.cells import Merged
from dscert.files.tables.workbooks.sheet import Range, Sheet, column_letters, too_many_cells


@contextmanager
def sheets(data: bytes, file: str, preferred: str) -> Iterator[list[Sheet]]:
    """First the one named `preferred`, and hidden ones last. In their rows, merged cells are filled in."""
    with warnings.catch_warnings(action="ignore"):
        with _as_input_error(file):
            ordered = sorted(_sheets(data, file), key=lambda sheet: (sheet.name.lower() != preferred, sheet.is_hidden))
        yield [sheet._replace(rows=partial(_rows, sheet, file)) for sheet in ordered]


def uncalculated_formula(file: str, row: int, column: int) -> Problem:
    """It would read as a blank. Row and column are counted from 0."""
    remedy = "Open the workbook in a spreadsheet program and save it"
    return Problem(file, "has a formula with no result", remedy, row + 1, column_letters(column))


def _sheets(data: bytes, file: str) -> list[Sheet]:
    """Each form loads its own library and no other."""
    if not data.startswith(b"PK"):
        from dscert.files.tables.workbooks.xls import xls_sheets

        return xls_sheets(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(file, (member.file_size for member in archive.infolist()))
        if "content.xml" in archive.namelist():
            from dscert.files.tables.workbooks.ods import ods_sheets

            return ods_sheets(archive, file)
        from dscert.files.tables.workbooks.xlsx import xlsx_sheets

        return xlsx_sheets(data, archive)


@contextmanager
def _as_input_error(file: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # on a damaged file, the libraries and the parsers under them raise errors of any type
        if isinstance(error, InputError) or is_out_of_memory(error):
            raise
        remedy = "Save it again as .xlsx or CSV, with no password"
        raise InputError(Problem(file, "is not a readable .xlsx, .ods or .xls workbook", remedy)) from None


def _rows(sheet: Sheet, file: str) -> Iterator[list[str]]:
    """A merged cell holds its text in one corner alone. The others would read as blanks, and take their defaults."""
    waiting, spanning, cells = sorted(sheet.merged, reverse=True), list[tuple[Range, str]](), 0
    with _as_input_error(file):
        for number, row in enumerate(islice(sheet.rows(), size_limits.SHEET_ROWS)):
            while waiting and waiting[-1].top <= number:
                area = waiting.pop()
                spanning += [(area, text) for text in row[area.left : area.left + 1] if text]
            spanning = [(area, text) for area, text in spanning if number <= area.bottom]
            for area, text in spanning:
                columns = range(area.left + (number == area.top), min(area.right + 1, size_limits.COLUMNS))
                row, cells = row + [""] * (columns.stop - len(row)), cells + len(columns)
                for column in columns:
                    row[column] = covered = Merged(text)
                    covered.corner = text
                    covered.is_beside = column > area.left
            if (cells := cells + len(row)) > size_limits.CELLS:
                raise too_many_cells(file)
            yield row
