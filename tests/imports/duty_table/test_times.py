from datetime import datetime

import pytest

from dscert import InputError
from dscert.imports.duty_table.clocks import Clocks, Lengths
from dscert.model.text import clock_text
from tests.imports.duty_table.tables import costs, imported, tasks, workbook

CERTAIN = {
    "06.15|10.30|14.45": "6:15 10:30 14:45",
    "6.15|10.3|14|24.05": "6:15 10:30 14:00 24:05",
    "6,15|10,30": "6:15 10:30",
    "6.25|10.75|14": "6:15 10:45 14:00",
    "6.33|10.67": "6:20 10:40",
    "0.25|0.5|1.0208333333": "6:00 12:00 24:30",
    "0.2604|0.59375": "6:15 14:15",
    "46083.25|46083.9|46084.0625": "6:00 21:36 25:30",
    "0615|1030|2405": "6:15 10:30 24:05",
    "375|630|-10": "6:15 10:30 -0:10",
    "22500|37800": "6:15 10:30",
    "5h45|10 h 05|14h|6H05|7u30": "5:45 10:05 14:00 6:05 7:30",
    "5.45 Uhr|14.05 Uhr|0615h|6.15.30": "5:45 14:05 6:15 6:15:30",
    "5:45a|1:05p|745P|1215X|115x|1215A|1130B": "5:45 13:05 19:45 24:15 25:15 0:15 -0:30",
    "5.45 am|6.10 pm|7 PM|615pm|noon": "5:45 18:10 19:00 18:15 12:00",
    "0:15+1|0:15 (+1)|0015+1|23:50-1|1:00+|1:15 AM +1": "24:15 24:15 24:15 -0:10 25:00 25:15",
    "6:15*|14:15†|6:15 (a)|6:15¹|(6:15)|12:15a|14:15 S|6:15b|*6:15": "6:15 14:15 6:15 6:15 6:15 12:15 14:15 6:15 6:15",
    "2026-03-02T06:15:00+01:00|2026-03-02T23:00+01:00|2026-03-03T00:30:00+0100": "6:15 23:00 24:30",
    "2026-03-02T06:15:00Z|2026-03-02 07:00:00 UTC|2026-03-02T08:00:00.000Z": "6:15 7:00 8:00",
    "2026-03-29T00:30+01:00|2026-03-29T01:30+01:00|2026-03-29T03:30+02:00": "0:30 1:30 2:30",
    "02/03/2026 6:15 AM|02/03/2026 11:15 PM|03/03/2026 0:15": "6:15 23:15 24:15",
    "06:15:00+01:00|14:00:00+01:00": "6:15 14:00",
}
GUESSED = {
    "6.5|14.25": ("6:30 14:15", "--times h.mm"),
    "6.3|14.1": ("6:30 14:10", "--times hours"),
    "600|1400": ("6:00 14:00", "--times minutes"),
    "420|720": ("7:00 12:00", "--times hhmm"),
    "6|14": ("6:00 14:00", "--times minutes"),
    "6:00|14:00|15:00|5:45p": ("6:00 14:00 15:00 17:45", "are read as AM and PM"),
}


def read(cells, notation=None):
    clocks = Clocks(cells.split("|"), notation)
    clocks.warn_of_guesses("Start")
    return " ".join(clock_text(clocks.read(cell)) for cell in cells.split("|"))


@pytest.mark.parametrize("cells", CERTAIN)
def test_a_column_is_read_as_a_whole(caplog, cells):
    assert (read(cells), caplog.text) == (CERTAIN[cells], "")


@pytest.mark.parametrize("cells", GUESSED)
def test_a_guess_names_the_other_reading(caplog, cells):
    assert read(cells) == GUESSED[cells][0]
    assert GUESSED[cells][1] in caplog.text


def test_the_user_settles_it(caplog):
    assert (read("6.5|14.25", "h.mm"), caplog.text) == ("6:50 14:25", "")


def test_one_slip_does_not_turn_the_column(tmp_path):
    rows = "".join(f"K{minute},6.{minute},14.{minute}\n" for minute in range(10, 30))
    with pytest.raises(InputError, match=r"row 22, column End: '14.75' is not hours and minutes"):
        imported(tmp_path, f"Duty,Start,End\n{rows}L,6.00,14.75\n")


@pytest.mark.parametrize(
    ("cells", "title", "meant"),
    [
        ("0:45|4h30|45 min|45m|PT1H5M|1.5h|4h|2 hours", "Length", "0:45 4:30 0:45 0:45 1:05 1:30 4:00 2:00"),
        ("45|270", "Length", "0:45 4:30"),
        ("5|8", "Length (min)", "0:05 0:08"),
        ("4|8", "Hours", "4:00 8:00"),
        ("0.75|4.5", "Length", "0:45 4:30"),
        ("0.45|4.30", "Length", "0:45 4:30"),
        ("0045|0430", "Length", "0:45 4:30"),
        ("0.03125|0.1875", "Length", "0:45 4:30"),
    ],
)
def test_lengths(cells, title, meant):
    lengths = Lengths(cells.split("|"), title, None, None)
    assert " ".join(clock_text(lengths.read(cell)) for cell in cells.split("|")) == meant


