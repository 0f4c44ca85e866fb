"""One sweep of labels through all parts. What ends a part under any rule is the prefix of the next under every rule."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dscert.compiler import LANES
from dscert.model import ANYWHERE
from dscert.options import Stop
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.bounds import Bounds
from dscert.pricing.labels.crew import Crew
from dscert.pricing.labels.dominance import KEY_WIDTH, KEYS, SKETCHES
from dscert.pricing.labels.forward import set_labels
from dscert.pricing.labels.layers import Layer
from dscert.pricing.labels.layout import Ints, Table

NO_ARC = -1


@dataclass(frozen=True)
class Sweep:
    """The duties found: row i of `arcs[p]` lists those of duty i's part p, padded in front with `NO_ARC`."""

    outcome: int
    ceiling: int
    labels: int
    values: Ints
    arcs: list[Ints]


class _Trail(NamedTuple):
    """The parent and the arc of every label of a part, and the labels that end it."""

    steps: NDArray[np.int32]
    ends: Ints


class _Swept(NamedTuple):
    """One layer's labels: their steps, and those that end the part, which are the last ones, with their times."""

    outcome: int
    steps: NDArray[np.int32]
    exits: Ints
    times: Ints


def sweep(bounds: Bounds, ceiling: int, beam: int, crew: Crew, room: int | None, stop: Stop) -> Sweep:
    """Find duties with a value below `ceiling`. If the outcome is `EXACT` and there is any, the best is among them."""
    network, nodes = bounds.layers.network, bounds.layers.network.nodes.copy()
    prefixes, prefix_ends = np.zeros((1, at.LABEL_WIDTH), np.int64), np.zeros(1, np.int64)
    prefixes[0, at.COST], prefixes[0, at.AFTER] = bounds.layers.constant, ANYWHERE
    nodes[: network.entries, at.LAST_PREFIX] = bounds.may_start
    interrupted = np.zeros(1, np.int64)

    def through(choice: tuple[Layer, Table]) -> _Swept:
        layer, tables = choice
        first_label, keys = np.zeros(len(nodes), np.int64), np.full((KEYS, KEY_WIDTH), -1, np.int64)
        graph = (prefixes, prefix_ends, nodes, layer.edges, network.arcs, bounds.layers.weights, layer.is_open)
        rules = (layer.limits, layer.compared, layer.stages, layer.views, layer.settings, tables)
        with crew.pool(room) as pool:
            outcome = set_labels(
                pool,
                first_label,
                keys,
                np.empty((SKETCHES, LANES), np.int32),
                *graph,
                *rules,
                ceiling,
                beam,
                interrupted,
            )
            if outcome > at.NARROWED:
                first_label.fill(0)
            labels = pool[: first_label[-1]]
            steps, exits = (
                labels[:, at.PARENT : at.ARC + 1].astype(np.int32),
                labels[first_label[network.exits] :].copy(),
            )
        return _Swept(outcome, steps, exits, np.repeat(bounds.exit_times, np.diff(first_label[network.exits :])))

    trails: list[_Trail] = []
    outcome, labels = at.EXACT, 0
    with stop.interrupting(lambda: interrupted.fill(1)):
        for choices in bounds.parts:
            # Rules of few stages are the slow ones, so they go first.
            swept = crew.map(through, sorted(choices, key=lambda choice: len(choice[0].stages)))
            outcome = max(outcome, *(layer.outcome for layer in swept))
            if outcome > at.NARROWED:
                return Sweep(outcome, ceiling, labels, np.zeros(0, np.int64), [])
            offset, ends = 0, []
            for _, steps, exits, _ in swept:
                steps[steps[:, 0] >= 0, 0] += offset
                offset += len(steps)
                ends.append(np.arange(offset - len(exits), offset))
            labels += offset
            times = np.concatenate([layer.times for layer in swept])
            order = np.argsort(times, kind="stable")
            prefixes, prefix_ends = np.concatenate([layer.exits for layer in swept])[order], times[order]
            trails.append(_Trail(np.concatenate([layer.steps for layer in swept]), np.concatenate(ends)[order]))
            window = bounds.entry_times[:, None] - [bounds.most_gap, bounds.least_gap - 1]
            nodes[: network.entries, at.FIRST_PREFIX : at.LAST_PREFIX + 1] = np.searchsorted(prefix_ends, window)
    return Sweep(outcome, ceiling, labels, prefixes[:, at.COST], _trace(trails))


def _trace(trails: list[_Trail]) -> list[Ints]:
    parts: list[Ints] = []
    duties = np.arange(len(trails[-1].ends))
    for steps, ends in reversed(trails):
        label, arcs = ends[duties], []
        while True:
            parent, arc = steps[label].T
            arcs.append(arc)
            if not (parent >= 0).any():
                break
            label = np.where(parent >= 0, parent, label)
        parts.insert(0, np.stack(arcs[::-1], axis=1).astype(np.int64))
        duties = -1 - parent
    return parts
