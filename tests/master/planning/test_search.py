import math
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given

from dscert import Options, check, generate, solve
from dscert.master.planning.dive import ROUNDED_COUNT_TOLERANCE, Dive
from dscert.master.planning.parameters import PlanningParams
from dscert.master.tuning import Tuning
from dscert.model import BaseConstraint
from tests.support.masters import cheapest, coverable, optimum
from tests.support.random_instances import enumerated_instance, seeds

LABELS = Options(engine="labels", memory_limit=64, jobs=1, prove="lp")
TASKS, SEED = 30, 2  # whose master uses 3.375 duties
WITHOUT_MIPS = PlanningParams(
    neighbourhood_rows=TASKS // 2, patience=4, mending_tries=4, dive_end_rows=(), rough_plan_rounds=()
)
"""A MIP would solve so small an instance whole."""


def solved(instance, params):
    return solve(instance, LABELS, integer=True, tuning=Tuning(planning=params, most_listed_duties=0))


@pytest.fixture
def counts_dived_from(monkeypatch):
    counts = []
    run = Dive.run

    def watched_run(dive, pool, *others):
        counts.append(pool.values.sum())
        run(dive, pool, *others)

    monkeypatch.setattr(Dive, "run", watched_run)
    return counts


@given(seeds)
@pytest.mark.slow
def test_second_dives_and_neighbourhoods_leave_a_legal_plan_and_the_bound_alone(seed):
    instance, by_relaxation = enumerated_instance(seed)
    costs = cheapest(by_relaxation)
    instance = coverable(instance, costs)
    assume((best := optimum(instance, costs, True)) is not None)
    tuning = Tuning(planning=PlanningParams(neighbourhood_rows=2, patience=3))
    certificate = solve(instance, LABELS, integer=True, tuning=tuning)
    assert certificate.solution.is_plan
    assert check(instance, certificate.solution).legal
    assert certificate.rmlp_value >= best - 1e-6
    assert certificate.lower_bound <= optimum(instance, costs) + 1e-6


def test_a_second_dive_starts_from_a_whole_number_of_duties(counts_dived_from):
    solved(generate(TASKS, SEED), WITHOUT_MIPS)
    first, second = counts_dived_from
    assert second >= math.ceil(first) - ROUNDED_COUNT_TOLERANCE > first


def test_no_room_for_one_more_duty_is_not_taken_for_no_plan(counts_dived_from):
    instance = generate(TASKS, SEED)
    count = sum(column.value for column in solve(instance, LABELS).solution.columns)
    most = BaseConstraint("most", dict.fromkeys(instance.rules.duty_types, Fraction(1)), None, count + Fraction(1, 100))
    rules = replace(instance.rules, base_constraints={**instance.rules.base_constraints, "most": most})
    solved(replace(instance, rules=rules), WITHOUT_MIPS)
    assert counts_dived_from == [pytest.approx(float(count), abs=0.02)]


def test_neighbourhoods_mend_a_dive_that_ended_short(monkeypatch):
    """The dive gives up on the last tasks, and no MIP solves its end again."""
    next_step = Dive._next_step

    def step_unless_near_the_end(dive, pool, *others):
        return next_step(dive, pool, *others) if pool.row_count > TASKS // 2 else []

    monkeypatch.setattr(Dive, "_next_step", step_unless_near_the_end)
    monkeypatch.setattr(Dive, "solve_end_again", lambda *_: None)
    instance = generate(TASKS, SEED)
    one_dive = replace(WITHOUT_MIPS, dives=1)
    assert solved(instance, one_dive).solution.is_plan
    assert not solved(instance, replace(one_dive, mending_tries=0)).solution.is_plan
