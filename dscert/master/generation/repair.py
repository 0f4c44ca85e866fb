"""The repair of duals: lower them until no duty is overpriced, that is, until none has a negative reduced cost."""

from collections.abc import Iterator

import numpy as np

from dscert.master.generation.descent import CoordinateDescent
from dscert.master.generation.scale import Scale
from dscert.master.matrix import Floats
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.master.rounds import NO_BEAM, PricingRequest, PricingResult
from dscert.model import Duals
from dscert.runtime.stop import Stop

ROUNDING_ALLOWANCES = (0, *np.logspace(-9.5, -6, 8))
"""The shares by which optimal duals are lowered in turn. The first few are about what rounding them can add."""

FLOAT_ERROR = 1e-13  # of a typical dual


def repair_rounds(master: Master, scale: Scale, duals: Duals, stop: Stop) -> Iterator[tuple[Duals, PricingResult]]:
    """Lower the duals only at the rows of overpriced duties, and price exactly to find more of those.

    Farley's bound divides all duals by the worst duty's ratio instead, which loses about twice as much.
    """
    params = master.tuning.generation
    for _ in range(params.most_repair_rounds):
        if stop.due:
            return
        duals = master.pool.as_fractions(_lowered(master, master.pool.as_floats(duals)))
        result = master.price(duals, PricingRequest(NO_BEAM, params.repair_look_ahead * scale.duty_cost), stop)
        yield duals, result
        if not result.found:
            return


def _lowered(master: Master, duals: Floats) -> Floats:
    """The nearest duals that leave each overpriced duty of the pool a little under its cost."""
    pool = master.pool
    params = master.tuning.generation
    overpriced = pool.matrix.take(np.flatnonzero(pool.reduced_costs(duals) < 0))
    overpriced = overpriced._replace(costs=overpriced.costs * (1 - params.repair_margin))
    # With every finite limit at 0 the duals have no value, so only their distance and their signs count.
    lower = np.where(np.isinf(pool.lower), pool.lower, 0)
    upper = np.where(np.isinf(pool.upper), pool.upper, 0)
    descent = CoordinateDescent(overpriced, (lower, upper), duals, step=1.0, values=np.zeros(len(overpriced.costs)))
    order = np.random.default_rng(master.tuning.seed).permutation(descent.movable_columns)
    descent.sweep(order, times=params.repair_sweeps)
    return pool.signed(descent.duals)


def rounded_safely(pool: ColumnPool, duals: Floats, scale: Scale) -> Floats:
    """Round an LP's duals, having lowered them just enough that this overprices no duty of the pool."""
    sizes = np.where(pool.is_cover, duals + scale.typical_dual, duals)
    for allowance in ROUNDING_ALLOWANCES:
        rounded = pool.as_floats(pool.as_fractions(duals - allowance * sizes))
        if pool.reduced_costs(rounded).min(initial=0) > -FLOAT_ERROR * scale.typical_dual:
            break
    return rounded