@pytest.mark.parametrize("number_format", ["00\\:00", '0":"00', '00"h"00', "0000"])
def test_a_format_tells_hours_and_minutes(tmp_path, number_format):
    rows = [["Duty", "Start", "End"], ["K1", (420, number_format), (720, number_format)]]
    assert tasks(imported(tmp_path, workbook({"S": rows}))) == {"K1": "4:20-7:20"}


def test_lengths_in_place_of_times(tmp_path):
    text = "Duty,Sign on,Start,Duration,Sign off\nK1,10,6:00,4:00,0:05\nK2,15,23:00,2:30,0:05\nK3,10,7:00,1:00,0:05\n"
    result = imported(tmp_path, text)
    assert (tasks(result)["K2"], costs(result)) == ("23:00-25:30", {"K1": 255, "K2": 170, "K3": 75})


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("Duty,Start,End\nK,6:00,10:00\nK,10:45,2:15\n", "6:00-10:00 10:45-14:15"),
        ("Duty,Start,End\nK,8:00,12:30\nK,1:15,4:00\n", "8:00-12:30 13:15-16:00"),
        ("Duty,Start,End\nK,3:00,8:00\nK,9:00,1:00\n", "15:00-20:00 21:00-25:00"),
        ("Duty,Start,End,Start,End\nK,6:00,10:00,2:00,7:00\n", "6:00-10:00 14:00-19:00"),
        (
            "Duty,Report,Start,Meal start,Meal end,End,Clear\nK,8:50,9:00,12:30,1:15,5:00,5:10\n",
            "9:00-12:30 13:15-17:00",
        ),
        ("Duty,Kind,Start,End\nK,trip,9:00,5:00\nK,meal,12:30,1:15\n", "9:00-12:30 13:15-17:00"),
    ],
)
def test_a_clock_of_twelve_hours(tmp_path, caplog, text, meant):
    assert tasks(imported(tmp_path, text)) == {"K": meant}
    assert "--clock 12" in caplog.text


def test_the_user_names_the_clock(tmp_path, caplog):
    assert tasks(imported(tmp_path, "Duty,Start,End\nK,7:00,9:30\nK,4:00,6:30\n", clock=12)) == {
        "K": "7:00-9:30 16:00-18:30"
    }
    assert "--clock" not in caplog.text
    assert tasks(imported(tmp_path, "Duty,Start,End\nK,10:45,2:15\n", clock=24)) == {"K": "10:45-26:15"}
    assert "tasks last over 12 hours: 10:45-26:15 (row 2, column Start)" in caplog.text


def test_words_are_blanks_and_are_reported_once(tmp_path, caplog):
    text = "Duty,Start,Break start,Break end,End\nA,6:00,WORKOUT,--:--,11:00\nB,7:00,WORKOUT,,11:00\nC,REST,,,\n"
    assert costs(imported(tmp_path, text)) == {"A": 300, "B": 240}
    assert caplog.text.count("WORKOUT") == 1 and "WORKOUT (2, first under Break start in row 2), REST (1" in caplog.text


@pytest.mark.parametrize(
    ("cell", "words"), [("tbc", "'tbc' is no time, but Start has one"), ("#REF!", "a formula's error")]
)
def test_half_a_task_is_refused(tmp_path, cell, words):
    with pytest.raises(InputError, match=f"row 2, column End: .*{words}"):
        imported(tmp_path, f"Duty,Start,End\nA,6:00,{cell}\n")


@pytest.mark.parametrize("dates", [("2026-03-02", "2026-03-03"), ("02.03.2026", "03.03.2026"), ("Mon", "Tue")])
def test_a_date_that_changes_at_midnight(tmp_path, caplog, dates):
    text = "Date,Duty,Start,End\n{0},N,20:00,23:50\n{1},N,0:10,2:00\n{1},N,2:30,4:00\n".format(*dates)
    assert tasks(imported(tmp_path, text)) == {"N": "20:00-23:50 24:10-26:00 26:30-28:00"}
    assert "the day changes at midnight within the duties N" in caplog.text


def test_times_of_several_dates(tmp_path, caplog):
    rows = [["K1", datetime(2026, 3, day, hour), datetime(2026, 3, day, hour + 4)] for day, hour in ((2, 6), (3, 14))]
    assert tasks(imported(tmp_path, workbook({"S": [["Duty", "Start", "End"], *rows]}))) == {"K1": "6:00-10:00"}
    assert "2026-03-03 (1) are left out" in caplog.text


def test_am_and_pm_in_columns_of_their_own(tmp_path):
    assert tasks(imported(tmp_path, "Duty,Start,,End,\nA,3:00,PM,11:00,PM\n")) == {"A": "15:00-23:00"}
