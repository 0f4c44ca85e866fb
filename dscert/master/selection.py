"""Which of the duties that a round's sweeps found are worth a column."""

from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from dscert.model import Duty
from dscert.pricing.labels.layout import NO_ARC, Ints, Mask
from dscert.pricing.labels.network import NO_ELEMENT, Network
from dscert.pricing.labels.sweep import Sweep
from dscert.runtime.compiler import kernel

MOST_OVERLAP = 16  # a duty is passed over if on average its tasks lie in this many better ones


class Chosen(NamedTuple):
    """`gain` is that of its elements, in the units of the prices."""

    duty: Duty
    value: int
    gain: int


class Selection:
    """For one duty type and number of parts. A duty is chosen again only if its value is negative."""

    def __init__(self, duty_type: str) -> None:
        self._duty_type, self._chosen_before = duty_type, set[int]()

    def of(self, sweeps: list[Sweep], network: Network, rows: Container[str], gains: Ints) -> Iterator[Chosen]:
        """From the best on. Most duties are passed over, and only the others are traced."""
        if not (sweeps := [result for result in sweeps if len(result.values)]):
            return
        values, ids = np.concatenate([result.values for result in sweeps]), network.ids
        parts = [_stacked(arcs) for arcs in zip(*(result.arcs for result in sweeps), strict=True)]
        worked = [np.where((arcs != NO_ARC)[:, :, None], network.worked[arcs], NO_ELEMENT) for arcs in parts]
        worked = [elements.reshape(len(values), -1) for elements in worked]
        elements, hashes = np.concatenate(worked, axis=1), _hashes(worked, len(ids))
        order = self._candidates(values, hashes)
        is_task, is_chosen = np.array([*(name in rows for name in ids), False]), np.zeros(len(values), np.bool_)
        _choose(elements, order, is_task, np.zeros(len(is_task), np.int64), is_chosen)
        chosen = order[is_chosen[order]]
        self._chosen_before.update(hashes[chosen].tolist())
        traced = zip(*(own[chosen].tolist() for own in worked), strict=True)
        sums = gains[elements[chosen]].sum(axis=1).tolist()
        for own, value, gain in zip(traced, values[chosen].tolist(), sums, strict=True):
            duty = Duty(self._duty_type, tuple([tuple([ids[e] for e in part if e >= 0]) for part in own]))
            yield Chosen(duty, value, gain)

    def _candidates(self, values: Ints, hashes: Ints) -> Ints:
        """Best first, and each once, though several sweeps and break rules may have found it."""
        order = np.argsort(values, kind="stable")
        order = order[np.sort(np.unique(hashes[order], return_index=True)[1])]
        is_new = np.array([own not in self._chosen_before for own in hashes[order].tolist()])
        return np.asarray(order[is_new | (values[order] < 0)], np.int64)


def _stacked(arcs: tuple[Ints, ...]) -> Ints:
    width = max(own.shape[1] for own in arcs)
    return np.concatenate([np.pad(own, ((0, 0), (width - own.shape[1], 0)), constant_values=NO_ARC) for own in arcs])


def _hashes(worked: list[Ints], element_count: int) -> Ints:
    """Should two duties share one, the better of them still stands."""
    codes = np.random.default_rng(0).integers(2**56, size=(len(worked), element_count + 1))
    codes[:, NO_ELEMENT] = 0
    return np.asarray(sum(own[part].sum(axis=1) for own, part in zip(codes, worked, strict=True)))


@kernel
def _choose(elements: Ints, order: Ints, is_task: Mask, uses: Ints, is_chosen: Mask) -> None:
    for place in range(len(order)):
        duty, tasks, overlap = order[place], 0, 0
        for column in range(elements.shape[1]):
            tasks += is_task[elements[duty, column]]
            overlap += uses[elements[duty, column]]
        if overlap < MOST_OVERLAP * tasks or not tasks:
            is_chosen[duty] = True
            for column in range(elements.shape[1]):
                uses[elements[duty, column]] += is_task[elements[duty, column]]
