import csv
import io
import json
import random

import openpyxl
import pytest
from hypothesis import given, strategies

import dscert
from dscert import ImportSettings, InputError, check, import_duties
from dscert.files.rules.reading import parse_rules
from tests.files.damage import damaged
from tests.imports.duty_table.tables import costs, imported
from tests.imports.feeds import task_links, tasks_of
from tests.support.command import run
from tests.support.shared import ROOT, SHARED, needs_shared

EXAMPLE = ROOT / "instances" / "duty-table.csv"
EVENTS = """\
Run No,Vehicle,Activity,From,Start Time,To,End Time,Route
1,,Sign on,Yard,5:50,Yard,6:00,
1,A,Pull-out,Yard,6:00,Town,6:10,
1,A,Trip,Town,6:10,Town,9:00,7
1,,MealBreak,Town,9:00,Town,9:45,
1,B,Trip,Town,9:45,Yard,12:00,7
2,,Taxi,Yard,8:40,Town,9:00,
2,A,Trip,Town,9:00,Yard,13:00,7
3,B,Trip,Yard,-0:20,Town,9:45,7
4,C,Trip,Yard,22:00,Town,23:50,7
4,C,Trip,Town,23:55,Town,0:40,7
4,C,Pull-in,Town,0:45,Yard,1:00,
"""
BILL = """\
duty,report,depart,location,startbreak,startbreaklocation,breakreport,finishbreak,finishbreaklocation,finish,finishlocation,signoff
early,5:52,6:00,YARD,10:00,Yard,11:00,11:20,Quay,14:00,Quay,14:20
short,6:22,6:30,Yard,nan,nan,nan,nan,nan,10:10,Yard,10:10
night,19:37,20:00,Quay,23:30,Quay,0:30,0:30,Bridge,3:00,Yard,3:00
spare,nan,nan,nan,nan,nan,nan,nan,nan,nan,nan,nan
"""


def test_a_row_for_each_event(tmp_path):
    """Times wrap or are negative, the meal is unpaid, and the account names each column and each kind."""
    result = imported(tmp_path, EVENTS)
    assert costs(result) == {"1": 325, "2": 260, "3": 605, "4": 180}
    assert [tasks_of(result.instance)[name] for name in ("3#1", "4#2", "4#3")] == [
        "-0:20-9:45",
        "23:55-24:40",
        "24:45-25:00",
    ]
    account = "\n".join(result.account)
    for words in ("duty=Run No", "block=Vehicle", "not read: Route", "breaks: MealBreak (1)", "Sign on (1), Taxi (1)"):
        assert words in account


