"""Seeded rules for the whole duty, to lay over a random instance."""

from dataclasses import replace
from fractions import Fraction

from dscert.model import NO_BREAKS, DrivingRule, DutyBreak, Instance, Limit, PayRule, Window


def with_agreement(rng, grid, instance):
    """Some of the instance's own limits go, or too few duties would be left to try the new ones."""
    types = {name: _duty_type(rng, grid, name, own) for name, own in instance.rules.duty_types.items()}
    links = list(instance.links.values())
    if any(own.linked_parts for own in types.values()):
        links = [replace(k, kind="split") if k.rest > 6 * grid and rng.random() < 0.5 else k for k in links]
    for name, duty_type in types.items():  # drawn last, so that a seed keeps its other rules
        if rng.random() < 0.25:
            types[name] = replace(duty_type, break_duration=Limit(max=rng.randint(0, 8) * grid))
    return Instance.build(instance.elements.values(), links, replace(instance.rules, duty_types=types))


def _duty_type(rng, grid, name, duty_type):
    dropped = ("spread", "duty_time", "work", "driving", "part_duration", "piece_duration", "pieces", "part_pieces")
    changes = {key: Limit() for key in dropped if rng.random() < 0.5}
    is_linked, has_pay = rng.random() < 0.5, rng.random() < 0.7
    if is_linked:
        changes["part_gap"] = Limit(rng.choice([None, 2 * grid, 5 * grid]), rng.choice([None, None, 9 * grid]))
    breaks = tuple(_duty_break(rng, grid, f"{name}_rest{n}", has_pay) for n in range(rng.choice([0, 1, 1, 2])))
    if has_pay:
        gate = rng.choice([None, *breaks, _duty_break(rng, grid, f"{name}_gate", True)])
        changes |= {"pay_rule": _pay_rule(rng, grid, f"{name}_pay", gate), "paid_time": _paid_time(rng, grid)}
    rules = tuple(_break_rule(rng, grid, name, rule) for rule in duty_type.break_rules)
    if rng.random() < 0.6:
        changes["break_rules"] = rules
    else:
        changes["break_rules"] = (NO_BREAKS,)
    driving = tuple(_driving_rule(rng, grid, f"{name}_wheel{n}") for n in range(rng.choice([0, 1, 1, 2])))
    return replace(duty_type, linked_parts=is_linked, duty_breaks=breaks, driving_rules=driving, **changes)


def _break_rule(rng, grid, name, rule):
    if rule == NO_BREAKS or rng.random() < 0.7:
        return rule
    return replace(rule, name=f"{name}_{rule.name}", driving_rules=(_driving_rule(rng, grid, f"{name}_{rule.name}"),))


def _driving_rule(rng, grid, name):
    patterns = tuple(
        tuple(rng.randint(1, 8 // count) * grid for _ in range(count))
        for count in rng.sample([1, 2, 2, 3], rng.randint(1, 3))
    )
    return DrivingRule(name, rng.randint(8, 20) * grid, patterns, *(rng.random() < 0.5 for _ in range(3)))


def _duty_break(rng, grid, name, has_pay):
    rule = DutyBreak(
        name,
        rng.randint(8, 35) * grid - rng.randint(0, 1),
        rng.choice(["work", "paid_time"]) if has_pay else "work",
        rng.randint(0, 3) * grid,
        rng.choice([0, 0, 2, 5, 8]) * grid,
        rng.choice([0, 0, 3, 5]) * grid,
        rng.choice([None, None, rng.randint(4, 20) * grid]),
        rng.random() < 0.5,
    )
    return rule if rule.total or rule.one_break or rule.first_by else replace(rule, total=3 * grid)


def _pay_rule(rng, grid, name, gate):
    sizes = [rng.choice(choices) * grid for choices in ([0, 1, 2, 3], [0, 3, 6, 10], [0, 3, 6, 10])]
    cap = rng.choice([None, 0, 3, 5, 8, 12])
    placed = None
    if cap is not None and rng.random() < 0.7:
        placed = Window(*(size + rng.randint(0, 4) * grid for size in sizes), (cap + rng.randint(0, 7)) * grid)
    return PayRule(name, Window(*sizes, cap and cap * grid), placed, gate)


def _paid_time(rng, grid):
    rate, over = (Fraction(rng.choice([0, 5, 12, 30]), 1200) for _ in range(2))
    most = rng.choice([None, rng.randint(18, 50) * grid])
    return Limit(None, most, rate, rng.randint(5, 40) * grid, rate * rng.choice([0, 1, 1]), over)
