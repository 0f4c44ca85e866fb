"""A row for each instance in each audit. The file is replaced whole, so a kill leaves the old one or the new."""

import csv
import io
import math
from collections.abc import Callable
from datetime import datetime
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from dscert.audit.entry import Entry, Summary
from dscert.audit.summaries import record_of
from dscert.errors import InputError, Problem
from dscert.files import write_atomic
from dscert.files.problems import shown, warn
from dscert.files.storage.disk import as_write_error, read_bytes
from dscert.files.tables.cells import ESCAPED, csv_text, unescaped
from dscert.files.values.decoding import decode
from dscert.model.units import HOUR

if TYPE_CHECKING:
    import pandas as pd

HISTORY = "history.csv"
_NUMBERS = ("rmlp_value", "lower_bound", "gap", "duties", "paid_hours", "seconds")
_TEXTS = ("name", "outcome", "status", "caveats")
_COLUMNS = ("audit", "date", "name", "outcome", "status", *_NUMBERS, "reused", "caveats")
_Row = dict[str, str]


def add_to_history(summary: Summary) -> None:
    """A history that another program has spoilt is set aside, so that neither it nor tonight's rows are lost."""
    path = summary.folder / HISTORY
    try:
        rows = _rows(path) if path.exists() else []
    except InputError as error:
        spare = next(name for number in count(1) if not (name := path.with_stem(f"history-damaged-{number}")).exists())
        with as_write_error(path):
            path.rename(spare)
        warn("%s. It is now %s, and a new history begins", error, spare.name)
        rows = []
    audit = {"audit": str(max((int(row["audit"]) for row in rows), default=0) + 1), "date": summary.date.isoformat()}
    header = list(dict.fromkeys([*_COLUMNS, *(rows[0] if rows else ())]))  # with any columns of the user's
    rows += [dict.fromkeys(header, "") | audit | _row(entry) for entry in summary.entries]
    write_atomic(path, csv_text(header, rows, always=header))


def _row(entry: Entry) -> _Row:
    cells = record_of(entry) | {"reused": "yes" if entry.reused else "no", "caveats": "; ".join(entry.caveats)}
    if entry.outline:
        duties = entry.outline.duties
        paid = sum((duty.value * duty.times.paid for duty in duties if duty.times), Fraction(0))
        cells |= {"duties": float(sum(duty.value for duty in duties)), "paid_hours": round(float(paid / HOUR), 4)}
    return {key: str(cells[key]) for key in _COLUMNS if cells.get(key) is not None}


def _rows(path: Path) -> list[_Row]:
    """Raises `InputError` unless each cell is of its column's kind."""
    reader = csv.DictReader(io.StringIO(decode(read_bytes(path), str(path)), newline=""), restval="")
    rows = []
    try:
        if lacking := [name for name in _COLUMNS if name not in (reader.fieldnames or ())]:
            raise InputError(Problem(str(path), f"has no column {lacking[0]}"))
        for row in reader:
            marked = row.pop(ESCAPED, "").split()
            rows.append({key: unescaped(cell) if key in marked else cell for key, cell in row.items() if key})
            _check(rows[-1], path, reader.line_num)
    except csv.Error as error:
        raise InputError(Problem(str(path), f"is no CSV file ({error})", row=reader.line_num)) from None
    return rows


def _check(row: _Row, path: Path, number: int) -> None:
    readers: dict[str, Callable[[str], object]] = {"audit": int, "date": _moment, **dict.fromkeys(_NUMBERS, _number)}
    for column, read in readers.items():
        try:
            read(row[column])
        except ValueError:
            message = f"{shown(row[column])} is not as dscert wrote it"
            raise InputError(Problem(str(path), message, row=number, column=column)) from None


def _moment(cell: str) -> datetime:
    return datetime.fromisoformat(cell).astimezone()


def _number(cell: str) -> float:
    if cell and not math.isfinite(float(cell)):
        raise ValueError(cell)
    return float(cell) if cell else math.nan


def read_history(folder: str | Path) -> "pd.DataFrame":
    """A row for each instance in each audit into the folder, the oldest first. `date` is in UTC."""
    import pandas as pd

    path = Path(folder) / HISTORY
    if not path.exists():
        raise InputError(Problem(str(path), "is missing", "Give the output folder of an audit"))
    cells = pd.DataFrame(_rows(path), columns=list(_COLUMNS), dtype=object)
    history = cells.assign(
        date=pd.to_datetime(cells["date"].map(_moment), utc=True),
        is_alarm=~cells["outcome"].isin(["ok", "interrupted"]),
        reused=cells["reused"] == "yes",
        **{column: cells[column].map(_number) for column in _NUMBERS},
    )
    return history.astype({"audit": "int64", **dict.fromkeys(_TEXTS, "string"), **dict.fromkeys(_NUMBERS, "float64")})


def trends(history: "pd.DataFrame") -> "pd.DataFrame":
    """For each name: its audits and alarms, and its first and latest cost and gap."""
    return history.groupby("name").agg(
        audits=("audit", "size"),
        alarms=("is_alarm", "sum"),
        since=("date", "first"),
        first_cost=("rmlp_value", "first"),
        latest_cost=("rmlp_value", "last"),
        first_gap=("gap", "first"),
        latest_gap=("gap", "last"),
    )