def test_pieces_around_a_break(tmp_path):
    """The travel follows the break, in the plan's own duty and in those that it could have had."""
    result = imported(tmp_path, BILL)
    assert costs(result) == {"early": 448, "short": 228, "night": 383}
    assert "work_before = { max = 248 } # duty early, next 233" in result.rules_toml
    assert "1 left out, as they have no start and no end: row 5" in "\n".join(result.account)
    longer = imported(tmp_path, BILL, ImportSettings(min_change=0)).instance.links
    assert [(link.rest // 60, link.travel_after // 60) for pair, link in longer.items() if pair[1] == "early#5"] == [
        (60, 20),
        (50, 20),
        (0, 0),
    ]


@pytest.mark.parametrize(
    "header",
    [
        "Duty,Start 1,End 1,Block 1,Start 2,End 2,Block 2",
        "Duty,Start,End,Block,Start,End,Block",
        "Shift,Piece 1 on,Piece 1 off,Piece 1 bus,Piece 2 on,Piece 2 off,Piece 2 bus",
        "Run #,1st start,1st end,1st block,2nd start,2nd end,2nd block",
    ],
)
def test_numbered_pieces(tmp_path, header):
    result = imported(tmp_path, f"{header}\na,6:00,9:00,X,14:00,18:00,Y\nb,9:00,13:00,X,,,\n")
    assert [str(column.duty) for column in result.solution.columns] == ["a#1 | a#2", "b#1"]
    assert task_links(result.instance) == {("a#1", "b#1"): ("stay", 0), ("b#1", "a#2"): ("change", 60)}


def test_unknown_headers(tmp_path):
    """The error lists them and shows the flags, and those flags work."""
    text = "A title\nKto;Od;Do\na;6:00;9:00\n"
    with pytest.raises(InputError, match=r"'Kto', 'Od', 'Do'.*--column duty=HEADER --column start=HEADER"):
        imported(tmp_path, text)
    assert costs(imported(tmp_path, text, columns={"duty": "kto", "start": "Od", "end": "Do"})) == {"a": 180}


@pytest.mark.parametrize(
    ("text", "arguments", "words"),
    [
        (EVENTS, {"columns": {"blok": "Route"}}, "Did you mean 'block'"),
        (EVENTS, {"columns": {"block": "Bus"}}, "has no column 'Bus'"),
        (EVENTS.replace("6:10,Town,9:00", "soon,Town,9:00"), {}, "row 4, column Start Time"),
        (EVENTS.replace("6:10,Town,9:00", "6:10,Town,6:05"), {}, "row 4, column End Time: 6:05 is before"),
        (EVENTS.replace("6:10,Town,9:00", "6:05,Town,9:00"), {}, "row 4, column Start Time: .* task of row 3"),
        (BILL.replace("11:20", "nan"), {}, "row 2, column finishbreak: is blank"),
        (BILL.replace("5:52", "6:02"), {}, "row 2, column report"),
        (EVENTS.splitlines()[0], {}, "holds no duties"),
    ],
    ids=range(8),
)
def test_refused(tmp_path, text, arguments, words):
    with pytest.raises(InputError, match=words):
        imported(tmp_path, text, **arguments)


def test_kinds_can_be_overruled(tmp_path):
    result = imported(tmp_path, EVENTS, roles={"taxi": "task", "Pull-in": "supplement"})
    assert "2#1" in tasks_of(result.instance) and "4#3" not in tasks_of(result.instance)


def test_several_days(tmp_path):
    """One is taken, and the other's rows are accounted for."""
    text = "Day,Duty,Start,End\nMon,a,6:00,9:00\nMon,b,7:00,9:00\nSat,a,8:00,9:00\n"
    assert costs(imported(tmp_path, text)) == {"a": 180, "b": 120}
    saturday = imported(tmp_path, text, ImportSettings(services=["Sat"]))
    assert costs(saturday) == {"a": 60}
    assert "  2 left out, as their service, Mon, is not imported: row 2, row 3" in saturday.account


def test_day_start(tmp_path):
    result = imported(tmp_path, "Duty,Start,End\na,0:30,3:00\nb,6:00,9:00\n", ImportSettings(day_start=3 * 3600))
    assert tasks_of(result.instance) == {"b#1": "6:00-9:00", "a#1": "24:30-27:00"}


def test_saved_forms(tmp_path):
    """Shuffled rows, semicolons in UTF-16, and a workbook whose duty cells are merged give the same instance."""
    expected = imported(tmp_path, EVENTS).instance
    header, *rows = EVENTS.splitlines()
    random.Random(1).shuffle(rows)
    assert imported(tmp_path, "\n".join([header, *rows])).instance == expected
    assert imported(tmp_path, EVENTS.replace(",", ";").encode("utf-16")).instance == expected
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(EVENTS.splitlines()):
        book.active.append(row)
    book.active.merge_cells("A2:A6")
    book.save(data)
    assert imported(tmp_path, data.getvalue()).instance == expected


def test_given_rules_gain_the_places(tmp_path, caplog):
    """Their comments stay, what was learnt is added, and the plan's contradictions are named."""
    result = imported(tmp_path, BILL, ImportSettings(rules="gb-domestic", max_wait=3600))
    assert result.rules_toml.startswith("# Great Britain") and "travel_after_break = true" in result.rules_toml
    assert "Quay = { sign_on = 23, sign_off = 20, change = true }" in result.rules_toml
    assert "1 of the plan's 2 changes of vehicle wait longer than max_wait" in caplog.text
    assert "no change of vehicle in the plan is under 60 min" in caplog.text
    (tmp_path / "own.toml").write_text(result.rules_toml)
    again = imported(tmp_path, BILL, ImportSettings(rules=tmp_path / "own.toml"))
    assert (again.instance, again.rules_toml) == (result.instance, result.rules_toml)


def test_an_inline_links_table_gains_what_the_plan_shows(tmp_path):
    """It stays inline, with its comment."""
    (tmp_path / "given.toml").write_text("links = { max_wait = 99 } # agreed\n[duty_types.any]\n")
    text = imported(tmp_path, BILL, ImportSettings(rules=tmp_path / "given.toml")).rules_toml
    links = parse_rules(text, "").links
    assert text.startswith("links = { max_wait = 99") and "# agreed" in text
    assert links.travel == {("Yard", "Quay"): 1200} and links.places


@pytest.mark.parametrize("text", [EVENTS, BILL, EXAMPLE.read_text()], ids=["events", "bill", "example"])
def test_fitted_rules_give_their_own_instance_again(tmp_path, caplog, text):
    """So rules.toml says all that the import assumed, and the plan contradicts none of it."""
    first = imported(tmp_path, text)
    first.write(tmp_path / "out")
    again = imported(tmp_path, text, ImportSettings(rules=tmp_path / "out" / "rules.toml"))
    assert again.instance == first.instance == dscert.read_instance(tmp_path / "out")
    assert not caplog.records


def test_export_and_import_keep_the_travel_after_the_break(tmp_path):
    first = imported(tmp_path, BILL)
    first.write(tmp_path / "out")
    dscert.export_tods(tmp_path / "out", tmp_path / "out" / "solution", tmp_path / "runs")
    again = dscert.import_tods([tmp_path / "runs"], ImportSettings(rules=tmp_path / "out" / "rules.toml"))
    assert costs(again) == costs(first)


@given(data=strategies.data())
def test_any_bytes(tmp_path, data):
    """Any bytes give a clean error, or a legal plan in files that read back equal."""
    text = data.draw(damaged(data.draw(strategies.sampled_from([EVENTS, BILL])).encode()))
    try:
        result = imported(tmp_path, text)
    except InputError as error:
        assert error.problems[0].remedy
        return
    result.write(tmp_path / "out", force=True)
    assert dscert.read_instance(tmp_path / "out") == result.instance
    assert check(result.instance, result.solution).legal


def certified(folder, *source):
    assert run("import", *source, "-o", folder).returncode == 0
    return json.loads(run("certify", folder, "--json", "-", "--engine", "labels").stdout)


def test_from_the_example_to_a_certificate(tmp_path):
    certificate = certified(tmp_path, "duties", EXAMPLE)
    assert (certificate["status"], certificate["fitted_rules"]) == ("complete", True)
    assert "no plan that keeps the limits which this plan keeps can cost less" in " ".join(certificate["notes"])


@needs_shared
@pytest.mark.parametrize(
    ("table", "duties", "tasks"), [("mother-hale/runs", 162, 1246), ("dublin/duty-bill", 131, 247)]
)
@pytest.mark.slow
def test_real_tables(tmp_path, table, duties, tasks):
    certificate = certified(tmp_path, "duties", SHARED / "plans" / f"{table}.csv")
    assert (certificate["status"], len(certificate["solution"]["duties"])) == ("complete", duties)
    assert len(tasks_of(dscert.read_instance(tmp_path))) == tasks


@needs_shared
def test_dublin_costs_what_its_bill_says():
    bill = SHARED / "plans" / "dublin" / "duty-bill.csv"
    work = {
        row["duty"]: 60 * int(row["work"][:2]) + int(row["work"][3:5])
        for row in csv.DictReader(bill.read_text().splitlines())
    }
    result = import_duties(bill)
    assert costs(result) == work
    assert "work_before = { max = 333 }" in result.rules_toml


@needs_shared
@pytest.mark.parametrize(("zone", "duties", "minutes"), [(3, 15, 6516), (4, 69, 30971)])
def test_dublins_other_bills_as_published(zone, duties, minutes):
    result = import_duties(SHARED / "plans" / "dublin" / f"zone-{zone}.csv")
    assert sum(costs(result).values()) == minutes
    assert f"The column 'work' agrees with the reading, for {duties} duties." in result.account


@needs_shared
@pytest.mark.slow
def test_pomona_is_tied_to_its_yard(tmp_path):
    plans = SHARED / "plans"
    certificate = certified(tmp_path, "tods", plans / "pomona" / "tods.zip", "--rules", plans / "pomona" / "rules.toml")
    assert certificate["rmlp_value"] == 62363.5 and certificate["gap"] < 0.015


@needs_shared
@pytest.mark.parametrize("name", ["pomona", "quill"])
def test_real_runs_are_legal_under_fitted_rules(name):
    result = dscert.import_tods([SHARED / "plans" / name / "tods.zip"], ImportSettings(rules="fit"))
    assert check(result.instance, result.solution).legal
