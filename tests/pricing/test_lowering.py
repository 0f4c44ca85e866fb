"""The evaluator judges each clause as it was written, and the engines search what it is lowered to. They must agree."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import pytest

import dscert
from dscert.legality import legal_duties
from dscert.model import Limit
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.cpsat import CpSatEngine
from dscert.pricing.cpsat.parameters import CpSatParams, SizeParams
from dscert.pricing.labels import LabelEngine
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import relaxations_of
from tests.pricing.cpsat.helpers import solved, some_seeds
from tests.support.masters import optimum
from tests.support.random_clauses import CLAUSES, instance_with_clauses
from tests.support.random_instances import enumerated_costs, enumerated_delta, random_duals


@lru_cache(50)
def case(seed, clause):
    instance = instance_with_clauses(seed, clause, tasks=5 + seed % 2)
    return instance, enumerated_costs(instance), random_duals(seed, instance)


def delta_by(engine, prices, relaxation):
    bracket = solved(engine, prices, relaxation)
    assert bracket.complete
    return None if bracket.upper is None else bracket.upper - 1


@pytest.mark.parametrize("clause", CLAUSES)
def test_both_engines_give_the_delta_of_enumeration(clause):
    for seed in some_seeds(4):
        instance, costs, duals = case(seed, clause)
        prices = Prices(Costs(instance), duals)
        sizes = SizeParams(small_model=6 if seed % 2 else 1000, most_direct_waits=0 if seed % 3 else 1000)
        cpsat = CpSatEngine(Options(presolve="bounds"), params=CpSatParams(sizes=sizes))
        for relaxation in relaxations_of(prices.instance):
            of_relaxation = costs.get((relaxation.duty_type.name, relaxation.rule_names), {})
            shaped = {duty: cost for duty, cost in of_relaxation.items() if len(duty.parts) == len(relaxation.rules)}
            expected = enumerated_delta(instance, duals, shaped)
            for engine in (LabelEngine(Options(memory_limit=64, jobs=1)), cpsat):
                found = delta_by(engine, prices, relaxation)
                assert found == (expected if expected is None else pytest.approx(expected, rel=1e-6)), f"seed {seed}"
                assert expected is None or found >= expected, f"seed {seed}"


@pytest.mark.parametrize("level", ["plain", "cuts", "breaks"])
def test_no_lower_level_proves_more_than_enumeration(level):
    for seed in some_seeds(len(CLAUSES)):
        instance, _, duals = case(seed % 4 + seed // len(CLAUSES), CLAUSES[seed % len(CLAUSES)])
        prices = Prices(Costs(instance), duals)
        engine = CpSatEngine(Options(presolve="bounds", relaxation=level))
        legal = dict(legal_duties(instance))
        for relaxation in relaxations_of(prices.instance, level):
            counts = relaxation.duty_type.part_counts if relaxation.rules is None else [len(relaxation.rules)]
            duties = [duty for duty in legal if duty.type == relaxation.duty_type.name and len(duty.parts) in counts]
            costs = {duty: dscert.evaluate(instance, duty, relaxation.rules).cost for duty in duties}
            exact = enumerated_delta(instance, duals, {duty: cost for duty, cost in costs.items() if cost is not None})
            found = delta_by(engine, prices, relaxation)
            assert found is None or (exact is not None and found >= exact), f"seed {seed}"


def with_awkward_prices(rng, duty_type):
    """Some are far too fine for 64 bits, and some far too large."""

    def awkward(price):
        return price * rng.choice([1, 1 + Fraction(1, 10**25), 1 + Fraction(1, 7919), 10**6])

    changes = {}
    for key, limit in vars(duty_type).items():
        if isinstance(limit, Limit):
            changes[key] = replace(limit, over=awkward(limit.over))
    changes["clock_pay"] = tuple(replace(pay, rate=awkward(pay.rate)) for pay in duty_type.clock_pay)
    changes["duty_breaks"] = tuple(
        replace(rule, penalty=rule.penalty and awkward(rule.penalty)) for rule in duty_type.duty_breaks
    )
    return replace(duty_type, **changes)


@pytest.mark.parametrize("clause", ["clock pay", "gap pay", "greater of", "meal"])
def test_rounded_and_capped_prices_only_raise_delta(clause):
    for seed in some_seeds(3):
        rng, (instance, _, duals) = random.Random(seed), case(seed, clause)
        types = {name: with_awkward_prices(rng, duty_type) for name, duty_type in instance.rules.duty_types.items()}
        instance = instance.under(replace(instance.rules, duty_types=types))
        prices = Prices(Costs(instance), duals)
        exact = enumerated_delta(instance, duals, dict(legal_duties(instance)))
        for engine in (LabelEngine(Options(memory_limit=64, jobs=1)), CpSatEngine(Options(presolve="bounds"))):
            uppers = [solved(engine, prices, relaxation).upper for relaxation in relaxations_of(prices.instance)]
            if None not in uppers:
                assert exact is not None and exact <= max(uppers) - 1 <= exact + (1 + exact) / 100, f"seed {seed}"


@pytest.mark.slow
@pytest.mark.parametrize("clause", CLAUSES)
def test_the_best_plan_is_that_of_enumeration_and_its_certificate_verifies(clause):
    options, solved_count = Options(engine="labels", jobs=1, prove="optimal"), 0
    for seed in some_seeds(6):
        instance = instance_with_clauses(seed, clause, tasks=6)
        if (best := optimum(instance, dict(legal_duties(instance)), integer=True)) is None:
            continue
        certificate = dscert.solve(instance, options)
        assert float(certificate.lower_bound) == pytest.approx(best), f"seed {seed}"
        assert certificate.gap in (0, None), f"seed {seed}"
        checked = dscert.verify(instance, dscert.certificate_json(certificate), options=options)
        assert checked.verdict == "verified", f"seed {seed}"
        solved_count += 1
    assert solved_count
