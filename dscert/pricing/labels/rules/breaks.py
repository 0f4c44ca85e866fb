"""A part's break rule: the mandatory breaks so far, the work since the last, and what a quotient is owed."""

from typing import NamedTuple

import numpy as np

from dscert.model import BreakRule
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import UNLIMITED, UNREACHABLE, Ints, Move, Table
from dscert.pricing.labels.rules import lane, totals
from dscert.runtime.compiler import helper

# BALANCE is what is owed in breaks, and at most 0 when the part ends. WINDOW is work since the last mandatory break.
STAGE, BALANCE, WINDOW, BEYOND = range(totals.BEYOND, totals.BEYOND + 4)

# A stage: its next mandatory break, and the limits on WINDOW there and at the part's end.
BREAK_LENGTH, NEXT_STAGE, BREAK_LEAST, BREAK_MOST, END_LEAST, END_MOST = range(6)


class Breaks(NamedTuple):
    """A break rule in ticks.

    `optional` and `mandatory` are the shortest rests that can be credited in these ways. A rest of at least `sure` is
    always best taken as a mandatory break, so no other way is tried.
    """

    stages: Ints
    owed_per_work: int
    owed_per_driving: int
    repaid_per_break: int
    optional: int
    mandatory: int
    sure: int


def breaks_of(rule: BreakRule, tick: int, credit_never_hurts: bool) -> Breaks:
    stages = _stages(rule, tick)
    optional = UNLIMITED if rule.kind == "none" or rule.optional_break is None else max(1, rule.optional_break // tick)
    mandatory = int(stages[:, BREAK_LENGTH].min())
    if rule.kind != "quotient":
        return Breaks(stages, 0, 0, 0, optional, mandatory, UNLIMITED)
    per_work = rule.quotient.denominator if rule.basis == "work" else 0
    per_driving = rule.quotient.denominator if rule.basis == "driving" else 0
    sure = mandatory if len(stages) == 1 and credit_never_hurts else UNLIMITED
    return Breaks(stages, per_work, per_driving, rule.quotient.numerator, optional, mandatory, sure)


def _stages(rule: BreakRule, tick: int) -> Ints:
    before, between, after = (
        totals.span(window, tick) for window in (rule.work_before, rule.work_between, rule.work_after)
    )
    anything, never = (0, UNLIMITED), (0, -1)
    if rule.kind == "quotient":
        length = max(1, rule.min_break // tick)
        if before == between == after == anything:
            return np.array([(length, 0, *anything, *anything)], np.int64)
        return np.array([(length, 1, *before, *anything), (length, 1, *between, *after)], np.int64)
    stages = [
        (max(1, length // tick), taken + 1, *(between if taken else before), *never)
        for taken, length in enumerate(rule.blocks)
    ]
    return np.array([*stages, (UNLIMITED, 0, *never, *(after if stages else anything))], np.int64)


@helper
def is_worth_trying(way: int, rest: int, breaks: Breaks) -> bool:
    if rest >= breaks.sure:
        return way == at.MANDATORY
    return way == at.NOT_CREDITED or rest >= (breaks.optional if way == at.OPTIONAL else breaks.mandatory)


@helper
def owed(work: int, drive: int, mandatory_rest: int, breaks: Breaks) -> int:
    """What these add to the balance."""
    return breaks.owed_per_work * work + breaks.owed_per_driving * drive - breaks.repaid_per_break * mandatory_rest


@helper
def balance_after(pool: Ints, label: int, move: Move, breaks: Breaks) -> int:
    work = 0 if move.is_gate else move.length - move.credited
    mandatory_rest = move.rest if move.way == at.MANDATORY else 0
    return int(pool[label, BALANCE] + owed(work, move.drive, mandatory_rest, breaks))


@helper
def is_all_work(stage: int, breaks: Breaks) -> bool:
    """Whether nothing more can be credited in the part."""
    return bool(breaks.stages[stage, BREAK_LENGTH] == UNLIMITED and breaks.optional == UNLIMITED)


@helper
def step(pool: Ints, new: int, move: Move, breaks: Breaks) -> bool:
    stages, stage = breaks.stages, pool[new, STAGE]
    pool[new, BALANCE] = balance_after(pool, new, move, breaks)
    pool[new, WINDOW] += 0 if move.is_gate else move.length - move.credited
    if move.way == at.MANDATORY:
        if not stages[stage, BREAK_LEAST] <= pool[new, WINDOW] - move.post <= stages[stage, BREAK_MOST]:
            return False
        stage = stages[stage, NEXT_STAGE]
        pool[new, STAGE], pool[new, WINDOW] = stage, move.post
    return bool(pool[new, WINDOW] <= max(stages[stage, BREAK_MOST], stages[stage, END_MOST]))


@helper
def close(pool: Ints, label: int, breaks: Breaks) -> bool:
    stages, stage = breaks.stages, pool[label, STAGE]
    is_met = stages[stage, END_LEAST] <= pool[label, WINDOW] <= stages[stage, END_MOST] and pool[label, BALANCE] <= 0
    pool[label, STAGE] = pool[label, BALANCE] = pool[label, WINDOW] = 0
    return bool(is_met)


@helper
def _harmless_balance(left: int, breaks: Breaks) -> int:
    """A credit that the work to come cannot use up."""
    return -max(1, left) * (breaks.owed_per_work + breaks.owed_per_driving)


@helper
def dominates(pool: Ints, a: int, b: int, breaks: Breaks) -> bool:
    stages, stage, left = breaks.stages, pool[a, STAGE], pool[b, at.LEFT]
    if stage != pool[b, STAGE] or pool[a, BALANCE] > max(pool[b, BALANCE], _harmless_balance(left, breaks)):
        return False
    ours, theirs = pool[a, WINDOW], pool[b, WINDOW]
    for least, most in ((BREAK_LEAST, BREAK_MOST), (END_LEAST, END_MOST)):
        if theirs > stages[stage, most]:
            continue  # label b cannot end its window in this way
        may_pass_max = ours > theirs and ours + left > stages[stage, most]
        may_miss_min = ours < theirs and ours < stages[stage, least]
        if may_pass_max or may_miss_min:
            return False
    return True


@helper
def sketch(lanes: Table, pool: Ints, label: int, breaks: Breaks) -> None:
    stages, stage, left = breaks.stages, pool[label, STAGE], pool[label, at.LEFT]
    most = max(stages[stage, BREAK_MOST], stages[stage, END_MOST])
    window = max(pool[label, WINDOW], most - left) if most < UNREACHABLE else 0
    lanes[lane.BREAKS] = window + max(pool[label, BALANCE], _harmless_balance(left, breaks))
