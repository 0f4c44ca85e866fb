"""Prune, index and split a graph's paths, until each share of them is gone or is one for CP-SAT."""

import math
from dataclasses import replace

import numpy as np

from dscert.pricing.cpsat.cut_loop import CutLoop
from dscert.pricing.cpsat.graph import SINK, Graph, Ints
from dscert.pricing.cpsat.objective import objective_of
from dscert.pricing.cpsat.presolve.meters import Meter
from dscert.pricing.cpsat.presolve.outlook import readings_per_edge
from dscert.pricing.cpsat.presolve.share import Share
from dscert.pricing.cpsat.sizes import Room
from dscert.pricing.cpsat.stretches import stretches_of
from dscert.pricing.cpsat.work import Work
from dscert.pricing.engine import Finding, Found
from dscert.pricing.prices import Trial

FIRST_STEPS, LATER_STEPS = 20, 4
FINEST_PROBE = 32
"""No ceiling is tried that would raise the floor by less than one part in so many of the first gap."""

DEEPEST = 200

STRETCH_WEIGHT, PENALTY_WEIGHT = 3, 0.4
"""A stretch cannot be priced, so it is indexed early. A penalty spreads the readings wide, so it is indexed late."""


class Descent:
    """One trial. `is_left` marks the arcs that were not ruled out."""

    def __init__(self, loop: CutLoop, graph: Graph, trial: Trial, room: Room, work: Work) -> None:
        self._loop, self._graph, self._trial, self._room, self._work = loop, graph, trial, room, work
        objective = objective_of(loop.rung, graph, trial)
        self._whole = Share.whole(graph, objective, stretches_of(loop.rung, graph))
        self._objective = objective if loop.rung.reads_rests else None
        self._found: list[Found] = []
        self._growth: dict[int, float] = {}
        self._least_gap = 1
        self.is_left = np.zeros(len(graph), np.bool_)

    def run(self) -> Finding:
        share, floor = self._whole.pruned(0, FIRST_STEPS, self._work)
        if share is not None:
            self._whole, self._least_gap = share, -floor // FINEST_PROBE + 1
            floor = self._descend(share, floor, 0, ())
        return Finding(list(dict.fromkeys(self._found)), math.floor(floor / self._whole.scale))

    @property
    def _is_over(self) -> bool:
        return bool(self._found or self._loop.impostor) or self._work.due

    def _enter(self, share: Share, floor: int, ceiling: int, held: tuple[int, ...]) -> int:
        """Raise the share's floor, up to the ceiling. `held` are the edges of the shares that wait meanwhile."""
        pruned, bound = share.pruned(ceiling, LATER_STEPS, self._work)
        return ceiling if pruned is None else self._descend(pruned, max(floor, bound), ceiling, held)

    def _descend(self, share: Share, floor: int, ceiling: int, held: tuple[int, ...]) -> int:
        meter = None
        while share.lattice.edges > self._room.small_model:
            self._judge(list(share.promising_paths()))
            if self._is_over or (meter := self._most_strained(share)) is None:
                break
            if (finer := share.indexed_by(meter, ceiling, self._room.edges_beside(sum(held)), self._work)) is None:
                break
            finer, bound = finer.pruned(ceiling, LATER_STEPS, self._work)
            if finer is None:
                return ceiling
            share, floor, meter = finer, max(floor, bound), None
        if not self._is_over:
            if meter is None and (graph := self._model_of(share)) is not None:
                return min(ceiling, max(floor, self._solve(share, graph, floor)))
            if len(held) < DEEPEST and self._room.edges_beside(sum(held) + 2 * share.lattice.edges) > 0:
                return self._divide(share, floor, ceiling, (*held, 2 * share.lattice.edges))
        self._leave(share)
        return floor

    def _judge(self, paths: list[Ints]) -> None:
        self._found += self._loop.negative_duties(self._graph, paths, self._trial)
        for path in paths if not self._found else ():
            if self._objective and self._objective.of_path(path) < 0:
                self._loop.suspect(self._graph, path)

    def _divide(self, share: Share, floor: int, ceiling: int, held: tuple[int, ...]) -> int:
        """A lower ceiling goes first. It is far cheaper, finds the best duties, and leaves a floor if time runs out."""
        if not len(share.lattice.first_fork()):
            return min(ceiling, max(floor, self._solve(share, self._graph_of(share), floor)))
        if ceiling - floor > 2 * self._least_gap:
            floor = self._enter(share, floor, (floor + ceiling) // 2, held)
        floors = []
        for half in share.halves():
            if self._is_over:
                self._leave(half)
            floors.append(floor if self._is_over else self._enter(half, floor, ceiling, held))
        return min(floors)

    def _most_strained(self, share: Share) -> Meter | None:
        def worth(meter: Meter, strain: float) -> float:
            if meter.number not in self._growth:
                self._work.spend(6 * self._whole.lattice.edges)
                self._growth[meter.number] = readings_per_edge(self._whole.lattice, self._whole.meters[meter.number])
            weight = PENALTY_WEIGHT if meter.rate else 1 if meter.is_row else STRETCH_WEIGHT
            return weight * strain / math.sqrt(self._growth[meter.number])

        return max(share.strains(), key=lambda strained: worth(*strained), default=(None,))[0]

    def _model_of(self, share: Share) -> Graph | None:
        """A small lattice as it is. A large one has copied its arcs to no avail, so CP-SAT gets each once."""
        if share.lattice.edges <= self._room.small_model:
            return self._graph_of(share)
        arcs = share.arcs[np.flatnonzero(np.bincount(share.lattice.arc))]
        return self._graph.only(arcs) if len(arcs) <= self._room.large_model else None

    def _graph_of(self, share: Share) -> Graph:
        lattice = share.lattice
        number = np.array([0, *range(SINK + 1, lattice.nodes), SINK])
        copies = self._graph.only(share.arcs[lattice.arc])
        return replace(copies, tail=number[lattice.tail], head=number[lattice.head])

    def _solve(self, share: Share, graph: Graph, floor: int) -> int:
        self._leave(share)
        finding = self._loop.search(graph, self._trial, self._work)
        self._found += finding.found
        return floor if finding.floor is None else math.floor(finding.floor * share.scale)

    def _leave(self, share: Share) -> None:
        self.is_left[share.arcs[share.lattice.arc]] = True
