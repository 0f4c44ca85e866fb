"""Halves of the day, days side by side, and what a workbook hides or strikes through."""

import io
import zipfile

import pytest
from openpyxl.styles import Font

from dscert import ImportSettings
from tests.imports.duty_table.tables import imported, tasks, workbook


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Run,Shift,Start,End\nK,AM,3:30,11:00\nL,PM,5:00,11:00", {"K": "3:30-11:00", "L": "17:00-23:00"}),
        (
            "Run,AM Start,AM End,PM Start,PM End\nK,6:00,9:00,2:00,6:00\nL,,,4:00,8:00",
            {"K": "6:00-9:00 14:00-18:00", "L": "16:00-20:00"},
        ),
        (
            "Service;Début matin;Fin matin;Début après-midi;Fin après-midi\nK;6:00;9:00;14:00;18:00",
            {"K": "6:00-9:00 14:00-18:00"},
        ),
        ("Run,AM Start,PM End\nK,6:00,14:00", {"K": "6:00-14:00"}),
        (
            "Run,Times\nK,2:00-6:00pm\nL,10:45-1:45pm\nM,9-12pm\nN,6:00am-2:00",
            {"K": "14:00-18:00", "L": "10:45-13:45", "M": "9:00-12:00", "N": "6:00-14:00"},
        ),
        ("Run,Time In,Time Out\nK,6:00,14:00", {"K": "6:00-14:00"}),
        ("Run,Time Out,Time In\nK,6:00,14:00", {"K": "6:00-14:00"}),
    ],
)
def test_times_that_the_table_settles_need_no_guess(tmp_path, caplog, text, expected):
    assert tasks(imported(tmp_path, text)) == expected
    assert "--clock" not in caplog.text and "not read" not in caplog.text


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("Duty,Mon-Fri,,Saturday,\n,Start,End,Start,End\nK,6:00,10:00,13:00,16:00\nL,7:00,9:00,,", "Saturday"),
        (",School,,Holiday\nDuty,Start,End,Start,End\nK,6:00,10:00,13:00,16:00\nL,7:00,9:00,,", "Holiday"),
        ("Duty,Week,Start,End\nK,A,6:00,10:00\nK,B,13:00,16:00\nL,A,7:00,9:00", "B"),
        ("Duty,Plan,Start,End\nK,Schule,6:00,10:00\nK,Ferien,13:00,16:00\nL,Schule,7:00,9:00", "Ferien"),
    ],
)
def test_two_days_are_no_split_duty(tmp_path, caplog, text, second):
    assert tasks(imported(tmp_path, text)) == {"K": "6:00-10:00", "L": "7:00-9:00"}
    assert f"{second} (1) are left out" in caplog.text and "changes within" not in caplog.text
    assert tasks(imported(tmp_path, text, ImportSettings(services=[second]))) == {"K": "13:00-16:00"}


def test_a_week_that_tells_no_duty_apart_is_no_day(tmp_path):
    assert len(tasks(imported(tmp_path, "Duty,Week,Start,End\nK,1,6:00,10:00\nL,2,13:00,16:00"))) == 2


def test_hidden_columns(tmp_path, caplog):
    """One gives way to a shown column of its meaning, and is read where there is none."""

    def hide(book):
        book.active.column_dimensions.group("B", "D", hidden=True)

    result = imported(tmp_path, workbook({"a": "Duty,Bus,Start,End,Start,End\nK,7,5:00,6:00,6:30,14:00"}, hide))
    assert (tasks(result), result.instance.elements["K#1"].block) == ({"K": "6:30-14:00"}, "7")
    assert "columns C (Start), D (End) are left out" in caplog.text and "columns B (Bus) are read" in caplog.text


def test_a_duty_that_is_struck_through(tmp_path, caplog):
    def strike(book):
        book.active["A3"].font = Font(strike=True)

    imported(tmp_path, workbook({"a": "Duty,Start,End\nK,6:00,14:00\nL,7:00,15:00"}, strike))
    assert "the rows 3 have cells that are struck through" in caplog.text


def test_what_an_ods_file_hides_and_strikes_through(tmp_path, caplog):
    def row(cells, style):
        cell = '<table:table-cell table:style-name="{}"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row>{''.join(cell.format(style, text) for text in cells.split(','))}</table:table-row>"

    names = ("office", "style", "table", "text")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)
    content = f"""<office:document-content {spaces}>
        <style:style style:name="gone"><style:text-properties style:text-line-through-style="solid"/></style:style>
        <table:table table:name="a"><table:table-column/>
        <table:table-column table:number-columns-repeated="2" table:visibility="collapse"/>
        {row("Duty,Start,End,Start,End", "plain")}{row("K,5:00,6:00,6:30,14:00", "gone")}
        </table:table></office:document-content>"""
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", content)
    assert tasks(imported(tmp_path, data.getvalue())) == {"K": "6:30-14:00"}
    assert "the rows 2 have cells that are struck through" in caplog.text
