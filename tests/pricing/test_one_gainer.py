"""Random duals hardly ever show a lost duty. These do."""

import random
from fractions import Fraction
from functools import lru_cache
from itertools import count

import pytest
from hypothesis import settings

from dscert.model import DutyType, Element, Instance, Limit, Link, PayRule, Rules, Window
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.cpsat import CpSatEngine
from dscert.pricing.cpsat.parameters import CpSatParams, SizeParams
from dscert.pricing.labels import LabelEngine
from dscert.pricing.labels.parameters import LabelParams, TableParams
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import Relaxation, relaxations_of
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Stop
from tests.support.one_gainer import CENT, KINDS, costs_by_relaxation, duals_for, duals_of_shares, instance_of_kind
from tests.support.random_clauses import CLAUSES

IS_THOROUGH = settings().max_examples > settings.get_profile("quick").max_examples
DUTIES_OF_A_KIND = 7000 if IS_THOROUGH else 60
DUTIES_OF_A_RELAXATION = 4
ENGINES = {
    "labels": lambda _: LabelEngine(Options(memory_limit=64, jobs=1)),
    "cpsat, presolve bounds": lambda sizes: CpSatEngine(Options(presolve="bounds"), params=CpSatParams(sizes=sizes)),
    "cpsat, presolve none": lambda sizes: CpSatEngine(Options(presolve="none"), params=CpSatParams(sizes=sizes)),
}


@lru_cache(100)
def trials_of(seed, kind):
    """Prices, a relaxation, and the elements of the one duty in it that gains. Longer duties are drawn more often."""
    rng, instance = random.Random(seed), instance_of_kind(seed, kind)
    scaled, trials = Costs(instance), []
    of_shares = duals_of_shares(instance)
    for relaxation, costs in costs_by_relaxation(instance):
        least = {}
        for duty, cost in costs.items():
            elements = frozenset(duty.elements)
            net_cost = cost - duty.gain(instance, of_shares)
            least[elements] = min(net_cost, least.get(elements, net_cost))
        drawn = sorted(least, key=lambda elements: -len(elements) * rng.random())
        for chosen in drawn[:DUTIES_OF_A_RELAXATION]:
            trials.append((Prices(scaled, duals_for(rng, instance, chosen, least) | of_shares), relaxation, chosen))
    return trials


def found_by(engine, prices, relaxation):
    finding = engine.open(prices, relaxation, Effort())(prices.trial(Fraction(1)), Stop())
    assert finding.floor is None or finding.floor < 0
    return {frozenset(found.duty.elements) for found in finding.found}


@pytest.mark.parametrize("kind", [*KINDS, *(pytest.param(clause, marks=pytest.mark.slow) for clause in CLAUSES)])
@pytest.mark.parametrize("name", ENGINES)
def test_each_engine_finds_the_one_duty_that_gains_a_cent(name, kind, record_property):
    """By turns, small graphs go the way of large ones: through the presolve, and with a time line between parts."""
    tried = 0
    for seed in count():
        small_model = SizeParams().small_model if seed % 3 == 2 else 6
        engine = ENGINES[name](SizeParams(small_model=small_model, most_direct_waits=1000 if seed % 2 else 0))
        for prices, relaxation, chosen in trials_of(seed, kind):
            assert found_by(engine, prices, relaxation) == {chosen}, f"seed {seed}"
            if name == "labels":  # column generation searches all of a type's break rules at once
                assert found_by(engine, prices, Relaxation(relaxation.duty_type)), f"seed {seed}"
            tried += 1
        if tried >= DUTIES_OF_A_KIND:
            break
    record_property("duties", tried)


@pytest.mark.parametrize("buckets", [5, 40, 200])
def test_the_tables_of_a_spread_premium_lose_no_duty(buckets):
    params, tried = LabelParams(tables=TableParams(buckets=buckets)), 0
    for seed in count():
        engine = LabelEngine(Options(memory_limit=64, jobs=1), params)
        for prices, relaxation, chosen in trials_of(seed, "spread premium"):
            assert found_by(engine, prices, relaxation) == {chosen}, f"seed {seed}"
            tried += 1
        if tried >= 2 * DUTIES_OF_A_KIND:
            break


def two_starts_and_a_cap():
    """The early task widens the frame, in which the rest of `a b` passes the cap. From its own start it does not."""
    minutes = {"early": (0, 20), "a": (200, 230), "b": (265, 300), "c": (200, 205), "d": (245, 300)}
    tasks = [Element(name, 60 * start, 60 * end) for name, (start, end) in minutes.items()]
    links = [Link("a", "b", "stay", 35 * 60), Link("c", "d", "stay", 40 * 60)]
    pay = PayRule("pay", Window(after_start=55 * 60, cap=20 * 60))
    day = DutyType("day", Fraction(50), paid_time=Limit(rate=Fraction(1, 60)), pay_rule=pay)
    return Instance.build(tasks, links, Rules("", {"day": day}))


@pytest.mark.parametrize("name", ENGINES)
def test_a_duty_is_found_after_its_frame_has_narrowed(name):
    """`c d` gains nothing, but looks better than `a b` until the early task is ruled out."""
    instance = two_starts_and_a_cap()
    duals = {"a": Fraction(70), "b": Fraction(70) + CENT, "c": Fraction(50), "d": Fraction(100)}
    prices, [relaxation] = Prices(Costs(instance), duals), relaxations_of(instance)
    assert found_by(ENGINES[name](SizeParams(small_model=6)), prices, relaxation) == {frozenset("ab")}
