"""Costs and duals as integers, so that a ratio is tested with no rounding at all."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from dscert.model import Duals, Duty, DutyType, Instance, Limit
from dscert.model.rules import PRICED_COUNTS, PRICED_TIMES

VALUE_CEILING = 2**56
"""Along any sequence of elements, neither side of a trial's value passes this. It leaves room in 64 bits."""

COST_CEILING = 2**36
GAIN_CEILING = 2**46


class Trial(NamedTuple):
    """A duty's value is `cost_weight * cost - gain_weight * gain`, in units. It is negative if it beats `ratio`."""

    cost_weight: int
    gain_weight: int
    ratio: Fraction


class Costs:
    """An instance whose every cost is a whole number of units of `1 / scale`, and time a multiple of `tick`.

    Costs too fine for that are rounded down, which can only raise delta. `instance` then holds the rounded ones.
    """

    def __init__(self, instance: Instance) -> None:
        self.original = instance
        self.tick = math.gcd(*_times(instance)) or 1
        dearest = _dearest_sequence(instance, self.tick)
        self.scale = math.lcm(*{amount.denominator for amount in _amounts(instance, self.tick)})
        self.rounded = dearest * self.scale > COST_CEILING
        if self.rounded:
            self.scale = max(1, COST_CEILING // math.ceil(dearest))
            instance = _rounded_down(instance, self.scale, self.tick)
        self.instance = instance
        self.ceiling = math.ceil(dearest * self.scale) + 1
        self._least_costs = {name: _least_cost(duty_type) for name, duty_type in instance.rules.duty_types.items()}

    def units(self, amount: Fraction) -> int:
        """For a rate on a time, pass `rate * tick`."""
        return amount.numerator * self.scale // amount.denominator

    def least_cost(self, duty_type: DutyType) -> Fraction:
        """No duty of the type costs less, nor does a path of any relaxation of it."""
        return self._least_costs[duty_type.name]


class Prices:
    """Costs with duals. Each gain is a whole number of units of `1 / scale`.

    Gains too fine for that are rounded up, which can only raise delta.
    """

    def __init__(self, costs: Costs, duals: Duals) -> None:
        self.costs, self.duals = costs, duals
        self.instance = instance = costs.instance
        bases = instance.rules.base_constraints
        of_elements = {name: dual for name, dual in duals.items() if dual and name in instance.elements}
        of_types = {
            name: Fraction(sum(duals.get(row, 0) * base.weights.get(name, 0) for row, base in bases.items()))
            for name in instance.rules.duty_types
        }
        self.scale = math.lcm(*{gain.denominator for gain in (*of_elements.values(), *of_types.values())})
        while True:
            self.element_gain = {name: self._units(gain) for name, gain in of_elements.items()}
            self.type_gain = {name: self._units(gain) for name, gain in of_types.items()}
            sizes = {name: abs(gain) for name, gain in self.element_gain.items()}
            self.ceiling = heaviest_sequence(instance, sizes) + max(map(abs, self.type_gain.values()), default=0) + 1
            if self.ceiling <= GAIN_CEILING or self.scale == 1:
                break
            self.scale = max(1, self.scale * GAIN_CEILING // (2 * self.ceiling))

    def _units(self, gain: Fraction) -> int:
        return -(-gain.numerator * self.scale // gain.denominator)

    def gain(self, duty: Duty) -> Fraction:
        return Fraction(self._gain_units(duty), self.scale)

    def value(self, trial: Trial, duty: Duty, cost: Fraction) -> int:
        return trial.cost_weight * self.costs.units(cost) - trial.gain_weight * self._gain_units(duty)

    def _gain_units(self, duty: Duty) -> int:
        gains = self.element_gain
        return self.type_gain[duty.type] + sum([gains.get(name, 0) for part in duty.parts for name in part])

    def trial(self, ratio: Fraction) -> Trial:
        """The least ratio from `ratio` up whose weights fit in 64 bits. Nearly always that is `ratio` itself."""
        per_unit = Fraction(self.scale, self.costs.scale)
        most_cost, most_gain = VALUE_CEILING // self.costs.ceiling, VALUE_CEILING // self.ceiling
        cost_weight, gain_weight = _next_fraction(ratio * per_unit, most_cost, most_gain)
        if not gain_weight:
            raise OverflowError("the ratio is too large to test")
        return Trial(cost_weight, gain_weight, Fraction(cost_weight, gain_weight) / per_unit)

    def in_money(self, trial: Trial, value: int) -> Fraction:
        """A value as `ratio * cost - gain`."""
        return Fraction(value, trial.gain_weight * self.scale)


def _next_fraction(value: Fraction, most_numerator: int, most_denominator: int) -> tuple[int, int]:
    """The least fraction >= `value` with terms within the limits, found by descending the Stern-Brocot tree."""
    p, q = value.numerator, value.denominator
    if p <= most_numerator and q <= most_denominator:
        return p, q
    low, high = (0, 1), (1, 0)

    def room(base: tuple[int, int], step: tuple[int, int]) -> list[int]:
        limits = zip((most_numerator, most_denominator), base, step, strict=True)
        return [(most - start) // stride for most, start, stride in limits if stride]

    while True:
        up = min((p * low[1] - q * low[0]) // (q * high[0] - p * high[1]), *room(low, high))
        low = (low[0] + up * high[0], low[1] + up * high[1])
        down = min((q * high[0] - p * high[1]) // (p * low[1] - q * low[0]), *room(high, low))
        high = (high[0] + down * low[0], high[1] + down * low[1])
        if not up and not down:
            return high


def heaviest_sequence(instance: Instance, weights: Mapping[str, int]) -> int:
    """An upper limit on the sum of weights >= 0 over elements that do not overlap in time."""
    elements = sorted((e.end, e.start, weights[name]) for name, e in instance.elements.items() if weights.get(name))
    ends = [end for end, _, _ in elements]
    best = [0]
    for position, (_, start, weight) in enumerate(elements):
        best.append(max(best[-1], best[bisect_right(ends, start, hi=position)] + weight))
    return best[-1]


def _least_cost(duty_type: DutyType) -> Fraction:
    limits = (duty_type.parts, duty_type.pieces, duty_type.spread, duty_type.duty_time, duty_type.driving)
    return duty_type.cost + sum(map(_least_price, (*limits, duty_type.work)), Fraction(0))


def _least_price(limit: Limit) -> Fraction:
    """A convex price is least at the lower end or at the allowed value nearest its target."""
    least = limit.min or 0
    nearest = max(least, limit.target if limit.max is None else min(limit.target, limit.max))
    return min(limit.price(least), limit.price(nearest))


def _limits(holder: object) -> Iterator[tuple[str, Limit]]:
    return ((key, limit) for key, limit in vars(holder).items() if isinstance(limit, Limit))


def _times(instance: Instance) -> set[int]:
    times = {time for e in instance.elements.values() for time in (e.start, e.end, e.rest, e.driving)}
    times.update(link.rest for link in instance.links.values())
    times.update(link.travel_after for link in instance.links.values())
    for duty_type in instance.rules.duty_types.values():
        for holder in (duty_type, *duty_type.break_rules):
            for key, limit in _limits(holder):
                if key not in PRICED_COUNTS:
                    times.update((limit.min or 0, limit.max or 0, limit.target))
        for rule in duty_type.break_rules:
            times.update((*rule.blocks, rule.min_break, rule.optional_break or 0))
    return times


def _amounts(instance: Instance, tick: int) -> Iterator[Fraction]:
    yield from (element.cost for element in instance.elements.values())
    yield from (link.cost for link in instance.links.values())
    for duty_type in instance.rules.duty_types.values():
        yield duty_type.cost
        for key, limit in _limits(duty_type):
            yield from (price * (tick if key in PRICED_TIMES else 1) for price in (limit.rate, limit.under, limit.over))


def _dearest_sequence(instance: Instance, tick: int) -> Fraction:
    """An upper limit on the sum of the sizes of all cost terms along any sequence of elements."""
    elements = instance.elements.values()
    costs = {element.id: math.ceil(element.cost) for element in elements}
    for link in instance.links.values():
        if link.cost:
            costs[link.target] = max(costs[link.target], math.ceil(instance.elements[link.target].cost + link.cost))
    horizon = max((e.end for e in elements), default=0) - min((e.start for e in elements), default=0) + tick
    count = heaviest_sequence(instance, dict.fromkeys(instance.elements, 1))

    def own_cost(duty_type: DutyType) -> Fraction:
        total = duty_type.cost
        for key, limit in _limits(duty_type):
            reach = (count if key in PRICED_COUNTS else horizon) + limit.target * duty_type.part_counts.stop
            total += (limit.rate + limit.under + limit.over) * reach
        return total

    own_costs = map(own_cost, instance.rules.duty_types.values())
    return heaviest_sequence(instance, costs) + max(own_costs, default=Fraction(0))


def _rounded_down(instance: Instance, scale: int, tick: int) -> Instance:
    def down(amount: Fraction, per: int = 1) -> Fraction:
        return Fraction(math.floor(amount * scale * per), scale * per)

    def cheaper(duty_type: DutyType) -> DutyType:
        changes: dict[str, Any] = {"cost": down(duty_type.cost)}
        for key, limit in _limits(duty_type):
            per = tick if key in PRICED_TIMES else 1
            prices = {"rate": down(limit.rate, per), "under": down(limit.under, per), "over": down(limit.over, per)}
            changes[key] = Limit(limit.min, limit.max, target=limit.target, **prices)
        return replace(duty_type, **changes)

    return Instance(
        {name: replace(element, cost=down(element.cost)) for name, element in instance.elements.items()},
        {pair: replace(link, cost=down(link.cost)) for pair, link in instance.links.items()},
        replace(instance.rules, duty_types={name: cheaper(t) for name, t in instance.rules.duty_types.items()}),
    )
