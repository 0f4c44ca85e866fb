"""The rows of a CSV text, with an error where a stray quote would swallow some."""

import csv
import io
from collections.abc import Callable, Iterator
from itertools import chain

from dscert.errors import InputError, Problem

DELIMITERS = ",;\t|"


_SLICE = 2**20


_LAST_LINE = "\0"  # `decode` lets no NUL through


def first_lines(text: str, delimiter: str) -> Callable[[], Iterator[list[str]]]:
    def rows() -> Iterator[list[str]]:
        start = io.StringIO(text[: csv.field_size_limit()])
        return csv.reader(start, delimiter=delimiter, skipinitialspace=True)

    return rows


def csv_rows(text: str, delimiter: str, file: str) -> Iterator[list[str]]:
    """`csv` lets an open quote swallow the rest of a file in silence. A line added at the end shows whether it did."""
    reader = csv.reader(chain(_lines(text), [_LAST_LINE]), delimiter=delimiter, skipinitialspace=True)
    number = line = width = 0
    try:
        for number, row in enumerate(reader, 1):
            if row and row[-1].endswith(_LAST_LINE):
                if row != [_LAST_LINE]:
                    raise InputError(Problem(file, "opens a quote that is never closed", "Close or remove it", number))
                return
            spans_lines = reader.line_num > line + 1
            if spans_lines and any(_holds_a_row(cell, delimiter, width) for cell in row):
                message = f"opens a quote that swallows the {reader.line_num - line - 1} lines below it"
                raise InputError(Problem(file, message, "Close or remove it", number))
            line, width = reader.line_num, len(row) or width
            yield row
    except csv.Error:
        message = f"has a cell of more than {csv.field_size_limit():,} characters"
        raise InputError(Problem(file, message, "Look for a quote that is never closed", number + 1)) from None


def _holds_a_row(cell: str, delimiter: str, width: int) -> bool:
    return width > 1 and "\n" in cell and cell.count(delimiter) >= width - 1


def _lines(text: str) -> Iterator[str]:
    """A slice at a time, as a `StringIO` takes four bytes for each letter."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _SLICE) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end
