"""Which labels at a node stay. They meet in lists, one for each key, and leave by getting the bound `NO_BOUND`."""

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

KEYS = 4096
FIRST_LABEL, KEY_NODE, CUTOFF, KEY_WIDTH = range(4)
MOST_RIVALS = 512  # comparing fewer labels only keeps more of them
SKETCHES = 2**15  # beyond so many labels at a node they share sketches, which only keeps more of them
ADDED, DOMINATED, CROWDED = range(3)


class Lists(NamedTuple):
    """A sketch holds numbers that are nowhere higher for a label that dominates. It only chooses the pairs to compare.

    A list keeps at most `beam` labels, or all if that is 0. Labels meet if their time agrees but for `key_bits`.
    """

    keys: Ints
    sketches: Table
    day_sketches: Table
    beam: int
    key_bits: int
    value_bits: int

    @classmethod
    def empty(cls, beam: int, key_bits: int, value_bits: int) -> Self:
        sketches, day_sketches = np.empty((2, SKETCHES, LANES), np.int32)
        return cls(np.full((KEYS, KEY_WIDTH), -1, np.int64), sketches, day_sketches, beam, key_bits, value_bits)


@helper
def copy(to: Ints, row: int, source: Ints, origin: int, day: DayRules | None) -> None:
    """All but its place in a list."""
    for column in range(at.NEXT + 1, part.WIDTH):
        to[row, column] = source[origin, column]
    if day is not None:
        for column in range(part.WIDTH, to.shape[1]):
            to[row, column] = source[origin, column]


@helper
def _dominates(pool: Ints, a: int, b: int, rules: Rules, day: DayRules | None) -> bool:
    """Is each legal way on from label b also legal from label a, at no higher value?"""
    margin, drivable = pool[b, at.COST] - pool[a, at.COST], days.drivable(pool, b, pool[b, at.LEFT], day)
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
    """By the sketches in these places."""
    if day is not None:  # noqa: SIM102 - numba drops only a test that stands alone
        if not is_at_most(load(lists.day_sketches, a * LANES), load(lists.day_sketches, b * LANES)):
            return False
    return is_at_most(load(lists.sketches, a * LANES), load(lists.sketches, b * LANES))


@helper
def file_label(pool: Ints, new: int, key: int, first: int, lists: Lists, rules: Rules, day: DayRules | None) -> int:
    """Let the `new` label meet those of its key. `first` is its node's first label."""
    keys, beam, own = lists.keys, lists.beam, (new - first) & (SKETCHES - 1)
    _sketch(pool, new, own, lists, rules, day)
    rival, previous, met, worst = keys[key, FIRST_LABEL], -1, 0, new
    while rival >= 0 and met < (beam or MOST_RIVALS):
        other, following, beaten = (rival - first) & (SKETCHES - 1), pool[rival, at.NEXT], -1
        for turn in range(not _may_dominate(other, own, lists, day), 1 + _may_dominate(own, other, lists, day)):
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
            previous, met = rival, met + 1
            if beam and pool[rival, at.BOUND] > pool[worst, at.BOUND]:
                worst = rival
        rival = following
    if beam and met == beam:
        keys[key, CUTOFF], place = pool[worst, at.BOUND], (worst - first) & (SKETCHES - 1)
        copy(pool, worst, pool, new, day)
        for lane in range(LANES):
            lists.sketches[place, lane] = lists.sketches[own, lane]
            if day is not None:
                lists.day_sketches[place, lane] = lists.day_sketches[own, lane]
        return CROWDED
    pool[new, at.NEXT], keys[key, FIRST_LABEL] = keys[key, FIRST_LABEL], new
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
    """By Shell's method on their numbers, so that each label moves once. The row at `end` must be spare."""
    for label in range(first, end):
        pool[label, at.NEXT] = label
    stride = end - first
    while stride > 1:
        stride = max(1, stride * 5 // 11 if stride > 4 else 1)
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
            pool[place, at.NEXT], origin = place, end if origin == label else origin
