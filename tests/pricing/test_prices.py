from fractions import Fraction

from hypothesis import given, strategies

from dscert.legality import legal_cost
from dscert.pricing.costs import Costs
from dscert.pricing.prices import MAX_VALUE, Prices
from tests.support.masters import with_fine_costs
from tests.support.random_instances import enumerated_instance, random_duals, seeds


@given(seeds, strategies.fractions(1, 3, max_denominator=10**20))
def test_a_trial_never_makes_a_duty_look_worse_and_its_own_ratio_is_testable(seed, ratio):
    """Also where no whole weights fit."""
    coarse, by_relaxation = enumerated_instance(seed)
    prices = Prices(Costs(with_fine_costs(coarse)), random_duals(seed, coarse))
    trial = prices.trial(ratio)
    assert trial.ratio == ratio
    for duty in {duty for duties in by_relaxation.values() for duty in duties}:
        cost, gain = legal_cost(prices.instance, duty), prices.gain(duty)
        assert prices.in_money(trial, prices.value(trial, duty, cost)) <= ratio * cost - gain
        if gain > cost > 1:
            verifiable_ratio = prices.verifiable_ratio(gain / cost, cost)
            assert prices.value(prices.trial(verifiable_ratio), duty, cost) >= 0
            assert verifiable_ratio <= gain / cost * (1 + Fraction(1, 10**9))


@given(seeds)
def test_rounding_only_lowers_costs_and_raises_gains_and_values_stay_in_range(seed):
    coarse, by_relaxation = enumerated_instance(seed)
    instance = with_fine_costs(coarse)
    duals = {row: dual * Fraction(10**15 + 1, 10**15) for row, dual in random_duals(seed, instance).items()}
    prices = Prices(Costs(instance), duals)
    trial = prices.trial(Fraction(10**20 + 7, 10**20))
    assert prices.costs.rounded or prices.costs.cap
    assert 1 < trial.ratio < 1 + Fraction(1, 10**6)
    for duty in {duty for duties in by_relaxation.values() for duty in duties}:
        cost, true_cost = legal_cost(prices.instance, duty), legal_cost(instance, duty)
        assert prices.costs.least_cost(prices.instance.rules.duty_types[duty.type]) <= cost <= true_cost
        assert true_cost < cost + 1e-2 or cost >= prices.costs.cap > prices.gain(duty)
        assert (cost * prices.costs.scale).denominator == 1
        assert prices.gain(duty) >= duty.gain(instance, duals)
        assert abs(prices.value(trial, duty, cost)) <= 2 * MAX_VALUE
