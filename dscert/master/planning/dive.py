"""A dive: fix the surest duties, generate more for what is left, and repeat."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dscert.errors import NoLegalPlanError
from dscert.master.planning.archive import ColumnArchive, needs_no_duty, pool_of
from dscert.master.pool import ColumnPool
from dscert.model import Duals, Duty, Instance
from dscert.model.fixing import without_fixed
from dscert.runtime.stop import Progress, Stop

SURE = 0.95  # a duty of this value is fixed even beyond a step's share


class Pace(NamedTuple):
    """Each step fixes a `share` of the duties still needed. The last `careful` ones go one at a time."""

    share: float
    least_value: float
    careful: int
    rounds: int
    careful_rounds: int


THOROUGH, HASTY = Pace(0.12, 0.4, 25, 4, 10), Pace(0.4, 0.01, 0, 2, 2)


class Dive:
    """`fixed` is as far as it came, and `plan` is None if that was a dead end."""

    def __init__(
        self,
        stock: ColumnArchive,
        pool: ColumnPool,
        duals: Duals,
        stop: Stop,
        progress: Progress,
        pace: Pace = THOROUGH,
    ) -> None:
        instance, rows = pool.instance, len(pool.lower)
        self.fixed: list[Duty] = []
        self._stock, self._trail = stock, [(rows, 0)]  # the rows left after each step, and the duties fixed by then
        while step := _surest(pool, pace, stop):
            self.fixed += step
            pool = _pool_given(instance, self.fixed, pool)
            self._trail.append((len(pool.lower), len(self.fixed)))
            progress("building a plan, tasks placed", rows - len(pool.lower), rows)
            if not pool.is_cover.any():
                break
            rounds = pace.careful_rounds if pool.values.sum() <= pace.careful else pace.rounds
            duals = stock.generate(pool, duals, rounds, stop)
        self.plan = self.fixed if not pool.is_cover.any() and needs_no_duty(pool) else None
        self._solved_from = len(self.fixed) + 1

    def solve_end(self, rows: float, stop: Stop) -> None:
        """Let a MIP choose again from the first step that left no more than `rows`, unless one has already."""
        count = next((count for left, count in self._trail if left <= rows), len(self.fixed))
        if count < self._solved_from:
            self._solved_from, self.plan = count, self._stock.completed(self.fixed[:count], self.plan, stop)


class _Room:
    """A hasty dive cannot count on later duties to make up for a base constraint, so it never goes past a limit."""

    def __init__(self, pool: ColumnPool) -> None:
        self._pool, self._used = pool, np.zeros(len(pool.lower))

    def takes(self, column: int) -> bool:
        pool, entries = self._pool, slice(*self._pool.matrix.starts[column : column + 2])
        rows, weights = pool.matrix.rows[entries], pool.matrix.weights[entries]
        used = self._used[rows] + weights
        if np.where(weights > 0, used > pool.upper[rows] + 1e-9, used < pool.lower[rows] - 1e-9).any():
            return False
        self._used[rows] = used
        return True


def _surest(pool: ColumnPool, pace: Pace, stop: Stop) -> list[Duty]:
    """Duties of the largest values that share no task."""
    values, duties = pool.values, list(pool.costs)
    wanted, room = max(1, round(pace.share * (values.sum() - pace.careful))), _Room(pool)
    chosen: list[Duty] = []
    taken: set[str] = set()
    for column in np.argsort(-values, kind="stable"):
        if stop.due or values[column] < (SURE if len(chosen) >= wanted else pace.least_value if chosen else 1e-6):
            break
        tasks = {name for name in duties[column].elements if name in pool.row_number}
        if tasks and not tasks & taken and (pace.careful or room.takes(column)):
            chosen.append(duties[column])
            taken |= tasks
    return chosen


def packed(stock: ColumnArchive, fixed: list[Duty], stop: Stop) -> list[Duty]:
    """Add the fullest duties that are left, whatever they cost, until no task is left or no duty fits."""
    while (pool := stock.pool_given(fixed)).is_cover.any() and not stop.due:
        with suppress(NoLegalPlanError):  # some tasks are stranded, but others may not be
            stock.cover(pool, stop)
        pool.values = np.diff(pool.matrix.starts) / (1 + np.diff(pool.matrix.starts).max(initial=0))
        if not (step := _surest(pool, HASTY._replace(share=len(pool.lower)), stop)):
            break
        fixed = fixed + step
    return fixed


def _pool_given(instance: Instance, fixed: list[Duty], earlier: ColumnPool) -> ColumnPool:
    pool = pool_of(without_fixed(instance, fixed), earlier.costs)
    values = dict(zip(earlier.costs, earlier.values, strict=True))
    pool.values = np.array([values[duty] for duty in pool.costs], np.float64)
    return pool
