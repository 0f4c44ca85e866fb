import json
import subprocess
import sys
from fractions import Fraction
from itertools import pairwise
from math import inf
from unittest.mock import patch

import pytest

from dscert.files import read_instance, read_solution
from dscert.model.fixing import without_fixed
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.cpsat import CpSatEngine, solver
from dscert.pricing.cpsat.parameters import CpSatParams, SizeParams
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import relaxations_of
from dscert.runtime.effort import Effort
from tests.pricing.cpsat.helpers import LEVELS, beatable, enumerated, random_prices, solved, some_seeds
from tests.support.random_instances import enumerated_delta
from tests.support.shared import ROOT, SHARED, every_shared_case, needs_shared
from tests.support.stops import Countdown


def check_against_enumeration(seed, agreement=None, params=None, **options):
    prices, duals = random_prices(seed, agreement)
    engine = CpSatEngine(Options(**options), params=params)
    for relaxation, _, costs in enumerated(prices, options.get("relaxation", "exact")):
        bracket, delta = solved(engine, prices, relaxation), enumerated_delta(prices.instance, duals, costs)
        assert bracket.complete
        assert bracket.lower == (None if delta is None else 1 + delta)
        assert bracket.upper == (None if delta is None else prices.trial(1 + delta).ratio)
        assert all(cost >= prices.costs.least_cost(relaxation.duty_type) for cost in costs.values())


def little_room(edges, **others):
    """Subproblems that wait take none of it, or such a search would soon give up."""
    sizes = SizeParams(small_model=6, fewest_edges=edges, most_edges=edges, waiting_edges_per_edge=10**6, **others)
    return CpSatParams(sizes=sizes)


def ratios(prices, **options):
    engine = CpSatEngine(Options(**options))
    brackets = [
        solved(engine, prices, relaxation)
        for relaxation in relaxations_of(prices.instance, options.get("relaxation", "exact"))
    ]
    assert all(bracket.complete for bracket in brackets)
    return {bracket.relaxation: inf if bracket.lower is None else bracket.lower for bracket in brackets}


def read_prices(folder, solution="solution"):
    instance = read_instance(folder)
    given_solution = read_solution(folder / solution, instance)
    left = without_fixed(instance, [column.duty for column in given_solution.columns if column.fixed])
    return Prices(Costs(left), {row: dual for row, dual in given_solution.duals.items() if row in left.rows})


@pytest.mark.parametrize("presolve", ["none", "bounds"])
@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("seed", some_seeds(20))
def test_every_delta_equals_enumeration(level, presolve, seed):
    """At each level, whatever the presolve: so presolve does not tighten the lower ones."""
    check_against_enumeration(seed, relaxation=level, presolve=presolve)


@pytest.mark.parametrize("branching", ["auto", "cost", "start", "type"])
@pytest.mark.parametrize("seed", some_seeds(10))
def test_branching_changes_no_delta(branching, seed):
    """It only orders the search."""
    check_against_enumeration(seed, presolve="none", branching=branching)


@pytest.mark.parametrize("edges", [25, 10_000])
@pytest.mark.parametrize("level", ["cuts", "exact"])
@pytest.mark.parametrize("seed", some_seeds(20))
def test_running_out_of_room_changes_no_delta(edges, level, seed):
    """Tiny limits make small graphs go the way of large ones: time lines, lattices, probes and halves."""
    check_against_enumeration(seed, params=little_room(edges, most_direct_waits=0), relaxation=level, presolve="bounds")


@pytest.mark.parametrize("seed", some_seeds(24))
def test_cases_lose_no_duty_of_an_agreement(seed):
    """By turns with CP-SAT alone, with the presolve on every graph, and with a time line between the parts."""
    options = {
        "relaxation": LEVELS[seed % 8] if seed % 8 < 3 else "exact",
        "presolve": "bounds" if seed % 3 else "none",
    }
    params = little_room(10_000, most_direct_waits=1000 if seed % 2 else 0)
    check_against_enumeration(seed, agreement=True, params=params, **options)


