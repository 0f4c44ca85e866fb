"""A dive: fix the surest duties, generate more for what is left, and repeat."""

import numpy as np

from dscert.master.pool import Pool
from dscert.master.stock import Stock, needs_no_duty, pool_of
from dscert.model import Duals, Duty, Instance
from dscert.model.fixing import without_fixed
from dscert.options import Progress, Stop

CAREFUL_DUTIES = 25  # the last ones are fixed one at a time, with more rounds between
ROUNDS_PER_STEP, ROUNDS_PER_CAREFUL_STEP = 4, 10
FIXED_PER_STEP = 0.12  # of the other duties still needed
LIKELY, SURE = 0.4, 0.95  # the least value of a duty fixed within that share, and beyond it


class Dive:
    """`fixed` is as far as it came, and `plan` is None if that was a dead end."""

    def __init__(self, stock: Stock, pool: Pool, duals: Duals, stop: Stop, progress: Progress) -> None:
        instance, rows = pool.instance, len(pool.lower)
        self.fixed: list[Duty] = []
        self._stock, self._trail = stock, [(rows, 0)]  # the rows left after each step, and the duties fixed by then
        while step := _surest(pool, stop):
            self.fixed += step
            pool = _pool_given(instance, self.fixed, pool)
            self._trail.append((len(pool.lower), len(self.fixed)))
            progress("diving", rows - len(pool.lower), rows)
            if not pool.is_cover.any():
                break
            rounds = ROUNDS_PER_CAREFUL_STEP if pool.values.sum() <= CAREFUL_DUTIES else ROUNDS_PER_STEP
            duals = stock.generate(pool, duals, rounds, stop)
        self.plan = self.fixed if not pool.is_cover.any() and needs_no_duty(pool) else None
        self._solved_from = len(self.fixed) + 1

    def solve_end(self, rows: float, stop: Stop) -> None:
        """Let a MIP choose again from the first step that left no more than `rows`, unless one has already."""
        count = next((count for left, count in self._trail if left <= rows), len(self.fixed))
        if count < self._solved_from:
            self._solved_from, self.plan = count, self._stock.completed(self.fixed[:count], self.plan, stop)


def _surest(pool: Pool, stop: Stop) -> list[Duty]:
    """Duties of the largest values that share no task."""
    values, duties = pool.values, list(pool.costs)
    wanted = max(1, round(FIXED_PER_STEP * (values.sum() - CAREFUL_DUTIES)))
    chosen: list[Duty] = []
    taken: set[str] = set()
    for column in np.argsort(-values, kind="stable"):
        if stop.due or values[column] < (SURE if len(chosen) >= wanted else LIKELY if chosen else 1e-6):
            break
        tasks = {name for name in duties[column].elements if name in pool.row_number}
        if tasks and not tasks & taken:
            chosen.append(duties[column])
            taken |= tasks
    return chosen


def _pool_given(instance: Instance, fixed: list[Duty], earlier: Pool) -> Pool:
    pool = pool_of(without_fixed(instance, fixed), earlier.costs)
    values = dict(zip(earlier.costs, earlier.values, strict=True))
    pool.values = np.array([values[duty] for duty in pool.costs], np.float64)
    return pool
