"""An instance's costs as whole numbers. They are only ever lowered, which can only raise delta."""

import math
import threading
from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from dscert.errors import InputError, Problem
from dscert.legality import legal_cost
from dscert.model import Duty, DutyType, Instance, Limit
from dscert.model.duty_types import PRICED_COUNTS, flaws_of
from dscert.model.grids import amounts_of, limits_of, step_of, tick_of
from dscert.pricing.lowering import Lowering
from dscert.pricing.rounding import power_of_ten_up_to

MAX_COST = 2**44
"""No duty costs more units than this, which leaves room in 64 bits for the weight of a trial."""

_CAP_STEP = 4  # caps on costs are powers of this, so that few capped copies of an instance are made
_USUAL_COST = Fraction(4096)  # an ordinary duty costs less


class Costs:
    """An `instance` whose every cost is a whole number of units of `1 / scale`, and time a multiple of `tick`.

    Costs above `cap` are cut to it, and those that are too fine are then rounded down. No duty's cost reaches
    `most_units`, and none has more than `most_elements`.
    """

    def __init__(self, original: Instance, cap: int | None = None) -> None:
        for name, duty_type in original.rules.duty_types.items():
            for key, message, remedy in flaws_of(duty_type):
                raise InputError(Problem("", f"duty_types.{name}.{key}: {message}", remedy))
        self.original, self.cap = original, cap
        self.tick = tick_of(original)
        instance = original if cap is None else _lowered(original, self.tick, lambda cost: min(cost, Fraction(cap)))
        self.most_elements = heaviest_sequence(instance, dict.fromkeys(instance.elements, 1))
        amounts = amounts_of(instance, self.tick)
        dearest = _dearest_sequence(instance, self.tick, self.most_elements)
        self.scale = math.lcm(*{amount.denominator for amount in amounts})
        self.rounded = dearest * self.scale > MAX_COST
        if self.rounded:
            # With a power of ten the duals' units divide or are divided by these, so the ratio 1 stays verifiable.
            self.scale = power_of_ten_up_to(MAX_COST // math.ceil(dearest))
            instance = _lowered(instance, self.tick, lambda cost: Fraction(self.units(cost), self.scale))
        self.instance = instance
        self.lowering = Lowering(instance, self.tick, self.scale)
        self.most_units = math.ceil(dearest * self.scale) + 1
        self._least_costs = {name: _least_cost(duty_type) for name, duty_type in instance.rules.duty_types.items()}
        self._dearest_amount = max(amounts, default=Fraction(0))
        self._capped: dict[int, Costs] = {}
        self._lock = threading.Lock()

    def for_gains_up_to(self, gain: Fraction) -> "Costs":
        """A duty that costs more than any can gain beats no ratio, so a dearer cost need not use up the 64 bits."""
        cheapest = min(self._least_costs.values(), default=Fraction(0))
        usual = min(_USUAL_COST, _CAP_STEP * cheapest)  # so that small gains make no copy of an ordinary instance
        cap = _CAP_STEP
        while cap < 2 * max(gain, usual):
            cap *= _CAP_STEP
        if self._dearest_amount <= cap:
            return self
        with self._lock:
            if cap not in self._capped:
                self._capped[cap] = Costs(self.original, cap)
            return self._capped[cap]

    def uncapped(self, duty: Duty, cost: Fraction) -> Fraction:
        """The cost for the master problem of a duty that has this one under `instance`."""
        return cost if self.cap is None or cost < self.cap else legal_cost(self.original, duty) or cost

    def units(self, amount: Fraction) -> int:
        return amount.numerator * self.scale // amount.denominator

    def prices_of(self, limit: Limit, per: int) -> list[int]:
        """The limit's rate, under and over in units, for `per` of what it limits. For a time, pass `tick`."""
        return [
            price.numerator * per * self.scale // price.denominator for price in (limit.rate, limit.under, limit.over)
        ]

    def least_cost(self, duty_type: DutyType) -> Fraction:
        """No duty of the type costs less, nor does a path of any relaxation of it."""
        return self._least_costs[duty_type.name]


def heaviest_sequence(instance: Instance, weights: Mapping[str, int]) -> int:
    """An upper limit on the sum of weights >= 0 over elements that do not overlap in time."""
    elements = sorted(
        (element.end, element.start, weights[name]) for name, element in instance.elements.items() if weights.get(name)
    )
    ends = [end for end, _, _ in elements]
    best = [0]
    for position, (_, start, weight) in enumerate(elements):
        best.append(max(best[-1], best[bisect_right(ends, start, hi=position)] + weight))
    return best[-1]


def _least_cost(duty_type: DutyType) -> Fraction:
    """A premium that may go unpaid is left out."""
    total = duty_type.cost
    for key in ("parts", "pieces", "spread", "duty_time", "driving", "work", "paid_time"):
        limit = getattr(duty_type, key)
        total += _least_price(replace(limit, over=Fraction(0)) if key in duty_type.greater_of else limit)
    return total


def _least_price(limit: Limit) -> Fraction:
    """A convex price is least at the lower end or at the allowed value nearest its target."""
    least = limit.min or 0
    nearest = max(least, limit.target if limit.max is None else min(limit.target, limit.max))
    return min(limit.price(least), limit.price(nearest))


def _dearest_sequence(instance: Instance, tick: int, count: int) -> Fraction:
    """An upper limit on the sum of the sizes of all cost terms along any sequence of elements."""
    elements = instance.elements.values()
    costs = {element.id: math.ceil(element.cost) for element in elements}
    for link in instance.links.values():
        if link.cost:
            costs[link.target] = max(costs[link.target], math.ceil(instance.elements[link.target].cost + link.cost))
    earliest = min((element.start for element in elements), default=0)
    horizon = max((element.end for element in elements), default=0) - earliest + tick

    def cost_of_type(duty_type: DutyType) -> Fraction:
        total = duty_type.cost + sum(rule.penalty or 0 for rule in duty_type.duty_breaks)
        total += sum(pay.rate for pay in duty_type.clock_pay) * horizon
        for_a_gap = max((band.flat + band.first for band in duty_type.gap_pay), default=0)
        longest = horizon + duty_type.report + duty_type.clear + for_a_gap * duty_type.most_parts
        for key, limit in limits_of(duty_type):
            reach = (count if key in PRICED_COUNTS else longest) + limit.target * duty_type.part_counts.stop
            total += (limit.rate + limit.under + limit.over) * reach
        return total

    type_costs = map(cost_of_type, instance.rules.duty_types.values())
    return heaviest_sequence(instance, costs) + max(type_costs, default=Fraction(0))


def _lowered(instance: Instance, tick: int, lower: Callable[[Fraction], Fraction]) -> Instance:
    """A rate on a time is lowered as the cost of one step of that time."""

    def cheaper(duty_type: DutyType) -> DutyType:
        changes: dict[str, Any] = {"cost": lower(duty_type.cost)}
        for key, limit in limits_of(duty_type):
            per = step_of(duty_type, key, tick)
            rate, under, over = (lower(price * per) / per for price in (limit.rate, limit.under, limit.over))
            changes[key] = replace(limit, rate=rate, under=under, over=over)
        changes["clock_pay"] = tuple(replace(pay, rate=lower(pay.rate * tick) / tick) for pay in duty_type.clock_pay)
        changes["duty_breaks"] = tuple(
            replace(rule, penalty=lower(rule.penalty)) if rule.penalty else rule for rule in duty_type.duty_breaks
        )
        return replace(duty_type, **changes)

    return Instance(
        {
            name: replace(element, cost=lower(element.cost)) if element.cost else element
            for name, element in instance.elements.items()
        },
        {pair: replace(link, cost=lower(link.cost)) if link.cost else link for pair, link in instance.links.items()},
        replace(
            instance.rules,
            duty_types={name: cheaper(duty_type) for name, duty_type in instance.rules.duty_types.items()},
        ),
    )
