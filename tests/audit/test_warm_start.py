"""A run that starts from the last one proves as much as it claims, with less work."""

import json
import shutil
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dscert
from dscert.audit.recertifying import Job, Order, recertify
from dscert.audit.warm_start import Circumstances, load_start, save_start
from dscert.comparison.identity import problem_hash
from tests.support.audits import edit, imported_depot, invoke
from tests.support.edits import with_a_plan, with_a_task_changed, with_other_ids
from tests.support.masters import dearer_plan, optimum
from tests.support.shared import ROOT


@pytest.mark.slow
@given(
    seed=st.integers(0, 900),
    changes_a_task=st.booleans(),
    changes_the_plan=st.booleans(),
    options=st.sampled_from([{}, {}, {"prove": "lp"}, {"max_gap": Fraction(1, 20)}, {"time_limit": 0}]),
    gap_to_beat=st.sampled_from([None, Fraction(0), Fraction(1, 10)]),
)
def test_a_warm_bound_holds_by_enumeration(tmp_path, seed, changes_a_task, changes_the_plan, options, gap_to_beat):
    """The certificate is of the user's solution, and a run to the end reaches the LP's optimum."""
    instance, costs, plan = with_a_plan(seed)
    options, path = dscert.Options(engine="labels", jobs=1, **options), tmp_path / "start.json"
    first = recertify(Order(Job(instance, plan, replace(options, time_limit=None, max_gap=None))))
    save_start(path, first, Circumstances(problem_hash(instance, plan), ""))
    if changes_a_task:
        instance, costs = with_a_task_changed(instance, seed)
    if changes_the_plan:
        plan = dearer_plan(instance, costs, seed + 1)
    best, of_lp = optimum(instance, costs, integer=True), optimum(instance, costs)
    instance, plan = with_other_ids(instance, plan, seed)

    start = load_start(path, instance, dscert.check(instance, plan), Circumstances(problem_hash(instance, plan), ""))
    certificate = recertify(Order(Job(instance, plan, options), start, gap_to_beat))
    assert (certificate.solution, certificate.options) == (plan, options)
    assert certificate.lower_bound <= best + 1e-6
    assert dscert.verify(instance, dscert.certificate_json(certificate), method="enumeration").reasons == ()
    if gap_to_beat == 0 and options.time_limit is None:
        assert certificate.lower_bound >= of_lp - 1e-3
    if certificate.within_max_gap is False:
        assert certificate.rmlp_value > of_lp * (1 + options.max_gap) - 1e-3


def test_the_neighbour_of_a_cancelled_trip_takes_up_the_change(tmp_path):
    """Its duty then gains what it costs, as before, and no other dual moves."""
    table, folder, path = imported_depot(tmp_path, "north"), tmp_path / "depots" / "north", tmp_path / "start.json"
    instance = dscert.read_instance(folder)
    last = dscert.certify(
        instance, dscert.read_solution(folder / "solution", instance), dscert.Options(engine="labels")
    )
    save_start(path, last, Circumstances("yesterday's", ""))
    edit(table, "C,3,trip,X,17:10,X,20:00\n", "")
    today = dscert.import_again(folder)
    start = load_start(path, today.instance, dscert.check(today.instance, today.solution), Circumstances("today's", ""))
    moved = {row: dual for row, dual in start.solution.duals.items() if dual != last.duals[row]}
    assert (moved, start.expected_bound) == ({"C#1": pytest.approx(280)}, 1230)


@pytest.fixture
def night(tmp_path, monkeypatch):
    """Audits two depots of one table, and gives the verified certificate."""
    monkeypatch.chdir(tmp_path)
    header, *rows = (ROOT / "instances" / "duty-table.csv").read_text().splitlines()
    rows = [f"North,{row}" for row in rows] + ["South,S1,51,trip,Mill,6:00,Mill,9:00"]
    (tmp_path / "table.csv").write_text("\n".join([f"Depot,{header}", *rows]))
    dscert.import_duties("table.csv").write("depot")

    def night(*flags):
        assert invoke("audit", "depot", "--refresh", "--jobs", "1", *flags)[0] == 0
        text = (tmp_path / "dscert-audit" / "certificates" / "depot.json").read_text()
        assert dscert.verify(dscert.read_instance("depot"), text, method="labels").reasons == ()
        return json.loads(text)

    return night


def rounds(certificate):
    return sum(len(depot["rounds"]) for depot in certificate["depots"])


@pytest.mark.slow
def test_a_small_edit_needs_no_round_and_is_proven_twice(tmp_path, night):
    """Though every id changes. The bound is that of a run from nothing, and a spoilt start costs only time."""
    assert rounds(night()) > 0
    edit(tmp_path / "table.csv", "North,D", "North,E")
    edit(tmp_path / "table.csv", "Station,20:37,Depot,20:49", "Station,20:37,Depot,20:48")
    edit(tmp_path / "table.csv", "Depot,20:49,Depot,20:54", "Depot,20:48,Depot,20:53")
    warm = night()
    assert (rounds(warm), warm["status"]) == (0, "complete")
    assert {tuple(result["proved_by"]) for result in warm["relaxations"]} == {("cpsat", "labels")}
    cold = night("--no-reuse")
    assert rounds(cold) > 0 and cold["lower_bound"] == warm["lower_bound"]

    shutil.rmtree("dscert-audit/certificates")
    (tmp_path / "dscert-audit" / "starts" / "depot.json").write_text('{"duals": 7}')
    assert night()["lower_bound"] == cold["lower_bound"]


@pytest.mark.slow
def test_changed_rules_take_no_shortcut(tmp_path, night):
    """Stricter rules leave the last duals feasible, so these would go on proving the old, wider gap."""
    night()
    edit(tmp_path / "depot" / "rules.toml", "max_wait = 68", "max_wait = 69")
    edit(tmp_path / "table.csv", "Airport,19:53", "Airport,19:52")
    assert rounds(night()) > 0
