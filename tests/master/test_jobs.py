import csv
import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import assume, given, settings

from dscert import (
    NoLegalPlanError,
    NoSolutionFoundError,
    Options,
    Stop,
    certify,
    check,
    read_instance,
    read_solution,
    solve,
)
from dscert.imports.benchmarks.orlib import import_orlib
from dscert.legality import legal_cost
from dscert.model import BaseConstraint, DutyType, Element, Instance, Limit, Link, Rules
from tests.support.command import DEMO
from tests.support.masters import allows_no_duties, cheapest, coverable, optimum, trippers
from tests.support.random_instances import enumerated_instance, random_duals, seeds
from tests.support.shared import SHARED, every_shared_case, needs_shared

LABELS = Options(engine="labels", prove="lp")
TIGHTEN = replace(LABELS, tighten=True)


def assert_reaches(certificate, best, tolerance=1e-5):
    assert certificate.status == "complete"
    assert best - tolerance <= certificate.lower_bound <= best + 1e-7


def chain(names, bases=(), **keys):
    """Tasks of an hour, each of which may follow any earlier one."""
    elements = [Element(name, 3600 * hour, 3600 * hour + 3600) for hour, name in enumerate(names)]
    links = [Link(earlier.id, later.id, "change", 0) for earlier, later in combinations(elements, 2)]
    rules = Rules("chain", {"any": DutyType("any", Fraction(10), **keys)}, {base.name: base for base in bases})
    return Instance.build(elements, links, rules)


@pytest.fixture(scope="module")
def demo():
    instance = read_instance(DEMO)
    return instance, read_solution(DEMO / "plan", instance), solve(instance, LABELS)


@pytest.mark.slow
@settings(max_examples=2 * settings().max_examples)
@given(seeds)
def test_solve_reaches_the_optimum_over_all_duties_or_proves_that_there_is_none(seed):
    instance, by_relaxation = enumerated_instance(seed)
    costs = cheapest(by_relaxation)
    instance = coverable(instance, costs) if seed % 8 else instance
    for integer in (False, True):
        if (best := optimum(instance, costs, integer)) is None:
            with pytest.raises(NoLegalPlanError):
                solve(instance, LABELS, integer=integer)
            continue
        certificate = solve(instance, LABELS, integer=integer)
        assert_reaches(certificate, optimum(instance, costs))
        assert check(instance, certificate.solution).legal
        assert certificate.solution.is_plan if integer else certificate.rmlp_value == pytest.approx(best, abs=1e-6)


@given(seeds)
def test_tightening_any_duals_reaches_the_optimum_however_cheap_the_trippers(seed):
    instance, by_relaxation = enumerated_instance(seed)
    costs = cheapest(by_relaxation)
    instance = coverable(instance, costs)
    best = optimum(instance, costs)
    assume(best is not None and allows_no_duties(instance))
    assert_reaches(certify(instance, trippers(instance, random_duals(seed, instance)), TIGHTEN), best)


@every_shared_case
@pytest.mark.slow
def test_the_reference_optimum_is_reached_from_a_solution_and_from_nothing(case):
    best, instance = json.loads((case / "expected.json").read_text())["mlp_optimum"], read_instance(case)
    assert_reaches(certify(instance, read_solution(case / "solution", instance), TIGHTEN), best)
    assert_reaches(solve(instance, LABELS), 260 if case.name == "thesis-b-fixed" else best)


@needs_shared
@pytest.mark.slow
def test_a_real_timetable_gets_a_plan_that_certifies_to_the_same_bound():
    folder = SHARED / "timetables" / "mvgo"
    instance, best = read_instance(folder), json.loads((folder / "expected.json").read_text())["mlp_optimum"]
    found = solve(instance, Options(prove="lp"), integer=True)
    assert found.solution.is_plan
    assert found.lower_bound == pytest.approx(best, abs=1e-3)
    again = certify(instance, found.solution)
    assert (again.rmlp_value, again.lower_bound) == (found.rmlp_value, found.lower_bound)


@needs_shared
@pytest.mark.parametrize("name", ["csp50", "csp150"])
def test_duties_of_no_cost_reach_the_reference_optimum(name):
    with (SHARED / "orlib-csp" / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["instance"] == name]
    for row in rows:
        instance = import_orlib(SHARED / "orlib-csp" / f"{name}.txt", int(row["duties"]))
        assert_reaches(solve(instance, LABELS), float(row["lp_optimum"]), 1e-4)


