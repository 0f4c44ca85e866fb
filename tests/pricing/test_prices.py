from fractions import Fraction

from hypothesis import given, strategies

from dscert.legality import legal_cost
from dscert.pricing.prices import VALUE_CEILING, Costs, Prices, _next_fraction
from tests.support.masters import with_fine_costs
from tests.support.random_instances import enumerated_instance, random_duals, seeds


@given(strategies.fractions(Fraction(1, 500), 40), strategies.integers(1, 25), strategies.integers(1, 25))
def test_the_next_fraction_is_the_least_that_fits(value, most_numerator, most_denominator):
    fitting = {Fraction(p, q) for p in range(most_numerator + 1) for q in range(1, most_denominator + 1)}
    numerator, denominator = _next_fraction(value, most_numerator, most_denominator)
    expected = min((fraction for fraction in fitting if fraction >= value), default=None)
    assert (Fraction(numerator, denominator) if denominator else None) == expected


@given(seeds)
def test_rounding_only_lowers_costs_and_raises_gains_and_values_stay_in_range(seed):
    coarse, by_relaxation = enumerated_instance(seed)
    instance = with_fine_costs(coarse)
    duals = {row: dual * Fraction(10**15 + 1, 10**15) for row, dual in random_duals(seed, instance).items()}
    prices = Prices(Costs(instance), duals)
    trial = prices.trial(Fraction(10**20 + 7, 10**20))
    assert prices.costs.rounded
    assert 1 < trial.ratio < 1 + Fraction(1, 10**6)
    for duty in {duty for duties in by_relaxation.values() for duty in duties}:
        cost, true_cost = legal_cost(prices.instance, duty), legal_cost(instance, duty)
        assert prices.costs.least_cost(prices.instance.rules.duty_types[duty.type]) <= cost <= true_cost < cost + 1e-2
        assert (cost * prices.costs.scale).denominator == 1
        assert prices.gain(duty) >= duty.gain(instance, duals)
        assert abs(prices.value(trial, duty, cost)) <= 2 * VALUE_CEILING
