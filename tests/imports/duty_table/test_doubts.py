import pytest

from dscert import ImportSettings
from tests.imports.duty_table.tables import imported

PLAIN = "Duty,From,Start,To,End"
EVENTS = "Duty,Block,Activity,From,Start,To,End"
DOUBTFUL = {
    "tasks last over 12 hours: 6:00-21:00 (row 2, column Start)": f"{PLAIN}\nK,Y,6:00,Y,21:00",
    "tasks last under a minute": f"{PLAIN}\nK,Y,0:06:15,Y,0:06:45",
    "no duty lasts 20 minutes": f"{PLAIN}\nK,Y,0:06:15,Y,0:14:45",
    "lasts 2 hours or more: 3:00-6:00 (row 2, column Report)": f"{PLAIN},Report\nK,Y,6:00,Y,14:00,3:00",
    "the duties K last over 18 hours": f"{PLAIN}\nK,Y,4:00,Y,12:00\nK,Y,16:00,Y,23:00",
    "the day changes within the duties K": f"Day,{PLAIN}\nMon,K,Y,6:00,Q,9:00\nTue,K,Q,9:10,Y,14:00",
    "the depot changes within the duties K": f"Depot,{PLAIN}\nN,K,Y,6:00,Q,9:00\nS,K,Q,9:10,Y,14:00",
    "different duties: K1 and K1*": f"{PLAIN}\nK1,Y,6:00,Y,9:00\nK1*,Y,9:10,Y,14:00",
    "different duties: 007 and 7": f"{PLAIN}\n007,Y,6:00,Y,9:00\n7,Y,9:10,Y,14:00",
    "different vehicles: b-1 and B 1": f"{PLAIN},Bus\nK,Y,6:00,Y,9:00,b-1\nK,Y,9:10,Y,14:00,B 1",
    "vehicles jump from Q to H in 45 min (block 1, row 3)": f"{PLAIN},Bus\nK,Y,6:00,Q,9:00,1\nK,H,9:45,Y,14:00,1",
    "unknown: XB (1, taken for driving)": f"{EVENTS}\nK,1,trip,Y,6:00,Y,9:00\nK,1,XB,Y,9:00,Y,14:00",
    "'Handover' is not read, but it holds times": f"{PLAIN},Handover\nK,Y,6:00,Y,14:00,10:00",
    "'Notes' is not read, but it holds 'Meal break'": f"{PLAIN},Notes\nK,Y,6:00,Y,9:00\nK,Y,9:00,Y,14:00,Meal break",
    "'Break taken' is not read, but its header speaks of breaks": f"{PLAIN},Break taken\nK,Y,6:00,Y,14:00,45",
    "'Status' is not read, but it marks the rows 2 as cancelled": f"{PLAIN},Status\nK,Y,6:00,Y,14:00,Cancelled",
    "'Area' is not read, but it tells apart rows": f"Area,{PLAIN}\nN,1,Y,6:00,Y,9:00\nS,1,P,15:00,P,19:00",
    "'Crew' is taken for the duty, but 'Run'": "Crew,Run,Start,End\nA,1,6:00,7:00\nB,1,7:00,8:00\nA,2,13:00,14:00",
    "'Relief' is not read, but it holds lengths like those of meals": f"{PLAIN},Relief\nK,Y,6:00,Y,14:00,0:45",
    "the duties 1 stand in several tables": f"{PLAIN},{PLAIN}\n1,Y,6:00,Y,9:00,1,Y,14:00,Y,22:00",
    "the duties L begin before 4:00. Pass --clock": f"{PLAIN}\nK,Y,6:00,Y,11:00\nL,Y,1:00,Y,9:00",
    "differ from the duty's timed breaks": f"{PLAIN},Tea start,Tea end,Meal\nK,Y,6:00,Y,14:00,8:00,8:10,45",
    "the duties S sign on or off, but are left out": f"{PLAIN},Report\nK,Y,6:00,Y,14:00,5:50\nS,,,,,7:00",
    "'Travel' is not read, but it seems to hold paid time": f"{PLAIN},Travel\nK,Y,6:00,Y,14:00,0:20",
    "'Plan' is not read, but it tells apart rows of the duties K, L": (
        f"Plan,{PLAIN}\nred,K,Y,6:00,Y,9:00\nblue,K,Y,13:00,Y,16:00\nred,L,Y,6:00,Y,9:00\nblue,L,Y,13:00,Y,16:00"
    ),
    "the rows 2 are an afternoon's, but are taken to begin before noon": f"{PLAIN},Half\nK,Y,11:30,Y,7:00,PM",
    "the rows 2 have more cells than the header": "Duty,Start,End,From,To\nK,6:00,14:00,Main St, North,Y",
}


