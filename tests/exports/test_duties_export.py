import csv
import random
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings, strategies

import dscert
from dscert import Column, Duty, ImportSettings, InputError, Solution, export_duties, import_duties
from dscert.exports.duties import duty_table
from dscert.legality import legal_cost, with_best_type
from tests.imports.duty_table.forms import random_plan, written
from tests.imports.duty_table.tables import costs, imported, tasks, workbook
from tests.imports.feeds import RUNS, feed
from tests.support.command import run
from tests.support.shared import ROOT, SHARED, needs_shared

EVENTS = """\
Dienst;Umlauf;Tätigkeit;von;Beginn;nach;Ende;Linie;Fahrer;Arbeitszeit
A 1;;Anmeldung;Hof;05.50;Hof;06.00;;Anna;6,92
A 1;1;Fahrt;Hof;06.00;Hof;10.00;7;Anna;6,92
A 1;;Pause;Hof;10.00;Hof;11.00;;Anna;6,92
A 1;2;Fahrt;Hof;11.00;Hof;13.45;9;Anna;6,92
B;;Anmeldung;Hof;05.50;Hof;06.00;;Ben;7,50
B;3;Fahrt;Hof;06.00;Hof;10.20;8;Ben;7,50
B;;Pause;Hof;10.20;Hof;11.00;;Ben;7,50
B;4;Fahrt;Hof;11.00;Hof;14.00;5;Ben;7,50
C;5;Fahrt;Hof;22.00;Hof;00.30*;6;Cem;2,50
"""
BILL = """\
duty,report,depart,location,startbreak,startbreaklocation,breakreport,finishbreak,finish,finishlocation,signoff,work,gap
007,05:50:00,06:00:00,Yard,10:00:00,Yard,11:00:00,11:00:00,13:45:00,Yard,13:45:00,06:55:00,01:00:00
008,05:50:00,06:00:00,Yard,10:20:00,Yard,11:00:00,11:00:00,14:00:00,Yard,14:00:00,07:30:00,00:40:00
009,21:50:00,22:00:00,Yard,nan,nan,nan,nan,00:30:00,Yard,00:30:00,02:40:00,00:00:00
"""


POINTS = """\
Duty,Activity,Start,End,From,To,Bus
K,Book on,5:50,,Yard,,
K,Drive,6:00,10:00,Yard,Yard,1
K,Book off,,10:10,,Yard,
"""


def swaps(instance, plan):
    """Each legal plan in which two duties exchange their tails."""
    for one in plan.columns:
        for two in plan.columns:
            first, second = one.duty.parts[0], two.duty.parts[0]
            cuts = ((i, j) for i in range(1, len(first)) for j in range(1, len(second)) if one.id < two.id)
            for i, j in cuts:
                tails = {one.id: (first[:i] + second[j:], *two.duty.parts[1:])}
                tails[two.id] = (second[:j] + first[i:], *one.duty.parts[1:])
                if (first[i - 1], second[j]) in instance.links and (second[j - 1], first[i]) in instance.links:
                    new = {name: with_best_type(instance, parts) for name, parts in tails.items()}
                    if all(legal_cost(instance, duty) is not None for duty in new.values()):
                        yield Solution(
                            tuple(Column(column.id, new.get(column.id, column.duty)) for column in plan.columns)
                        )


def exported(tmp_path, first, plan=None, name="out.csv", layout="source"):
    first.write(tmp_path / "depot", force=True)
    dscert.write_solution(tmp_path / "new", plan or first.solution)
    export_duties(tmp_path / "depot", tmp_path / "new", tmp_path / name, layout, force=True)
    return tmp_path / name


def swapped(tmp_path, text):
    first = imported(tmp_path, text)
    return exported(tmp_path, first, next(swaps(first.instance, first.solution))).read_text()


@pytest.mark.parametrize(
    "text", [EVENTS, BILL, POINTS, (ROOT / "instances" / "duty-table.csv").read_text()], ids=range(4)
)
def test_an_unchanged_plan_comes_back_cell_for_cell(tmp_path, text):
    assert exported(tmp_path, imported(tmp_path, text)).read_text() == text


