"""Which of the duties that a round's sweeps found are worth a column."""

from collections.abc import Container, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dscert.model import Duty
from dscert.pricing.labels.engine import traced_duty
from dscert.pricing.labels.layout import NO_ARC
from dscert.pricing.labels.network import Network
from dscert.pricing.labels.sweep import Sweep
from dscert.pricing.relaxation import Relaxation

MOST_OVERLAP = 8  # a duty is passed over if on average its tasks lie in this many better ones


def varied_duties(
    network: Network, relaxation: Relaxation, rows: Container[str], sweeps: list[Sweep]
) -> Iterator[tuple[Duty, int]]:
    """Duties with their values, from the best on."""
    is_task = np.array([*(name in rows for name in network.ids), False])
    candidates = [
        (int(result.values[index]), tasks, result, index)
        for result in sweeps
        if len(result.values)
        for index, tasks in enumerate(_tasks(network, is_task, result))
    ]
    uses, seen = [0] * len(network.ids), set[Duty]()
    for value, tasks, result, index in sorted(candidates, key=lambda candidate: candidate[0]):
        if tasks and sum([uses[task] for task in tasks]) >= MOST_OVERLAP * len(tasks):
            continue
        if (duty := traced_duty(network, relaxation, result, index)) not in seen:
            seen.add(duty)
            for task in tasks:
                uses[task] += 1
            yield duty, value


def _tasks(network: Network, is_task: NDArray[np.bool_], result: Sweep) -> list[list[int]]:
    """Those of each duty. Most duties are passed over, and this is far cheaper than tracing them all."""
    arcs = np.concatenate(result.arcs, axis=1)
    worked = network.worked[arcs]
    is_counted = is_task[worked] & (arcs != NO_ARC)[:, :, None]
    tasks, ends = worked[is_counted].tolist(), np.cumsum(is_counted.sum(axis=(1, 2))).tolist()
    return [tasks[begin:end] for begin, end in pairwise([0, *ends])]
