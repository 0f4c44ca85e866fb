"""The search of one relaxation on its own graph, case by case, with or without the bounds presolve."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dscert.pricing.cpsat.cut_loop import CutLoop
from dscert.pricing.cpsat.expansion import build_graph
from dscert.pricing.cpsat.graph import Graph, Mask
from dscert.pricing.cpsat.rests import frame_of
from dscert.pricing.cpsat.sizes import BYTES_PER_ARC, BYTES_PER_MODEL_ARC, Room
from dscert.pricing.cpsat.steps import StepBudget
from dscert.pricing.engine import Finding
from dscert.pricing.memory import Budget
from dscert.pricing.pauses import pauses_of
from dscert.pricing.prices import Trial
from dscert.runtime.stop import Stop

STEPS_PER_BUILT_ARC, STEPS_PER_CASE = 200, 5 * 10**6


@dataclass
class GraphSearch:
    """The graph has so many `arcs`. It is built for each trial, so that no memory is held between two."""

    loop: CutLoop
    arcs: int
    presolves: bool
    memory: Budget
    steps_left: float

    def __call__(self, trial: Trial, stop: Stop) -> Finding:
        room, budget = Room.within(self.memory.total, self._most_arcs()), StepBudget(self.steps_left, stop)
        budget.spend(STEPS_PER_BUILT_ARC * self.arcs)
        if budget.steps_left <= 0:
            return Finding([], None)
        size = room.bytes if self.presolves and room.arcs > room.small_model else room.arcs * BYTES_PER_MODEL_ARC
        with self.memory.taking(size, stop) as is_granted:
            if not is_granted:
                return Finding([], None)
            finding = self._through_cases(trial, room, budget)
        self.steps_left = budget.steps_left
        return finding

    def _most_arcs(self) -> int:
        """Tracking a driving rule copies what is left of the graph. That may take up half of the memory."""
        growth = math.prod(2 * len(pauses_of(rule).onward) for rule, _ in self.loop.rung.driving_scopes)
        fitting = self.memory.total // 2 // (BYTES_PER_ARC if self.presolves else BYTES_PER_MODEL_ARC)
        return max(self.arcs, min(growth * self.arcs, fitting))

    def _through_cases(self, trial: Trial, room: Room, budget: StepBudget) -> Finding:
        """Each case waits with its parent's floor."""
        waiting = [(self.loop.rung, build_graph(self.loop.network, self.loop.rung), -math.inf)]
        finding, floor, is_root = Finding([], None), math.inf, True
        while waiting and (is_root or not (finding.found or budget.due)):
            rung, graph, known = waiting.pop()
            if len(graph) <= room.arcs:
                loop = replace(self.loop, rung=rung, frame=frame_of(graph))
                finding, is_left = self._search(loop, graph, trial, room, budget, is_root)
                known, is_root = max(known, -math.inf if finding.floor is None else finding.floor), False
                if loop.spurious_path and not finding.found:
                    children = loop.spurious_path.children(graph.only(is_left).trimmed())
                    budget.spend(sum(STEPS_PER_CASE + STEPS_PER_BUILT_ARC * len(own) for _, own in children))
                    waiting += [(*child, known) for child in children]
                    continue
            floor = min(floor, known)
        floor = min([floor, *(known for _, _, known in waiting)])
        return Finding(finding.found, None if floor == -math.inf else 0 if floor == math.inf else int(floor))

    def _search(
        self, loop: CutLoop, graph: Graph, trial: Trial, room: Room, budget: StepBudget, is_root: bool
    ) -> tuple[Finding, Mask]:
        """With the arcs that were not ruled out."""
        if not self.presolves or len(graph) <= room.small_model:
            return loop.search(graph, trial, budget), np.ones(len(graph), np.bool_)
        from dscert.pricing.cpsat.presolve import Descent  # numba is slow to load

        descent = Descent(loop, graph, trial, room, budget)
        finding = descent.run()
        if is_root:
            left = graph.only(descent.is_left)
            loop.effort.nodes_after, loop.effort.arcs_after = left.nodes if len(left) else 0, len(left)
        return finding, descent.is_left
