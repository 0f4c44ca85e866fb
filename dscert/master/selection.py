"""Which of the duties that a round's sweeps found are worth a column."""

from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from dscert.model import Duty
from dscert.pricing.labels.layout import NO_ARC, Ints, Mask
from dscert.pricing.labels.network import NO_ELEMENT, Network
from dscert.pricing.labels.sweep import Sweep
from dscert.runtime.compiler import kernel

MOST_OVERLAP = 8  # a duty is passed over if on average its tasks lie in this many better ones


class Chosen(NamedTuple):
    """`gain` is that of its elements, in the units of the prices."""

    duty: Duty
    value: int
    gain: int


def varied_duties(
    network: Network, duty_type: str, rows: Container[str], gains: Ints, sweeps: list[Sweep]
) -> Iterator[Chosen]:
    """From the best on. Most duties are passed over, and only the others are traced."""
    if not (sweeps := [result for result in sweeps if len(result.values)]):
        return
    values = np.concatenate([result.values for result in sweeps])
    parts = [_stacked(arcs) for arcs in zip(*(result.arcs for result in sweeps), strict=True)]
    worked = [np.where((arcs != NO_ARC)[:, :, None], network.worked[arcs], NO_ELEMENT) for arcs in parts]
    worked = [elements.reshape(len(values), -1) for elements in worked]
    elements, order = np.concatenate(worked, axis=1), np.argsort(values, kind="stable")
    is_task, is_chosen = np.array([*(name in rows for name in network.ids), False]), np.zeros(len(values), np.bool_)
    _choose(elements, order, is_task, np.zeros(len(is_task), np.int64), is_chosen)
    chosen, ids = order[is_chosen[order]], network.ids
    traced = zip(*(own[chosen].tolist() for own in worked), strict=True)
    sums = gains[elements[chosen]].sum(axis=1).tolist()
    for own, value, gain in zip(traced, values[chosen].tolist(), sums, strict=True):
        yield Chosen(Duty(duty_type, tuple([tuple([ids[e] for e in part if e >= 0]) for part in own])), value, gain)


def _stacked(arcs: tuple[Ints, ...]) -> Ints:
    width = max(own.shape[1] for own in arcs)
    return np.concatenate([np.pad(own, ((0, 0), (width - own.shape[1], 0)), constant_values=NO_ARC) for own in arcs])


@kernel
def _choose(elements: Ints, order: Ints, is_task: Mask, uses: Ints, is_chosen: Mask) -> None:
    for place in range(len(order)):
        duty, tasks, overlap = order[place], 0, 0
        is_repeat = place > 0  # two sweeps may have found it
        for column in range(elements.shape[1]):
            tasks += is_task[elements[duty, column]]
            overlap += uses[elements[duty, column]]
            is_repeat &= elements[duty, column] == elements[order[place - 1], column]
        if not is_repeat and (overlap < MOST_OVERLAP * tasks or not tasks):
            is_chosen[duty] = True
            for column in range(elements.shape[1]):
                uses[elements[duty, column]] += is_task[elements[duty, column]]
