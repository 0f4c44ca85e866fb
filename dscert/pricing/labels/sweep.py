"""One sweep of labels through all parts. What ends a part under any rule is the prefix of the next under every rule."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dscert.model import ANYWHERE
from dscert.options import Stop
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.bounds.paid import PayGuide
from dscert.pricing.labels.bounds.tables import Bounds
from dscert.pricing.labels.bounds.views import Guide
from dscert.pricing.labels.crew import Crew
from dscert.pricing.labels.dominance import Lists
from dscert.pricing.labels.forward import Prefixes, Search, set_labels
from dscert.pricing.labels.layers import Layer
from dscert.pricing.labels.layout import NO_BOUND, Ints, Table
from dscert.pricing.labels.rules import pay, position
from dscert.pricing.labels.rules.day import label_width

LABELS_PER_ARC_BEFORE_REFINING = 0.3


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
    """One layer's labels: their steps, and those that end the part, with their exits."""

    outcome: int
    steps: NDArray[np.int32]
    ends: Ints
    exits: Ints


def sweep(bounds: Bounds, ceiling: int, beam: int, crew: Crew, room: int | None, stop: Stop) -> Sweep:
    """Find duties with a value below `ceiling`. If the outcome is `EXACT` and there is any, the best is among them."""
    if bounds.paid and not beam and not bounds.paid.are_fine(ceiling):
        few = int(LABELS_PER_ARC_BEFORE_REFINING * len(bounds.layers.weights))
        if (result := _sweep(bounds, ceiling, 0, crew, few, stop)).outcome != at.OUT_OF_MEMORY:
            return result
        bounds.paid.refine(ceiling, stop)
    return _sweep(bounds, ceiling, beam, crew, room, stop)


def _sweep(bounds: Bounds, ceiling: int, beam: int, crew: Crew, room: int | None, stop: Stop) -> Sweep:
    network, interrupted = bounds.layers.network, np.zeros(1, np.int64)

    def through(prefixes: Prefixes, pay_guide: PayGuide | None, choice: tuple[Layer, Table]) -> _Swept:
        layer, first_label = choice[0], np.zeros(len(network.nodes), np.int64)
        guide, lists = Guide(choice[1], layer.scales), Lists.empty(beam, layer.key_bits, layer.scales.value_bits)
        with crew.pool(room, prefixes.labels.shape[1]) as pool:
            own = layer.graph, layer.junction, layer.rules, guide, prefixes, pool, first_label, lists
            outcome = set_labels(Search(*own, ceiling, interrupted), layer.day, pay_guide)
            if outcome > at.NARROWED:
                first_label.fill(0)
            labels, firsts = pool[: first_label[-1]], first_label[network.exits :]
            steps, exits = labels[:, at.PARENT : at.ARC + 1], np.repeat(np.arange(len(firsts) - 1), np.diff(firsts))
            return _Swept(outcome, steps.astype(np.int32), labels[firsts[0] :].copy(), exits)

    if (pay_guides := bounds.pay_guides(ceiling, stop)) is None:
        return Sweep(at.INTERRUPTED, ceiling, 0, np.zeros(0, np.int64), [])
    if not pay_guides:
        return Sweep(at.EXACT, ceiling, 0, np.zeros(0, np.int64), [])
    prefixes, trails, outcome, labels = _empty_duty(bounds), list[_Trail](), at.EXACT, 0
    with stop.interrupting(lambda: interrupted.fill(1)):
        for choices, pay_guide in zip(bounds.parts, pay_guides, strict=True):
            # Rules of few stages are the slow ones, so they go first.
            ordered = sorted(choices, key=lambda choice: len(choice[0].rules.breaks.stages))
            swept = crew.map(partial(through, prefixes, pay_guide), ordered)
            outcome = max(outcome, *(layer.outcome for layer in swept))
            if outcome > at.NARROWED:
                return Sweep(outcome, ceiling, labels, np.zeros(0, np.int64), [])
            prefixes, trail = _joined(swept, network.exit_times)
            trails.append(trail)
            labels += len(trail.steps)
    return Sweep(outcome, ceiling, labels, prefixes.labels[:, at.COST], _trace(trails))


def _empty_duty(bounds: Bounds) -> Prefixes:
    label = np.zeros((1, label_width(bounds.layers.duty_type)), np.int64)
    label[0, at.COST], label[0, position.AFTER] = bounds.layers.constant, ANYWHERE
    if bounds.paid:
        label[0, pay.HOPE] = -NO_BOUND
    return Prefixes(label, np.arange(2), np.zeros(1, np.int64))


def _joined(swept: list[_Swept], exit_times: Ints) -> tuple[Prefixes, _Trail]:
    offset, ends = 0, []
    for layer in swept:
        layer.steps[layer.steps[:, 0] >= 0, 0] += offset
        offset += len(layer.steps)
        ends.append(np.arange(offset - len(layer.ends), offset))
    exits = np.concatenate([layer.exits for layer in swept])
    order = np.argsort(exits, kind="stable")
    first = np.searchsorted(exits[order], np.arange(len(exit_times) + 1))
    prefixes = Prefixes(np.concatenate([layer.ends for layer in swept])[order], first, exit_times[exits[order]])
    return prefixes, _Trail(np.concatenate([layer.steps for layer in swept]), np.concatenate(ends)[order])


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
