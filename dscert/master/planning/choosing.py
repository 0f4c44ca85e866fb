"""The MIP that chooses whole duties from a pool, and the LP that first shows which of them it can do without."""

from collections import Counter

import numpy as np

from dscert.master.matrix import Floats, Indices
from dscert.master.planning.budget import ChangeBudget
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.master.programs import MipLimits, integer_program
from dscert.model import Duty
from dscert.runtime.stop import Stop

LP_ERROR = 1e-7  # as a share of the cost


def cheapest_choice(
    root: Master,
    pool: ColumnPool,
    in_hand: list[Duty] | None,
    budget: ChangeBudget | None,
    limits: MipLimits,
    stop: Stop,
) -> list[Duty] | None:
    """Duties that meet the pool's rows. Returns None if it finds none, or sees that none beat those `in_hand`."""
    start = None
    if in_hand:
        counts = Counter(in_hand)
        start = np.array([counts.get(duty, 0) for duty in pool.costs], np.float64)
        columns = _useful_columns(root, pool, start, limits.gap, stop)
        if columns is None:
            return None
        if budget:  # the given duties may be dear, and yet be needed to keep within it
            columns = np.union1d(columns, budget.quota(pool).columns)
        else:
            limits = limits._replace(nodes=min(limits.nodes, root.tuning.planning.nodes_to_beat_a_plan))
        pool, start = pool.part(pool.instance, columns), start[columns]
    quota = budget.quota(pool) if budget else None
    values = root.highs.solve_mip(integer_program(pool), limits, stop, start, quota).values
    return None if values is None else pool.duties_at(values)


def _useful_columns(root: Master, pool: ColumnPool, start: Floats, gap: float, stop: Stop) -> Indices | None:
    """Reduced-cost fixing: a duty is in no cheaper solution if its reduced cost alone exceeds what could be saved.

    Of the others only the cheapest stay, with those of the start. Returns None if nothing can be saved.
    """
    solution = root.highs.solve_lp(pool, pool.matrix, "interior", stop)
    if solution is None:
        return np.arange(len(start))
    cost = float(pool.matrix.costs @ start)
    room = cost - solution.objective
    if room <= max(gap, LP_ERROR) * abs(cost):
        return None
    params = root.tuning.planning
    cheapest = pool.cheapest_columns(
        solution.duals, max(params.fewest_chosen_from, params.chosen_from_per_row * pool.row_count)
    )
    useful = cheapest[pool.reduced_costs(solution.duals)[cheapest] < room]
    return np.union1d(useful, np.flatnonzero(start))
