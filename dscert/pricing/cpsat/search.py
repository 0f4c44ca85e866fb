"""The search of one relaxation on its own graph, with or without the bounds presolve."""

from dscert.options import Stop
from dscert.pricing.cpsat.cut_loop import CutLoop
from dscert.pricing.cpsat.expansion import build_graph
from dscert.pricing.engine import Finding
from dscert.pricing.prices import Trial


class WholeSearch:
    def __init__(self, loop: CutLoop) -> None:
        self._loop = loop

    def __call__(self, trial: Trial, stop: Stop) -> Finding:
        return self._loop.search(build_graph(self._loop.network, self._loop.rung), trial, stop)


PresolvedSearch = WholeSearch
