"""What fails against a baseline or a source, and what does not."""

import csv
import json
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import dscert
from dscert import InputError
from tests.support.audits import LONGER_TRIP, SPLIT_IN_TWO, TABLE, column, edit, imported_depot, invoke, summary
from tests.support.command import copy_depot
from tests.support.masters import with_a_gap
from tests.support.shared import ROOT, SHARED, needs_shared


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def output(tmp_path):
    return tmp_path / "dscert-audit"


def audit(*flags):
    return invoke("audit", "depots", "--jobs", "1", "--engine", "labels", *flags)


def as_an_older_release_wrote_it(file):
    document = json.loads(file.read_text())
    del document["date"], document["total"]
    for entry in document["instances"]:
        del entry["plan"], entry["fitted_rules"], entry["waived"]
    file.write_text(json.dumps(document))


@pytest.mark.parametrize("is_old", [False, True])
def test_a_renumbered_plan_passes_though_max_gap_is_decided_early(tmp_path, output, is_old):
    """The first run shows that --max-gap alone would leave a wider gap than the baseline's."""
    table = shutil.copy(ROOT / "instances" / "duty-table.csv", tmp_path / "north.csv")
    dscert.import_duties(table).write("depots/north")
    audit("-o", "full", "--json", "accepted.json")
    if is_old:
        as_an_older_release_wrote_it(tmp_path / "accepted.json")
    edit(table, "\nD", "\nD1")
    assert audit("--refresh", "--max-gap", "5")[0] == 0
    assert summary(output)["north"]["gap"] > summary(tmp_path / "full")["north"]["gap"]
    assert audit("--max-gap", "5", "--baseline", "accepted.json")[0] == 0
    assert column(output, "gap") == column(tmp_path / "full", "gap")
    audit("--max-gap", "5", "--baseline", "accepted.json")
    assert column(output, "reused") == {"north": True}


def test_weaker_duals_are_no_growth(tmp_path, output):
    """The run goes on to better ones."""
    folder = copy_depot(tmp_path / "depots" / "south")
    audit("--json", "accepted.json")
    before = summary(output)["south"]["gap"]
    (folder / "solution" / "duals.csv").write_text("row,dual\na1,50\n")
    assert audit("--baseline", "accepted.json")[0] == 0
    assert summary(output)["south"]["gap"] <= before


@pytest.mark.parametrize("is_old", [False, True])
def test_a_dearer_plan_on_a_changed_timetable_fails(tmp_path, output, is_old):
    """That depot alone, unless the growth is allowed or accepted. A run with no time cannot tell."""
    table = imported_depot(tmp_path, "north")
    imported_depot(tmp_path, "south")
    audit("--json", "accepted.json")
    if is_old:
        as_an_older_release_wrote_it(tmp_path / "accepted.json")
    edit(table, *SPLIT_IN_TWO)
    edit(table, *LONGER_TRIP)
    flags = ("--refresh", "--baseline", "accepted.json")
    status, text = audit(*flags)
    assert (status, column(output, "outcome")) == (1, {"north": "gap grew", "south": "ok"})
    assert "The gap grew from 0% to 6.36%." in text and "cost 1410.00 to 1507.00" in text
    assert ("Duty D came" in text) != is_old
    assert audit(*flags, "--allowed-growth", "7")[0] == 0
    assert (audit(*flags, "--time-limit", "0")[0], summary(output)["north"]["outcome"]) == (4, "undecided")
    assert (audit(*flags, "--accept")[0], "growth accepted" in summary(output)["north"]["caveats"]) == (0, True)
    assert audit(*flags)[0] == 0


def test_a_missing_depot_fails_until_it_is_accepted(tmp_path, output):
    """Even where none is left. With no baseline it is a warning."""
    for name in ("north", "south"):
        imported_depot(tmp_path, name)
    audit("--accept", "--baseline", "accepted.json")
    shutil.rmtree("depots/south")
    status, text = audit()
    assert (status, "south was in the last audit, and is gone" in text) == (0, True)
    assert (audit("--baseline", "accepted.json")[0], column(output, "outcome")["south"]) == (1, "missing")
    assert ElementTree.parse(output / "junit.xml").find("testsuite/testcase[@name='south']/failure") is not None
    assert not (output / "certificates" / "south.json").exists()
    audit("--accept", "--baseline", "accepted.json")
    assert audit("--baseline", "accepted.json")[0] == 0
    shutil.rmtree("depots")
    assert (audit("--baseline", "accepted.json")[0], column(output, "outcome")) == (1, {"north": "missing"})
    with pytest.raises(InputError, match="depots: is missing"):
        audit()


def test_a_depot_that_leaves_a_table_fails(tmp_path, output):
    """Its instance is still there, and has no gap."""
    header, *rows = TABLE.splitlines()
    north, south = [f"North,{row}" for row in rows[:4]], [f"South,{row}" for row in rows[4:]]
    table = imported_depot(tmp_path, "city", "\n".join([f"Depot,{header}", *north, *south]))
    audit("--accept")
    table.write_text("\n".join([f"Depot,{header}", *north]))
    status, text = audit("--refresh")
    assert (status, column(output, "outcome")) == (1, {"city": "missing"})
    assert "has duties at South, and" in text and "Duty C went" in text
    assert [audit("--accept")[0], audit()[0]] == [0, 0]


