"""Prune, index and split a graph's paths, until each subproblem is gone or is small enough for CP-SAT."""

import math
from dataclasses import replace

import numpy as np

from dscert.pricing.cpsat.cut_loop import CutLoop
from dscert.pricing.cpsat.graph import SINK, Graph, Ints
from dscert.pricing.cpsat.objective import objective_of
from dscert.pricing.cpsat.presolve.completion import readings_per_edge
from dscert.pricing.cpsat.presolve.meters import Meter
from dscert.pricing.cpsat.presolve.subproblem import Subproblem
from dscert.pricing.cpsat.room import Room
from dscert.pricing.cpsat.steps import STEPS_PER_MEASURED_EDGE, StepBudget
from dscert.pricing.cpsat.stretches import stretches_of
from dscert.pricing.engine import CostedDuty, TrialResult
from dscert.pricing.prices import Trial


class Descent:
    """The presolve of one case at one trial. Afterwards, `is_left` marks the arcs that were not ruled out.

    Its methods take a proven `floor` of a subproblem and return a higher one, which is at most the `threshold`.
    `held` lists the edges of the subproblems that wait meanwhile, and so take up room.
    """

    def __init__(self, loop: CutLoop, graph: Graph, trial: Trial, room: Room, budget: StepBudget) -> None:
        self._loop, self._graph, self._trial = loop, graph, trial
        self._room, self._budget, self._params = room, budget, loop.params
        objective = objective_of(loop.rung, graph, trial)
        self._whole = Subproblem.whole(graph, objective, stretches_of(loop.rung, graph), loop.params)
        self._objective = objective if loop.rung.reads_rests else None  # only then can a path be spurious
        self._found: list[CostedDuty] = []
        self._growth: dict[int, float] = {}  # by the number of a meter
        self._least_gap = 1
        self.is_left = np.zeros(len(graph), np.bool_)

    def run(self) -> TrialResult:
        subproblem, floor = self._whole.pruned(0, self._params.subgradient.first_steps, self._budget)
        if subproblem is not None:
            self._whole = subproblem
            self._least_gap = -floor // self._params.presolve.finest_probe + 1
            floor = self._descend(subproblem, floor, 0, ())
        return TrialResult(list(dict.fromkeys(self._found)), math.floor(floor / self._whole.scale))

    @property
    def _is_over(self) -> bool:
        return bool(self._found or self._loop.spurious_path) or self._budget.due

    def _enter(self, subproblem: Subproblem, floor: int, threshold: int, held: tuple[int, ...]) -> int:
        pruned, bound = subproblem.pruned(threshold, self._params.subgradient.later_steps, self._budget)
        return threshold if pruned is None else self._descend(pruned, max(floor, bound), threshold, held)

    def _descend(self, subproblem: Subproblem, floor: int, threshold: int, held: tuple[int, ...]) -> int:
        """Index one meter after another while there is room. Then solve what is left, or else divide it."""
        is_out_of_room = False
        while subproblem.lattice.edges > self._params.sizes.small_model:
            self._judge(list(subproblem.promising_paths()))
            if self._is_over or (meter := self._most_strained(subproblem)) is None:
                break
            finer = subproblem.indexed_by(meter, threshold, self._room.edges_beside(sum(held)), self._budget)
            if finer is None:
                is_out_of_room = True
                break
            finer, bound = finer.pruned(threshold, self._params.subgradient.later_steps, self._budget)
            if finer is None:
                return threshold
            subproblem, floor = finer, max(floor, bound)
        if not self._is_over:
            if not is_out_of_room and (graph := self._model_of(subproblem)) is not None:
                return min(threshold, self._solve(subproblem, graph, floor))
            waiting = 2 * subproblem.lattice.edges  # the subproblem itself, and a half of it
            if len(held) < self._params.presolve.deepest_split and self._room.edges_beside(sum(held) + waiting) > 0:
                return self._divide(subproblem, floor, threshold, (*held, waiting))
        self._leave(subproblem)
        return floor

    def _judge(self, paths: list[Ints]) -> None:
        self._found += self._loop.negative_duties(self._graph, paths, self._trial)
        if self._found or self._objective is None:
            return
        for path in paths:
            if self._objective.of_path(path) < 0:
                self._loop.suspect(self._graph, path)

    def _divide(self, subproblem: Subproblem, floor: int, threshold: int, held: tuple[int, ...]) -> int:
        """A lower threshold goes first. It is far cheaper, finds the best duties, and leaves a floor if stopped."""
        if not len(subproblem.lattice.first_fork()):
            return min(threshold, self._solve(subproblem, self._graph_of(subproblem), floor))
        if threshold - floor > 2 * self._least_gap:
            floor = self._enter(subproblem, floor, (floor + threshold) // 2, held)
        floors = []
        for half in subproblem.halves():
            if self._is_over:
                self._leave(half)
            floors.append(floor if self._is_over else self._enter(half, floor, threshold, held))
        return min(floors)

    def _most_strained(self, subproblem: Subproblem) -> Meter | None:
        """The meter that the shortest paths violate most, for the growth that indexing it may cause."""

        def worth(meter: Meter, strain: float) -> float:
            if meter.number not in self._growth:
                self._budget.spend(STEPS_PER_MEASURED_EDGE * self._whole.lattice.edges)
                self._growth[meter.number] = readings_per_edge(self._whole.lattice, self._whole.meters[meter.number])
            return self._weight(meter) * strain / math.sqrt(self._growth[meter.number])

        strains = list(subproblem.strains())
        if not strains:
            return None
        meter, _ = max(strains, key=lambda strained: worth(*strained))
        return meter

    def _weight(self, meter: Meter) -> float:
        if meter.rate:
            return self._params.presolve.penalty_weight
        return 1 if meter.is_row else self._params.presolve.stretch_weight

    def _model_of(self, subproblem: Subproblem) -> Graph | None:
        """A small lattice is the model. A large one has copied its arcs to no avail, so CP-SAT gets each once."""
        if subproblem.lattice.edges <= self._params.sizes.small_model:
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
        return floor if finding.floor is None else max(floor, math.floor(finding.floor * subproblem.scale))

    def _leave(self, subproblem: Subproblem) -> None:
        self.is_left[subproblem.arcs[subproblem.lattice.arc]] = True
