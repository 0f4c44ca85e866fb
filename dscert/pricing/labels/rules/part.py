"""The families of rules that every search has, joined into one: totals, the break rule and position logic."""

from typing import NamedTuple

from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import Ints, Move, Table
from dscert.pricing.labels.rules import breaks, lane, position, totals
from dscert.runtime.compiler import helper

WIDTH = position.BEYOND


class Rules(NamedTuple):
    """The rules of one part, counted from 0, under one break rule. A tick of credited rest saves `work_rate`."""

    part: int
    is_last: bool
    totals: totals.Totals
    breaks: breaks.Breaks
    limits_pieces_before: bool
    work_rate: int


class Preview(NamedTuple):
    """A label's stage and balance after a move, and the most time left in its part: below 0 if the move fails."""

    stage: int
    balance: int
    left: int


@helper
def part_left(pool: Ints, label: int, clock: int, rules: Rules) -> int:
    """The longest that the label's part can go on."""
    stage = pool[label, breaks.STAGE]
    left = totals.time_left(pool, label, clock, rules.totals)
    left = min(left, totals.room(pool, label, totals.SPREAD, rules.totals))
    left = min(left, totals.room(pool, label, totals.PART_TIME, rules.totals))
    if breaks.is_all_work(stage, rules.breaks):
        left = min(left, rules.breaks.stages[stage, breaks.END_MOST] - pool[label, breaks.WINDOW])
        left = min(left, totals.room(pool, label, totals.WORK, rules.totals))
        left = min(left, totals.room(pool, label, totals.PART_WORK, rules.totals))
    return left


@helper
def duty_left(pool: Ints, label: int, clock: int, rules: Rules) -> int:
    return part_left(pool, label, clock, rules) if rules.is_last else totals.time_left(pool, label, clock, rules.totals)


@helper
def preview(pool: Ints, label: int, move: Move, gap: int, rules: Rules) -> Preview:
    """Work out what a label needs to read its completion bound, without building it."""
    stages, stage = rules.breaks.stages, pool[label, breaks.STAGE]
    in_part = 0 if move.is_gate else move.length
    balance = breaks.balance_after(pool, label, move, rules.breaks)
    left = part_left(pool, label, move.clock - in_part, rules) - in_part
    left = min(left, totals.room(pool, label, totals.SPREAD, rules.totals) - gap)
    if move.way == at.MANDATORY:
        if move.rest < stages[stage, breaks.BREAK_LENGTH]:
            return Preview(stage, balance, -1)
        stage = stages[stage, breaks.NEXT_STAGE]
        if breaks.is_all_work(stage, rules.breaks):
            left = min(left, stages[stage, breaks.END_MOST] - move.post)
    if balance > rules.breaks.repaid_per_break * left:  # it owes more than even a break to the end would repay
        left = -1
    return Preview(stage, balance, left)


@helper
def step(pool: Ints, new: int, move: Move, gap: int, arcs: Ints, rules: Rules) -> bool:
    """Make the move. False if that breaks a rule which later moves cannot mend."""
    return (
        totals.step(pool, new, move, gap, arcs, rules.totals)
        and breaks.step(pool, new, move, rules.breaks)
        and position.step(pool, new, move, arcs)
    )


@helper
def close(pool: Ints, label: int, rules: Rules) -> bool:
    """End the part. False if the label breaks a rule."""
    return (
        breaks.close(pool, label, rules.breaks)
        and position.close(pool, label, rules.is_last)
        and totals.close(pool, label, rules.is_last, rules.totals)
    )


@helper
def margin_left(pool: Ints, a: int, b: int, margin: int, drivable: int, rules: Rules) -> int:
    """What is left of label a's lead over label b on the worst way on. Negative if only b has a legal way on."""
    if not (breaks.dominates(pool, a, b, rules.breaks) and position.dominates(pool, a, b, rules.limits_pieces_before)):
        return -1
    return totals.margin_left(pool, a, b, margin, drivable, rules.totals)


@helper
def sketch(lanes: Table, pool: Ints, label: int, drivable: int, value_bits: int, rules: Rules) -> None:
    lanes[lane.COST] = pool[label, at.COST] >> value_bits
    lanes[lane.TIME_LEFT] = -pool[label, at.LEFT]
    totals.sketch(lanes, pool, label, drivable, value_bits, rules.totals)
    breaks.sketch(lanes, pool, label, rules.breaks)
