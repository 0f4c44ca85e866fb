"""`improve` against the optimum over all duties."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest
from hypothesis import assume, given, settings

from dscert import (
    InputError,
    Options,
    Stop,
    certificate_json,
    certificate_page,
    check,
    generate,
    improve,
    read_instance,
    read_solution,
    verify,
)
from dscert.certificate.claims import with_exchanges
from dscert.master.highs import Highs
from dscert.master.improving.exchanges import ExchangeFinder
from dscert.master.improving.parameters import ImprovingParams
from dscert.master.planning.parameters import PlanningParams
from dscert.master.tree.parameters import TreeParams
from dscert.master.tuning import Tuning
from dscert.model import BaseConstraint, Column, Duty, DutyType, Element, Instance, Rules, Solution
from dscert.model.fixing import without_fixed
from tests.support.command import DEMO, copy_depot, run
from tests.support.masters import as_plan, dearer_plan, optimum, solvable
from tests.support.random_instances import seeds

LABELS = Options(engine="labels", jobs=1)
OPTIMAL = replace(LABELS, prove="optimal")


def assert_sound(instance, plan, certificate):
    """Legal and no dearer, with what is unchanged as it was, and each exchange good by itself."""
    before = check(instance, plan).value
    exchanges = certificate.improvement.exchanges
    savings = [exchange.saving for exchange in exchanges]
    assert check(instance, certificate.solution).legal and certificate.solution.is_plan
    assert certificate.rmlp_value == before - sum(savings)
    assert savings == sorted(savings, reverse=True)
    removed = {column for exchange in exchanges for column in exchange.removed}
    assert not any(column.fixed for column in removed)
    assert set(plan.columns) - removed == set(plan.columns) & set(certificate.solution.columns)
    assert len({column.id for column in certificate.solution.columns}) == len(certificate.solution.columns)
    for exchange in exchanges:
        ids_out, ids_in = ({column.id for column in side} for side in (exchange.removed, exchange.added))
        assert ids_out <= ids_in or ids_in <= ids_out
        alone = check(instance, Solution((*set(plan.columns) - set(exchange.removed), *exchange.added)))
        assert alone.legal and alone.value == before - exchange.saving < before
    assert verify(instance, certificate_json(certificate), options=LABELS).reasons == ()
    return len(removed)


def best_given(instance, costs, kept):
    rest = without_fixed(instance, kept)
    usable = {duty: cost for duty, cost in costs.items() if all(name in rest.elements for name in duty.elements)}
    return float(sum(costs[duty] for duty in kept)) + optimum(rest, usable, True)


@pytest.mark.slow
@settings(max_examples=2 * settings().max_examples)
@given(seeds)
def test_a_poor_plan_becomes_the_best_one_with_its_fixed_duties(seed):
    instance, costs = solvable(seed)
    assume(plan := dearer_plan(instance, costs, seed))
    draws = [Random(seed + number).random() for number in range(len(plan.columns))]
    plan = Solution(tuple(replace(column, fixed=draw < 0.2) for column, draw in zip(plan.columns, draws, strict=True)))
    certificate = improve(instance, plan, OPTIMAL)
    assert_sound(instance, plan, certificate)
    assert certificate.gap == 0
    best = best_given(instance, costs, [column.duty for column in plan.columns if column.fixed])
    assert certificate.rmlp_value == pytest.approx(best, abs=1e-6)


@pytest.mark.slow
@given(seeds)
def test_no_more_duties_change_than_are_allowed(seed):
    instance, costs = solvable(seed)
    assume((plan := dearer_plan(instance, costs, seed)) and len(plan.columns) > 1)
    duties = [column.duty for column in plan.columns]
    most = seed % len(duties)
    certificate = improve(instance, plan, LABELS, change=most)
    assert assert_sound(instance, plan, certificate) <= most
    best = min(best_given(instance, costs, list(kept)) for kept in combinations(duties, len(duties) - most))
    unlimited = optimum(instance, costs, integer=True)
    assert certificate.lower_bound <= unlimited + 1e-6
    assert unlimited <= best + 1e-6
    assert best <= certificate.rmlp_value + 1e-6


@pytest.fixture(scope="module")
def singles():
    """Each task is a duty of its own."""
    instance = generate(40, 1)
    tasks = [name for name in instance.rows if name in instance.elements]
    return instance, as_plan(Duty("short", ((f"{name}-on", name, f"{name}-off"),)) for name in tasks)


@pytest.mark.parametrize(("most", "patience"), [(2, 15), (9, 10)])
@pytest.mark.slow
def test_small_exchanges_are_put_together(singles, most, patience):
    """A neighbourhood holds only about four tasks, and no MIP sees all that were generated."""
    tuning = Tuning(
        planning=PlanningParams(neighbourhood_rows=4),
        improving=ImprovingParams(step_patience=2, patience_under_budget=patience, duties_for_one_mip=0),
        tree=TreeParams(rounds_times_links=0),
    )
    certificate = improve(*singles, LABELS, change=most, tuning=tuning)
    assert most - 1 <= assert_sound(*singles, certificate) <= most


def test_a_stop_at_once_leaves_the_given_plan(singles):
    stop = Stop()
    stop.request("SIGINT")
    certificate = improve(*singles, LABELS, stop=stop)
    assert (certificate.solution.columns, certificate.stopped_by) == (singles[1].columns, "SIGINT")


@pytest.mark.parametrize(("cap", "expected"), [(1, [(4, 2)]), (2, [(5, 1)])])
def test_an_exchange_takes_a_loss_only_where_a_base_constraint_needs_it(cap, expected):
    """Making `a` cheap saves 5, and making `b` dear to leave room for that loses 1. `c` would change for nothing."""
    costs = {"cheap": 1, "dear": 6, "plain": 2, "same": 2}
    types = {name: DutyType(name, Fraction(cost)) for name, cost in costs.items()}
    rules = Rules("", types, {"cap": BaseConstraint("cap", {"cheap": Fraction(1)}, None, Fraction(cap))})
    instance = Instance.build([Element(name, 0, 60) for name in "abc"], [], rules)

    def duties_of(*type_names):
        return [Duty(type_name, ((task,),)) for type_name, task in zip(type_names, "abc", strict=True)]

    before = duties_of("dear", "cheap", "plain")
    finder = ExchangeFinder(instance, as_plan(before), Highs(threads=1), ImprovingParams())
    exchanges = finder.exchanges_to(duties_of("cheap", "plain", "same"))
    solution = with_exchanges(as_plan(before), exchanges)
    assert [(exchange.saving, len(exchange.removed)) for exchange in exchanges] == expected
    assert Column("d2", before[2]) in solution.columns


@pytest.mark.slow
def test_false_exchanges_are_refuted(singles):
    no_steps = Tuning(improving=ImprovingParams(step_patience=0, duties_for_one_mip=0))
    certificate = improve(*singles, replace(LABELS, prove="lp"), tuning=no_steps)
    improvement = certificate.improvement
    first, *others = improvement.exchanges
    forgeries = (
        replace(improvement, given_cost=improvement.given_cost + 1),
        replace(improvement, exchanges=tuple(others)),
        replace(improvement, exchanges=(replace(first, saving=first.saving + 1), *others)),
        replace(improvement, exchanges=(replace(first, removed=first.removed[1:]), *others)),
        replace(improvement, exchanges=(replace(first, added=first.removed), *others)),
    )
    for forged in forgeries:
        assert verify(singles[0], certificate_json(replace(certificate, improvement=forged))).verdict == "refuted"
    assert first.removed[0].id in certificate_page(certificate).partition("Exchanges")[2]


def test_only_a_plan_can_be_improved():
    instance = read_instance(DEMO)
    with pytest.raises(InputError, match="solve --integer"):
        improve(instance, read_solution(DEMO / "solution", instance))


@pytest.mark.slow
def test_the_command(tmp_path):
    """It keeps the input, and what it writes is certified as it stands."""
    folder, better = copy_depot(tmp_path / "depot"), tmp_path / "better"
    given_text = (folder / "solution" / "duties.csv").read_text()
    assert run("improve", folder, "-o", folder / "solution").returncode == 2
    assert run("improve", folder, "-o", better, "--json", folder / "solution" / "duals.csv").returncode == 2
    result = run("improve", folder, "-o", better, "--json", tmp_path / "c.json")
    assert (result.returncode, result.stderr) == (0, "") and "can be saved" in result.stdout
    assert (folder / "solution" / "duties.csv").read_text() == given_text
    again = run("certify", folder, better, "--json", "-")
    assert json.loads(again.stdout)["rmlp_value"] == json.loads((tmp_path / "c.json").read_text())["rmlp_value"]
    assert (again.stderr, run("verify", folder, tmp_path / "c.json").returncode) == ("", 0)
    illegal = copy_depot(tmp_path / "illegal", duties=("a1 a2\n", "a1 a2 a3 a4\n"))
    assert run("improve", illegal, "-o", tmp_path / "none").returncode == 3 and not (tmp_path / "none").exists()
