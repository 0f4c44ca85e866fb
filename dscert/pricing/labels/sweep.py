"""One sweep of labels through all parts. What ends a part under any rule is the prefix of the next under every rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dscert.model import ANYWHERE
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.completion.paid import PayGuide
from dscert.pricing.labels.completion.tables import CompletionBounds
from dscert.pricing.labels.completion.views import Guide
from dscert.pricing.labels.dominance import Lists
from dscert.pricing.labels.forward import LayerSweep, Prefixes, set_labels
from dscert.pricing.labels.layout import NO_BEAM, NO_BOUND, Ints, Junction
from dscert.pricing.labels.rules import pay, position
from dscert.pricing.labels.workspace import Workspace
from dscert.runtime.stop import Stop


class SweepGoal(NamedTuple):
    """Find duties with a value below `threshold`. A `beam` of 0 keeps every label, up to `room` in a layer.

    A sweep that `ranks_arcs` also notes the least bound that a label had on each arc. `variants` is how many duties
    may have the same last arc in a layer. One that `keeps_dominated` labels finds every duty below the threshold.
    """

    threshold: int
    beam: int = NO_BEAM
    room: int | None = None
    ranks_arcs: bool = False
    variants: int = 1
    keeps_dominated: bool = False


class _Trail(NamedTuple):
    """The parent and the arc of every label of a part, the labels that end it, and where each task's labels begin."""

    steps: NDArray[np.int32]
    ends: Ints
    firsts: Ints


@dataclass(frozen=True)
class Sweep:
    """The duties found, with their `values`. `arc_bounds` is the least bound that was seen on each arc."""

    outcome: int
    threshold: int
    labels: int = 0
    values: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    trails: Sequence[_Trail] = ()
    arc_bounds: Ints | None = None

    @cached_property
    def arcs(self) -> list[Ints]:
        """Row i of `arcs[p]` lists those of duty i's part p, padded in front with `NO_ARC`."""
        return _trace(self.trails) if self.trails else []


class _LayerWork(NamedTuple):
    """A layer for one thread, or the half of one that begins at some of its entries."""

    part: int
    rule: int
    junction: Junction
    prefixes: Prefixes


class _Swept(NamedTuple):
    """One layer's labels: their steps, and those that end the part, with their exits."""

    outcome: int
    steps: NDArray[np.int32]
    ends: Ints
    exits: Ints
    arc_bounds: Ints


def sweep(bounds: CompletionBounds, goal: SweepGoal, workspace: Workspace, stop: Stop) -> Sweep:
    """If the outcome is `EXACT` and there is any duty below the threshold, the best is among those found."""
    if bounds.paid and not goal.beam and not bounds.paid.are_fine(goal.threshold):
        few = int(bounds.layers.params.tables.labels_per_arc_before_refining * len(bounds.layers.weights))
        if (result := _sweep(bounds, goal._replace(room=few), workspace, stop)).outcome != at.OUT_OF_MEMORY:
            return result
        bounds.paid.refine(goal.threshold, stop)
    return _sweep(bounds, goal, workspace, stop)


def _sweep(bounds: CompletionBounds, goal: SweepGoal, workspace: Workspace, stop: Stop) -> Sweep:
    pay_guides = bounds.pay_guides(goal.threshold, stop)
    if pay_guides is None:
        return Sweep(at.INTERRUPTED, goal.threshold)
    if not pay_guides:
        return Sweep(at.EXACT, goal.threshold)
    interrupted = np.zeros(1, np.int64)  # the kernels read this flag
    ends, exits = _empty_duty(bounds), np.zeros(1, np.int64)
    trails: list[_Trail] = []
    arc_bounds: list[Ints] = []
    outcome, labels = at.EXACT, 0
    with stop.interrupting(lambda: interrupted.fill(1)):
        for part, pay_guide in enumerate(pay_guides):
            sweep_layer = partial(_sweep_layer, bounds, goal, workspace, interrupted, pay_guide)
            swept = workspace.map(sweep_layer, list(_tasks(bounds, goal, part, ends, exits)))
            outcome = max(outcome, *(layer.outcome for layer in swept))
            if outcome > at.NARROWED:
                return Sweep(outcome, goal.threshold, labels)
            arc_bounds += [layer.arc_bounds for layer in swept]
            ends, exits, trail = _joined(swept)
            trails.append(trail)
            labels += len(trail.steps)
    least_bounds = reduce(np.minimum, arc_bounds) if goal.ranks_arcs else None
    return Sweep(outcome, goal.threshold, labels, ends[:, at.COST], trails, least_bounds)


