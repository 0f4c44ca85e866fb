"""Stabilisation for the late rounds: interior duals from HiGHS, kept in a box around the last ones (boxstep).

Where the box binds, the LP's solution misses that row. Where it binds nowhere, the duals are optimal for the pool.
"""

from typing import NamedTuple

import numpy as np

from dscert.master.generation.repair import rounded_safely
from dscert.master.generation.scale import Scale
from dscert.master.highs import WarmLp
from dscert.master.matrix import Flags, Floats
from dscert.master.problem import Master
from dscert.master.programs import DualLimits, LpSolution
from dscert.runtime.stop import Stop

ROW_TOLERANCE = 1e-6


class BoxStep(NamedTuple):
    duals: Floats
    objective: float
    is_binding: Flags  # for each row

    @property
    def binds(self) -> bool:
        return bool(self.is_binding.any())


class Box:
    """Each row has its own radius. The simplex method gives poorer duals, but is much quicker on a small master."""

    def __init__(self, master: Master, scale: Scale, first_radius: float, uses_simplex: bool) -> None:
        self._simplex = WarmLp(master.highs, master.pool) if uses_simplex else None
        self._master = master
        self._params = params = master.tuning.generation
        self._scale = scale
        is_small = master.pool.row_count < params.fewest_stabilised_rows
        self._radii = np.full(master.pool.row_count, scale.typical_dual * (1 if is_small else first_radius))

    @property
    def width(self) -> float:
        """The largest radius, in typical duals."""
        return float(self._radii.max(initial=0)) / self._scale.typical_dual

    def step(self, centre: Floats, stop: Stop) -> BoxStep | None:
        """Solve the master in the box, and give the pool the solution. Returns None if HiGHS finds no optimum."""
        solution = self._solve(centre, stop)
        if solution is None:
            return None
        pool = self._master.pool
        pool.record_solution(solution.values)
        duals = rounded_safely(pool, solution.duals, self._scale)
        return BoxStep(duals, solution.objective, np.abs(solution.lacking) > ROW_TOLERANCE)

    def widen(self, is_binding: Flags) -> None:
        self._radii = self._radii * np.where(is_binding, self._params.binding_growth, self._params.slack_growth)

    def _solve(self, centre: Floats, stop: Stop) -> LpSolution | None:
        pool = self._master.pool
        limits = DualLimits(
            lowest=np.where(np.isinf(pool.upper), -np.inf, centre - self._radii),
            highest=np.where(np.isinf(pool.lower), np.inf, centre + self._radii),
        )
        return self._simplex.solve(limits, stop) if self._simplex else self._sift(centre, limits, stop)

    def _sift(self, centre: Floats, limits: DualLimits, stop: Stop) -> LpSolution | None:
        """Sifting: the LP gets only the duties that are likely to be needed, and more until none is missing."""
        pool = self._master.pool
        margins = self._params.column_margin * np.sqrt(np.abs(pool.matrix.gains(self._radii**2)))
        is_in_lp = (pool.reduced_costs(centre) < margins) | (pool.values > ROW_TOLERANCE)
        while True:
            columns = np.flatnonzero(is_in_lp)
            solution = self._master.highs.solve_lp(pool, pool.matrix.take(columns), "interior", stop, limits)
            if solution is None:
                return None
            reduced_costs = pool.reduced_costs(solution.duals)
            if not (reduced_costs[~is_in_lp] < 0).any():
                break
            is_in_lp |= reduced_costs < margins
        values = np.zeros(len(pool.costs))
        values[columns] = solution.values
        return solution._replace(values=values)