@pytest.mark.parametrize("words", DOUBTFUL)
def test_what_no_real_plan_has(tmp_path, caplog, words):
    imported(tmp_path, DOUBTFUL[words])
    assert words in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        f"{PLAIN}\n1.1,Y,6:00,Y,9:00\n1.10,Y,7:00,Y,9:00\n11,Y,9:10,Y,14:00\n1.01,Y,9:10,Y,14:00",
        f"{PLAIN},Route,Km,Driver\nK,Y,6:00,Y,9:00,7,31.5,Ann\nK,Y,9:10,Y,14:00,9,40,Ann\nL,Y,6:00,Y,9:00,9,12,Bo",
        f"{EVENTS}\nK,1,39A,Y,6:00,Y,9:00\nK,1,39A,Y,9:00,Y,14:00",
        f"{PLAIN},Platform\nK,Y,6:00,Y,14:00,8:00\nL,Y,7:00,Y,14:30,7:30",
    ],
)
def test_a_clean_table_is_not_doubted(tmp_path, caplog, text):
    imported(tmp_path, text)
    assert caplog.text == ""


def test_the_two_stands_of_a_terminus_are_no_jump(tmp_path, caplog):
    imported(tmp_path, f"{PLAIN},Bus\n" + "".join(f"K,Out,{hour}:05,In,{hour + 1}:00,1\n" for hour in range(10, 14)))
    assert "jump" not in caplog.text


def test_a_known_empty_run_is_no_jump(tmp_path, caplog):
    (tmp_path / "rules.toml").write_text(
        "[duty_types.a]\n[links]\ntravel_in_blocks = true\n[links.travel]\nQ = { H = 20 }\n"
    )
    text = f"{PLAIN},Bus\nK,Y,6:00,Q,9:00,1\nK,H,9:45,Y,14:00,1"
    result = imported(tmp_path, text, ImportSettings(rules=tmp_path / "rules.toml"))
    assert result.instance.links["K#1", "K#2"].rest == 25 * 60 and "jump" not in caplog.text


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Paid", ("7:15", "", "4:00")),
        ("Paid hours", ("7.25", "7.25", "4")),
        ("Work", ("7.15", "", "4.00")),
        ("Arbeitszeit", ("", "435", "240")),
        ("Work", ("4:00", "3:15", "4:00")),
        ("Spread", ("8:00", "8:00", "4h")),
        ("Duration", ("4:00", "3:15", "4:00")),
    ],
)
def test_the_tables_own_figures(tmp_path, caplog, title, cells):
    """They may stand once, be repeated or add up. A duty that differs is named, and only that one."""
    text = f"{PLAIN},{title}\nK,Y,6:00,Y,10:00,{{}}\nK,Y,10:45,Y,14:00,{{}}\nL,Y,7:00,Y,11:00,{{}}\n".format(*cells)
    assert f"The column '{title}' agrees with the reading, for 2 duties." in imported(tmp_path, text).account
    assert caplog.text == ""
    imported(tmp_path, text.replace("11:00", "11:20"))
    assert f"by the column '{title}', 1 of 2 duties differ from the reading: L (4:00 there, 4:20 here)." in caplog.text
