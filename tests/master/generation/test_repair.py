from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from hypothesis import assume, given

from dscert import Options, certificate_json, certify, generate, solve, verify
from dscert.master.generation import tightening
from dscert.master.generation.parameters import TighteningParams
from dscert.master.generation.repair import repair_rounds
from dscert.master.generation.scale import Scale
from dscert.master.highs import Highs
from dscert.master.planning.parameters import PlanningParams
from dscert.master.pool import ColumnPool
from dscert.master.pricer import LabelPricer
from dscert.master.problem import Master
from dscert.master.tuning import TimeShares, Tuning
from dscert.pricing.costs import Costs
from dscert.pricing.labels import LabelEngine
from dscert.runtime import stop
from tests.support.masters import cheapest, trippers
from tests.support.random_instances import enumerated_instance, random_duals, seeds

LABELS = Options(engine="labels", prove="lp")


@pytest.mark.slow
@given(seeds)
def test_lowered_duals_overprice_no_duty_and_stay_where_none_was_overpriced(seed):
    instance, by_relaxation = enumerated_instance(seed)
    costs = cheapest(by_relaxation)
    pool = ColumnPool(instance)
    assume(all(costs.values()))  # a margin is a share of the cost
    first_duals = pool.as_fractions(pool.as_floats(random_duals(seed, instance)))
    pricer = LabelPricer(Costs(instance), LabelEngine(Options(memory_limit=64, jobs=1)), 1)
    master = Master(pool, pricer, Highs(threads=1), Tuning())
    *_, (duals, priced) = repair_rounds(master, Scale(pool, pool.as_floats(first_duals)), first_duals, stop.Stop())
    assert priced.is_exhaustive and not any(priced.floors.values())
    assert all(duty.gain(instance, duals) <= cost for duty, cost in costs.items())
    if all(duty.gain(instance, first_duals) < cost for duty, cost in costs.items()):
        assert duals == first_duals


def solved_in(monkeypatch, instance, limit, **arguments):
    """On a clock by which each round takes a second, and nothing else takes any time."""
    now = [0]
    clock = SimpleNamespace(monotonic=lambda: now[0], perf_counter=lambda: now[0])
    monkeypatch.setattr(stop, "time", clock)
    monkeypatch.setattr(tightening, "time", clock)
    price = LabelPricer.price

    def slow_price(*arguments):
        priced = price(*arguments)
        now[0] += 1
        return priced

    monkeypatch.setattr(LabelPricer, "price", slow_price)
    return solve(instance, replace(LABELS, time_limit=limit), **arguments)


@pytest.fixture(scope="module")
def depot():
    instance = generate(150)
    return instance, solve(instance, LABELS)


@pytest.mark.slow
def test_a_run_that_is_short_of_time_lowers_its_duals_and_proves_more_than_they_did(monkeypatch, depot):
    instance, full = depot
    with patch.object(tightening, "repair_rounds", side_effect=repair_rounds) as repair:
        lowered = solved_in(monkeypatch, instance, 11)
    _, _, duals, _ = repair.call_args.args
    assert (lowered.stopped_by, repair.call_count) == ("time limit", 1)
    assert certify(instance, trippers(instance, duals), LABELS).lower_bound < lowered.lower_bound <= full.lower_bound
    assert lowered.lower_bound > Fraction(98, 100) * full.lower_bound
    assert verify(instance, certificate_json(lowered)).verdict == "verified"


def test_a_first_plan_that_takes_the_time_of_tightening_still_leaves_a_useful_bound(monkeypatch, depot):
    instance, full = depot
    tuning = Tuning(
        time_shares=TimeShares(tightening_before_planning=0.06, spare=0),
        tightening=TighteningParams(overtime=0),
        planning=PlanningParams(dives=0),
    )
    found = solved_in(monkeypatch, instance, 100, integer=True, tuning=tuning)
    assert found.solution.is_plan and found.delta == 0
    assert Fraction(9, 10) * full.lower_bound < found.rcsp_lower_bound < full.lower_bound


def test_a_run_with_time_enough_is_the_same_as_with_no_limit(monkeypatch, depot):
    instance, full = depot
    limited = solved_in(monkeypatch, instance, 2 * len(full.rounds))
    assert (limited.status, limited.duals, len(limited.rounds)) == ("complete", full.duals, len(full.rounds))
