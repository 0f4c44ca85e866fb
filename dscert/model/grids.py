"""The steps that an instance's times, costs and weights come in."""

import math
from collections.abc import Iterator
from dataclasses import astuple
from fractions import Fraction
from itertools import chain

from dscert.model.instance import Instance
from dscert.model.rules import PRICED_COUNTS, PRICED_TIMES, Limit


def limits_of(holder: object) -> Iterator[tuple[str, Limit]]:
    return ((key, limit) for key, limit in vars(holder).items() if isinstance(limit, Limit))


def tick_of(instance: Instance) -> int:
    """Every time and length is a multiple of so many seconds."""
    times = {time for e in instance.elements.values() for time in (e.start, e.end, e.rest, e.driving)}
    times.update(link.rest for link in instance.links.values())
    times.update(link.travel_after for link in instance.links.values())
    for duty_type in instance.rules.duty_types.values():
        for holder in (duty_type, *duty_type.break_rules):
            for key, limit in limits_of(holder):
                if key not in PRICED_COUNTS:
                    times.update((limit.min or 0, limit.max or 0, limit.target))
        for rule in duty_type.break_rules:
            times.update((*rule.blocks, rule.min_break, rule.optional_break or 0))
        for driving in duty_type.all_driving_rules:
            times.update((driving.max_driving, *chain(*driving.pauses)))
        for own in duty_type.all_duty_breaks:  # but for `over`, which is only compared with
            times.update((own.min_break, own.total, own.one_break, own.first_by or 0))
        if pay := duty_type.pay_rule:
            times.update(
                time or 0 for window in filter(None, (pay.unpaid, pay.well_placed)) for time in astuple(window)
            )
    return math.gcd(*times) or 1


def amounts_of(instance: Instance, tick: int) -> set[Fraction]:
    """A duty's cost is a sum of whole multiples of these."""
    amounts = {element.cost for element in instance.elements.values() if element.cost}
    amounts.update(link.cost for link in instance.links.values() if link.cost)
    for duty_type in instance.rules.duty_types.values():
        amounts.add(duty_type.cost)
        for key, limit in limits_of(duty_type):
            amounts.update(
                price * (tick if key in PRICED_TIMES else 1) for price in (limit.rate, limit.under, limit.over)
            )
    return amounts


def cost_grid(instance: Instance) -> Fraction:
    """Every plan costs a whole multiple of it."""
    amounts = amounts_of(instance, tick_of(instance))
    common = math.gcd(*(amount.numerator for amount in amounts)) or 1
    return Fraction(common, math.lcm(*(amount.denominator for amount in amounts)))
