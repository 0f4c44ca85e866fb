import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

from dscert.examples.timetable import generate
from dscert.model import Limit
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.dinkelbach import RatioBracket, find_largest_ratio
from dscert.pricing.labels import LabelEngine
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layers import Resolution
from dscert.pricing.labels.parameters import LabelParams, SweepParams, TableParams
from dscert.pricing.labels.sweep import SweepGoal
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import relaxations_of
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Stop
from tests.support.random_instances import (
    enumerated_costs,
    enumerated_delta,
    enumerated_instance,
    random_duals,
    random_instance,
    seeds,
)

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
    instance, costs = enumerated_instance(seed)
    duals = random_duals(seed, instance)
    prices, engine = Prices(Costs(instance), duals), LabelEngine(OPTIONS)
    for relaxation in relaxations_of(instance) + relaxations_of(instance, "plain"):
        bracket = RatioBracket(relaxation)
        find_largest_ratio(prices, engine.open(prices, relaxation, bracket.effort), bracket, Stop())
        delta = enumerated_delta(instance, duals, members(costs, relaxation))
        assert bracket.complete
        assert bracket.lower == (None if delta is None else 1 + delta)
        assert bracket.upper == (None if delta is None else prices.trial(1 + delta).ratio)


def assert_best_duty_is_kept(instance, costs, seed, params=None):
    """With the threshold one unit above the least value, any wrong pruning loses the only duty that is left."""
    engine, scaled = LabelEngine(OPTIONS, params), Costs(instance)
    for draw, resolution in enumerate((Resolution(3, 2), Resolution(80, 1), Resolution(12, 5), Resolution(80, 40))):
        prices = Prices(scaled, random_duals(seed + draw, instance))
        trial = prices.trial(Fraction(1))
        for relaxation in relaxations_of(instance):
            values = [prices.value(trial, *pair) for pair in members(costs, relaxation).items()]
            (bounds,) = engine.bounds(prices, relaxation, trial, Stop(), resolution)
            assert bounds.floor <= min(values, default=bounds.floor)
            for threshold in (min(values, default=0) + 1, 2**60):
                result = engine.sweep(bounds, SweepGoal(threshold), Stop())
                assert result.outcome == at.EXACT
                assert min(result.values, default=None) == min(values, default=None)


@settings(max_examples=3 * settings().max_examples)
@given(seeds)
def test_bounds_and_dominance_keep_the_best_duty(seed):
    """At four resolutions of the tables."""
    assert_best_duty_is_kept(*enumerated_instance(seed), seed)


@settings(max_examples=3 * settings().max_examples)
@given(seeds)
def test_rules_for_the_whole_duty_keep_the_best_duty(seed):
    """For every other seed, with the fine tables of paid time."""
    instance = random_instance(seed, agreement=True)
    tables = TableParams(labels_per_arc_before_refining=100 if seed % 2 else 0)
    assert_best_duty_is_kept(instance, enumerated_costs(instance), seed, LabelParams(tables=tables))


@settings(max_examples=2 * settings().max_examples)
@given(seeds)
def test_levels_of_balance_and_sure_breaks_keep_the_best_duty(seed):
    """Both serve only quotient rules with no windows, which few random instances have."""
    rng, instance = random.Random(seed), random_instance(seed, 7)
    windows = dict.fromkeys(("work_before", "work_between", "work_after"), Limit())
    types = {}
    for name, duty_type in instance.rules.duty_types.items():
        keys = {"quotient": Fraction(rng.randint(4, 14), 2), "basis": rng.choice(["work", "driving"])} | windows
        rule = replace(duty_type.break_rules[0], name="tight", kind="quotient", blocks=(), **keys)
        types[name] = replace(duty_type, break_rules=(rule,))
    instance = replace(instance, rules=replace(instance.rules, duty_types=types))
    assert_best_duty_is_kept(instance, enumerated_costs(instance), seed)


@given(seeds)
def test_a_layer_in_two_halves_keeps_the_best_duty(seed):
    """Each half of the entries goes to a thread of its own."""
    assert_best_duty_is_kept(*enumerated_instance(seed), seed, LabelParams(sweeps=SweepParams(fewest_arcs_to_halve=0)))


def test_short_pieces_that_find_no_copy_of_their_node_are_still_judged_right():
    """The tables then know nothing of the shortest piece, and the labels must keep it alone."""
    instance = generate(12, 1, links_per_task=6)
    types = {
        name: replace(duty_type, piece_duration=Limit(min=5400))
        for name, duty_type in instance.rules.duty_types.items()
    }
    instance = replace(instance, rules=replace(instance.rules, duty_types=types))
    assert_best_duty_is_kept(
        instance, enumerated_costs(instance), 0, LabelParams(tables=TableParams(most_node_copies=0))
    )


@given(seeds)
def test_least_reduced_cost_equals_enumeration(seed):
    """For each duty type, and never above 0."""
    instance, costs = enumerated_instance(seed)
    duals = random_duals(seed, instance)
    prices, engine = Prices(Costs(instance), duals), LabelEngine(OPTIONS)
    for relaxation in relaxations_of(instance, "plain"):
        reduced = [cost - duty.gain(instance, duals) for duty, cost in members(costs, relaxation).items()]
        assert engine.least_reduced_cost(prices, relaxation.duty_type.name, Stop()) == min([0, *reduced])


@pytest.mark.parametrize("most_labels", [2, 8, 16])
@pytest.mark.slow
@given(seeds)
def test_a_search_short_of_memory_still_proves_only_what_is_true(most_labels, seed):
    """No duty lies below its floor."""
    instance, costs = enumerated_instance(seed)
    prices, engine = Prices(Costs(instance), random_duals(seed, instance)), LabelEngine(OPTIONS)
    engine._workspace.most_labels = most_labels
    trial = prices.trial(Fraction(1))
    for relaxation in relaxations_of(instance):
        finding = engine.open(prices, relaxation, Effort())(trial, Stop())
        assert all(finding.floor <= prices.value(trial, *pair) for pair in members(costs, relaxation).items())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_a_timetable_with_the_preset_rules_equals_enumeration(seed):
    """Sign-ons, short pieces and split duties meet here as they do in a real depot."""
    instance = generate(14, seed, links_per_task=6)
    costs, duals = enumerated_costs(instance), random_duals(seed, instance)
    prices, engine = Prices(Costs(instance), duals), LabelEngine(OPTIONS)
    trial = prices.trial(Fraction(1))
    assert len(costs) > 3
    for relaxation in relaxations_of(instance):
        least = min((prices.value(trial, *pair) for pair in members(costs, relaxation).items()), default=None)
        (bounds,) = engine.bounds(prices, relaxation, trial, Stop())
        assert min(engine.sweep(bounds, SweepGoal((least or 0) + 1), Stop()).values, default=None) == least
