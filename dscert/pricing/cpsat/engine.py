"""Choose how each relaxation is searched, and hold what the searches share."""

import math
import threading
from typing import NamedTuple

from dscert.model import Instance
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.cpsat.cut_loop import Setting
from dscert.pricing.cpsat.expansion import size_of
from dscert.pricing.cpsat.ladder import loosened, rungs_of
from dscert.pricing.cpsat.network import SegmentNetwork
from dscert.pricing.cpsat.parameters import CpSatParams
from dscert.pricing.cpsat.pool import CutPool
from dscert.pricing.cpsat.search import GraphSearch, RelaxationSearch
from dscert.pricing.engine import Search
from dscert.pricing.memory import MEBIBYTE, Budget
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.effort import Effort


class _Shared(NamedTuple):
    """What depends on the instance alone, and so outlasts a change of duals."""

    costs: Costs
    loose: Instance
    network: SegmentNetwork
    pool: CutPool


class CpSatEngine:
    """With `limits_work`, the search of a relaxation gives up after a counted number of steps."""

    def __init__(self, options: Options, limits_work: bool = False, params: CpSatParams | None = None) -> None:
        self._params = params or CpSatParams()
        self._options, self._limits_work = options, limits_work
        self._memory = Budget(options.memory_limit * MEBIBYTE)
        self._lock = threading.Lock()
        self._shared: _Shared | None = None

    def open(self, prices: Prices, relaxation: Relaxation, effort: Effort) -> Search:
        options, shared = self._options, self._shared_for(prices.costs)
        rungs = rungs_of(prices, shared.loose, relaxation, options.level)
        sizes = [size_of(shared.network, rung, self._params.sizes) for rung in rungs]
        effort.nodes_before = effort.nodes_after = sum(size.nodes for size in sizes)
        effort.arcs_before = effort.arcs_after = sum(size.arcs for size in sizes)
        if self._limits_work:
            pool = CutPool()  # cuts from other threads would make the count of steps depend on their timing
            steps: float = self._params.work_limit
        else:
            pool, steps = shared.pool, math.inf
        setting = Setting(shared.network, pool, options, self._params, effort)
        return RelaxationSearch(
            [GraphSearch(setting, rung, size, self._memory, steps) for rung, size in zip(rungs, sizes, strict=True)],
            effort,
        )

    def _shared_for(self, costs: Costs) -> _Shared:
        with self._lock:
            if self._shared is None or self._shared.costs is not costs:
                loose = loosened(costs.instance, self._options.level)
                self._shared = _Shared(costs, loose, SegmentNetwork(loose, costs), CutPool())
            return self._shared