@pytest.mark.parametrize("is_old", [False, True])
def test_a_bound_that_lacks_only_its_branching_raises_no_alarm(tmp_path, output, is_old):
    """The plan is optimal on both nights, but on the second that is not proven. One task has moved to another place."""
    instance, _, plan = with_a_gap(0)
    task = next(iter(instance.elements.values()))

    def night(task, *flags):
        dscert.write_instance("depots/north", replace(instance, elements={**instance.elements, task.id: task}))
        dscert.write_solution("depots/north/solution", plan)
        return audit(*flags)[0], summary(output)["north"]["gap"]

    assert night(task, "--prove", "optimal", "--accept") == (0, 0)
    if is_old:
        as_an_older_release_wrote_it(output / "baseline.json")
    status, gap = night(replace(task, origin="elsewhere"), "--prove", "lp")
    assert (status, gap > 0.0001) == (0, True)


def test_accepting_keeps_the_figures_of_a_depot_that_fails(tmp_path, output):
    """So growth is still seen when it is back."""
    table = imported_depot(tmp_path, "north")
    audit("--accept")
    table.unlink()
    assert audit("--refresh", "--accept")[0] == 2
    table.write_text(TABLE.replace(*SPLIT_IN_TWO))
    assert (audit("--refresh")[0], column(output, "outcome")) == (1, {"north": "gap grew"})


def test_no_input_is_taken_for_an_output(tmp_path):
    """Neither a source, nor a file that is named as the baseline and is none."""
    table = imported_depot(tmp_path, "north")
    for flags in (("--csv", table), ("--accept", "--baseline", table), ("--baseline", "lost.json")):
        with pytest.raises(InputError):
            audit(*flags)
    assert table.read_text() == TABLE


def test_a_source_is_read_only_with_refresh(tmp_path, output):
    """Without it, a changed or missing one is a warning. With it, a failed import fails again the next night."""
    table = imported_depot(tmp_path, "north")
    edit(table, *LONGER_TRIP)
    status, text = audit()
    assert (status, "warning: north: The source" in text, column(output, "rmlp_value")) == (0, True, {"north": 1410})
    assert column(output, "caveats") == {"north": ["source changed"]}
    audit("--refresh")
    assert column(output, "rmlp_value") == {"north": 1417}
    assert column(output, "caveats") == {"north": ["imported again"]}
    table.write_bytes(b"\0\1\2")
    assert [audit("--refresh")[0] for _ in range(2)] == [2, 2]
    table.unlink()
    assert (audit()[0], column(output, "caveats")) == (0, {"north": ["source missing"]})
    assert (audit("--refresh")[0], column(output, "outcome")) == (2, {"north": "bad input"})


def test_a_refresh_keeps_the_standing_rules(tmp_path, output):
    """So a duty that has grown too long is illegal, though the rules were fitted."""
    table = tmp_path / "north.csv"
    table.write_text(TABLE)
    dscert.import_duties(table).write("depots/north")
    edit(table, "X,20:00", "X,23:00")
    assert (audit("--refresh")[0], column(output, "outcome")) == (3, {"north": "illegal"})


def test_every_summary_marks_fitted_rules_and_waived_duties_and_has_a_total(tmp_path, output):
    """So are an edited plan, and clauses that the rules leave out."""
    for name in ("north", "south"):
        (tmp_path / "table.csv").write_text(TABLE)
        dscert.import_duties("table.csv").write(f"depots/{name}")
    solution = dscert.read_solution("depots/south/solution", dscert.read_instance("depots/south"))
    dscert.write_solution("depots/south/solution", dscert.waive(solution, ["A"]))
    edit(tmp_path / "depots/north/rules.toml", "format = 1", 'format = 1\nleft_out = ["weekly rest"]')
    _, terminal = audit("--html", output / "audit.html")
    files = ("summary.json", "summary.csv", "summary.md", "junit.xml", "audit.html")
    for text in (terminal, *((output / file).read_text() for file in files)):
        marks = ("fitted rules", "1 waived duty", "plan edited", "clauses left out", "2220")
        assert [mark for mark in marks if mark not in " ".join(text.split())] == []
    assert (column(output, "waived"), column(output, "fitted_rules")["north"]) == ({"north": [], "south": ["A"]}, True)
    assert json.loads((output / "summary.json").read_text())["total"]["rmlp_value_exact"] == "2220"
    assert [row["name"] for row in csv.DictReader((output / "summary.csv").read_text().splitlines())] == [
        "north",
        "south",
    ]


@needs_shared
def test_the_reference_faults(tmp_path, output):
    """An unchanged or renumbered plan is ok, a depot that vanishes fails, and fitted rules are marked."""
    faults = SHARED / "faults" / "audit"
    tables = {
        "north": "gap-grew-unchanged-plan/north.csv",
        "n": "depot-vanishes/n.csv",
        "s": "depot-vanishes/s.csv",
        "long": "audit-hides-fitted/n.csv",
    }
    for name, table in tables.items():
        dscert.import_duties(faults / table).write(f"depots/{name}")
    audit("-o", "first", "--json", "accepted.json")
    recipe = ("--quiet", "--max-gap", "2", "--baseline", "accepted.json")
    assert audit(*recipe) == (0, "")
    assert summary(output)["long"]["caveats"] == ["fitted rules"]
    dscert.import_duties(faults / "gap-grew-unchanged-plan/renumbered.csv").write("depots/north", force=True)
    assert audit(*recipe) == (0, "")
    shutil.rmtree("depots/s")
    status, text = audit(*recipe)
    assert (status, "s: missing" in text) == (1, True)
