"""The type of a duty that comes without one."""

from collections import defaultdict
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
    have_switches_failed = choices and _miss(instance, _counts(typed))
    return tuple(cheapest if have_switches_failed else typed)


def _best_switch(
    instance: Instance, columns: Sequence[Column], choices: Mapping[int, Mapping[str, Fraction]]
) -> tuple[int, str] | None:
    """The column, and the type for it, that bring the base constraints nearer at the least cost."""
    counts = _counts(columns)
    if not (miss := _miss(instance, counts)):
        return None

    @cache
    def gain(current: str, other: str, value: Fraction) -> Fraction:
        return miss - _miss(instance, {**counts, current: counts[current] - value, other: counts[other] + value})

    switches = []
    for at, costs in choices.items():
        current, value = columns[at].duty.type, columns[at].value
        for other in costs.keys() - {current}:
            if (nearer := gain(current, other, value)) > 0:
                switches.append((value * (costs[other] - costs[current]) / nearer, -nearer, at, other))
    if not switches:
        return None
    _, _, at, other = min(switches)
    return at, other


def _counts(columns: Sequence[Column]) -> defaultdict[str, Fraction]:
    counts = defaultdict[str, Fraction](Fraction)
    for column in columns:
        counts[column.duty.type] += column.value
    return counts


def _miss(instance: Instance, counts: Mapping[str, Fraction]) -> Fraction:
    """How far, in all, so many duties of each type lie outside the base constraints."""
    total = Fraction(0)
    for base in instance.rules.base_constraints.values():
        count = sum(weight * counts.get(name, 0) for name, weight in base.weights.items())
        if base.min is not None and count < base.min:
            total += base.min - count
        if base.max is not None and count > base.max:
            total += count - base.max
    return total


def _legal_costs(instance: Instance, parts: tuple[tuple[str, ...], ...]) -> dict[str, Fraction]:
    admitted = filter(instance.elements[parts[0][0]].admits, instance.rules.duty_types)
    return {name: cost for name in admitted if (cost := legal_cost(instance, Duty(name, parts))) is not None}
