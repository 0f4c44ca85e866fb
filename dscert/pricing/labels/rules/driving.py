"""Driving rules. Each has two columns: the driving since its last reset, and the state of its pauses.

Where resets are forced, more pauses may reset too early, so only labels in the same state can be compared.
With long stretches there are two more: the pauses since its first driving, and whether that driving lacked breaks.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dscert.model import DrivingRule, LongStretch
from dscert.pricing.labels.layout import UNLIMITED, Ints, Mask, ticks
from dscert.pricing.pauses import pauses_of
from dscert.pricing.rounding import divide_up
from dscert.runtime.compiler import helper

DRIVEN, STATE, RESTED, LACKS_BREAKS, COLUMNS_WITH_LONG_STRETCHES = range(5)
USUAL_COLUMNS = RESTED

# A stretch is long if its driving passes LONG_OVER. The other three are what it then needs.
MOST, WHOLE_GAP, FORCED, LONG_OVER, BREAKS, WITHIN, THEN, WIDTH = range(8)
_KEY_BASE = 7  # mixes the states of several rules into one key; any number would be valid


class Pause(NamedTuple):
    """The rest of a move, and the whole gap that it lies in. One at a gate lies between two parts."""

    rest: int
    whole_gap: int
    is_gate: bool


class ColumnLayout(NamedTuple):
    """Where the first rule's columns begin, and how many each rule has."""

    first: int
    of_rule: int


class Driving(NamedTuple):
    """The first `of_duty` rules run across parts. A state `covers` another if it can reset wherever that one can."""

    columns: ColumnLayout
    of_duty: int
    rules: Ints
    lengths: Ints
    onward: Ints
    completes: Mask
    covers: Mask


def columns_for(rules: Sequence[DrivingRule]) -> int:
    return COLUMNS_WITH_LONG_STRETCHES if any(rule.long_stretch for rule in rules) else USUAL_COLUMNS


