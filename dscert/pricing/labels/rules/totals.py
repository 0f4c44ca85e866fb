"""Running totals with limits and prices: pieces, times, work and driving, of the duty, the part or a stretch."""

from typing import NamedTuple

import numpy as np

from dscert.model import BreakRule, DutyType, Limit
from dscert.model.duty_types import PRICED_COUNTS
from dscert.pricing.costs import Costs
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import UNLIMITED, Ints, Move, Table, ticks
from dscert.pricing.labels.rules import lane
from dscert.runtime.compiler import helper

(
    PIECES,
    WORK,
    TIME,
    SPREAD,
    DRIVING,
    PART_TIME,
    PART_WORK,
    PART_PIECES,
    PIECE_TIME,
    STRETCH_WORK,
    STRETCH_DRIVING,
    BEYOND,
) = range(at.FIRST_OF_RULES, at.FIRST_OF_RULES + 12)

# The limits on each column. GROWTH is the most that it can rise in a tick.
LEAST, MOST, TARGET, UNDER, OVER, GROWTH, LIMIT_WIDTH = range(7)

_OF_TYPE = {
    PIECES: "pieces",
    WORK: "work",
    TIME: "duty_time",
    SPREAD: "spread",
    DRIVING: "driving",
    PART_TIME: "part_duration",
    PART_PIECES: "part_pieces",
    PIECE_TIME: "piece_duration",
}
_OF_RULE = {PART_WORK: "part_work", STRETCH_WORK: "continuous_work", STRETCH_DRIVING: "continuous_driving"}


class Totals(NamedTuple):
    """`limits` keep what the arcs cannot carry of `under` and `over`. Dominance looks at the `compared` columns."""

    limits: Ints
    compared: Ints
    latest_end: int
    hinged: int


def hinged_column(duty_type: DutyType) -> int:
    """The tables know the price around the target, a hinge, of only one column. This is that column."""
    work, time = duty_type.work, duty_type.duty_time
    return TIME if (time.under or time.over) and not (work.under or work.over) else WORK


def span(limit: Limit, unit: int, least: int = 0) -> tuple[int, int]:
    return least if limit.min is None else limit.min // unit, ticks(limit.max, unit)