def test_new_duties_take_the_tables_words_and_times(tmp_path, caplog):
    """A route goes with its trip, a driver's name with no new duty, and a figure is worked out anew."""
    lines = swapped(tmp_path, EVENTS).splitlines()
    assert lines[1:5] == [
        "A 1;;Anmeldung;Hof;05.50;Hof;06.00;;;7,17",
        "A 1;1;Fahrt;Hof;06.00;Hof;10.00;7;;7,17",
        "A 1;;Pause;Hof;10.00;Hof;11.00;;;7,17",
        "A 1;4;Fahrt;Hof;11.00;Hof;14.00;5;;7,17",
    ]
    assert lines[-1] == EVENTS.splitlines()[-1] and caplog.text == ""


def test_a_row_for_each_duty(tmp_path):
    assert swapped(tmp_path, BILL).splitlines()[1:3] == [
        "007,05:50:00,06:00:00,Yard,10:00:00,Yard,11:00:00,11:00:00,14:00:00,Yard,14:00:00,07:10:00,01:00:00",
        "008,05:50:00,06:00:00,Yard,10:20:00,Yard,11:00:00,11:00:00,13:45:00,Yard,13:45:00,07:15:00,00:40:00",
    ]


def test_a_layout_with_no_room(tmp_path, caplog):
    """Three pieces do not fit in a row for two, and so the table has a row for each event."""
    text = "Duty,Start 1,End 1,Start 2,End 2\nA,6:00,7:00,7:10,8:00\nB,8:10,9:00,,\n"
    (tmp_path / "any.toml").write_text("[duty_types.any]\nwork = { rate = 1 }\n[links]\n")
    first = imported(tmp_path, text, ImportSettings(rules=tmp_path / "any.toml"))
    plan = Solution((Column("A", Duty("any", (("A#1", "A#2", "B#1"),))),))
    assert tasks(import_duties(exported(tmp_path, first, plan))) == {"A": "6:00-7:00 7:10-8:00 8:10-9:00"}
    assert "a row for each event, as the layout of its source will not do: a row has no columns for" in caplog.text


def test_the_events_layout(tmp_path):
    """A task keeps its source's kind, block and places, and the other rows fill all the time between."""
    text = "Depot,Duty,Bus,Kind,From,Start,To,End\nN,1,7,Line,Old Town,6:00,Old Town,9:00\n"
    text += "N,1,7,Line,old-town,9:10,Y,10:00\nN,1,8,Line,Y,10:40,Old Town,12:00\nS,1,7,Line,P,6:00,P,9:00\n"
    lines = exported(tmp_path, imported(tmp_path, text), layout="events").read_text().splitlines()
    assert [",".join(line.split(",")[:10]) for line in lines] == [
        "duty,block,kind,from,start,to,end,type,depot,paid",
        "1,7,Line,Old Town,6:00,Old Town,9:00,straight,N,yes",
        "1,7,layover,Old Town,9:00,Old Town,9:10,straight,N,yes",
        "1,7,Line,old-town,9:10,Y,10:00,straight,N,yes",
        "1,,break,Y,10:00,Y,10:40,straight,N,no",
        "1,8,Line,Y,10:40,Old Town,12:00,straight,N,yes",
        "1,7,Line,P,6:00,P,9:00,unbroken,S,yes",
    ]


def test_sheets_of_depots_come_back_as_a_column(tmp_path):
    sheets = dict.fromkeys(("North", "South"), "Duty,From,Start,To,End\n007,Y,6:00,Y,25:00")
    first = imported(tmp_path, workbook(sheets), sheets="*")
    first.write(tmp_path / "depot")
    name, content = duty_table(tmp_path / "depot", first.instance, first.solution)
    (tmp_path / name).write_bytes(content)
    sheet = openpyxl.load_workbook(tmp_path / "duty-table.xlsx").active
    assert [cell.value for cell in sheet[3]][:3] == ["South", "007", "Y"] and sheet["F3"].number_format == "[h]:mm"
    assert costs(import_duties(tmp_path / name)) == costs(first)


@pytest.mark.parametrize("layout", ["source", "events"])
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_text_stays_text(tmp_path, name, layout):
    first = imported(tmp_path, 'Run No,From Place,Start,To,End\n=1+1,"@Y\x1b, \\x41",-0:10,-Q,9:00\n')
    path = exported(tmp_path, first, name=name, layout=layout)
    assert import_duties(path).instance.elements == first.instance.elements
    if name == "out.csv":
        assert [
            cell for row in csv.reader(path.read_text().splitlines()) for cell in row if cell[:1] in ("=", "@")
        ] == []
    else:
        assert "f" not in {cell.data_type for row in openpyxl.load_workbook(path).active for cell in row}