@lru_cache(64)
def driving_of(
    of_duty: Sequence[DrivingRule], of_part: Sequence[DrivingRule], tick: int, columns: ColumnLayout
) -> Driving:
    rules = (*of_duty, *of_part)
    automata = list(map(pauses_of, rules))
    states, classes = (max((automaton.onward.shape[axis] for automaton in automata), default=0) for axis in (0, 1))
    lengths, onward = np.full((len(rules), classes), UNLIMITED), np.zeros((len(rules), states, classes), np.int64)
    completes, covers = np.zeros(onward.shape, np.bool_), np.zeros((len(rules), states, states), np.bool_)
    for number, (rule, automaton) in enumerate(zip(rules, automata, strict=True)):
        count, width = automaton.onward.shape
        lengths[number, : width - 1] = [divide_up(length, tick) for length in automaton.lengths.tolist()]
        onward[number, :count, :width], completes[number, :count, :width] = automaton.onward, automaton.completes
        covers[number, :count, :count] = (
            np.eye(count) if rule.forced else _covers(automaton.onward, automaton.completes)
        )
    rows = [
        (rule.max_driving // tick, rule.whole_gap, rule.forced, *_of_long_stretch(rule.long_stretch, tick))
        for rule in rules
    ]
    return Driving(
        columns, len(of_duty), np.array(rows, np.int64).reshape(-1, WIDTH), lengths, onward, completes, covers
    )


def _of_long_stretch(long: LongStretch | None, tick: int) -> tuple[int, int, int, int]:
    if long is None:
        return UNLIMITED, 0, UNLIMITED, 0
    return long.over // tick, long.breaks // tick, ticks(long.within, tick), long.then // tick


def _covers(onward: Ints, completes: Mask) -> Mask:
    """Start from the pairs that look right for one pause, and drop those that lead to a pair which is not."""
    covers = np.asarray((completes[:, None] >= completes).all(axis=2))
    while ((kept := covers & covers[onward[:, None], onward].all(axis=2)) != covers).any():
        covers = kept
    return covers


@helper
def _first_column(number: int, driving: Driving) -> int:
    return driving.columns.first + driving.columns.of_rule * number


@helper
def _length(number: int, pause: Pause, driving: Driving) -> int:
    """A part's rule takes no notice of the gap before the part."""
    if pause.is_gate and number >= driving.of_duty:
        return 0
    return pause.whole_gap if driving.rules[number, WHOLE_GAP] else pause.rest


@helper
def _class_of(number: int, length: int, driving: Driving) -> int:
    """How many of the rule's lengths a pause reaches."""
    reached = 0
    while length >= driving.lengths[number, reached]:
        reached += 1
    return reached


@helper
def _may_reset(pool: Ints, label: int, number: int, length: int, driving: Driving) -> bool:
    column, rule = _first_column(number, driving), driving.rules[number]
    if not driving.completes[number, pool[label, column + STATE], _class_of(number, length, driving)]:
        return False
    if pool[label, column + DRIVEN] <= rule[LONG_OVER]:
        return True
    return bool(length >= rule[THEN] and not pool[label, column + LACKS_BREAKS])


@helper
def _may_serve_long_stretch(pool: Ints, label: int, number: int, length: int, driving: Driving) -> bool:
    """Whether the pause, if it does not reset, can be one of the breaks of a long stretch."""
    column, rule = _first_column(number, driving), driving.rules[number]
    if not rule[BREAKS] or not pool[label, column + DRIVEN]:
        return False
    return bool(pool[label, column + RESTED] + length + rule[LONG_OVER] < rule[WITHIN])


@helper
def forks(pool: Ints, label: int, pause: Pause, driving: Driving) -> int:
    """A bit for each rule that the pause may reset, and where it may be better not to."""
    bits = 0
    for number in range(len(driving.rules)):
        length = _length(number, pause, driving)
        if _may_reset(pool, label, number, length, driving):
            state = pool[label, _first_column(number, driving) + STATE]
            keeps_progress = driving.onward[number, state, _class_of(number, length, driving)] != 0
            if keeps_progress or _may_serve_long_stretch(pool, label, number, length, driving):
                bits |= 1 << number
    return bits


@helper
def step(pool: Ints, new: int, pause: Pause, drive: int, declined: int, driving: Driving) -> bool:
    for number in range(len(driving.rules)):
        column, rule = _first_column(number, driving), driving.rules[number]
        length = _length(number, pause, driving)
        if _may_reset(pool, new, number, length, driving) and not (declined >> number) & 1:
            for offset in range(driving.columns.of_rule):
                pool[new, column + offset] = 0
        else:
            state = pool[new, column + STATE]
            pool[new, column + STATE] = driving.onward[number, state, _class_of(number, length, driving)]
            if _counts_breaks(rule) and pool[new, column + DRIVEN]:
                pool[new, column + RESTED] += length
        pool[new, column + DRIVEN] += drive
        driven = pool[new, column + DRIVEN]
        if driven > rule[MOST]:
            return False
        if drive and driven > rule[LONG_OVER]:
            if driven + pool[new, column + RESTED] > rule[WITHIN]:
                return False
            pool[new, column + LACKS_BREAKS] = pool[new, column + RESTED] < rule[BREAKS]
    return True


@helper
def _counts_breaks(rule: Ints) -> bool:
    return bool(rule[BREAKS] or rule[WITHIN] < UNLIMITED)


@helper
def close(pool: Ints, label: int, is_last: bool, driving: Driving) -> bool:
    """End the stretches of the part's rules, and after the last part those of all. False if one lacks its breaks."""
    for number in range(0 if is_last else driving.of_duty, len(driving.rules)):
        column = _first_column(number, driving)
        if driving.rules[number, BREAKS] and pool[label, column + LACKS_BREAKS]:
            return False
        for offset in range(driving.columns.of_rule):
            pool[label, column + offset] = 0
    return True


@helper
def dominates(pool: Ints, a: int, b: int, drivable: int, driving: Driving) -> bool:
    for number in range(len(driving.rules)):
        column, rule = _first_column(number, driving), driving.rules[number]
        if pool[a, column + DRIVEN] + drivable <= min(rule[MOST], rule[LONG_OVER]):
            continue
        if pool[a, column + DRIVEN] > pool[b, column + DRIVEN]:
            return False
        if not driving.covers[number, pool[a, column + STATE], pool[b, column + STATE]]:
            return False
        if _counts_breaks(rule) and not _has_no_worse_breaks(pool, a, b, column, rule):
            return False
    return True


@helper
def _has_no_worse_breaks(pool: Ints, a: int, b: int, column: int, rule: Ints) -> bool:
    """Label a has driven no more than label b, so its stretch is long only where that of label b is."""
    ours, theirs = pool[a, column + DRIVEN], pool[b, column + DRIVEN]
    if not ours:  # it counts no pause before it drives
        return bool(not theirs)
    our_rest, their_rest = pool[a, column + RESTED], pool[b, column + RESTED]
    if pool[a, column + LACKS_BREAKS] > pool[b, column + LACKS_BREAKS]:
        return False
    return bool(our_rest >= min(their_rest, rule[BREAKS]) and ours + our_rest <= theirs + their_rest)


@helper
def strain(pool: Ints, label: int, drivable: int, driving: Driving) -> tuple[int, int]:
    """A sum that is no higher for a label that dominates, and a number that is the same for it."""
    driven = key = 0
    for number in range(len(driving.rules)):
        column = _first_column(number, driving)
        if pool[label, column + DRIVEN] + drivable > driving.rules[number, MOST]:
            driven += pool[label, column + DRIVEN]
            key *= _KEY_BASE
            if driving.rules[number, FORCED]:
                key += 1 + pool[label, column + STATE]
    return driven, key
