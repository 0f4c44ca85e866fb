from fractions import Fraction

import pytest
from hypothesis import given, settings

from dscert.options import Options, Stop
from dscert.pricing.labels import LabelEngine
from dscert.pricing.labels import layout as at
from dscert.pricing.prices import Costs, Prices
from dscert.pricing.ratio import Standing, find_largest_ratio
from dscert.pricing.relaxation import relaxations_of
from tests.support.random_instances import enumerated_costs, enumerated_delta, random_duals, random_instance, seeds

OPTIONS = Options(memory_limit=64, jobs=1)


def members(costs, relaxation):
    """The cheapest cost of each duty of the relaxation."""
    found = {}
    for (duty_type, rules), duties in costs.items():
        if duty_type == relaxation.duty_type.name:
            for duty, cost in duties.items():
                if relaxation.rules is None or (rules, len(duty.parts)) == (
                    relaxation.rule_names,
                    len(relaxation.rules),
                ):
                    found[duty] = min(cost, found.get(duty, cost))
    return found


@given(seeds)
def test_every_delta_equals_enumeration(seed):
    """For each relaxation, and for each duty type with all its rules at once."""
    instance = random_instance(seed)
    costs, duals = enumerated_costs(instance), random_duals(seed, instance)
    prices, engine = Prices(Costs(instance), duals), LabelEngine(OPTIONS)
    for relaxation in relaxations_of(instance) + relaxations_of(instance, "plain"):
        standing = Standing(relaxation)
        find_largest_ratio(prices, engine.open(prices, relaxation, standing.effort), standing, Stop())
        delta = enumerated_delta(instance, duals, members(costs, relaxation))
        assert standing.complete
        assert standing.lower == (None if delta is None else 1 + delta)
        assert standing.upper == (None if delta is None else prices.trial(1 + delta).ratio)


@pytest.mark.parametrize("buckets", [3, 80])
@settings(max_examples=settings().max_examples * 2)
@given(seeds)
def test_bounds_and_dominance_keep_the_best_duty(buckets, seed):
    """With the ceiling one unit above the least value, any wrong pruning loses the only duty that is left."""
    instance = random_instance(seed)
    costs, engine = enumerated_costs(instance), LabelEngine(OPTIONS)
    scaled = Costs(instance)
    for draw in range(4):
        prices = Prices(scaled, random_duals(seed + draw, instance))
        trial = prices.trial(Fraction(1))
        for relaxation in relaxations_of(instance):
            values = [prices.value(trial, *pair) for pair in members(costs, relaxation).items()]
            (bounds,) = engine.bounds(prices, relaxation, trial, Stop(), buckets)
            assert bounds.floor <= min(values, default=bounds.floor)
            for ceiling in (min(values, default=0) + 1, 2**60):
                result = engine.sweep(bounds, ceiling, 0, Stop())
                assert result.outcome == at.EXACT
                assert min(result.values, default=None) == min(values, default=None)