def test_a_cap_on_duties_gives_a_bound_where_delta_is_infinite():
    instance = chain("abc", [BaseConstraint("cap", {"any": Fraction(2)}, max=Fraction(4))])
    types = {"any": DutyType("any", pieces=Limit(target=1, over=Fraction(7)))}
    instance = replace(instance, rules=replace(instance.rules, duty_types=types))
    certificate = certify(instance, trippers(instance, dict.fromkeys("abc", Fraction(6))), LABELS)
    assert (certificate.delta, certificate.rcsp_lower_bound, certificate.lower_bound) == (None, 0, 18 - 2 * 6)


@pytest.mark.parametrize(
    ("instance", "blame"),
    [
        (chain("abc", start=Limit(min=3600)), "no legal duty can cover a.* start is 0:00"),
        (chain("abc", spread=Limit(max=60)), "a lasts 60 min, .* spread is 60 min, 59 min over .*--relief-stop"),
        (chain("abc", [BaseConstraint("few", {"any": Fraction(1)}, max=Fraction(2))], pieces=Limit(max=1)), "few"),
        (chain("abc", pieces=Limit(2, 2), spread=Limit(max=7200)), "cannot cover a, c without covering b"),
        (chain("abc", pieces=Limit(2, 2)), "whole ones cannot"),
    ],
)
def test_an_instance_with_no_plan_names_the_cause(instance, blame):
    with pytest.raises(NoLegalPlanError, match=blame):
        solve(instance, LABELS, integer=True)


def test_a_plan_with_no_duals_is_tightened_and_its_gap_is_accounted_for(demo):
    instance, plan, optimal = demo
    certificate = certify(instance, plan, replace(LABELS, suggest=12))
    assert certificate.tightened and "no duals" in certificate.notes[0]
    assert_reaches(certificate, float(optimal.rmlp_value), 1e-4)
    assert max(round_.bound for round_ in certificate.rounds) == certificate.lower_bound
    savings = certificate.savings
    total = sum(dear.excess for dear in savings.dearest) + sum(savings.slack.values())
    assert total == certificate.rmlp_value - certificate.lower_bound
    reduced = [duty.reduced_cost for duty in savings.suggestions]
    assert len(reduced) == 12 and reduced == sorted(reduced)
    assert all(legal_cost(instance, duty.duty) == duty.cost for duty in savings.suggestions)
    assert not {duty.duty for duty in savings.suggestions} & {column.duty for column in plan.columns}


@pytest.mark.parametrize(("max_gap", "verdict"), [(Fraction(1, 2), True), (Fraction(0), False)])
def test_tightening_ends_once_the_max_gap_is_decided(demo, max_gap, verdict):
    instance, plan, _ = demo
    certificate = certify(instance, plan, replace(LABELS, max_gap=max_gap))
    assert (certificate.status, certificate.within_max_gap) == ("complete", verdict)
    full = certify(instance, plan, LABELS)
    rounds_saved = len(full.rounds) - len(certificate.rounds)
    assert rounds_saved > 0 if verdict else rounds_saved >= 0
    assert "ended early" in certificate.notes[1] and certificate.gap_at_least <= full.gap <= certificate.gap


@pytest.mark.parametrize("rounds", [0, 1, 6])
@pytest.mark.parametrize("integer", [False, True])
def test_a_stopped_solve_keeps_its_best_bound_and_a_solution_that_holds(demo, rounds, integer):
    instance, _, optimal = demo
    stop = Stop()

    def progress(_, done, __):
        if done >= rounds:
            stop.request("SIGINT")

    progress("", 0, None)
    certificate = solve(instance, LABELS, integer=integer, stop=stop, progress=progress)
    assert certificate.stopped_by == "SIGINT"
    assert max((round_.bound for round_ in certificate.rounds), default=0) <= certificate.lower_bound
    assert certificate.lower_bound <= optimal.rmlp_value
    assert check(instance, certificate.solution).legal


def test_running_out_of_time_never_reads_as_no_plan():
    instance = chain("abc", [BaseConstraint("many", {"any": Fraction(1)}, min=Fraction(2))])
    with pytest.raises(NoSolutionFoundError, match="time limit"):
        solve(instance, Options(time_limit=0))


def test_the_job_count_does_not_change_the_result(demo):
    assert solve(demo[0], replace(LABELS, jobs=1)).solution == demo[2].solution
