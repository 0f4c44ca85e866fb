import io
import re
from datetime import time, timedelta

import openpyxl
import pytest

from dscert.files import ceilings
from tests.files.samples import FILES, TABLES, problems, read


def typed(text, past_midnight_format):
    """The value and format of a cell after a spreadsheet has taken the text for what it looks like."""
    if text == "007":
        return 7, "000"
    if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text):
        return float(text), "General"
    if re.fullmatch(r"\d+(:\d\d)+", text):
        hour, minute, second = [*map(int, text.split(":")), 0][:3]
        if hour < 24:
            return time(hour, minute, second), "h:mm AM/PM"
        return timedelta(hours=hour, minutes=minute) / timedelta(days=1), past_midnight_format
    return {"yes": True, "no": False, "": None}.get(text, text), "General"


def workbook(text, past_midnight_format="[h]:mm"):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet()
    sheet.append(["A title"])
    for row, line in enumerate(text.splitlines(), 3):
        for column, cell_text in enumerate(line.split(","), 2):
            cell = sheet.cell(row, column)
            cell.value, cell.number_format = typed(cell_text, past_midnight_format)
    book.save(data := io.BytesIO())
    return data.getvalue()


def in_place_of(name, data):
    return {name: None, name.replace(".csv", ".xlsx"): data}


@pytest.mark.parametrize("past_midnight_format", ["[h]:mm", "h:mm", "yyyy-mm-dd hh:mm"])
def test_workbooks_read_as_csv(tmp_path, past_midnight_format):
    """Typed cells give what their text gave, on whichever sheet the table stands."""
    clean, changes = read(tmp_path), {}
    for name in TABLES:
        changes |= in_place_of(name, workbook(FILES[name], past_midnight_format))
    assert read(tmp_path, changes) == clean


def test_rows_keep_their_numbers(tmp_path):
    """A fault is reported in the row that the spreadsheet shows."""
    [problem] = problems(tmp_path, in_place_of("links.csv", workbook(FILES["links.csv"].replace("change", "swap"))))
    assert (problem.row, problem.column) == (6, "kind")


def test_formula_without_result(tmp_path):
    """A formula that was never calculated is refused, not read as a blank."""
    [problem] = problems(tmp_path, in_place_of("links.csv", workbook(FILES["links.csv"].replace("2.25", "=1+1"))))
    assert (problem.row, problem.column, problem.message) == (6, "F", "has a formula with no result")


def test_damaged_workbook(tmp_path):
    """Half a workbook is bad input."""
    [problem] = problems(tmp_path, in_place_of("links.csv", workbook(FILES["links.csv"])[:2000]))
    assert "not a readable .xlsx" in problem.message


def test_unpacked_size(tmp_path, monkeypatch):
    """A workbook is refused by the size that it would unpack to."""
    monkeypatch.setattr(ceilings, "UNPACKED_BYTES", 1000)
    assert "unpacks" in str(problems(tmp_path, in_place_of("links.csv", workbook(FILES["links.csv"])))[0])
