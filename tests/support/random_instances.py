"""Small seeded instances that use every rule, and their deltas by plain enumeration."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product

from hypothesis import strategies

from dscert.legality import candidate_duties, legal_cost
from dscert.model import ANYWHERE, NO_BREAKS, BaseConstraint, BreakRule, DutyType, Element, Instance, Limit, Link, Rules
from tests.support.random_agreements import with_agreement

seeds = strategies.integers(0, 2**32)


def random_instance(seed, tasks=None, agreement=None):
    """Times lie on a coarse grid so that limits are often met exactly; some seeds add odd seconds.

    With `agreement`, and else for one seed in three from 1000 up, it has rules for the whole duty.
    """
    rng = random.Random(seed)
    grid = rng.choice([300, 300, 300, 60, 301])
    rules = _rules(rng, grid)
    elements = _elements(rng, grid, tasks or rng.randint(4, 11), list(rules.duty_types))
    links = _links(rng, grid, elements, list(rules.duty_types))
    if rng.random() < 0.5:
        links = [_with_travel_after(rng, grid, link) for link in links]
    instance = Instance.build(elements, links, rules)
    return (
        with_agreement(rng, grid, instance)
        if agreement or (agreement is None and seed % 3 == 2 and seed >= 1000)
        else instance
    )


def _with_travel_after(rng, grid, link):
    travel = min(link.rest, rng.choice([0, 1, 1, 2, 4]) * grid)
    return replace(link, rest=link.rest - travel, travel_after=travel)


def random_duals(seed, instance):
    """Duals of the right sign that are sometimes round, so that ties occur, and sometimes have six decimals."""
    rng = random.Random(seed)
    unit, size = rng.choice([1, 10**6]), rng.choice([15, 40, 90, 400])
    duals = {}
    for name, row in instance.rows.items():
        low = 0 if row.max is None else -size // 3
        high = 0 if row.min is None else size
        duals[name] = Fraction(rng.randint(low * unit, high * unit), unit)
    return duals


@cache
def enumerated_instance(seed):
    """Enumeration is the slow part of most tests, and they meet the same seeds."""
    instance = random_instance(seed)
    return instance, enumerated_costs(instance)


def enumerated_costs(instance):
    """{(duty type, rule names): {duty: cost under those rules}} for each relaxation that has a legal duty."""
    costs = {}
    for duty in candidate_duties(instance):
        if legal_cost(instance, duty) is not None:
            for rules in product(instance.rules.duty_types[duty.type].break_rules, repeat=len(duty.parts)):
                if (cost := legal_cost(instance, duty, rules)) is not None:
                    names = tuple(rule.name for rule in rules if rule != NO_BREAKS)
                    costs.setdefault((duty.type, names), {}).setdefault(duty, cost)
    return costs


def enumerated_delta(instance, duals, costs):
    """The delta of `costs`, a {duty: cost}; None if it is infinite."""
    gains = [(duty.gain(instance, duals), cost) for duty, cost in costs.items()]
    if any(gain > 0 and cost == 0 for gain, cost in gains):
        return None
    return max([Fraction(0)] + [gain / cost - 1 for gain, cost in gains if cost])


def _limit(rng, chance, low, high, unit=1, priced=False, with_min=True):
    if rng.random() > chance:
        return Limit()
    least = rng.randint(*low) * unit if with_min and rng.random() < 0.4 else None
    most = max(rng.randint(*high) * unit, least or 0) if rng.random() < 0.75 else None
    if not priced:
        return Limit(least, most)
    prices = [Fraction(rng.choice([0, 0, 1, 5, 12, 30]), 10 if unit == 1 else 1200) for _ in range(3)]
    return Limit(least, most, prices[0], rng.randint(low[0], high[1]) * unit, prices[1], prices[2])


def _break_rule(rng, name, grid):
    kind = rng.choice(["none", "block", "block", "quotient"])
    limits = {
        "part_work": _limit(rng, 0.4, (2, 10), (14, 45), grid),
        "continuous_work": _limit(rng, 0.3, (0, 0), (9, 28), grid, with_min=False),
        "continuous_driving": _limit(rng, 0.3, (0, 0), (7, 22), grid, with_min=False),
    }
    if kind == "none":
        return BreakRule(name, **limits)
    limits |= {key: _limit(rng, 0.45, (1, 8), (8, 28), grid) for key in ("work_before", "work_between", "work_after")}
    optional = rng.randint(0, 3) * grid if rng.random() < 0.35 else None
    if kind == "block":
        blocks = tuple(rng.randint(1, 3) * grid for _ in range(rng.choice([1, 1, 2, 2, 3])))
        return BreakRule(name, kind, blocks, optional_break=optional, **limits)
    quotient = rng.choice([Fraction(6), Fraction(5), Fraction(11, 2), Fraction(12)])
    basis = rng.choice(["work", "driving"])
    return BreakRule(name, kind, (), quotient, rng.randint(0, 2) * grid, basis, optional, **limits)


def _duty_type(rng, name, grid, break_rules):
    most_parts = rng.choice([1, 1, 2, 2, 3])
    prices = _limit(rng, 0.3, (1, 1), (1, 3), priced=True)
    chosen = rng.sample(break_rules, rng.randint(1, 2 if most_parts == 3 else 3))
    return DutyType(
        name,
        cost=Fraction(rng.choice([0, 20, 60, 60, 100, 100])),
        break_rules=tuple(chosen) if rng.random() < 0.85 else (NO_BREAKS,),
        parts=Limit(rng.randint(1, most_parts), most_parts, prices.rate, prices.target, prices.under, prices.over),
        pieces=_limit(rng, 0.6, (1, 2), (2, 5), priced=True),
        spread=_limit(rng, 0.5, (3, 20), (25, 80), grid, priced=True),
        duty_time=_limit(rng, 0.5, (3, 16), (20, 55), grid, priced=True),
        work=_limit(rng, 0.7, (3, 14), (16, 50), grid, priced=True),
        driving=_limit(rng, 0.4, (2, 10), (12, 40), grid, priced=True),
        part_duration=_limit(rng, 0.4, (2, 8), (12, 45), grid, priced=True),
        part_pieces=_limit(rng, 0.3, (1, 2), (1, 3), priced=True),
        piece_duration=_limit(rng, 0.4, (1, 5), (10, 35), grid),
        part_gap=_limit(rng, 0.7, (1, 10), (10, 35), grid),
        start=_limit(rng, 0.15, (-2, 10), (15, 50), grid),
        end=_limit(rng, 0.15, (10, 30), (40, 80), grid),
    )


def _rules(rng, grid):
    break_rules = [_break_rule(rng, f"rule{number}", grid) for number in range(4)]
    types = {name: _duty_type(rng, name, grid, break_rules) for name in ("early", "late")[: rng.randint(1, 2)]}
    bases = {}
    if rng.random() < 0.4:
        weights = {name: Fraction(rng.choice([-3, 7, 10, 10]), 10) for name in types}
        least, most = rng.choice([(None, Fraction(6)), (Fraction(1), None), (Fraction(0), Fraction(8))])
        bases["base"] = BaseConstraint("base", weights, least, most)
    return Rules("random", types, bases)


def _restrictions(rng, types, chance):
    keys = ("parts_before", "parts_after", "pieces_before", "pieces_after")
    masks = {key: rng.randint(1, 6) if rng.random() < chance else ANYWHERE for key in keys}
    return masks | {"duty_types": frozenset([rng.choice(types)]) if rng.random() < 0.08 else None}


def _elements(rng, grid, tasks, types):
    elements = []
    chance = rng.choice([0, 0, 0.06])
    for number in range(tasks):
        start = (number * 60 // tasks + rng.randint(-4, 4)) * grid
        length = rng.choice([0, 2, 3, 4, 5, 6, 8, 10]) * grid
        rest = min(length, rng.choice([0, 0, 0, 1, 2, 3]) * grid)
        name, end = f"t{number}", start + length
        needs_on, needs_off = rng.random() < 0.2, rng.random() < 0.2
        elements.append(
            Element(
                name,
                start,
                end,
                cover=rng.choice(["once"] * 6 + ["at_least_once", "optional"]),
                rest=rest,
                driving=rng.choice([length - rest, length - rest, length // 2, length]),
                cost=Fraction(rng.choice([0, 0, 5, 25]), 2),
                can_start=not needs_on,
                can_end=not needs_off,
                **_restrictions(rng, types, chance),
            )
        )
        for needed, suffix, begin in ((needs_on, "on", start - grid), (needs_off, "off", end)):
            if needed:
                flags = {"can_start": suffix == "on", "can_end": suffix == "off"}
                extras = {"rest": rng.choice([0, 0, 0, grid]), "driving": rng.choice([0, 0, grid])}
                limits = _restrictions(rng, types, 3 * chance)
                times = (begin, begin + grid)
                elements.append(
                    Element(f"{name}-{suffix}", *times, "supplement", "optional", **flags | extras | limits)
                )
    return elements


def _links(rng, grid, elements, types):
    links = []
    for (first, source), (second, target) in product(enumerate(elements), repeat=2):
        gap = target.start - source.end
        if source.id == f"{target.id}-on" or target.id == f"{source.id}-off":
            links.append(Link(source.id, target.id, rng.choice(["stay"] * 9 + ["change"]), 0))
        elif 0 <= gap <= 12 * grid and (source.start, first) < (target.end, second) and first != second:
            chance = 0.8 if source.kind == target.kind == "task" else 0.08
            if rng.random() < chance:
                rest = rng.choice([gap, gap, max(0, gap - grid), 0])
                closed = frozenset([rng.choice(types)]) if rng.random() < 0.05 else None
                cost = Fraction(rng.choice([0, 0, 0, 3]))
                links.append(Link(source.id, target.id, rng.choice(["stay", "stay", "change"]), rest, cost, closed))
    return links