@pytest.mark.parametrize("seed", some_seeds(20))
def test_a_coarse_objective_changes_no_delta(seed):
    """Rounding is in the safe direction, and the evaluator settles the ties that it makes."""
    with patch.object(solver, "MAX_OBJECTIVE", 300):
        check_against_enumeration(seed, presolve="none")


@pytest.mark.parametrize("agreement", [False, True])
@pytest.mark.parametrize("seed", some_seeds(60))
def test_each_level_keeps_the_duties_of_the_next_at_no_higher_cost(seed, agreement):
    """So every level is valid, and the ladder is monotone for any duals."""
    least = []
    for level in LEVELS:
        least.append({})
        for _, _, costs in enumerated(random_prices(seed, agreement)[0], level):
            least[-1] |= {duty: min(cost, least[-1].get(duty, cost)) for duty, cost in costs.items()}
    for looser, tighter in pairwise(least):
        assert all(looser[duty] <= cost for duty, cost in tighter.items())


@pytest.mark.parametrize("presolve", ["none", "bounds"])
@pytest.mark.parametrize("seed", some_seeds(10))
def test_a_stopped_search_claims_nothing_false(presolve, seed):
    """Wherever it is cut short, no duty lies below its floor."""
    prices, _ = random_prices(seed)
    trial, engine = prices.trial(Fraction(1)), CpSatEngine(Options(presolve=presolve), params=little_room(25))
    for relaxation, _, costs in enumerated(prices, "exact"):
        for questions in (0, 2, 8, 30, 100):
            floor = engine.open(prices, relaxation, effort := Effort())(trial, Countdown(questions)).floor
            assert floor is not None or presolve == "none" or effort.arcs_before <= 6
            assert floor is None or all(floor <= prices.value(trial, *pair) for pair in costs.items())


def test_a_solve_with_no_answer_proves_nothing():
    """CP-SAT then reports a bound of 0, which would read as a delta of 0."""
    usual = solver._parameters

    def without_time(*arguments):
        parameters = usual(*arguments)
        parameters.max_time_in_seconds = 0
        return parameters

    prices, _, relaxation, _ = next(beatable())
    with patch.object(solver, "_parameters", without_time):
        bracket = solved(CpSatEngine(Options(presolve="none")), prices, relaxation)
    assert bracket.effort.solver_calls == 1
    assert not bracket.complete
    assert bracket.upper is None


@every_shared_case
@pytest.mark.slow
def test_shared_cases_have_their_expected_deltas_and_a_monotone_ladder(case):
    """For each relaxation and each duty type, with and without presolve."""
    prices, expected = read_prices(case), json.loads((case / "expected.json").read_text())
    by_level = [ratios(prices, relaxation=level, presolve="bounds") for level in LEVELS]
    exact = by_level[-1]
    assert ratios(prices, presolve="none") == exact
    assert float(max(exact.values()) - 1) == pytest.approx(expected["delta"], abs=1e-6)
    for relaxation, ratio in exact.items() if "relaxations" in expected else ():
        key = " ".join((relaxation.duty_type.name, *relaxation.rule_names))
        assert float(ratio - 1) == pytest.approx(expected["relaxations"].get(key, 0), abs=1e-6)
    for name in prices.instance.rules.duty_types:
        largest = [
            max(ratio for relaxation, ratio in level.items() if relaxation.duty_type.name == name) for level in by_level
        ]
        assert largest == sorted(largest, reverse=True)


@needs_shared
def test_the_bounds_presolve_finishes_a_real_timetable():
    """With no label search."""
    folder = SHARED / "timetables" / "mvgo"
    delta = max(ratios(read_prices(folder), presolve="bounds").values()) - 1
    assert float(delta) == pytest.approx(json.loads((folder / "expected.json").read_text())["delta"], abs=1e-9)


def test_solvers_load_late_and_without_the_label_search():
    """Start-up is quick, and the second proof subproblems no search code with the first."""
    script = (
        "import sys, dscert.pricing.cpsat; assert 'ortools' not in sys.modules;"
        "import dscert.pricing.cpsat.solver; assert not {'pandas', 'numba'} & set(sys.modules);"
        "import dscert.pricing.cpsat.presolve; assert 'dscert.pricing.labels' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)
