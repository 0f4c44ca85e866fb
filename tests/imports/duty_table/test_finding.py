import pytest

from dscert import ImportSettings, InputError
from tests.imports.duty_table.tables import costs, imported, workbook

HEADER = "Duty,From,Start,To,End\n"
A, B = "K1,Yard,6:00,Quay,10:00\nK1,Quay,10:45,Yard,14:00\n", "K2,Yard,7:00,Yard,11:00\n"
PLAN = {"K1": 435, "K2": 240}

SAME_PLAN = {
    "titles": f"Metro Buses\nDuty roster 2026,,,valid from,02/03/2026\n\n{HEADER}{A}{B}",
    "pages": f"North Depot\n{HEADER}{A}Printed,,02/03/2026,,14:05\n,,Page 1 of 2\n\fNorth Depot\n{HEADER}{B}Page 2\n",
    "page break within a duty": f"{HEADER}K1,Yard,6:00,Quay,10:00\nPage 1\n{HEADER},Quay,10:45,Yard,14:00\n{B}",
    "continued": f"{HEADER}K1,Yard,6:00,Quay,10:00\n{HEADER}K1 (cont.),Quay,10:45,Yard,14:00\n{B}",
    "totals": f"{HEADER}{A}Total K1,,6:00,,14:00\n{B},Subtotal,,,4:00\nGRAND TOTAL:,,,,11:15\n",
    "totals in German": f"{HEADER}{A},Summe,6:00,,14:00\n{B}Gesamt,,,,11:15\n",
    "notes": f"{HEADER}{A}Does not run on Fridays\n,* via the High Street\n{B}Return to depot\n,,Ring 0123 456\n",
    "a count": f"{HEADER}{A}{B}2 duties,,6:00,,14:00\n",
    "a foot in several cells": f"{HEADER}{A}{B}Issued by,J Smith,02/03/2026,,Sheet 1\nKey:,* = school days\n",
    "side by side, as pandas saves it": "Duty,From,Start,To,End,Duty.1,From.1,Start.1,To.1,End.1\n"
    "K1,Yard,6:00,Quay,10:00,K2,Yard,7:00,Yard,11:00\nK1,Quay,10:45,Yard,14:00\n",
    "side by side, in other words": "Duty,From,Start,To,End,Run,From,Start,To,End\n"
    "K1,Yard,6:00,Quay,10:00,K2,Yard,7:00,Yard,11:00\nK1,Quay,10:45,Yard,14:00\n",
    "duty as a heading": f"{HEADER}K1\n,Yard,6:00,Quay,10:00\n,Quay,10:45,Yard,14:00\nK2\n,Yard,7:00,Yard,11:00\n",
    "duty cards": "Duty K1\nFrom,Start,To,End\nYard,6:00,Quay,10:00\nQuay,10:45,Yard,14:00\n\n"
    "Duty No:,K2\nFrom,Start,To,End\nYard,7:00,Yard,11:00\n",
    "side by side": "Duty,From,Start,To,End,,Duty,From,Start,To,End\nK1,Yard,6:00,Quay,10:00,,K2,Yard,7:00,Yard,11:00\n"
    ",Quay,10:45,Yard,14:00\n",
    "side by side, with the duty last": "From,Start,To,End,Duty,From,Start,To,End,Duty\n"
    "Yard,6:00,Quay,10:00,K1,Yard,7:00,Yard,11:00,K2\nQuay,10:45,Yard,14:00,K1\n",
    "one below the other": f"{HEADER}{A}\nShort duties\nStart,End,Duty,From,To\n7:00,11:00,K2,Yard,Yard\n",
    "a key beside it": "Duty,From,Start,To,End,,Key,Text\nK1,Yard,6:00,Quay,10:00,,Y,Yard\nK1,Quay,10:45,Yard,14:00\n"
    f"{B},,,,,,Q,Quay\n",
    "two rows": f"Duty,Start,,End,\n,Place,Time,Place,Time\n{A}{B}",
    "two rows, the duty below": f",Departure,,Arrival,\nDuty,Place,Time,Place,Time\n{A}{B}",
    "two rows of pieces": "Duty,First half,,,,Second half,,,\n,From,Start,To,End,From,Start,To,End\n"
    f"K1,Yard,6:00,Quay,10:00,Quay,10:45,Yard,14:00\n{B}",
    "two rows with a break": ",Work,,,,Meal,,\nDuty,From,Start,To,End,Start,End,Place\n"
    f"K1,Yard,6:00,Yard,14:00,10:00,10:45,Quay\n{B}",
    "units below": f"{HEADER},,hh:mm,,hh:mm\n{A}{B}",
    "header in several lines": f'Duty,From,"Start\ntime",To,"End\ntime"\n{A}{B}',
    "dittos": f'{HEADER}K1,Yard,6:00,Quay,10:00\n"""",Quay,10:45,Yard,14:00\nK2,Yard,7:00,do.,11:00\n',
    "bare dittos": f'{HEADER}K1,Yard,6:00,Quay,10:00\n",Quay,10:45,Yard,14:00\nK2,Yard,7:00,",11:00\n',
}


@pytest.mark.parametrize("form", SAME_PLAN)
def test_the_same_plan(tmp_path, caplog, form):
    """Whatever surrounds the duties, they come back the same, at the same places and with no warning."""
    result = imported(tmp_path, SAME_PLAN[form])
    assert costs(result) == PLAN
    assert {element.destination for element in result.instance.elements.values()} == {"Yard", "Quay"}
    assert caplog.text == ""


def test_what_is_left_out_is_counted(tmp_path):
    account = imported(tmp_path, f"A title\n{HEADER}{A}Total,,6:00,,14:00\nMind the gap.\n").account
    assert "  1 left out, as they are totals: row 5" in account
    assert "  2 left out, as they are titles, notes, or the heads and feet of pages: row 1, row 6" in account


