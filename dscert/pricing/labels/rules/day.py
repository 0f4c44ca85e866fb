"""The families of rules for the whole duty, joined into one. A kernel that gets None is compiled without them."""

from typing import NamedTuple

from dscert.model import BreakRule, DutyType
from dscert.pricing.labels.layout import LEFT, Ints, Move, Table
from dscert.pricing.labels.rules import driving, duty_breaks, lane, part, pay
from dscert.runtime.compiler import helper
from dscert.runtime.compiler.vectors import LANES

_KEY_STRIDE = 67  # keeps the keys of different driving states apart; any number would be valid


class DayRules(NamedTuple):
    """`gaps` holds the whole gap of each arc's link, or else its rest."""

    pay: pay.Pay
    breaks: duty_breaks.DutyBreaks
    driving: driving.Driving
    gaps: Ints


def label_width(duty_type: DutyType) -> int:
    most_rules = len(duty_type.driving_rules) + max(len(rule.driving_rules) for rule in duty_type.break_rules)
    return _first_of_driving(duty_type) + driving.COLUMNS * most_rules


def _first_of_driving(duty_type: DutyType) -> int:
    return (pay.BEYOND if duty_type.pay_rule else part.WIDTH) + len(duty_type.all_duty_breaks)


def day_rules_of(duty_type: DutyType, rule: BreakRule, pay_terms: pay.Pay, gaps: Ints, tick: int) -> DayRules | None:
    if label_width(duty_type) == part.WIDTH:
        return None
    column = _first_of_driving(duty_type)
    breaks = duty_breaks.duty_breaks_of(duty_type, tick, column - len(duty_type.all_duty_breaks))
    return DayRules(
        pay_terms, breaks, driving.driving_of(duty_type.driving_rules, rule.driving_rules, tick, column), gaps
    )


@helper
def _pause(move: Move, gap: int, day: DayRules) -> driving.Pause:
    whole_gap = move.length + gap if move.is_gate else int(day.gaps[move.number])
    return driving.Pause(move.rest + gap, whole_gap, move.is_gate)


@helper
def forks(pool: Ints, label: int, move: Move, gap: int, day: DayRules | None) -> int:
    """A bit for each choice that the move leaves open. The label goes on once for each set of them that it declines."""
    if day is None:
        return 0
    of_driving = driving.forks(pool, label, _pause(move, gap, day), day.driving)
    of_pay = pay.forks(pool, label, move, day.pay) if day.pay.is_used else 0
    return of_driving << 1 | of_pay


@helper
def step(pool: Ints, new: int, move: Move, gap: int, declined: int, day: DayRules | None) -> bool:
    """Make the move, after the part's families have. False if that breaks a rule."""
    if day is None:
        return True
    duty_breaks.step(pool, new, move, gap, day.breaks)
    if day.pay.is_used:
        pay.step(pool, new, move, gap, declined & 1 != 0, day.pay)
    return driving.step(pool, new, _pause(move, gap, day), move.drive, declined >> 1, day.driving)


@helper
def close(pool: Ints, label: int, is_last: bool, day: DayRules | None) -> bool:
    """End the part, before the part's families clear their columns. False if the label breaks a rule."""
    if day is None:
        return True
    driving.close(pool, label, day.driving)
    if is_last:
        is_granted = duty_breaks.is_met(pool, label, day.breaks.gate, day.breaks)
        paid = pay.close(pool, label, is_granted, day.pay) if day.pay.is_used else 0
        if paid < 0 or not duty_breaks.close(pool, label, paid, day.breaks):
            return False
        for column in range(part.WIDTH, pool.shape[1]):
            pool[label, column] = 0
    return True


@helper
def drivable(pool: Ints, label: int, left: int, day: DayRules | None) -> int:
    if day is None:
        return left
    return pay.drivable(pool, label, day.pay) if day.pay.is_used else left


@helper
def margin_left(pool: Ints, a: int, b: int, margin: int, most_driving: int, day: DayRules | None) -> int:
    if day is None:
        return margin
    paid_ahead = 0
    if day.pay.is_used:
        is_granted = duty_breaks.is_met(pool, a, day.breaks.gate, day.breaks)
        margin, paid_ahead = pay.margin_left(pool, a, b, margin, is_granted, day.pay)
    if margin < 0 or not driving.dominates(pool, a, b, most_driving, day.driving):
        return -1
    return margin if duty_breaks.dominates(pool, a, b, paid_ahead, day.breaks) else -1


@helper
def sketch(lanes: Table, pool: Ints, label: int, most_driving: int, value_bits: int, day: DayRules) -> None:
    for index in range(LANES):
        lanes[index] = 0
    if day.pay.is_used:
        pay.sketch(lanes, pool, label, value_bits, day.pay)
    lanes[lane.DUTY_BREAKS] = duty_breaks.strain(pool, label, day.breaks)
    lanes[lane.DRIVING] = driving.strain(pool, label, most_driving, day.driving)[0]


@helper
def finer_key(pool: Ints, label: int, key: int, day: DayRules | None) -> int:
    """Labels that hardly ever dominate each other need not meet."""
    if day is None:
        return key
    return (
        key + _KEY_STRIDE * driving.strain(pool, label, drivable(pool, label, pool[label, LEFT], day), day.driving)[1]
    )


@helper
def most_saved(move: Move, day: DayRules | None) -> int:
    """What `step` can take off a label's cost."""
    if day is None:
        return 0
    return day.pay.slope * min(move.rest, day.pay.placed.cap) if move.rest >= day.pay.unpaid.min_rest else 0