def test_nothing_is_overwritten_unasked(tmp_path):
    path, folder = exported(tmp_path, imported(tmp_path, BILL)), tmp_path / "depot"
    for output, force, words in [(path, False, "already exists"), (tmp_path / "plan.csv", True, "is the source")]:
        with pytest.raises(InputError, match=words):
            export_duties(folder, None, output, force=force)
    with pytest.raises(InputError, match=r"End its name in \.csv or \.xlsx"):
        export_duties(folder, None, tmp_path / "out.ods")
    assert run("export", "duties", folder, "-o", folder / "elements.csv", "--force").returncode == 2
    assert run("export", "duties", folder, "-o", path, "--force").stdout == f"Wrote {path}: 3 duties.\n"


def test_edited_elements_are_not_hidden_by_the_old_rows(tmp_path):
    imported(tmp_path, BILL).write(folder := tmp_path / "depot")
    (folder / "elements.csv").write_text((folder / "elements.csv").read_text().replace("24:30", "24:20"))
    export_duties(folder, None, tmp_path / "out.csv")
    assert tasks(import_duties(tmp_path / "out.csv"))["009"] == "22:00-24:20"


def comes_back(tmp_path, first, plan, name, layout, trials, **arguments):
    path, meant = exported(tmp_path, first, plan, name, layout), replace(first, solution=plan)
    for rules in trials:
        back = import_duties(path, ImportSettings(rules=rules), **arguments)
        assert (tasks(back), costs(back)) == (tasks(meant), costs(meant))


@pytest.mark.parametrize("meal", [("7:45", "8:30"), ("7:00", "7:45")])
def test_a_meal_that_a_pay_rule_pays_stays_a_meal(tmp_path, meal):
    """The first is paid in part, and so is written as two rows. The second is paid in full."""
    text = "Duty,Bus,From,Start,To,End\nK,1,Y,6:00,Q,{}\nK,1,Q,{},Y,12:30\n".format(*meal)
    first = imported(tmp_path, text, ImportSettings(rules="fit", costs="at-regional"))
    path = exported(tmp_path, first, layout="events")
    back = import_duties(path, ImportSettings(rules=tmp_path / "depot" / "rules.toml"))
    assert dscert.check(back.instance, back.solution).legal and costs(back) == costs(first)


@pytest.mark.parametrize("rules", ["fit", "eu-561", "us-contract"])
def test_a_plan_from_tods(tmp_path, rules):
    first = dscert.import_tods([feed(tmp_path, run_events=RUNS)], ImportSettings(rules=rules), worked_only=True)
    comes_back(tmp_path, first, first.solution, "out.csv", "source", [rules, tmp_path / "depot" / "rules.toml"])


def round_trip(tmp_path, seed):
    generator = random.Random(seed)
    duties = random_plan(generator)
    # Each duty gets a twin that can take over its meal, so that there is a new plan to write.
    twins = [
        duty._replace(name=f"{duty.name}b", pieces=[(start, end - 5) for start, end in duty.pieces]) for duty in duties
    ]
    data, _ = written(duties + twins, generator)
    rules = generator.choice(["fit", "fit", "eu-561", "gb-domestic", "us-contract"])
    try:
        first = imported(tmp_path, data, ImportSettings(rules=rules))
    except InputError:
        return
    plan = generator.choice([first.solution, *swaps(first.instance, first.solution)])
    trials = [tmp_path / "depot" / "rules.toml", *(["fit"] if rules == "fit" else [])]
    for layout in ("source", "events"):
        comes_back(tmp_path, first, plan, generator.choice(["out.csv", "out.xlsx"]), layout, trials)


@settings(max_examples=settings().max_examples // 3)
@given(seed=strategies.integers(0, 2**32))
def test_either_layout_gives_the_same_plan_at_the_same_cost(tmp_path, seed):
    """For the plan that was imported and for a new one, under the instance's rules and by a new fit."""
    round_trip(tmp_path, seed)


@pytest.mark.slow
def test_many_round_trips(tmp_path):
    for seed in range(60):
        round_trip(tmp_path, seed)


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    "source", ["dublin/duty-bill.csv", "mother-hale/runs.csv", "pomona/tods.zip", "quill/tods.zip"]
)
def test_real_plans(tmp_path, source):
    path = SHARED / "plans" / source
    first = import_duties(path) if path.suffix == ".csv" else dscert.import_tods([path], ImportSettings(rules="fit"))
    comes_back(tmp_path, first, first.solution, "out.csv", "events", ["fit"])