def limits_of(duty_type: DutyType, costs: Costs, weight: int, most_pieces: int) -> tuple[Ints, dict[int, int], int]:
    """The type's limits, each column's rate, and a constant. Together they give the price of every total."""
    limits, rates = np.zeros((BEYOND, LIMIT_WIDTH), np.int64), {}
    limits[:, MOST], limits[:, GROWTH] = UNLIMITED, 1
    limits[[PIECES, PART_PIECES], GROWTH] = most_pieces
    for column, key in _OF_TYPE.items():
        limit = getattr(duty_type, key)
        unit = 1 if key in PRICED_COUNTS else costs.tick
        rates[column], under, over = (weight * units for units in costs.prices_of(limit, unit))
        limits[column, :GROWTH] = (*span(limit, unit), limit.target // unit, under, over)
    # Give these their steepest slope, so that what is left of their price only falls as they grow.
    constant = 0
    for column in {WORK, hinged_column(duty_type)}:
        _, most, target, under, over, _ = limits[column].tolist()
        slope = over if most > target else -under
        limits[column, UNDER], limits[column, OVER] = under + slope, 0
        rates[column] += slope
        constant -= slope * target
    return limits, rates, constant


def totals_of(of_type: Totals, rule: BreakRule, tick: int, gaps_to_come: int) -> Totals:
    """Add a break rule's limits. `gaps_to_come` is the most that later gaps between parts add to the spread."""
    limits = of_type.limits.copy()
    for column, key in _OF_RULE.items():
        limits[column, :TARGET] = span(getattr(rule, key), tick)
    limits[SPREAD, GROWTH] += gaps_to_come
    is_limited = (limits[:, LEAST] > 0) | (limits[:, MOST] < UNLIMITED)
    return of_type._replace(limits=limits, compared=np.flatnonzero(is_limited | limits[:, UNDER:GROWTH].any(axis=1)))


@helper
def time_left(pool: Ints, label: int, clock: int, totals: Totals) -> int:
    """The longest that the duty can go on working."""
    return int(min(totals.latest_end - clock, totals.limits[TIME, MOST] - pool[label, TIME]))


@helper
def room(pool: Ints, label: int, column: int, totals: Totals) -> int:
    return int(totals.limits[column, MOST] - pool[label, column])


@helper
def step(pool: Ints, new: int, move: Move, gap: int, arcs: Ints, totals: Totals) -> bool:
    limits, length = totals.limits, move.length
    work = length - move.credited
    if move.change:
        if not move.is_gate and pool[new, PIECE_TIME] < limits[PIECE_TIME, LEAST]:
            return False
        pool[new, PIECES] += 1
        pool[new, PART_PIECES] += 1
        # The new piece begins after the link's travel. The move's whole length is added below.
        pool[new, PIECE_TIME] = 0 if move.is_gate else move.post - arcs[move.number, at.TRAVEL] - length
    pool[new, TIME] += length
    pool[new, WORK] += work
    pool[new, SPREAD] += length + gap
    if not move.is_gate:
        pool[new, PART_TIME] += length
        pool[new, PIECE_TIME] += length
        pool[new, PART_WORK] += work
        pool[new, STRETCH_WORK] += work
        if move.way != at.NOT_CREDITED:
            if pool[new, STRETCH_WORK] - move.post > limits[STRETCH_WORK, MOST]:
                return False
            pool[new, STRETCH_WORK], pool[new, STRETCH_DRIVING] = move.post, 0
        pool[new, DRIVING] += move.drive
        pool[new, STRETCH_DRIVING] += move.drive
    for index in range(len(totals.compared)):  # noqa: SIM110 - a kernel has no generators
        if room(pool, new, totals.compared[index], totals) < 0:
            return False
    return True


@helper
def close(pool: Ints, label: int, is_last: bool, totals: Totals) -> bool:
    """Check and price the part's columns, or after the last part all columns, and clear them."""
    limits = totals.limits
    for column in range(PIECES if is_last else PART_TIME, BEYOND):
        if pool[label, column] < limits[column, LEAST]:
            return False
        excess = pool[label, column] - limits[column, TARGET]
        pool[label, at.COST] += limits[column, OVER] * excess if excess > 0 else -limits[column, UNDER] * excess
        pool[label, column] = 0
    return True


@helper
def margin_left(pool: Ints, a: int, b: int, margin: int, drivable: int, totals: Totals) -> int:
    """What is left at worst of label a's lead over label b. Negative if a may break a limit where b does not."""
    limits, left = totals.limits, pool[b, at.LEFT]
    for index in range(len(totals.compared)):
        column = totals.compared[index]
        ours, theirs = pool[a, column], pool[b, column]
        if ours > theirs:  # more is harmless only if the max is out of reach
            reach = ours + max(1, drivable if column == DRIVING else left) * limits[column, GROWTH]
            if reach > limits[column, MOST]:
                return -1
            margin -= limits[column, OVER] * max(0, min(ours - theirs, reach - limits[column, TARGET]))
        elif ours < theirs:  # less is harmless only once the min is met
            if ours < limits[column, LEAST]:
                return -1
            margin -= limits[column, UNDER] * max(0, min(theirs, limits[column, TARGET]) - ours)
    return margin


@helper
def sketch(lanes: Table, pool: Ints, label: int, drivable: int, value_bits: int, totals: Totals) -> None:
    limits, left, hinged = totals.limits, pool[label, at.LEFT], totals.hinged
    relief = limits[hinged, UNDER] * min(pool[label, hinged], limits[hinged, TARGET])
    lanes[lane.COST_LESS_SHORTFALL] = (pool[label, at.COST] - relief) >> value_bits
    lanes[lane.PIECES] = pool[label, PIECES] if limits[PIECES, MOST] < UNLIMITED else 0
    lanes[lane.LACKING] = lanes[lane.STRETCH_USE] = lanes[lane.TOTAL_USE] = 0
    for index in range(len(totals.compared)):
        column = totals.compared[index]
        value, most = pool[label, column], limits[column, MOST]
        lanes[lane.LACKING] += max(0, limits[column, LEAST] - value)
        if most < UNLIMITED and column != PIECES:
            harmless = most - max(1, drivable if column == DRIVING else left) * limits[column, GROWTH]
            lanes[lane.STRETCH_USE if column >= PIECE_TIME else lane.TOTAL_USE] += max(value, harmless)
