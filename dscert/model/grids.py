"""The steps that an instance's times, costs and weights come in."""

import math
from collections.abc import Iterator
from dataclasses import astuple
from fractions import Fraction
from itertools import chain

from dscert.model.duty_types import PRICED_COUNTS, PRICED_TIMES, DutyType, Limit
from dscert.model.instance import Instance
from dscert.model.units import DAY


def limits_of(holder: object) -> Iterator[tuple[str, Limit]]:
    return ((key, limit) for key, limit in vars(holder).items() if isinstance(limit, Limit))


def tick_of(instance: Instance) -> int:
    """Every time and length is a multiple of so many seconds."""
    times: set[int] = set()
    for element in instance.elements.values():
        times.update((element.start, element.end, element.rest, element.driving))
    times.update(link.rest for link in instance.links.values())
    times.update(link.travel_after for link in instance.links.values())
    for duty_type in instance.rules.duty_types.values():
        times.update(time for time in _times_in(duty_type) if time is not None)
    for base in instance.rules.base_constraints.values():
        if base.share and base.share.key != "parts":
            times.update(time for time in (base.share.limit.min, base.share.limit.max) if time is not None)
    return math.gcd(*times) or 1


def _times_in(duty_type: DutyType) -> Iterator[int | None]:
    for holder in (duty_type, *duty_type.break_rules):
        for key, limit in limits_of(holder):
            if key not in PRICED_COUNTS:
                yield from (limit.min, limit.max, limit.target)
    for rule in duty_type.break_rules:
        yield from (*rule.blocks, rule.min_break, rule.optional_break)
    for driving_rule in duty_type.all_driving_rules:
        yield from (driving_rule.max_driving, *chain(*driving_rule.pauses))
        if long := driving_rule.long_stretch:
            yield from (long.breaks, long.within, long.then)
    for duty_break in duty_type.all_duty_breaks:  # but for `over`, which is only compared with
        yield from (duty_break.min_break, duty_break.total, duty_break.one_break, duty_break.first_by)
        for hours in filter(None, (duty_break.within, duty_break.if_on_duty)):
            yield from astuple(hours)
    if pay_rule := duty_type.pay_rule:
        yield from astuple(pay_rule.unpaid)
        if pay_rule.well_placed:
            yield from astuple(pay_rule.well_placed)
    yield from (duty_type.report, duty_type.clear)
    yield from (band.first for band in duty_type.gap_pay)
    for pay in duty_type.clock_pay:
        yield from (*astuple(pay.hours), DAY)


def step_of(duty_type: DutyType, key: str, tick: int) -> int | Fraction:
    """The type's measure of this key is a multiple of it. A gap that is paid in part makes paid time finer."""
    if key not in PRICED_TIMES:
        return 1
    if key != "paid_time" or not duty_type.gap_pay:
        return tick
    in_ticks = (amount for band in duty_type.gap_pay for amount in (Fraction(band.flat, tick), band.share))
    return Fraction(tick, math.lcm(*(amount.denominator for amount in in_ticks)))


def amounts_of(instance: Instance, tick: int) -> set[Fraction]:
    """A duty's cost is a sum of whole multiples of these."""
    amounts = {element.cost for element in instance.elements.values() if element.cost}
    amounts.update(link.cost for link in instance.links.values() if link.cost)
    for duty_type in instance.rules.duty_types.values():
        amounts.add(duty_type.cost)
        for key, limit in limits_of(duty_type):
            step = step_of(duty_type, key, tick)
            amounts.update(price * step for price in (limit.rate, limit.under, limit.over))
        amounts.update(pay.rate * tick for pay in duty_type.clock_pay)
        amounts.update(rule.penalty for rule in duty_type.duty_breaks if rule.penalty)
    return amounts


def cost_grid(instance: Instance) -> Fraction:
    """Every plan costs a whole multiple of it."""
    amounts = amounts_of(instance, tick_of(instance))
    common = math.gcd(*(amount.numerator for amount in amounts)) or 1
    return Fraction(common, math.lcm(*(amount.denominator for amount in amounts)))
