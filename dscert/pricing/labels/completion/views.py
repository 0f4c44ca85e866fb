"""What a layer's tables are indexed by, and how a label reads them. `backward` says what their entries mean."""

import math
from typing import NamedTuple

import numpy as np

from dscert.pricing.labels.layout import NO_BOUND, UNREACHABLE, Ints, Move, Table
from dscert.pricing.labels.rules.part import Preview, Rules
from dscert.pricing.labels.rules.totals import LEAST, MOST, OVER, PART_TIME, PIECES, SPREAD, TARGET, TIME, WORK
from dscert.runtime.compiler import helper
from dscert.runtime.compiler.vectors import CELL_BYTES, LANES, add, greater, item, least, lesser, load, ramp, within

# A view: a table of bounds indexed by one column of a label.
# UNCOUNTED is the least by which that column exceeds WORK when the duty ends.
# The price for the hinged column under its target is split: on LINEAR it is charged even where it is negative, which
# arcs can carry exactly, and on HINGED it is charged at the duty's end, on what the resource lacks of HINGE_AT.
INDEXED_BY, CAP, UNCOUNTED, LINEAR, HINGED, HINGE_AT = range(6)


class Scales(NamedTuple):
    """A bucket spans `2 ** bucket_bits` ticks, a level `2 ** level_bits` of balance, a unit `2 ** value_bits` of value.

    Several `levels` take the place of the stage, and are counted from each node's edge.
    """

    views: Ints
    edges: Ints
    counts_down: bool  # whether the tables are indexed by the cap less what is still to come
    counts_changes: bool  # whether they have an axis for the changes made so far
    bucket_bits: int
    levels: int
    level_bits: int
    value_bits: int


class Guide(NamedTuple):
    """`tables` go by view, node, state, changes and bucket."""

    tables: Table
    scales: Scales


class Lookup(NamedTuple):
    """Where a label's bounds begin in a view, what its move does, and a bound that is `enough` to drop it."""

    row: int
    ahead: Preview
    gap: int  # the time off duty before a gate
    enough: int


class _Usage(NamedTuple):
    """A label has `used` so much of a view's resource, and its part will use from `fewest` to `most` more.

    Its spread lies `past_target` beyond the target, or short of it if negative, and each tick beyond costs `premium`.
    """

    used: int
    fewest: int
    most: int
    past_target: int
    premium: int


def row_length(longest: int, bucket_bits: int) -> int:
    """The buckets for up to `longest` ticks, in whole vectors. Both ends of such a span may cut into a bucket."""
    buckets = (longest >> bucket_bits) + 2
    return math.ceil(buckets / LANES) * LANES


def blank_table(*shape: int) -> Table:
    """It has a spare row at both ends, since a read may be shifted by almost as much. Those lanes are masked."""
    spare = shape[-1]
    return np.empty(math.prod(shape) + 2 * spare, np.int32)[spare:-spare].reshape(shape)


def new_table(*shape: int) -> Table:
    table = blank_table(*shape)
    table.fill(UNREACHABLE)
    return table


@helper
def bucket(clock: int, resource: int, bits: int) -> int:
    return (clock >> bits) - ((clock - resource) >> bits)


@helper
def row_of(pool: Ints, label: int, node: int, move: Move, ahead: Preview, rules: Rules, guide: Guide) -> int:
    """Where the label's bounds begin in a view after the move, or -1 if it has changed too often."""
    scales = guide.scales
    _, _, states, counts, buckets = guide.tables.shape
    changes = pool[label, PIECES] + move.change - rules.part - 1 if scales.counts_changes else 0
    level = max(0, min((ahead.balance - scales.edges[node]) >> scales.level_bits, scales.levels - 1))
    return -1 if changes >= counts else int(((node * states + ahead.stage + level) * counts + changes) * buckets)


@helper
def _least_to_go(row: int, clock: int, usage: _Usage, view: Ints, guide: Guide) -> int:
    """One view's completion bound."""
    used, fewest, most, past_target, premium = usage
    tables, cap = guide.tables, view[CAP]
    bits, value_bits = guide.scales.bucket_bits, guide.scales.value_bits
    if guide.scales.counts_down:
        blur = (1 << bits) - 1
        first = max(0, bucket(clock, cap - most, bits))
        last = bucket(clock, cap - max(0, fewest), bits)
        # Each further bucket leaves less work, so the price of work rises along a line. All of it is rounded down.
        most_used = used + cap - (clock & blur) - (first << bits) + blur
        price = (view[HINGED] * (view[HINGE_AT] - most_used)) >> value_bits
        rise = (view[HINGED] << bits) >> value_bits
        # It also leaves less spread, so the premium on that falls along a line.
        least_to_come = cap - (clock & blur) - (first << bits)
        surcharge = (premium * (past_target + least_to_come)) >> value_bits
        fall = (-premium << bits) >> value_bits
        entries = ramp(UNREACHABLE, 0)
        for j in range(first & -LANES, last + 1, LANES):
            prices = greater(ramp(price + (j - first) * rise, rise), ramp(0, 0))
            prices = add(prices, greater(ramp(surcharge + (j - first) * fall, fall), ramp(0, 0)))
            entries = lesser(entries, within(add(load(tables, row + j), prices), ramp(j, 1), first, last, UNREACHABLE))
        entry = least(entries)
    else:
        index = bucket(clock, used, bits)
        entry = item(tables, row + index) if index < tables.shape[4] else UNREACHABLE
    return entry << value_bits if entry <= UNREACHABLE // 2 else NO_BOUND


@helper
def to_go(pool: Ints, label: int, move: Move, lookup: Lookup, rules: Rules, guide: Guide) -> int:
    """The best of the views' bounds on what follows the move, or any of them that is enough."""
    views, limits = guide.scales.views, rules.totals.limits
    left, hinged = lookup.ahead.left, rules.totals.hinged
    work = pool[label, WORK] + move.length - move.credited
    best = -NO_BOUND
    missing = limits[hinged, TARGET] - (work if hinged == WORK else pool[label, TIME] + move.length)
    past_target = pool[label, SPREAD] + move.length + lookup.gap - limits[SPREAD, TARGET]
    for view in range(len(views)):
        if views[view, INDEXED_BY] == WORK:
            used, fewest, most = work, 0, min(left, limits[WORK, MOST] - work)
        else:
            used, most = pool[label, TIME] + move.length, left
            fewest = limits[PART_TIME, LEAST] - pool[label, PART_TIME] - move.length
            if rules.is_last and rules.part == 0 and lookup.ahead.stage > 0:
                used = max(used, views[view, CAP] - left)
        row = lookup.row + view * guide.tables.strides[0] // CELL_BYTES
        usage = _Usage(used, fewest, most, past_target, limits[SPREAD, OVER])
        entry = _least_to_go(row, move.clock, usage, views[view], guide)
        best = max(best, entry + views[view, LINEAR] * missing)
        if best >= lookup.enough:
            break
    return best
