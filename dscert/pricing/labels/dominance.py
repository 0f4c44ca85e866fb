"""Dominance: which labels at a node stay.

The labels meet in linked lists, one for each key. A dominated one leaves by getting the bound `NO_BOUND`.
"""

from typing import NamedTuple, Self

import numpy as np

from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import NO_BOUND, Ints, Table
from dscert.pricing.labels.rules import day as days
from dscert.pricing.labels.rules import part
from dscert.pricing.labels.rules.day import DayRules
from dscert.pricing.labels.rules.part import Rules
from dscert.runtime.compiler import helper
from dscert.runtime.compiler.vectors import LANES, is_at_most, load

# Both are powers of two. Keys or labels beyond them share a place, which only keeps more labels.
KEYS = 4096
SKETCHES = 2**15

# A key: the head of its list, the node that the list belongs to, and the bound that a full beam asks a label to beat.
FIRST_LABEL, KEY_NODE, CUTOFF, KEY_WIDTH = range(4)
NO_LABEL = -1

# What becomes of a new label. CROWDED means that it, or a worse one, fell out of the beam.
ADDED, DOMINATED, CROWDED = range(3)

# Shell's sort shrinks its stride by Gonnet's factor of 5 / 11, and ends with a stride of 1.
_STRIDE_NUMERATOR, _STRIDE_DENOMINATOR, _SHORTEST_STRIDE = 5, 11, 5


class Lists(NamedTuple):
    """A sketch holds numbers that are nowhere higher for a label that dominates. It only chooses the pairs to compare.

    A list keeps at most `beam` labels, or all if that is 0. Labels meet if their time agrees but for `key_bits`.
    """

    keys: Ints
    sketches: Table
    day_sketches: Table
    beam: int
    most_rivals: int
    key_bits: int
    value_bits: int

    @classmethod
    def empty(cls, beam: int, most_rivals: int, key_bits: int, value_bits: int) -> Self:
        sketches, day_sketches = np.empty((2, SKETCHES, LANES), np.int32)
        keys = np.full((KEYS, KEY_WIDTH), NO_LABEL, np.int64)
        return cls(keys, sketches, day_sketches, beam, most_rivals, key_bits, value_bits)


@helper
def copy(to: Ints, row: int, source: Ints, origin: int, day: DayRules | None) -> None:
    """Copy a label, but for its place in a list."""
    for column in range(at.NEXT + 1, part.WIDTH):
        to[row, column] = source[origin, column]
    if day is not None:
        for column in range(part.WIDTH, to.shape[1]):
            to[row, column] = source[origin, column]


@helper
def _dominates(pool: Ints, a: int, b: int, rules: Rules, day: DayRules | None) -> bool:
    """Is each legal way on from label b also legal from label a, at no higher value?"""
    margin = pool[b, at.COST] - pool[a, at.COST]
    drivable = days.drivable(pool, b, pool[b, at.LEFT], day)
    if margin >= 0:
        margin = days.margin_left(pool, a, b, margin, drivable, day)
    return bool(margin >= 0 and part.margin_left(pool, a, b, margin, drivable, rules) >= 0)


@helper
def _sketch(pool: Ints, label: int, place: int, lists: Lists, rules: Rules, day: DayRules | None) -> None:
    drivable = days.drivable(pool, label, pool[label, at.LEFT], day)
    part.sketch(lists.sketches[place], pool, label, drivable, lists.value_bits, rules)
    if day is not None:
        days.sketch(lists.day_sketches[place], pool, label, drivable, lists.value_bits, day)


@helper
def _may_dominate(a: int, b: int, lists: Lists, day: DayRules | None) -> bool:
    """Compare the sketches in these two places."""
    if day is not None:  # noqa: SIM102 - numba drops only a test that stands alone
        if not is_at_most(load(lists.day_sketches, a * LANES), load(lists.day_sketches, b * LANES)):
            return False
    return is_at_most(load(lists.sketches, a * LANES), load(lists.sketches, b * LANES))


