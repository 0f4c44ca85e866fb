"""The families that every search has, as one."""

from typing import NamedTuple

from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import Ints, Move, Table
from dscert.pricing.labels.rules import breaks, position, totals
from dscert.runtime.compiler import helper

WIDTH = position.BEYOND


class Rules(NamedTuple):
    """Of one part, counted from 0, under one break rule. A tick of credited rest saves `work_rate`."""

    part: int
    is_last: bool
    totals: totals.Totals
    breaks: breaks.Breaks
    limits_pieces_before: bool
    work_rate: int


@helper
def part_left(pool: Ints, label: int, clock: int, rules: Rules) -> int:
    """The longest that the label's part can go on."""
    own, stage = rules.totals, pool[label, breaks.STAGE]
    left = min(totals.time_left(pool, label, clock, own), totals.room(pool, label, totals.SPREAD, own))
    left = min(left, totals.room(pool, label, totals.PART_TIME, own))
    if breaks.is_all_work(stage, rules.breaks):
        left = min(left, rules.breaks.stages[stage, breaks.END_MOST] - pool[label, breaks.WINDOW])
        left = min(left, totals.room(pool, label, totals.WORK, own), totals.room(pool, label, totals.PART_WORK, own))
    return left


@helper
def duty_left(pool: Ints, label: int, clock: int, rules: Rules) -> int:
    return part_left(pool, label, clock, rules) if rules.is_last else totals.time_left(pool, label, clock, rules.totals)


@helper
def preview(pool: Ints, label: int, move: Move, gap: int, rules: Rules) -> tuple[int, int, int]:
    """The stage, the balance and at most the part's time left after the move. That is negative if the move fails."""
    stages, stage = rules.breaks.stages, pool[label, breaks.STAGE]
    in_part, balance = 0 if move.is_gate else move.length, breaks.balance_after(pool, label, move, rules.breaks)
    left = part_left(pool, label, move.clock - in_part, rules) - in_part
    left = min(left, totals.room(pool, label, totals.SPREAD, rules.totals) - gap)
    if move.way == at.MANDATORY:
        if move.rest < stages[stage, breaks.BREAK_LENGTH]:
            return stage, balance, -1
        stage = stages[stage, breaks.NEXT_STAGE]
        if breaks.is_all_work(stage, rules.breaks):
            left = min(left, stages[stage, breaks.END_MOST] - move.post)
    return stage, balance, -1 if balance > rules.breaks.repaid_per_break * left else left


@helper
def step(pool: Ints, new: int, move: Move, gap: int, arcs: Ints, rules: Rules) -> bool:
    """False if that breaks a rule which later moves cannot mend."""
    return (
        totals.step(pool, new, move, gap, arcs, rules.totals)
        and breaks.step(pool, new, move, rules.breaks)
        and position.step(pool, new, move, arcs)
    )


@helper
def close(pool: Ints, label: int, rules: Rules) -> bool:
    """At the part's end. False if the label breaks a rule."""
    return (
        breaks.close(pool, label, rules.breaks)
        and position.close(pool, label, rules.is_last)
        and totals.close(pool, label, rules.is_last, rules.totals)
    )


@helper
def margin_left(pool: Ints, a: int, b: int, margin: int, drivable: int, rules: Rules) -> int:
    """Of label a's lead over label b, on the worst way on. It is negative if b has a legal way on that a lacks."""
    if not (breaks.dominates(pool, a, b, rules.breaks) and position.dominates(pool, a, b, rules.limits_pieces_before)):
        return -1
    return totals.margin_left(pool, a, b, margin, drivable, rules.totals)


@helper
def sketch(lanes: Table, pool: Ints, label: int, drivable: int, value_bits: int, rules: Rules) -> None:
    lanes[0], lanes[2] = pool[label, at.COST] >> value_bits, -pool[label, at.LEFT]
    totals.sketch(lanes, pool, label, drivable, value_bits, rules.totals)
    breaks.sketch(lanes, pool, label, rules.breaks)
