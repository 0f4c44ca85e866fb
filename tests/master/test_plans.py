import math
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given

from dscert import Options, check, generate, solve
from dscert.master.planning import dive, neighbourhoods
from dscert.master.planning import search as plans
from dscert.model import BaseConstraint
from tests.support.masters import cheapest, coverable, optimum
from tests.support.random_instances import enumerated_instance, seeds

LABELS = Options(engine="labels", memory_limit=64, jobs=1, prove="lp")
TASKS, SEED = 30, 2  # whose master uses 3.375 duties


@pytest.fixture
def without_long_mips(monkeypatch):
    """They would solve so small an instance whole."""
    monkeypatch.setattr(dive.Dive, "solve_end", lambda *_: None)
    monkeypatch.setattr(plans, "_from_all_duties", lambda *_: None)
    monkeypatch.setattr(plans, "FREED_ROWS", TASKS // 2)
    monkeypatch.setattr(neighbourhoods, "FREED_ROWS", TASKS // 2)
    monkeypatch.setattr(plans, "PATIENCE", 4)


@pytest.fixture
def counts_dived_from(monkeypatch):
    counts = []

    def spy(stock, pool, *others):
        counts.append(pool.values.sum())
        return dive.Dive(stock, pool, *others)

    monkeypatch.setattr(plans, "Dive", spy)
    return counts


@given(seeds)
def test_second_dives_and_replanning_leave_a_legal_plan_and_the_bound_alone(seed):
    instance, by_relaxation = enumerated_instance(seed)
    costs = cheapest(by_relaxation)
    instance = coverable(instance, costs)
    assume((best := optimum(instance, costs, True)) is not None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plans, "FREED_ROWS", 2)
        patch.setattr(neighbourhoods, "FREED_ROWS", 2)
        patch.setattr(plans, "PATIENCE", 3)
        certificate = solve(instance, LABELS, integer=True)
    assert certificate.solution.is_plan
    assert check(instance, certificate.solution).legal
    assert certificate.rmlp_value >= best - 1e-6
    assert certificate.lower_bound <= optimum(instance, costs) + 1e-6


def test_a_second_dive_starts_from_a_whole_number_of_duties(without_long_mips, counts_dived_from):
    solve(generate(TASKS, SEED), LABELS, integer=True)
    first, second = counts_dived_from
    assert second >= math.ceil(first) - 1e-4 > first


def test_no_room_for_one_more_duty_is_not_taken_for_no_plan(without_long_mips, counts_dived_from):
    instance = generate(TASKS, SEED)
    count = sum(column.value for column in solve(instance, LABELS).solution.columns)
    most = BaseConstraint("most", dict.fromkeys(instance.rules.duty_types, Fraction(1)), None, count + Fraction(1, 100))
    rules = replace(instance.rules, base_constraints={**instance.rules.base_constraints, "most": most})
    solve(replace(instance, rules=rules), LABELS, integer=True)
    assert counts_dived_from == [pytest.approx(float(count), abs=0.02)]


def test_replanning_mends_a_dive_that_ended_short(without_long_mips, monkeypatch):
    surest = dive._surest
    monkeypatch.setattr(dive, "_surest", lambda pool, *more: surest(pool, *more) if len(pool.lower) > 10 else [])
    monkeypatch.setattr("dscert.master.jobs.ROUNDS_BEFORE_FIRST_PLAN", ())
    instance = generate(TASKS, SEED)
    assert solve(instance, LABELS, integer=True).solution.is_plan
    monkeypatch.setattr(plans, "PATIENCE", 0)
    assert not solve(instance, LABELS, integer=True).solution.is_plan
