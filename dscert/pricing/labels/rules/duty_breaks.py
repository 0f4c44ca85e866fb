"""The breaks of the whole duty. Each rule has one column: the breaks so far, up to its total, above two flags."""

from typing import NamedTuple

import numpy as np

from dscert.model import DutyBreak, DutyType
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import UNLIMITED, Ints, Move, ticks
from dscert.pricing.labels.rules.totals import TIME, WORK
from dscert.runtime.compiler import helper

LONG = 1  # a break was as long as `one_break` asks
EARLY = 2  # a break began by `first_by`
FLAGS = LONG | EARLY
FLAG_BITS = 2

# MET is the column of a duty that has all that the rule asks for.
OVER, BY_PAID, MIN_BREAK, ONE_BREAK, FIRST_BY, BETWEEN_PARTS, MET, WIDTH = range(8)


class DutyBreaks(NamedTuple):
    """Pay depends on the rule with the number `gate`, or on none if that is -1."""

    column: int
    rules: Ints
    gate: int


def duty_breaks_of(duty_type: DutyType, tick: int, column: int) -> DutyBreaks:
    rules, gate = duty_type.all_duty_breaks, duty_type.pay_rule and duty_type.pay_rule.only_if
    rows = [
        (
            rule.over // tick if rule in duty_type.duty_breaks else UNLIMITED,
            rule.basis == "paid_time",
            max(1, rule.min_break // tick),
            ticks(rule.one_break or None, tick),
            -1 if rule.first_by is None else rule.first_by // tick,
            rule.between_parts,
            _column_when_met(rule, tick),
        )
        for rule in rules
    ]
    return DutyBreaks(column, np.array(rows, np.int64).reshape(-1, WIDTH), rules.index(gate) if gate else -1)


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
    rest = move.rest + gap
    before = pool[new, TIME] - move.post - move.rest
    for number in range(len(breaks.rules)):
        rule = breaks.rules[number]
        if rest >= rule[MIN_BREAK] and (rule[BETWEEN_PARTS] or not move.is_gate):
            had = pool[new, breaks.column + number]
            flags = had & FLAGS
            if rest >= rule[ONE_BREAK]:
                flags |= LONG
            if before <= rule[FIRST_BY]:
                flags |= EARLY
            total = min((had >> FLAG_BITS) + rest, rule[MET] >> FLAG_BITS)
            pool[new, breaks.column + number] = total << FLAG_BITS | flags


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
