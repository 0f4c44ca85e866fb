"""Prune, index and split a graph's paths, until each subproblem of them is gone or is one for CP-SAT."""

import math
from dataclasses import replace

import numpy as np

from dscert.pricing.cpsat.cut_loop import CutLoop
from dscert.pricing.cpsat.graph import SINK, Graph, Ints
from dscert.pricing.cpsat.objective import objective_of
from dscert.pricing.cpsat.presolve.completion import readings_per_edge
from dscert.pricing.cpsat.presolve.meters import Meter
from dscert.pricing.cpsat.presolve.subproblem import Subproblem
from dscert.pricing.cpsat.sizes import Room
from dscert.pricing.cpsat.steps import StepBudget
from dscert.pricing.cpsat.stretches import stretches_of
from dscert.pricing.engine import Finding, Found
from dscert.pricing.prices import Trial

FIRST_STEPS, LATER_STEPS = 20, 4
FINEST_PROBE = 32
"""No threshold is tried that would raise the floor by less than one part in so many of the first gap."""

DEEPEST = 200

STRETCH_WEIGHT, PENALTY_WEIGHT = 3, 0.4
"""A stretch cannot be priced, so it is indexed early. A penalty spreads the readings wide, so it is indexed late."""


class Descent:
    """One trial. `is_left` marks the arcs that were not ruled out."""

    def __init__(self, loop: CutLoop, graph: Graph, trial: Trial, room: Room, budget: StepBudget) -> None:
        self._loop, self._graph, self._trial, self._room, self._budget = loop, graph, trial, room, budget
        objective = objective_of(loop.rung, graph, trial)
        self._whole = Subproblem.whole(graph, objective, stretches_of(loop.rung, graph))
        self._objective = objective if loop.rung.reads_rests else None
        self._found: list[Found] = []
        self._growth: dict[int, float] = {}
        self._least_gap = 1
        self.is_left = np.zeros(len(graph), np.bool_)

    def run(self) -> Finding:
        subproblem, floor = self._whole.pruned(0, FIRST_STEPS, self._budget)
        if subproblem is not None:
            self._whole, self._least_gap = subproblem, -floor // FINEST_PROBE + 1
            floor = self._descend(subproblem, floor, 0, ())
        return Finding(list(dict.fromkeys(self._found)), math.floor(floor / self._whole.scale))

    @property
    def _is_over(self) -> bool:
        return bool(self._found or self._loop.spurious_path) or self._budget.due

    def _enter(self, subproblem: Subproblem, floor: int, threshold: int, held: tuple[int, ...]) -> int:
        """Raise the floor, up to the threshold. `held` are the edges of the subproblems that wait meanwhile."""
        pruned, bound = subproblem.pruned(threshold, LATER_STEPS, self._budget)
        return threshold if pruned is None else self._descend(pruned, max(floor, bound), threshold, held)

    def _descend(self, subproblem: Subproblem, floor: int, threshold: int, held: tuple[int, ...]) -> int:
        meter = None
        while subproblem.lattice.edges > self._room.small_model:
            self._judge(list(subproblem.promising_paths()))
            if self._is_over or (meter := self._most_strained(subproblem)) is None:
                break
            if (
                finer := subproblem.indexed_by(meter, threshold, self._room.edges_beside(sum(held)), self._budget)
            ) is None:
                break
            finer, bound = finer.pruned(threshold, LATER_STEPS, self._budget)
            if finer is None:
                return threshold
            subproblem, floor, meter = finer, max(floor, bound), None
        if not self._is_over:
            if meter is None and (graph := self._model_of(subproblem)) is not None:
                return min(threshold, max(floor, self._solve(subproblem, graph, floor)))
            if len(held) < DEEPEST and self._room.edges_beside(sum(held) + 2 * subproblem.lattice.edges) > 0:
                return self._divide(subproblem, floor, threshold, (*held, 2 * subproblem.lattice.edges))
        self._leave(subproblem)
        return floor

    def _judge(self, paths: list[Ints]) -> None:
        self._found += self._loop.negative_duties(self._graph, paths, self._trial)
        for path in paths if not self._found else ():
            if self._objective and self._objective.of_path(path) < 0:
                self._loop.suspect(self._graph, path)

    def _divide(self, subproblem: Subproblem, floor: int, threshold: int, held: tuple[int, ...]) -> int:
        """A lower threshold goes first. It is far cheaper, finds the best duties, and leaves a floor if stopped."""
        if not len(subproblem.lattice.first_fork()):
            return min(threshold, max(floor, self._solve(subproblem, self._graph_of(subproblem), floor)))
        if threshold - floor > 2 * self._least_gap:
            floor = self._enter(subproblem, floor, (floor + threshold) // 2, held)
        floors = []
        for half in subproblem.halves():
            if self._is_over:
                self._leave(half)
            floors.append(floor if self._is_over else self._enter(half, floor, threshold, held))
        return min(floors)

    def _most_strained(self, subproblem: Subproblem) -> Meter | None:
        def worth(meter: Meter, strain: float) -> float:
            if meter.number not in self._growth:
                self._budget.spend(6 * self._whole.lattice.edges)
                self._growth[meter.number] = readings_per_edge(self._whole.lattice, self._whole.meters[meter.number])
            weight = PENALTY_WEIGHT if meter.rate else 1 if meter.is_row else STRETCH_WEIGHT
            return weight * strain / math.sqrt(self._growth[meter.number])

        return max(subproblem.strains(), key=lambda strained: worth(*strained), default=(None,))[0]

    def _model_of(self, subproblem: Subproblem) -> Graph | None:
        """A small lattice as it is. A large one has copied its arcs to no avail, so CP-SAT gets each once."""
        if subproblem.lattice.edges <= self._room.small_model:
            return self._graph_of(subproblem)
        arcs = subproblem.arcs[np.flatnonzero(np.bincount(subproblem.lattice.arc))]
        return self._graph.only(arcs) if len(arcs) <= self._room.large_model else None

    def _graph_of(self, subproblem: Subproblem) -> Graph:
        lattice = subproblem.lattice
        number = np.array([0, *range(SINK + 1, lattice.nodes), SINK])
        copies = self._graph.only(subproblem.arcs[lattice.arc])
        return replace(copies, tail=number[lattice.tail], head=number[lattice.head])

    def _solve(self, subproblem: Subproblem, graph: Graph, floor: int) -> int:
        self._leave(subproblem)
        finding = self._loop.search(graph, self._trial, self._budget)
        self._found += finding.found
        return floor if finding.floor is None else math.floor(finding.floor * subproblem.scale)

    def _leave(self, subproblem: Subproblem) -> None:
        self.is_left[subproblem.arcs[subproblem.lattice.arc]] = True
