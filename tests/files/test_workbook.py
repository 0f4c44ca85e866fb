import io
import re
import zipfile
from datetime import time, timedelta
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from dscert.files import read_instance, size_limits
from dscert.files.tables.workbooks import sheets
from tests.files.samples import FILES, TABLES, problems, read, write

WORKBOOKS = Path(__file__).parent / "workbooks"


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
    monkeypatch.setattr(size_limits, "UNPACKED_BYTES", 1000)
    assert "unpacks" in str(problems(tmp_path, in_place_of("links.csv", workbook(FILES["links.csv"])))[0])


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".xls"])
def test_every_form_of_workbook(tmp_path, caplog, suffix):
    """LibreOffice saved them from one sheet, with a hidden one before it, typed times, 007 and merged cells."""
    files = {
        f"elements{suffix}": (WORKBOOKS / f"elements{suffix}").read_bytes(),
        "rules.toml": "[duty_types.a]\n[links]",
    }
    elements = read_instance(write(tmp_path, files)).elements.values()
    assert [
        (task.id, task.start, task.end, task.block, task.origin, task.destination, task.cost, task.can_end)
        for task in elements
    ] == [
        ("007", 6 * 3600, 7 * 3600 + 30, "A", "Town Hall", "Town Hall", Fraction("1.5"), True),
        ("b", 23 * 3600, 25 * 3600, "A", "Town Hall", "Town Hall", 0, False),
    ]
    assert [record.getMessage().split(": ")[1] for record in caplog.records] == [
        "a merged cell counts for each cell that it covers, in rows 3, 4"
    ]


@pytest.mark.parametrize("suffix", [".ods", ".xls"])
def test_other_forms_damaged(tmp_path, suffix):
    [problem] = problems(
        tmp_path, {"links.csv": None, f"links{suffix}": (WORKBOOKS / f"elements{suffix}").read_bytes()[:2000]}
    )
    assert "not a readable" in problem.message


def rewritten(data, member, edit):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name).decode()) if name == member else old.read(name))
    return changed.getvalue()


@pytest.mark.parametrize(
    "edit",
    [
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace('<c r="F6"', "<c s='0' r='F6'"),
        lambda xml: xml.replace("</f>", "</f>\n  "),
    ],
    ids=["prefix", "attributes", "white space"],
)
def test_formula_without_result_in_any_markup(tmp_path, edit):
    data = rewritten(workbook(FILES["links.csv"].replace("2.25", "=1+1")), "xl/worksheets/sheet2.xml", edit)
    [problem] = problems(tmp_path, in_place_of("links.csv", data))
    assert (problem.row, problem.column, problem.message) == (6, "F", "has a formula with no result")


def ods_sheet(rows, settings=""):
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(
            "content.xml", f"<office:body {names}>{settings}<table:table>{rows}</table:table></office:body>"
        )
    with sheets(data.getvalue(), "plan.ods", "") as found:
        return found[0]


@pytest.mark.parametrize(
    ("kind", "value", "null_date", "text"),
    [
        ("string", "K1", "", "K1"),
        ("time", "P0Y0M0DT6H30M0S", "", "6:30"),
        ("time", "P1DT1H", "", "25:00"),
        ("date", "2026-03-02T06:30:00+01:00", "", "2026-03-02 06:30:00"),
        ("date", "1899-12-31T01:00:00Z", "", "25:00"),
        ("date", "1904-01-02T01:00:00", "1904-01-01", "25:00"),
        ("date", "1970-01-01T06:30:00", "1970-01-01", "6:30"),
    ],
)
def test_values_of_an_ods(kind, value, null_date, text):
    """A cell's value counts, whatever it shows, and a date counts from the workbook's own day 0."""
    cell = f'<table:table-cell office:value-type="{kind}" office:{kind}-value="{value}"><text:p>?</text:p>'
    settings = f'<table:null-date table:date-value="{null_date}"/>' if null_date else ""
    assert list(ods_sheet(f"<table:table-row>{cell}</table:table-cell></table:table-row>", settings).rows()) == [[text]]


def test_formats_and_hidden_rows_of_an_ods():
    cell = '<table:table-cell office:value-type="float" office:value="1.1"><text:p>1.10</text:p></table:table-cell>'
    rows = (
        f'<table:table-row table:visibility="{how}">{cell}</table:table-row>'
        for how in ("visible", "collapse", "filter")
    )
    sheet = ods_sheet("".join(rows))
    assert sheet.hidden_rows == {1, 2}
    assert {(cell, cell.shown) for [cell] in sheet.rows()} == {("1.1", "1.10")}
