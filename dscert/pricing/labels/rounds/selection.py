"""Which of the duties that a round's sweeps found are worth a column."""

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dscert.model import Duty
from dscert.pricing.labels.layout import NO_ARC, Ints, Mask
from dscert.pricing.labels.network import NO_ELEMENT, LabelNetwork
from dscert.pricing.labels.sweep import Sweep
from dscert.runtime.compiler import kernel

_HASH_RANGE = 2**56  # of an element's code, so that the codes of a duty add up within 64 bits


class Chosen(NamedTuple):
    """A duty with its value under the trial, and the gain of its elements in the units of the prices."""

    duty: Duty
    value: int
    gain: int


class Selection:
    """Chooses for one duty type and number of parts. A duty is chosen again only if its value is negative."""

    def __init__(self, duty_type: str, most_overlap: int) -> None:
        self._duty_type, self._most_overlap = duty_type, most_overlap
        self._chosen_before: set[int] = set()

    def of(
        self, sweeps: list[Sweep], network: LabelNetwork, rows: Container[str], gains: Ints, most_listed: int
    ) -> Iterator[Chosen]:
        """Yield the best first. Most duties are passed over, and only the others become objects.

        Unless `most_listed` is 0, so many are chosen however they overlap.
        """
        sweeps = [sweep for sweep in sweeps if len(sweep.values)]
        if not sweeps:
            return
        ids = network.ids
        values = np.concatenate([sweep.values for sweep in sweeps])
        by_part = _elements_by_part(sweeps, network)
        elements = np.concatenate(by_part, axis=1)
        hashes = _hashes(by_part, len(ids))
        order = self._candidates(values, hashes)
        chosen = order[:most_listed] if most_listed else self._spread(elements, order, ids, rows)
        self._chosen_before.update(hashes[chosen].tolist())
        duties = zip(*(part[chosen].tolist() for part in by_part), strict=True)
        duty_gains = gains[elements[chosen]].sum(axis=1).tolist()
        for parts, value, gain in zip(duties, values[chosen].tolist(), duty_gains, strict=True):
            named = [tuple([ids[element] for element in part if element != NO_ELEMENT]) for part in parts]
            yield Chosen(Duty(self._duty_type, tuple(named)), value, gain)

    def _spread(self, elements: Ints, order: Ints, ids: Sequence[str], rows: Container[str]) -> Ints:
        is_task = np.array([*(name in rows for name in ids), False])  # the last stands for NO_ELEMENT
        is_chosen = np.zeros(len(elements), np.bool_)
        _choose(elements, order, is_task, self._most_overlap, np.zeros(len(is_task), np.int64), is_chosen)
        return np.asarray(order[is_chosen[order]], np.int64)

    def _candidates(self, values: Ints, hashes: Ints) -> Ints:
        """List the duties best first, and each once, though several sweeps and break rules may have found it."""
        order = np.argsort(values, kind="stable")
        order = order[np.sort(np.unique(hashes[order], return_index=True)[1])]
        is_new = np.array([code not in self._chosen_before for code in hashes[order].tolist()])
        return np.asarray(order[is_new | (values[order] < 0)], np.int64)


def _elements_by_part(sweeps: list[Sweep], network: LabelNetwork) -> list[Ints]:
    """For each part, a row of elements for each duty, padded with `NO_ELEMENT`."""
    by_part = []
    for arcs_by_sweep in zip(*(sweep.arcs for sweep in sweeps), strict=True):
        arcs = _stacked(arcs_by_sweep)
        elements = np.where((arcs != NO_ARC)[:, :, None], network.worked[arcs], NO_ELEMENT)
        by_part.append(elements.reshape(len(arcs), -1))
    return by_part


def _stacked(blocks: tuple[Ints, ...]) -> Ints:
    width = max(block.shape[1] for block in blocks)
    padded = [np.pad(block, ((0, 0), (width - block.shape[1], 0)), constant_values=NO_ARC) for block in blocks]
    return np.concatenate(padded)


def _hashes(by_part: list[Ints], element_count: int) -> Ints:
    """Should two duties share a hash, the better of them still stands."""
    codes = np.random.default_rng(0).integers(_HASH_RANGE, size=(len(by_part), element_count + 1))
    codes[:, NO_ELEMENT] = 0
    return np.asarray(sum(of_part[part].sum(axis=1) for of_part, part in zip(codes, by_part, strict=True)))


@kernel
def _choose(elements: Ints, order: Ints, is_task: Mask, most_overlap: int, uses: Ints, is_chosen: Mask) -> None:
    """Take the duties in this order, but for those whose tasks are well covered by the ones taken before."""
    for place in range(len(order)):
        duty = order[place]
        tasks = overlap = 0
        for column in range(elements.shape[1]):
            tasks += is_task[elements[duty, column]]
            overlap += uses[elements[duty, column]]
        if overlap < most_overlap * tasks or not tasks:
            is_chosen[duty] = True
            for column in range(elements.shape[1]):
                uses[elements[duty, column]] += is_task[elements[duty, column]]
