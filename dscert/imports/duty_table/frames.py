"""A pandas DataFrame as a grid of text. This alone in the package imports pandas."""

from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.tables.table import too_many_rows
from dscert.files.tables.workbooks.sheet import time_text
from dscert.imports.duty_table.grids import Grid
from dscert.imports.duty_table.headers import recognised
from dscert.model.text import clock_text
from dscert.model.units import DAY, HOUR, MINUTE

FRAME = "DataFrame"


def grid_of_frame(frame: object) -> Grid:
    """Rows are numbered as in a spreadsheet, with the header as row 1."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(Problem("", f"a {type(frame).__name__} is no table", "Give a path or a pandas DataFrame"))
    if len(frame) > size_limits.ELEMENTS:
        raise too_many_rows(FRAME, size_limits.ELEMENTS)
    titles = list(map(_title, frame.columns))
    columns = [frame.iloc[:, at] for at in range(len(titles))]
    for level, name in reversed(list(enumerate(frame.index.names))):
        title = _title(name) if name is not None else _title_of_index(frame, titles)
        if title and title not in titles:
            titles.insert(0, title)
            columns.insert(0, frame.index.get_level_values(level))
    cells = [list(map(_text, column.array)) for column in columns]
    return Grid(FRAME, [titles, *map(list, zip(*cells, strict=True))])


def _title(label: object) -> str:
    """The levels of a header of several rows are joined. pandas calls a blank one Unnamed."""
    levels = map(_text, label if isinstance(label, tuple) else (label,))
    return " ".join(level for level in levels if level and not level.startswith("Unnamed:"))


def _title_of_index(frame: Any, titles: list[str]) -> str:
    """An index with no name holds the duty, if no column does and it is more than a count of the rows."""
    has_duty = any((header := recognised(title)) and header.name == "duty" for title in titles)
    is_count = pd.api.types.is_integer_dtype(frame.index) and frame.index.is_unique
    return "" if has_duty or is_count else "duty"


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, timedelta):
        return clock_text(round(value.total_seconds()))
    if isinstance(value, datetime):
        return _moment(pd.Timestamp(value))
    if isinstance(value, time):
        seconds = timedelta(seconds=value.second, microseconds=value.microsecond).total_seconds()
        return clock_text(value.hour * HOUR + value.minute * MINUTE + round(seconds))
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float | np.floating):  # one blank turns a column of ids into floats
        return np.format_float_positional(value, trim="-")
    return str(value).strip()


def _moment(moment: Any) -> str:
    """`to_datetime` puts a time with no date on 1900-01-01, and a spreadsheet puts 24:00 there."""
    since = moment.tz_localize(None) - pd.Timestamp(1900, 1, 1)
    if abs(since.days) * DAY < size_limits.SECONDS:
        return time_text(None, since / timedelta(days=1))
    return str((moment + timedelta(seconds=0.5)).isoformat(" ", "seconds"))
