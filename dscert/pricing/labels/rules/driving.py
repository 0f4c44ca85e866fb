"""Driving rules. Each has two columns: the driving since its last reset, and the state of its pauses.

Where resets are forced, more pauses may reset too early, so only labels in the same state can be compared.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dscert.model import DrivingRule
from dscert.pricing.labels.layout import UNLIMITED, Ints, Mask
from dscert.pricing.pauses import pauses_of
from dscert.pricing.rounding import divide_up
from dscert.runtime.compiler import helper

COLUMNS = 2
MOST, WHOLE_GAP, FORCED = range(3)
_KEY_BASE = 7  # mixes the states of several rules into one key; any number would be valid


class Pause(NamedTuple):
    """The rest of a move, and the whole gap that it lies in. One at a gate lies between two parts."""

    rest: int
    whole_gap: int
    is_gate: bool


class Driving(NamedTuple):
    """The first `of_duty` rules run across parts. A state `covers` another if it can reset wherever that one can."""

    column: int
    of_duty: int
    rules: Ints
    lengths: Ints
    onward: Ints
    completes: Mask
    covers: Mask


@lru_cache(64)
def driving_of(of_duty: Sequence[DrivingRule], of_part: Sequence[DrivingRule], tick: int, column: int) -> Driving:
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
    rows = np.array([(rule.max_driving // tick, rule.whole_gap, rule.forced) for rule in rules], np.int64)
    return Driving(column, len(of_duty), rows.reshape(-1, 3), lengths, onward, completes, covers)


def _covers(onward: Ints, completes: Mask) -> Mask:
    """Start from the pairs that look right for one pause, and drop those that lead to a pair which is not."""
    covers = np.asarray((completes[:, None] >= completes).all(axis=2))
    while ((kept := covers & covers[onward[:, None], onward].all(axis=2)) != covers).any():
        covers = kept
    return covers


@helper
def _class_of(number: int, pause: Pause, driving: Driving) -> int:
    """How many of the rule's lengths the pause reaches. A part's rule takes no notice of the gap before the part."""
    if pause.is_gate and number >= driving.of_duty:
        return 0
    length = pause.whole_gap if driving.rules[number, WHOLE_GAP] else pause.rest
    reached = 0
    while length >= driving.lengths[number, reached]:
        reached += 1
    return reached


@helper
def forks(pool: Ints, label: int, pause: Pause, driving: Driving) -> int:
    """A bit for each rule that the pause may reset, and where it may be better not to."""
    bits = 0
    for number in range(len(driving.rules)):
        state = pool[label, driving.column + COLUMNS * number + 1]
        kind = _class_of(number, pause, driving)
        if driving.completes[number, state, kind] and driving.onward[number, state, kind]:
            bits |= 1 << number
    return bits


@helper
def step(pool: Ints, new: int, pause: Pause, drive: int, declined: int, driving: Driving) -> bool:
    for number in range(len(driving.rules)):
        column = driving.column + COLUMNS * number
        state = pool[new, column + 1]
        kind = _class_of(number, pause, driving)
        if driving.completes[number, state, kind] and not (declined >> number) & 1:
            pool[new, column], pool[new, column + 1] = drive, 0
        else:
            pool[new, column] += drive
            pool[new, column + 1] = driving.onward[number, state, kind]
        if pool[new, column] > driving.rules[number, MOST]:
            return False
    return True


@helper
def close(pool: Ints, label: int, driving: Driving) -> None:
    for column in range(COLUMNS * driving.of_duty, COLUMNS * len(driving.rules)):
        pool[label, driving.column + column] = 0


@helper
def dominates(pool: Ints, a: int, b: int, drivable: int, driving: Driving) -> bool:
    for number in range(len(driving.rules)):
        column = driving.column + COLUMNS * number
        if pool[a, column] + drivable > driving.rules[number, MOST] and (
            pool[a, column] > pool[b, column] or not driving.covers[number, pool[a, column + 1], pool[b, column + 1]]
        ):
            return False
    return True


@helper
def strain(pool: Ints, label: int, drivable: int, driving: Driving) -> tuple[int, int]:
    """A sum that is no higher for a label that dominates, and a number that is the same for it."""
    driven = key = 0
    for number in range(len(driving.rules)):
        column = driving.column + COLUMNS * number
        if pool[label, column] + drivable > driving.rules[number, MOST]:
            driven += pool[label, column]
            key *= _KEY_BASE
            if driving.rules[number, FORCED]:
                key += 1 + pool[label, column + 1]
    return driven, key
