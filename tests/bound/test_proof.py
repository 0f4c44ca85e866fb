"""A run that is cut short, in each way that it can be, proves less and never more."""

import threading
from fractions import Fraction
from itertools import count

import pytest
from hypothesis import given

from dscert import InternalFaultError, Options, Stop, certify, read_instance, read_solution
from dscert.bound import proof
from dscert.bound.formulas import dual_value
from dscert.bound.relaxation_results import crude_ratio
from dscert.pricing.costs import Costs
from dscert.pricing.dinkelbach import RatioBracket
from dscert.pricing.labels import LabelEngine, engine
from dscert.pricing.labels.completion.tables import CompletionBounds
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import relaxations_of
from tests.support.command import DEMO
from tests.support.masters import cheapest
from tests.support.random_instances import enumerated_instance, random_duals, seeds


@pytest.fixture(scope="module")
def demo():
    instance = read_instance(DEMO)
    solution = read_solution(DEMO / "solution", instance)
    return instance, solution, certify(instance, solution)


def assert_weaker(certificate, exact, reason):
    assert (certificate.status, certificate.stopped_by) == ("stopped", reason)
    assert all(ours.delta >= true.delta for ours, true in zip(certificate.relaxations, exact.relaxations, strict=True))
    assert 0 < certificate.lower_bound <= exact.lower_bound


def on_search(monkeypatch, number, act):
    search, calls = LabelEngine._search, count()

    def intercepted(*arguments):
        if next(calls) == number:
            act()
        return search(*arguments)

    monkeypatch.setattr(LabelEngine, "_search", intercepted)


@given(seeds)
def test_the_limit_that_needs_no_search_holds_for_every_duty(seed):
    instance, by_relaxation = enumerated_instance(seed)
    duals = random_duals(seed, instance)
    prices = Prices(Costs(instance), duals)
    limits = {name: crude_ratio(prices, duty_type) for name, duty_type in instance.rules.duty_types.items()}
    for duty, cost in cheapest(by_relaxation).items():
        assert limits[duty.type] is None or duty.gain(instance, duals) <= limits[duty.type] * cost


def test_with_no_time_there_is_still_a_bound(demo):
    instance, solution, exact = demo
    certificate = certify(instance, solution, Options(time_limit=0, max_gap=exact.gap))
    assert_weaker(certificate, exact, "time limit")
    assert certificate.within_max_gap is None


@pytest.mark.parametrize("number", [0, 3, 30])
def test_a_stop_in_the_middle(demo, monkeypatch, number):
    stop = Stop()
    on_search(monkeypatch, number, lambda: stop.request("SIGTERM"))
    assert_weaker(certify(*demo[:2], stop=stop), demo[2], "SIGTERM")


def test_the_memory_limit(demo):
    """So many jobs leave each search room for a few labels."""
    assert_weaker(certify(*demo[:2], Options(memory_limit=1, jobs=500)), demo[2], "memory limit")


def test_a_worker_that_runs_out_of_memory(demo, monkeypatch):
    def fail():
        raise MemoryError

    on_search(monkeypatch, 0, fail)
    assert_weaker(certify(*demo[:2], Options(engine="labels")), demo[2], "memory limit")


@pytest.mark.parametrize("death", [RuntimeError, SystemExit])
def test_a_worker_that_dies_leaves_no_certificate(demo, monkeypatch, death):
    def die():
        raise death

    on_search(monkeypatch, 5, die)
    with pytest.raises(InternalFaultError):
        certify(*demo[:2])


def test_a_worker_that_hangs_is_left_behind(demo, monkeypatch):
    stop, released = Stop(), threading.Event()
    on_search(monkeypatch, 0, lambda: (stop.request("SIGINT"), released.wait()))
    try:
        assert_weaker(certify(*demo[:2], stop=stop), demo[2], "SIGINT")
    finally:
        released.set()


def test_a_search_that_disagrees_with_the_evaluator_is_a_fault(demo, monkeypatch):
    monkeypatch.setattr(engine, "legal_cost", lambda *_: Fraction(10**4))
    with pytest.raises(InternalFaultError, match="disagree"):
        certify(*demo[:2], Options(engine="labels"))


def test_the_memory_limit_covers_the_tables(demo, monkeypatch):
    """With too little for the usual tables, coarser ones are made."""
    sizes, fill = [], CompletionBounds.fill
    monkeypatch.setattr(
        CompletionBounds, "fill", lambda bounds, *rest: (sizes.append(bounds.bytes), fill(bounds, *rest))
    )
    certify(*demo[:2], Options(engine="labels"))
    assert max(sizes) > 2**19
    sizes.clear()
    certificate = certify(*demo[:2], Options(engine="labels", memory_limit=1, jobs=1))
    assert 0 < max(sizes) <= 2**19 and certificate.lower_bound <= demo[2].lower_bound


def test_a_dual_of_the_wrong_sign_has_no_value(demo):
    instance, _, _ = demo
    row = next(name for name, row in instance.rows.items() if row.min is None)
    with pytest.raises(InternalFaultError, match="wrong sign"):
        dual_value(instance, {row: Fraction(1)})


def test_searches_that_miss_a_duty_of_the_survey_are_a_fault(demo, monkeypatch):
    instance, solution, _ = demo

    def blind(context, prices, settled):
        return [
            RatioBracket(relaxation, Fraction(1), complete=True) for relaxation in relaxations_of(instance, "exact")
        ]

    monkeypatch.setattr(proof, "_search_relaxations", blind)
    with pytest.raises(InternalFaultError, match="survey"):
        certify(instance, solution, Options(engine="labels", time_limit=600))
