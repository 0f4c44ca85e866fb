"""The search of one relaxation on its own graph, with or without the bounds presolve."""

from dataclasses import dataclass

from dscert.options import Stop
from dscert.pricing.cpsat.cut_loop import CutLoop
from dscert.pricing.cpsat.expansion import build_graph
from dscert.pricing.cpsat.sizes import BYTES_PER_MODEL_ARC, Room
from dscert.pricing.cpsat.work import Work
from dscert.pricing.engine import Finding
from dscert.pricing.memory import Budget
from dscert.pricing.prices import Trial

STEPS_PER_BUILT_ARC = 200


@dataclass
class GraphSearch:
    """The graph has so many `arcs`. It is built for each trial, so that no memory is held between two."""

    loop: CutLoop
    arcs: int
    presolves: bool
    memory: Budget
    steps_left: float

    def __call__(self, trial: Trial, stop: Stop) -> Finding:
        room, work = Room.within(self.memory.total, self.arcs), Work(self.steps_left, stop)
        presolves = self.presolves and self.arcs > room.small_model
        work.spend(STEPS_PER_BUILT_ARC * self.arcs)
        if work.steps_left <= 0:
            return Finding([], None)
        with self.memory.taking(room.bytes if presolves else self.arcs * BYTES_PER_MODEL_ARC, stop) as is_granted:
            if not is_granted:
                return Finding([], None)
            finding = self._presolved(trial, room, work) if presolves else self._whole(trial, work)
        self.steps_left = work.steps_left
        return finding

    def _whole(self, trial: Trial, work: Work) -> Finding:
        return self.loop.search(build_graph(self.loop.network, self.loop.rung), trial, work)

    def _presolved(self, trial: Trial, room: Room, work: Work) -> Finding:
        from dscert.pricing.cpsat.presolve import Descent  # numba is slow to load

        graph, effort = build_graph(self.loop.network, self.loop.rung), self.loop.effort
        descent = Descent(self.loop, graph, trial, room, work)
        finding = descent.run()
        left = graph.only(descent.is_left)
        effort.nodes_after, effort.arcs_after = left.nodes if len(left) else 0, len(left)
        return finding
