"""The search of one relaxation on its own graph, with or without the bounds presolve."""

from fractions import Fraction

import numpy as np

from dscert.options import Stop
from dscert.pricing.cpsat.cut_loop import CutLoop
from dscert.pricing.cpsat.expansion import build_graph
from dscert.pricing.cpsat.graph import Graph
from dscert.pricing.cpsat.presolve import Reduction, lagrangian_reduction
from dscert.pricing.engine import Finding, Found
from dscert.pricing.prices import Trial

HAND_OVER = 300
"""CP-SAT is quicker than more presolve on this many arcs."""

LATTICE_SIZES = (100_000, 600_000, 4_000_000)
"""In edges. The small ones find good duties quickly, and the largest limits the memory."""


class WholeSearch:
    def __init__(self, loop: CutLoop) -> None:
        self._loop = loop

    def __call__(self, trial: Trial, stop: Stop) -> Finding:
        return self._loop.search(build_graph(self._loop.network, self._loop.rung), trial, stop)


class PresolvedSearch:
    def __init__(self, loop: CutLoop) -> None:
        self._loop = loop
        self._left: tuple[Fraction, Graph] | None = None

    def __call__(self, trial: Trial, stop: Stop) -> Finding:
        graph = self._graph_for(trial)
        whole = lagrangian_reduction(self._loop.rung, graph, trial, stop)
        floor = whole.floor
        for most_edges in LATTICE_SIZES:
            whole, narrowed = _refine(whole, most_edges, stop)
            self._keep(trial, graph.only(whole.arc_bounds < 0))
            if narrowed is None:
                break
            found, proven = self._solve(graph, narrowed, trial, stop, most_arcs=4 * HAND_OVER)
            floor = max(floor, whole.floor, proven)
            if found or stop.due:
                return Finding(found, floor)
        found, proven = self._solve(graph, whole, trial, stop, most_arcs=len(graph))
        return Finding(found, max(floor, proven))

    def _graph_for(self, trial: Trial) -> Graph:
        """No cost is negative, so a path that does not beat one ratio beats no higher one."""
        if self._left is not None and self._left[0] <= trial.ratio:
            return self._left[1]
        return build_graph(self._loop.network, self._loop.rung).trimmed()

    def _keep(self, trial: Trial, graph: Graph) -> None:
        self._left = trial.ratio, graph
        self._loop.effort.nodes_after, self._loop.effort.arcs_after = graph.nodes if len(graph) else 0, len(graph)

    def _solve(
        self, graph: Graph, reduction: Reduction, trial: Trial, stop: Stop, most_arcs: int
    ) -> tuple[list[Found], int]:
        """Try the arcs of the lowest bounds first: one negative duty is enough, and a small graph gives it sooner."""
        bounds, floor, arcs = reduction.arc_bounds, reduction.floor, HAND_OVER
        ranked = np.sort(bounds)
        while True:
            chosen = bounds <= min(-1, ranked[:arcs].max(initial=floor))
            left_out = int(bounds[~chosen].min(initial=0))
            finding = self._loop.search(graph.only(chosen), trial, stop)
            if finding.floor is not None:
                floor = max(floor, min(finding.floor, left_out, reduction.lost))
            if finding.found or stop.due or not left_out or arcs >= most_arcs or finding.floor != 0:
                return finding.found, floor
            arcs *= 4


def _refine(reduction: Reduction, most_edges: int, stop: Stop) -> tuple[Reduction, Reduction | None]:
    """The last reduction that lost nothing, and the final one if that did."""
    whole = reduction
    while np.count_nonzero(reduction.arc_bounds) > HAND_OVER:
        if (finer := reduction.refined(most_edges, stop)) is None:
            break
        reduction = finer
        if not reduction.lost:
            whole = reduction
    return whole, reduction if reduction.lost else None
