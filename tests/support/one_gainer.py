"""Duals under which one chosen duty gains a cent and no other gains. A search that loses it finds nothing."""

import math
import random
from dataclasses import replace
from fractions import Fraction

from dscert.legality import candidate_duties, legal_cost
from dscert.model import NO_BREAKS, BaseConstraint, DutyType, Instance, Limit, PayRule, Window
from dscert.model.grids import tick_of
from dscert.pricing.relaxation import relaxations_of
from tests.support.random_clauses import CLAUSES, instance_with_clauses
from tests.support.random_instances import random_instance

CENT = Fraction(1, 100)
EVERY_DUTY = "every_duty"
KINDS = ("break rules", "agreement", "capped pay")


def instance_of_kind(seed, kind):
    """Every element has a row, and so has the count of duties, so that duals can single out any duty."""
    if kind in CLAUSES:
        instance = instance_with_clauses(seed, kind)
    else:
        instance = random_instance(seed, tasks=5 + seed % 4, agreement=kind not in ("break rules", "spread premium"))
    types = instance.rules.duty_types
    if kind == "capped pay":
        rng = random.Random(seed)
        types = {name: _with_capped_pay(rng, tick_of(instance), duty_type) for name, duty_type in types.items()}
    if kind == "spread premium":
        rng = random.Random(seed)
        types = {name: _with_spread_premium(rng, instance, duty_type) for name, duty_type in types.items()}
    count = BaseConstraint(EVERY_DUTY, dict.fromkeys(types, Fraction(1)), Fraction(0), Fraction(99))
    elements = [replace(element, cover="once") for element in instance.elements.values()]
    shares = {name: base for name, base in instance.rules.base_constraints.items() if base.share}
    rules = replace(instance.rules, duty_types=types, base_constraints={EVERY_DUTY: count, **shares})
    return Instance.build(elements, instance.links.values(), rules)


def _with_spread_premium(rng, instance, duty_type):
    """It begins somewhere within the day, and few limits keep a duty from earning it."""
    last_end = max(element.end for element in instance.elements.values())
    spread = replace(duty_type.spread, min=None, target=rng.randint(1, last_end // 60) * 45, over=Fraction(1, 60))
    parts = Limit(max=rng.choice([1, 2, 2, 3]))
    rules = rng.choice([duty_type.break_rules, (NO_BREAKS,)])
    return replace(duty_type, spread=spread, parts=parts, break_rules=rules, part_gap=Limit(), piece_duration=Limit())


def _with_capped_pay(rng, tick, duty_type):
    """Few other limits, and windows and caps that most duties come up against."""
    grid = tick if tick > 1 else 301
    sizes = [rng.randint(0, 2), rng.randint(4, 14), rng.randint(4, 14), rng.randint(1, 6)]
    placed = Window(*((size + rng.randint(0, 4)) * grid for size in sizes)) if rng.random() < 0.5 else None
    gate = duty_type.pay_rule and duty_type.pay_rule.only_if
    return DutyType(
        duty_type.name,
        duty_type.cost,
        (NO_BREAKS,),
        Limit(max=rng.randint(1, 2)),
        paid_time=Limit(rate=Fraction(1, 60)),
        pay_rule=PayRule("capped", Window(*(size * grid for size in sizes)), placed, gate),
        duty_breaks=duty_type.duty_breaks,
        linked_parts=duty_type.linked_parts,
    )


def costs_by_relaxation(instance):
    """Each relaxation that has a legal duty, with the cost of each."""
    legal = [duty for duty in candidate_duties(instance) if legal_cost(instance, duty) is not None]
    for relaxation in relaxations_of(instance):
        shaped = (
            duty
            for duty in legal
            if duty.type == relaxation.duty_type.name and len(duty.parts) == len(relaxation.rules)
        )
        costs = {duty: legal_cost(instance, duty, relaxation.rules) for duty in shaped}
        if costs := {duty: cost for duty, cost in costs.items() if cost is not None}:
            yield relaxation, costs


def duals_of_shares(instance):
    """None is 0, so a duty that a search puts on the wrong side of a share's limit gains nothing."""
    bases = instance.rules.base_constraints.items()
    return {name: Fraction(-1 if base.share.is_max else 1) for name, base in bases if base.share}


def duals_for(rng, instance, chosen, costs):
    """`costs` maps the elements of each duty to their least cost. Other tasks get nothing, or just too little."""
    weights = {name: rng.randint(1, 10) for name in sorted(chosen)}
    duals = dict.fromkeys(instance.rows, Fraction(0))
    duals |= {name: _in_cents(costs[chosen] * weight / sum(weights.values())) for name, weight in weights.items()}
    duals[min(chosen)] += costs[chosen] + CENT - sum(duals.values())

    def slack(elements):
        return costs[elements] - duals[EVERY_DUTY] - sum(duals[name] for name in elements)

    # This leaves the chosen duty's gain alone, and takes `shift` from any other for each element that differs.
    others = [elements for elements in costs if elements != chosen]
    shift = -_in_cents(min([0, *(slack(elements) / len(elements ^ chosen) for elements in others)]))
    for name in instance.elements:
        duals[name] += shift if name in chosen else -shift
    duals[EVERY_DUTY] -= shift * len(chosen)

    outside = [name for name in instance.elements if name not in chosen]
    for name in rng.sample(outside, rng.choice([0, len(outside), len(outside)])):
        duals[name] += _in_cents(min((slack(elements) for elements in others if name in elements), default=0))
    assert slack(chosen) == -CENT and all(slack(elements) >= 0 for elements in others)
    return duals


def _in_cents(amount):
    return math.floor(amount / CENT) * CENT
