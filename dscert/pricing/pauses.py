"""A driving rule as a finite automaton. Its state is what the pauses since the last reset have made of each pattern."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dscert.model import DrivingRule

_Progress = tuple[int, ...]


class Pauses(NamedTuple):
    """A pause's class is the number of `lengths` that it reaches. Both tables go by state and class; 0 is the start.

    A pause that `completes` a pattern may reset. One that does not reset leads `onward`.
    """

    lengths: NDArray[np.int64]
    onward: NDArray[np.int64]
    completes: NDArray[np.bool_]


@lru_cache(64)
def pauses_of(rule: DrivingRule) -> Pauses:
    """Build the automaton by a search through its states. Its `lengths` are seconds."""
    lengths = sorted({max(1, length) for pattern in rule.pauses for length in pattern})
    states: list[tuple[_Progress, ...]] = [((),) * len(rule.pauses)]
    numbers, onward, completes = {states[0]: 0}, [], []
    for state in states:
        onward.append([numbers[state]])
        completes.append([False])
        for length in lengths:
            steps = [_step(*pair, length, rule.in_order) for pair in zip(rule.pauses, state, strict=True)]
            is_complete = any(is_done for _, is_done in steps)
            after = states[0] if is_complete and rule.forced else tuple(progress for progress, _ in steps)
            if after not in numbers:
                numbers[after] = len(states)
                states.append(after)
            onward[-1].append(numbers[after])
            completes[-1].append(is_complete)
    return Pauses(np.array(lengths, np.int64), np.array(onward, np.int64), np.array(completes, np.bool_))


def _step(pattern: tuple[int, ...], progress: _Progress, length: int, in_order: bool) -> tuple[_Progress, bool]:
    """Take a pause. Returns the best progress that stops short of the pattern, and whether that was completed."""
    if in_order:
        is_next = length >= pattern[len(progress)]
        taken = len(progress) + 1 if is_next else len(progress)
        return pattern[: min(taken, len(pattern) - 1)], taken == len(pattern)
    if length < min(pattern):
        return progress, False
    held = sorted([*progress, max(due for due in pattern if due <= length)], reverse=True)
    is_done = len(held) == len(pattern) and all(map(int.__ge__, held, sorted(pattern, reverse=True)))
    return tuple(held[: len(pattern) - 1]), is_done