@helper
def file_label(pool: Ints, new: int, key: int, first: int, lists: Lists, rules: Rules, day: DayRules | None) -> int:
    """Let the `new` label meet those of its key. `first` is its node's first label."""
    keys, beam = lists.keys, lists.beam
    new_sketch = (new - first) & (SKETCHES - 1)
    _sketch(pool, new, new_sketch, lists, rules, day)
    rival, previous = keys[key, FIRST_LABEL], NO_LABEL
    survivors, worst = 0, new
    while rival >= 0 and survivors < (beam or lists.most_rivals):
        rival_sketch = (rival - first) & (SKETCHES - 1)
        following = pool[rival, at.NEXT]
        # In turn 0 the rival may beat the new label, and in turn 1 the reverse. A loop inlines the test only once.
        first_turn = 0 if _may_dominate(rival_sketch, new_sketch, lists, day) else 1
        last_turn = 1 if _may_dominate(new_sketch, rival_sketch, lists, day) else 0
        beaten = NO_LABEL
        for turn in range(first_turn, last_turn + 1):
            a, b = (new, rival) if turn else (rival, new)
            if _dominates(pool, a, b, rules, day):
                beaten = b
                break
        if beaten == new:
            return DOMINATED
        if beaten == rival:
            pool[rival, at.BOUND] = NO_BOUND
            if previous < 0:
                keys[key, FIRST_LABEL] = following
            else:
                pool[previous, at.NEXT] = following
        else:
            previous = rival
            survivors += 1
            if beam and pool[rival, at.BOUND] > pool[worst, at.BOUND]:
                worst = rival
        rival = following
    if beam and survivors == beam:  # the new label takes the place of the worst, which may be itself
        keys[key, CUTOFF] = pool[worst, at.BOUND]
        worst_sketch = (worst - first) & (SKETCHES - 1)
        copy(pool, worst, pool, new, day)
        for lane in range(LANES):
            lists.sketches[worst_sketch, lane] = lists.sketches[new_sketch, lane]
            if day is not None:
                lists.day_sketches[worst_sketch, lane] = lists.day_sketches[new_sketch, lane]
        return CROWDED
    pool[new, at.NEXT] = keys[key, FIRST_LABEL]
    keys[key, FIRST_LABEL] = new
    return ADDED


@helper
def drop_dominated(pool: Ints, first: int, end: int, day: DayRules | None) -> int:
    """Close the gaps among these labels, and return their new end."""
    kept = first
    for label in range(first, end):
        if pool[label, at.BOUND] < NO_BOUND:
            copy(pool, kept, pool, label, day)
            kept += 1
    return kept


@helper
def sort_labels(pool: Ints, first: int, end: int, column: int, day: DayRules | None) -> None:
    """Sort by a column. Shell's method orders their numbers, and then each label moves once. Row `end` is spare."""
    for label in range(first, end):
        pool[label, at.NEXT] = label
    stride = end - first
    while stride > 1:
        stride = stride * _STRIDE_NUMERATOR // _STRIDE_DENOMINATOR if stride >= _SHORTEST_STRIDE else 1
        for label in range(first + stride, end):
            moved, place = pool[label, at.NEXT], label
            while place - stride >= first and pool[pool[place - stride, at.NEXT], column] > pool[moved, column]:
                pool[place, at.NEXT] = pool[place - stride, at.NEXT]
                place -= stride
            pool[place, at.NEXT] = moved
    for label in range(first, end):
        place, origin = end, label
        while pool[label, at.NEXT] != label or place != end:  # one cycle, through the spare row
            copy(pool, place, pool, origin, day)
            if origin == end:
                break
            place, origin = origin, pool[origin, at.NEXT]
            pool[place, at.NEXT] = place
            if origin == label:
                origin = end
