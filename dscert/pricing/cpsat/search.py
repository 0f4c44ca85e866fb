"""The search of one relaxation on a graph for each variant, case by case, with or without the bounds presolve."""

import math
from typing import NamedTuple

import numpy as np

from dscert.pricing.cpsat.cut_loop import CutLoop, Setting
from dscert.pricing.cpsat.expansion import Size, build_graph
from dscert.pricing.cpsat.graph import Graph, Mask
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.rests import frame_of
from dscert.pricing.cpsat.room import BYTES_PER_ARC, BYTES_PER_MODEL_ARC, Room
from dscert.pricing.cpsat.steps import STEPS_PER_BUILT_ARC, STEPS_PER_CASE, StepBudget
from dscert.pricing.engine import TrialResult
from dscert.pricing.memory import Budget
from dscert.pricing.pauses import pauses_of
from dscert.pricing.prices import Trial
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Stop


class _OpenCase(NamedTuple):
    """A case that waits to be searched, with the floor that its parent has proven."""

    rung: Rung
    graph: Graph
    floor: float


class GraphSearch:
    """The graph, which has this `size`, is built for each trial, so that no memory is held between two."""

    def __init__(self, setting: Setting, rung: Rung, size: Size, memory: Budget, steps: float) -> None:
        self._setting, self._rung, self._arcs, self._memory = setting, rung, size.arcs, memory
        self.size_left = size  # after the latest presolve
        self._sizes = setting.params.sizes
        self._steps_left = steps

    def __call__(self, trial: Trial, stop: Stop) -> TrialResult:
        room = Room.within(self._memory.total, self._most_arcs(), self._sizes)
        budget = StepBudget(self._steps_left, stop)
        budget.spend(STEPS_PER_BUILT_ARC * self._arcs)
        if budget.steps_left <= 0:
            return TrialResult([], None)
        size = room.bytes if self._is_presolved(room.arcs) else room.arcs * BYTES_PER_MODEL_ARC
        with self._memory.taking(size, stop) as is_granted:
            if not is_granted:
                return TrialResult([], None)
            finding = self._through_cases(trial, room, budget)
        self._steps_left = budget.steps_left
        return finding

    def _is_presolved(self, arcs: int) -> bool:
        return self._setting.options.presolve != "none" and arcs > self._sizes.small_model

    def _most_arcs(self) -> int:
        """Tracking a driving rule copies what is left of the graph. That may take up half of the memory."""
        # An arc is copied for each state of the pauses, once with a reset and once without.
        growth = math.prod(2 * len(pauses_of(rule).onward) for rule, _ in self._rung.driving_scopes)
        bytes_per_arc = BYTES_PER_MODEL_ARC if self._setting.options.presolve == "none" else BYTES_PER_ARC
        fitting = self._memory.total // 2 // bytes_per_arc
        return max(self._arcs, min(growth * self._arcs, fitting))

    def _through_cases(self, trial: Trial, room: Room, budget: StepBudget) -> TrialResult:
        """Search depth first. The floor is the lowest of all cases, whether they were searched, skipped or left."""
        whole = build_graph(self._setting.network, self._rung, self._sizes)
        waiting = [_OpenCase(self._rung, whole, -math.inf)]
        del whole  # the graph of a case is freed once it is split
        finding = TrialResult([], None)
        floors: list[float] = []
        is_root = True
        while waiting and (is_root or not (finding.found or budget.due)):
            rung, graph, floor = waiting.pop()
            if len(graph) > room.arcs:
                floors.append(floor)
                continue
            loop = CutLoop(self._setting, rung, frame_of(graph))
            finding, is_left = self._search(loop, graph, trial, room, budget)
            if is_root and self._is_presolved(len(graph)):
                self._note_size(graph.only(is_left))
            is_root = False
            if finding.floor is not None:
                floor = max(floor, finding.floor)
            if loop.spurious_path and not finding.found:
                children = loop.spurious_path.children(graph.only(is_left).trimmed())
                budget.spend(sum(STEPS_PER_CASE + STEPS_PER_BUILT_ARC * len(child) for _, child in children))
                waiting += [_OpenCase(*child, floor) for child in children]
            else:
                floors.append(floor)
        lowest = min([*floors, *(case.floor for case in waiting)], default=0)
        return TrialResult(finding.found, None if lowest == -math.inf else int(lowest))

    def _search(
        self, loop: CutLoop, graph: Graph, trial: Trial, room: Room, budget: StepBudget
    ) -> tuple[TrialResult, Mask]:
        """Search one case. Also returns the arcs that were not ruled out."""
        if not self._is_presolved(len(graph)):
            return loop.search(graph, trial, budget), np.ones(len(graph), np.bool_)
        from dscert.pricing.cpsat.presolve import Descent  # numba is slow to load

        descent = Descent(loop, graph, trial, room, budget)
        return descent.run(), descent.is_left

    def _note_size(self, left: Graph) -> None:
        self.size_left = Size(left.nodes if len(left) else 0, len(left))


class RelaxationSearch:
    """It ends with the first variant that has a negative duty. Only a search of them all gives a floor."""

    def __init__(self, searches: list[GraphSearch], effort: Effort) -> None:
        self._searches, self._effort = searches, effort

    def __call__(self, trial: Trial, stop: Stop) -> TrialResult:
        results: list[TrialResult] = []
        for search in self._searches:
            results.append(search(trial, stop))
            if results[-1].found:
                break
        self._effort.nodes_after = sum(search.size_left.nodes for search in self._searches)
        self._effort.arcs_after = sum(search.size_left.arcs for search in self._searches)
        floors = [result.floor for result in results if result.floor is not None]
        floor = min(floors, default=0) if len(floors) == len(self._searches) else None
        return TrialResult(results[-1].found if results else [], floor)
