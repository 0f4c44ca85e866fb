"""The type of a duty that comes without one."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

from dscert.legality.evaluator import evaluate, legal_cost
from dscert.model import Column, Duty, Instance


def with_best_type(instance: Instance, parts: tuple[tuple[str, ...], ...]) -> Duty:
    """The cheapest legal type, or else the one that the duty misses by least."""
    types = instance.rules.duty_types

    def distance(duty: Duty) -> tuple[bool, bool, int, int]:
        violations = evaluate(instance, duty).nearest_violations
        return (
            any(violation.rule == "duty_types" for violation in violations),
            len(parts) not in types[duty.type].part_counts,
            sum(violation.miss for violation in violations),
            -len(types[duty.type].break_rules),  # more ways to mend it
        )

    if costs := _legal_costs(instance, parts):
        return Duty(min(costs, key=costs.__getitem__), parts)
    return min((Duty(name, parts) for name in types), key=distance)


def with_best_types(instance: Instance, columns: Sequence[Column]) -> tuple[Column, ...]:
    """Give a type to those whose type is blank: the cheapest, but where a base constraint asks for another."""
    choices = {
        at: _legal_costs(instance, column.duty.parts) for at, column in enumerate(columns) if not column.duty.type
    }
    cheapest = list(columns)
    for at in choices:
        cheapest[at] = replace(columns[at], duty=with_best_type(instance, columns[at].duty.parts))
    typed = list(cheapest)
    while choices and (switch := _best_switch(instance, typed, choices)):
        at, other = switch
        typed[at] = replace(typed[at], duty=Duty(other, typed[at].duty.parts))
    have_switches_failed = choices and _miss(instance, _activities(instance, typed))
    return tuple(cheapest if have_switches_failed else typed)


def _best_switch(
    instance: Instance, columns: Sequence[Column], choices: Mapping[int, Mapping[str, Fraction]]
) -> tuple[int, str] | None:
    """The column, and the type for it, that bring the base constraints nearer at the least cost."""
    activities = _activities(instance, columns)
    if not (miss := _miss(instance, activities)):
        return None

    @cache
    def gain(shifts: tuple[Fraction, ...]) -> Fraction:
        return miss - _miss(instance, list(map(operator.add, activities, shifts)))

    switches = []
    for at, costs in choices.items():
        column = columns[at]
        current = _activities(instance, [column])
        for other in costs.keys() - {column.duty.type}:
            switched = _activities(instance, [replace(column, duty=Duty(other, column.duty.parts))])
            if (nearer := gain(tuple(map(operator.sub, switched, current)))) > 0:
                switches.append((column.value * (costs[other] - costs[column.duty.type]) / nearer, -nearer, at, other))
    if not switches:
        return None
    _, _, at, other = min(switches)
    return at, other


def _activities(instance: Instance, columns: Sequence[Column]) -> list[Fraction]:
    """The weighted count of these duties in each base constraint."""
    return [
        sum((column.value * base.weight_of(column.duty, instance) for column in columns), Fraction(0))
        for base in instance.rules.base_constraints.values()
    ]


def _miss(instance: Instance, activities: Sequence[Fraction]) -> Fraction:
    """How far, in all, these counts lie outside the base constraints."""
    total = Fraction(0)
    for base, count in zip(instance.rules.base_constraints.values(), activities, strict=True):
        if base.min is not None and count < base.min:
            total += base.min - count
        if base.max is not None and count > base.max:
            total += count - base.max
    return total


def _legal_costs(instance: Instance, parts: tuple[tuple[str, ...], ...]) -> dict[str, Fraction]:
    admitted = filter(instance.elements[parts[0][0]].admits, instance.rules.duty_types)
    return {name: cost for name in admitted if (cost := legal_cost(instance, Duty(name, parts))) is not None}
