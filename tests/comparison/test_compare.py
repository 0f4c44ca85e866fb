"""`dscert compare`"""

import json
import shutil
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dscert
from dscert.certificate.fields import Fields
from dscert.comparison.identity import problem_hash
from dscert.comparison.records import outline_json, parse_outline
from dscert.comparison.wording import duty_lines
from tests.support.audits import LONGER_TRIP, SPLIT_IN_TWO, TABLE, imported_depot, invoke
from tests.support.command import DEMO, DEPOT, copy_depot
from tests.support.edits import with_a_plan, with_a_task_changed, with_other_ids
from tests.support.masters import dearer_plan, optimum

OPTIONS = dscert.Options(engine="labels", jobs=1, prove="lp")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def compare(*arguments):
    status, text = invoke("compare", *arguments, "--engine", "labels", "--jobs", "1")
    assert status == 0
    return text


@pytest.mark.slow
@given(seed=st.integers(0, 900), changes_a_task=st.booleans())
def test_the_true_shares_lie_within_the_limits(seed, changes_a_task):
    """The best plans are found by enumeration. Each duty is listed once, and an outline survives its JSON."""
    instance, costs, plan = with_a_plan(seed)
    other, other_costs = with_a_task_changed(instance, seed) if changes_a_task else (instance, costs)
    of_timetable = optimum(other, other_costs, integer=True) - optimum(instance, costs, integer=True)
    old = dscert.certify(instance, plan, OPTIONS)
    new = dscert.certify(*with_other_ids(other, dearer_plan(other, other_costs, seed + 1), seed), OPTIONS)
    comparison = dscert.compare(old, new)
    of_plan = new.rmlp_value - old.rmlp_value - of_timetable
    for limits, share in zip(comparison.shares, (of_timetable, of_plan), strict=True):
        assert limits.least - 1e-6 <= share <= limits.most + 1e-6
    for side in ("old", "new"):
        listed = Counter(filter(None, (getattr(change, side) for change in comparison.duties)))
        assert listed == Counter(getattr(comparison, side).duties)
    assert parse_outline(Fields.parse(json.dumps(outline_json(comparison.new)), "")) == comparison.new


def test_a_problem_is_the_same_under_other_ids_alone():
    """A link, a cost, a rule or a fixed duty makes it another."""
    instance = dscert.read_instance(DEPOT)
    plan = dscert.read_solution(DEPOT / "solution", instance)
    task = next(iter(instance.elements.values()))
    others = [
        (replace(instance, links=dict(list(instance.links.items())[1:])), plan),
        (replace(instance, elements={**instance.elements, task.id: replace(task, cost=task.cost + 1)}), plan),
        (replace(instance, rules=replace(instance.rules, base_constraints={})), plan),
        (instance, dscert.Solution(tuple(replace(column, fixed=False) for column in plan.columns))),
    ]
    assert problem_hash(*with_other_ids(instance, plan, 1)) == problem_hash(instance, plan)
    assert len({problem_hash(*pair) for pair in (*others, (instance, plan))}) == len(others) + 1


def test_tables_and_instances_give_the_same_figures(tmp_path):
    """Both plans are optimal or all but so, which leaves each share known within the wider gap."""
    imported_depot(tmp_path, "old")
    imported_depot(tmp_path, "new", TABLE.replace(*SPLIT_IN_TWO).replace(*LONGER_TRIP))
    text = compare("depots/old", "depots/new", "--json", "change.json")
    rows = [line.split() for line in text.splitlines()]
    assert ["day", "3", "4", "+1"] in rows and ["cost", "1410.00", "1507.00", "+97.00"] in rows
    assert ["paid", "hours", "18.50", "18.45", "-0.05"] in rows
    assert "is from +7.00 to +97.00. The plan's share is the rest: from 0.00 to +90.00." in text
    assert "Duty A changed: cost +7.00; sign-off 12:00 to 12:07; paid 6:00 to 6:07; gains 1 task (9:10-12:07" in text
    document = json.loads((tmp_path / "change.json").read_text())
    listed = {kind: [change["duty"] for change in document[kind]] for kind in ("came", "went", "changed")}
    assert (listed, document["unchanged"]) == ({"came": ["D"], "went": [], "changed": ["A", "C"]}, 1)
    of_tables = json.loads(compare("old.csv", "new.csv", "--rules", "agreement.toml", "--json", "-"))
    assert (of_tables["cost_change"], of_tables["changed"]) == (97, document["changed"])


def test_a_duty_is_followed_through_a_renumbering(tmp_path):
    """Here A and B trade their numbers, and the former A is edited too."""
    imported_depot(tmp_path, "old")
    imported_depot(tmp_path, "new", TABLE.replace(*LONGER_TRIP).replace("A,1", "B,1").replace("B,2", "A,2"))
    comparison = dscert.compare("depots/old", "depots/new", OPTIONS)
    pairs = [(change.kind, change.old.id, change.new.id) for change in comparison.duties]
    assert pairs == [("renumbered", "B", "A"), ("changed", "A", "B"), ("unchanged", "C", "C")]
    assert duty_lines(comparison)[0].startswith("Duty B changed: was A; cost +7.00")


def test_certificates_claim_no_more_than_they_hold(tmp_path):
    """Alone, they cannot show that two imports are the same timetable. One of the other side's instance can."""
    for name, text in (("old", TABLE), ("new", TABLE.replace(*SPLIT_IN_TWO))):
        imported_depot(tmp_path, name, text)
        invoke("certify", f"depots/{name}", "--json", f"{name}.json", "--engine", "labels")
    text = compare("old.json", "new.json")
    assert "is from 0.00 to +90.00" in text and "by their types and times alone" in text
    assert "Duties: 1 changed, 1 came, 0 went, 2 unchanged." in text
    assert "all of that is the plan's" in compare("depots/old", "depots/new")
    assert "So are the timetable and the rules" in compare("new.json", "depots/new")


def test_the_oldest_certificates_and_fractional_solutions(tmp_path):
    """The first state no hours, and the second bound no best plan from above."""
    oldest = DEPOT / "certificate.json"
    document = json.loads(compare(oldest, oldest, "--json", "-"))
    assert (document["old"]["paid_hours"], document["changed"], document["unchanged"] > 0) == (None, [], True)
    fractional = DEMO
    assert json.loads(compare(oldest, fractional, "--json", "-"))["plan_share"] is None


def test_a_solution_takes_the_instance_above_it_or_of_the_other_side(tmp_path):
    imported_depot(tmp_path, "old")
    shutil.copytree("depots/old/solution", "apart")
    assert "3 unchanged" in compare("depots/old/solution", "apart")
    with pytest.raises(dscert.InputError, match="is a solution with no instance"):
        compare("apart", "apart")


def test_what_cannot_be_compared_is_named(tmp_path):
    copy_depot(tmp_path / "illegal", duties=("a1 a2", "a1"))
    with pytest.raises(dscert.IllegalSolutionError, match=r"illegal: .*task a2 is uncovered"):
        compare(DEPOT, "illegal")
    (tmp_path / "other.json").write_text("{}")
    (tmp_path / "forged.json").write_text(
        (DEPOT / "certificate.json").read_text().replace('bound_exact": "', 'bound_exact": "9')
    )
    for side, fault in (
        ("other.json", "is no certificate"),
        ("forged.json", "contradicts itself"),
        (".", "holds neither"),
    ):
        with pytest.raises(dscert.InputError, match=fault):
            compare(side, DEPOT)
    with pytest.raises(dscert.InputError, match="is an input"):
        compare("forged.json", DEPOT, "--json", "forged.json")