def test_a_total_with_no_label(tmp_path, caplog):
    assert costs(imported(tmp_path, f"{HEADER}{A}{B},,6:00,,14:00\n")) == PLAN
    assert "the rows 5 name no place, kind or vehicle" in caplog.text


def test_a_row_that_sums_up_its_duty(tmp_path, caplog):
    assert costs(imported(tmp_path, f"{HEADER}K1,,6:00,,14:00\n{A}{B}")) == PLAN
    assert "the rows 2 name no place, kind or vehicle" in caplog.text


def test_a_place_called_total(tmp_path):
    assert costs(imported(tmp_path, f"{HEADER}K1,Yard,6:00,Total Garage,7:00\n,Total Garage,7:00,Yard,8:00\n")) == {
        "K1": 120
    }


def test_a_slip_is_no_note(tmp_path):
    with pytest.raises(InputError, match="row 2, column Start: '6:6o'"):
        imported(tmp_path, f"{HEADER}K2,Yard,6:6o,Yard,1o:00\n")


@pytest.mark.parametrize(
    "text",
    [
        f"Monday to Friday\n{HEADER}{A}{B}\nSaturday\n{HEADER}K1,Yard,15:00,Yard,19:00\n",
        f"{HEADER}Mon-Fri\n{A}{B}Saturday\nK1,Yard,15:00,Yard,19:00\n",
        f"Weekday duties,,,,,Saturday\n{HEADER.strip()},{HEADER}{B.strip()},K1,Yard,15:00,Yard,19:00\n{A}",
    ],
)
def test_titles_tell_days_apart(tmp_path, caplog, text):
    assert costs(imported(tmp_path, text)) == PLAN
    assert "Saturday (1) are left out" in caplog.text
    assert costs(imported(tmp_path, text, ImportSettings(services=["Saturday"]))) == {"K1": 240}


def test_titles_tell_depots_apart(tmp_path):
    text = f"Depot: North\n{HEADER}{A}\nSouth Garage\n{HEADER}K1,Pier,15:00,Pier,19:00\n"
    assert sorted(costs(imported(tmp_path, text)).values()) == [240, 435]


def test_unknown_titles_are_doubted(tmp_path, caplog):
    imported(tmp_path, f"Northern area\n{HEADER}{A}\nSouthern area\n{HEADER}K1,Pier,15:00,Pier,19:00\n")
    assert "the duties K1 have rows under different titles" in caplog.text


def hide(name):
    return lambda book: setattr(book[name], "sheet_state", "hidden")


def test_sheets(tmp_path, caplog):
    """The first that is shown is read, and the others are named."""
    sheets = {"Old": HEADER + "X,Y,1:00,Y,2:00", "Notes": "Read me", "North": HEADER + A, "South": HEADER + B}
    data = workbook(sheets, hide("Old"))
    result = imported(tmp_path, data)
    assert costs(result) == {"K1": 435}
    assert "Sheets read: North. Not read: Notes, South, Old (hidden) (--sheet)." in result.account
    assert "there are duties on South too" in caplog.text
    caplog.clear()
    assert costs(imported(tmp_path, data, sheets="south")) == {"K2": 240}
    assert costs(imported(tmp_path, data, sheets="Old")) == {"X": 60}
    assert sorted(costs(imported(tmp_path, data, sheets="*")).values()) == [240, 435]
    assert "--sheet" not in caplog.text
    with pytest.raises(InputError, match=r"has no sheet 'Nort'\. Did you mean 'North'"):
        imported(tmp_path, data, sheets="Nort")


def test_a_hidden_sheet_never_wins(tmp_path):
    with pytest.raises(InputError, match="only the hidden sheet 'Old'"):
        imported(tmp_path, workbook({"Old": HEADER + A, "New": "Kto,Od,Do\na,6:00,7:00"}, hide("Old")))


def test_sheets_of_depots_and_of_days(tmp_path):
    """One number on two sheets is two duties, and two days are never one plan."""
    other = HEADER + "K1,Pier,15:00,Pier,19:00"
    assert len(costs(imported(tmp_path, workbook({"North": HEADER + A, "South": other}), sheets="*"))) == 2
    assert costs(imported(tmp_path, workbook({"Sat": other, "Mon-Fri": HEADER + A + B}), sheets="*")) == PLAN


def test_hidden_rows(tmp_path, caplog):
    data = workbook({"S": HEADER + A + B}, lambda book: setattr(book["S"].row_dimensions[4], "hidden", True))
    assert costs(imported(tmp_path, data)) == {"K1": 435}
    assert "the hidden rows 4 are left out" in caplog.text


def test_formulas_with_no_result(tmp_path):
    """They are refused only where they would be read."""
    assert costs(imported(tmp_path, workbook({"S": f"{HEADER}{A}{B}Total,,,,=SUM(E2:E4)"}))) == PLAN
    with pytest.raises(InputError, match="row 2, column End: has a formula with no result"):
        imported(tmp_path, workbook({"S": f"{HEADER}K1,Yard,6:00,Yard,=C2+1"}))


def test_ids_are_as_shown(tmp_path):
    ids = [(1.1, "0.00"), (1.1, "0.0"), (7, "000"), (12, '"K"000'), (1234, "#,##0"), (1.26, "0.0")]
    rows = [HEADER.strip().split(","), *([cell, "Yard", "6:00", "Yard", "7:00"] for cell in ids)]
    assert set(costs(imported(tmp_path, workbook({"S": rows})))) == {"1.10", "1.1", "007", "K012", "1234", "1.26"}
