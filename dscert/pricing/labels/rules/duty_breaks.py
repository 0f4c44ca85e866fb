"""The breaks of the whole duty. Each rule has one column: the breaks so far, up to its total, above two flags."""

from typing import NamedTuple

import numpy as np

from dscert.model import DutyBreak, DutyType
from dscert.pricing.costs import Costs
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import UNLIMITED, Ints, Mask, Move, ticks
from dscert.pricing.labels.network import LabelNetwork
from dscert.pricing.labels.rules.totals import TIME, WORK
from dscert.runtime.compiler import helper

LONG = 1  # a break was as long as `one_break` asks
EARLY = 2  # a break began by `first_by`
FLAGS = LONG | EARLY
FLAG_BITS = 2

# MET is the column of a duty that has all that the rule asks for.
OVER, BY_PAID, MIN_BREAK, ONE_BREAK, FIRST_BY, BETWEEN_PARTS, OPENS, CLOSES, PLACES, MET, WIDTH = range(11)
ANY_PLACE = -1


class DutyBreaks(NamedTuple):
    """Pay depends on the rule with the number `gate`, or on none if that is -1.

    A rule's PLACES is the row of `is_at_place` that marks the arcs whose rest counts for it, or else `ANY_PLACE`.
    """

    column: int
    rules: Ints
    gate: int
    is_at_place: Mask


def duty_breaks_of(duty_type: DutyType, network: LabelNetwork, costs: Costs, column: int) -> DutyBreaks:
    rules, gate = duty_type.all_duty_breaks, duty_type.pay_rule and duty_type.pay_rule.only_if
    tick, places = costs.tick, [rule.at for rule in rules if rule.at]
    is_at_place = np.array([network.resting_at(costs.lowering.rests_at(named)) for named in places], np.bool_)
    rows = [
        (
            rule.over // tick if rule in duty_type.duty_breaks else UNLIMITED,
            rule.basis == "paid_time",
            max(1, rule.min_break // tick),
            ticks(rule.one_break or None, tick),
            -1 if rule.first_by is None else rule.first_by // tick,
            rule.between_parts,
            rule.within.start // tick if rule.within else -UNLIMITED,
            rule.within.end // tick if rule.within else UNLIMITED,
            places.index(rule.at) if rule.at else ANY_PLACE,
            _column_when_met(rule, tick),
        )
        for rule in rules
    ]
    return DutyBreaks(
        column,
        np.array(rows, np.int64).reshape(-1, WIDTH),
        rules.index(gate) if gate else -1,
        is_at_place.reshape(len(places), len(network.arcs)),
    )


def _column_when_met(rule: DutyBreak, tick: int) -> int:
    column = (rule.total // tick) << FLAG_BITS
    if rule.one_break:
        column |= LONG
    if rule.first_by is not None:
        column |= EARLY
    return column


@helper
def step(pool: Ints, new: int, move: Move, gap: int, breaks: DutyBreaks) -> None:
    """The move's time is counted already."""
    rest_end = move.clock - move.post
    rest_start = rest_end - move.rest - gap
    before = pool[new, TIME] - move.post - move.rest
    for number in range(len(breaks.rules)):
        rule = breaks.rules[number]
        rest = min(rest_end, rule[CLOSES]) - max(rest_start, rule[OPENS])
        if rest >= rule[MIN_BREAK] and _is_in_place(move, rule, breaks):
            had = pool[new, breaks.column + number]
            flags = had & FLAGS
            if rest >= rule[ONE_BREAK]:
                flags |= LONG
            if before <= rule[FIRST_BY]:
                flags |= EARLY
            total = min((had >> FLAG_BITS) + rest, rule[MET] >> FLAG_BITS)
            pool[new, breaks.column + number] = total << FLAG_BITS | flags


@helper
def _is_in_place(move: Move, rule: Ints, breaks: DutyBreaks) -> bool:
    if move.is_gate:
        return bool(rule[BETWEEN_PARTS])
    return bool(rule[PLACES] == ANY_PLACE or breaks.is_at_place[rule[PLACES], move.number])


@helper
def is_met(pool: Ints, label: int, number: int, breaks: DutyBreaks) -> bool:
    """Whether the label has all that the rule of this number asks for. The number -1 asks for nothing."""
    return bool(number < 0 or pool[label, breaks.column + number] == breaks.rules[number, MET])


@helper
def lacks(pool: Ints, label: int, number: int, flag: int, breaks: DutyBreaks) -> bool:
    return bool(number >= 0 and breaks.rules[number, MET] & ~pool[label, breaks.column + number] & flag != 0)


@helper
def close(pool: Ints, label: int, paid: int, breaks: DutyBreaks) -> bool:
    """End the duty. False if it is long enough to need a break that it lacks."""
    for number in range(len(breaks.rules)):
        basis = paid if breaks.rules[number, BY_PAID] else pool[label, WORK]
        if basis > breaks.rules[number, OVER] and not is_met(pool, label, number, breaks):
            return False
    return True


@helper
def dominates(pool: Ints, a: int, b: int, paid_ahead: int, breaks: DutyBreaks) -> bool:
    """At the end, label a's paid time is at most `paid_ahead` above label b's."""
    for number in range(len(breaks.rules)):
        rule = breaks.rules[number]
        ours, theirs = pool[a, breaks.column + number], pool[b, breaks.column + number]
        may_apply = pool[a, TIME if rule[BY_PAID] else WORK] + pool[b, at.LEFT] > rule[OVER]
        if ours == rule[MET] or not (may_apply or number == breaks.gate):
            continue
        if ours >> FLAG_BITS < theirs >> FLAG_BITS or theirs & ~ours & FLAGS:
            return False
        if pool[a, TIME] > pool[b, TIME] and lacks(pool, a, number, EARLY, breaks):
            return False
        if may_apply and (paid_ahead if rule[BY_PAID] else pool[a, WORK] - pool[b, WORK]) > 0:
            return False
    return True


@helper
def strain(pool: Ints, label: int, breaks: DutyBreaks) -> int:
    """A sum that is no higher for a label that dominates."""
    lacking = 0
    for number in range(len(breaks.rules)):
        if pool[label, TIME] + pool[label, at.LEFT] > breaks.rules[number, OVER] or number == breaks.gate:
            lacking += breaks.rules[number, MET] - pool[label, breaks.column + number]
    return lacking
