"""Choose how each relaxation is searched, and hold what the searches share."""

import threading
from typing import NamedTuple

from dscert.model import Instance
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.cpsat.confirmation import ConfirmedSearch
from dscert.pricing.cpsat.cut_loop import CutLoop
from dscert.pricing.cpsat.expansion import size_of
from dscert.pricing.cpsat.ladder import loosened, rung_of
from dscert.pricing.cpsat.network import Network
from dscert.pricing.cpsat.pool import CutPool
from dscert.pricing.cpsat.search import PresolvedSearch, WholeSearch
from dscert.pricing.engine import Effort, Engine, Search
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import Relaxation

SMALL_GRAPH = 600
"""Up to this many arcs CP-SAT is done sooner than the label search is loaded."""


class _Shared(NamedTuple):
    """What depends on the instance alone, and so outlasts a change of duals."""

    costs: Costs
    loose: Instance
    network: Network
    pool: CutPool


class CpSatEngine:
    """`labels` serves the full presolve. Without it, and below the exact level, that is the bounds presolve."""

    def __init__(self, options: Options, labels: Engine | None = None) -> None:
        self._options = options
        self._labels = labels if (options.presolve, options.relaxation) == ("full", "exact") else None
        self._lock = threading.Lock()
        self._shared: _Shared | None = None

    def open(self, prices: Prices, relaxation: Relaxation, effort: Effort) -> Search:
        options, shared = self._options, self._shared_for(prices.costs)
        rung = rung_of(prices, shared.loose, relaxation, options.relaxation)
        size = size_of(shared.network, rung)
        effort.nodes_before, effort.arcs_before = effort.nodes_after, effort.arcs_after = size
        if self._labels is not None and size.arcs > SMALL_GRAPH:
            return ConfirmedSearch(rung, self._labels.open(prices, relaxation, effort), options.branching, effort)
        loop = CutLoop(rung, shared.network, shared.pool, options.branching, effort)
        return WholeSearch(loop) if options.presolve == "none" else PresolvedSearch(loop)

    def _shared_for(self, costs: Costs) -> _Shared:
        with self._lock:
            if self._shared is None or self._shared.costs is not costs:
                loose = loosened(costs.instance, self._options.relaxation)
                self._shared = _Shared(costs, loose, Network(loose, costs), CutPool())
            return self._shared
