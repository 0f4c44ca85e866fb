"""Rows that count links or several elements, as the engines get them, against enumeration."""

from fractions import Fraction
from random import Random

import pytest
from hypothesis import assume, given

from dscert import Options, Stop
from dscert.legality import legal_duties
from dscert.master.pool import ColumnPool
from dscert.master.pricer import LabelPricer
from dscert.master.rounds import PricingRequest
from dscert.model.branching import Branch, Decision, OnLink, Working
from dscert.pricing.costs import Costs
from dscert.pricing.counts import Unfolding
from dscert.pricing.labels import LabelEngine
from dscert.pricing.relaxation import Relaxation
from dscert.verification.claims import ClaimSet, GainClaim
from dscert.verification.methods import Attempt, search
from tests.support.branches import random_counts
from tests.support.masters import solvable
from tests.support.random_instances import random_duals, seeds

OPTIONS = Options(memory_limit=64, jobs=1)


def counting_branch(seed):
    """Its instance, and the costs of its duties."""
    instance, costs = solvable(seed)
    assume(costs)
    branch = Branch(instance, random_counts(seed, instance, sorted(costs)))
    return branch.instance, {duty: cost for duty, cost in costs.items() if branch.admits(duty)}


@given(seeds)
def test_twins_change_no_duty_and_no_cost_and_a_gain_is_its_largest_in_any_case(seed):
    instance, costs = counting_branch(seed)
    unfolding, duals = Unfolding(instance), random_duals(seed, instance)
    unfolded = list(legal_duties(unfolding.instance))
    assert sorted((unfolding.original(duty), cost) for duty, cost in unfolded) == sorted(costs.items())
    cases = list(unfolding.cases(duals))
    bases = unfolding.instance.rules.base_constraints

    def gain(duty, case):
        of_rows = sum(case.get(name, 0) * row.weight_of(duty, unfolding.instance) for name, row in bases.items())
        return of_rows + sum(case.get(name, 0) for name in duty.elements)

    for duty, _ in unfolded:
        assert max(gain(duty, case) for case in cases) == unfolding.original(duty).gain(instance, duals)


@given(seeds)
@pytest.mark.slow
def test_a_round_in_such_a_branch_proves_the_least_reduced_cost(seed):
    instance, costs = counting_branch(seed)
    duals, pool = random_duals(seed, instance), ColumnPool(instance)
    pricer = LabelPricer(Costs(solvable(seed)[0]), LabelEngine(OPTIONS), 1).of(instance)
    result = pricer.price(pool, duals, PricingRequest(), Stop())
    assert result.is_exhaustive
    for name in instance.rules.duty_types:
        reduced = [cost - duty.gain(instance, duals) for duty, cost in costs.items() if duty.type == name]
        assert result.floors[name] == min([0, *reduced])
    assert all(cost >= costs[duty] for duty, cost in pool.costs.items())
    assert result.least_value == pytest.approx(float(min(result.floors.values())))


@pytest.mark.parametrize("method", ["labels", pytest.param("cpsat", marks=pytest.mark.slow)])
@given(seeds)
def test_a_claim_is_refuted_if_one_duty_gains_a_cent_by_the_counts_alone(method, seed):
    """The rows count one duty's links, and its elements together. A cent less, and the claim is proven."""
    root, costs = solvable(seed)
    assume(costs)
    duty = Random(seed).choice(sorted(costs))
    counts = [Working(tuple(duty.elements), duty.type, 0), *(OnLink(*pair, 0) for pair in duty.pairs(root))]
    instance = Branch(root, [Decision(question, False) for question in counts]).instance
    duals = {name: Fraction(10_000) for name in instance.rows if name not in root.rows}
    most = max(other.gain(instance, duals) - cost for other, cost in costs.items())

    def outcome(allowance):
        types = instance.rules.duty_types.values()
        claims = [GainClaim(Relaxation(duty_type), Fraction(1), allowance, "it holds") for duty_type in types]
        return search(Attempt(method), ClaimSet(instance, duals, claims), OPTIONS, Stop(), None)

    assert outcome(most) == (None, [])
    assert outcome(most - Fraction(1, 100))[0] is not None