def _sweep_layer(
    bounds: CompletionBounds,
    goal: SweepGoal,
    workspace: Workspace,
    interrupted: Ints,
    pay_guide: PayGuide | None,
    task: _LayerWork,
) -> _Swept:
    network, params = bounds.layers.network, bounds.layers.params.sweeps
    layer, tables = bounds.parts[task.part][task.rule]
    first_label = np.zeros(len(network.nodes), np.int64)
    arc_bounds = np.full(len(network.arcs) if goal.ranks_arcs else 0, NO_BOUND)
    most_rivals = 0 if goal.keeps_dominated else params.most_rivals
    with workspace.pool(goal.room, task.prefixes.labels.shape[1]) as pool:
        layer_sweep = LayerSweep(
            graph=layer.graph,
            junction=task.junction,
            rules=layer.rules,
            guide=Guide(tables, layer.scales),
            prefixes=task.prefixes,
            pool=pool,
            first_label=first_label,
            lists=Lists.empty(goal.beam, most_rivals, layer.key_bits, layer.scales.value_bits),
            threshold=goal.threshold,
            interrupted=interrupted,
            arc_bounds=arc_bounds,
            variants=goal.variants,
        )
        outcome = set_labels(layer_sweep, layer.day, pay_guide)
        if outcome > at.NARROWED:
            first_label.fill(0)
        # The pool goes back to the workspace, so what is needed of it is copied.
        labels = pool[: first_label[-1]]
        steps = labels[:, at.PARENT : at.ARC + 1].astype(np.int32)
        first_at_exit = first_label[network.exits :]
        exits = np.repeat(np.arange(len(first_at_exit) - 1), np.diff(first_at_exit))
        return _Swept(outcome, steps, labels[first_at_exit[0] :].copy(), exits, arc_bounds)


def _tasks(bounds: CompletionBounds, goal: SweepGoal, part: int, ends: Ints, exits: Ints) -> Iterator[_LayerWork]:
    """Yield a task for each rule of the part. The first, the slowest, is halved, or it would leave cores idle."""
    times, arcs = bounds.layers.network.exit_times, len(bounds.layers.weights)
    for rule, (layer, _) in enumerate(bounds.parts[part]):
        kept = np.flatnonzero(bounds.onward(part, rule, ends, exits) < goal.threshold) if part else exits
        junction = layer.junction
        first = np.searchsorted(exits[kept], np.arange(len(times) + 1))
        prefixes = Prefixes(ends[kept], kept, first, times[exits[kept]])
        if rule or goal.beam or goal.room or arcs < bounds.layers.params.sweeps.fewest_arcs_to_halve:
            yield _LayerWork(part, rule, junction, prefixes)
            continue
        offered = np.cumsum(first[junction.gates[:, at.BEYOND_EXIT]] - first[junction.gates[:, at.FIRST_EXIT]])
        middle = np.searchsorted(offered, offered.max(initial=0) // 2)
        for side in (np.minimum, np.maximum):
            yield _LayerWork(part, rule, junction._replace(first_gate=side(junction.first_gate, middle)), prefixes)


def _empty_duty(bounds: CompletionBounds) -> Ints:
    label = np.zeros((1, bounds.layers.label_width), np.int64)
    label[0, at.COST], label[0, position.AFTER] = bounds.layers.constant, ANYWHERE
    if bounds.paid:
        label[0, pay.PAY_BOUND] = -NO_BOUND
    return label


def _joined(swept: list[_Swept]) -> tuple[Ints, Ints, _Trail]:
    """Return the labels that end the part under any rule, sorted by exit, with their exits and the part's trail."""
    firsts = np.cumsum([0, *(len(layer.steps) for layer in swept)])
    ends = np.concatenate([np.arange(end - len(layer.ends), end) for layer, end in zip(swept, firsts[1:], strict=True)])
    exits = np.concatenate([layer.exits for layer in swept])
    order = np.argsort(exits, kind="stable")
    labels = np.concatenate([layer.ends for layer in swept])[order]
    steps = np.concatenate([layer.steps for layer in swept])
    return labels, exits[order], _Trail(steps, ends[order], firsts)


def _trace(trails: Sequence[_Trail]) -> list[Ints]:
    """Follow all duties back at once. Returns the arcs of each part."""
    parts: list[Ints] = []
    duties = np.arange(len(trails[-1].ends))
    for steps, ends, firsts in reversed(trails):
        label, arcs = ends[duties], []
        task = np.searchsorted(firsts, label, side="right") - 1
        first = firsts[task]
        while True:
            parent, arc = steps[label].T
            arcs.append(arc)
            if not (parent >= 0).any():
                break
            label = np.where(parent >= 0, first + parent, label)
        parts.insert(0, np.stack(arcs[::-1], axis=1).astype(np.int64))
        duties = -1 - parent
    return parts
