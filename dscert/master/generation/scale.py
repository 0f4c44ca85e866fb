"""The sizes against which column generation measures its steps, and the duals that it starts from."""

from fractions import Fraction

import numpy as np

from dscert.master.matrix import Floats
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.master.rounds import PricingRequest
from dscert.model.units import MINUTE
from dscert.runtime.stop import Stop


class Scale:
    """Measuring by these makes the tuning independent of the unit of cost."""

    def __init__(self, pool: ColumnPool, first_duals: Floats) -> None:
        self._pool = pool
        sizes = np.abs(first_duals[pool.is_cover])
        self.typical_dual = float(sizes.mean()) if sizes.any() else 1.0

    @property
    def duty_cost(self) -> float:
        """The mean cost of the pool's duties, but no less than a typical dual."""
        costs = self._pool.matrix.costs
        return max(self.typical_dual, float(costs.mean()) if len(costs) else 0)


def duals_by_length(master: Master, stop: Stop) -> Floats:
    """Duals in proportion to the tasks' lengths, at the cost per minute of well-filled duties."""
    pool = master.pool
    tasks = [pool.instance.elements[name] for name in pool.row_number if name in pool.instance.elements]
    minutes = {task.id: Fraction((task.end - task.start) // MINUTE + 1) for task in tasks}

    # When a minute gains more than any duty costs, the best duties are the fullest.
    costs = master.pricer.costs
    dearest = costs.most_units // costs.scale + 1
    request = PricingRequest(beam=1, draws_shortlist=master.tuning.generation.short_rounds > 0)
    master.price({name: dearest * length for name, length in minutes.items()}, request, stop)

    lengths = pool.as_floats(minutes)
    covered = pool.matrix.gains(lengths)
    rates = pool.matrix.costs[covered > 0] / covered[covered > 0]
    rate = float(np.quantile(rates, master.tuning.generation.first_rate_quantile)) if len(rates) else 0
    return lengths * rate
