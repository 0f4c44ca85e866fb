"""A dive: fix the duties of the largest values, generate more for what is left, and repeat."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dscert.errors import NoLegalPlanError
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.parameters import DivePace
from dscert.master.pool import ColumnPool, Floats
from dscert.model import Duals, Duty
from dscert.model.fixing import without_fixed
from dscert.runtime.stop import Progress, Stop

LEAST_VALUE_IN_USE = 1e-6
LIMIT_TOLERANCE = 1e-9


class _Depth(NamedTuple):
    """How far a dive had come after one of its steps."""

    rows_left: int
    duties_fixed: int


class Dive:
    """After `run`, `fixed` holds the duties that it fixed. `plan` is None if they led to a dead end."""

    def __init__(self, archive: ColumnArchive, pace: DivePace, progress: Progress) -> None:
        self._archive = archive
        self._pace = pace
        self._progress = progress
        self.fixed: list[Duty] = []
        self.plan: list[Duty] | None = None
        self._depths: list[_Depth] = []
        self._solved_again_from: int | None = None  # the fewest fixed duties that a MIP has gone on from

    def run(self, pool: ColumnPool, duals: Duals, stop: Stop) -> None:
        """Dive from the pool's latest solution. The pool itself stays as it is."""
        pace = self._pace
        instance = pool.instance
        all_rows = pool.row_count
        self._depths.append(_Depth(all_rows, 0))
        while step := self._next_step(pool, stop):
            self.fixed += step
            pool = pool.restricted_to(without_fixed(instance, self.fixed))
            self._depths.append(_Depth(pool.row_count, len(self.fixed)))
            self._progress("building a plan, tasks placed", all_rows - pool.row_count, all_rows)
            if not pool.has_tasks:
                break
            rounds = pace.last_rounds if pool.values.sum() <= pace.last_duties else pace.rounds
            duals = self._archive.generate(pool, duals, rounds, stop)
        if not pool.has_tasks and pool.needs_no_duty:
            self.plan = self.fixed

    def solve_end_again(self, rows: float, stop: Stop) -> None:
        """Let a MIP choose again from the first step that left no more than `rows`, unless one has done so already."""
        kept = next((depth.duties_fixed for depth in self._depths if depth.rows_left <= rows), len(self.fixed))
        if self._solved_again_from is None or kept < self._solved_again_from:
            self._solved_again_from = kept
            self.plan = self._archive.complete(self.fixed[:kept], self.plan, stop)

    def _next_step(self, pool: ColumnPool, stop: Stop) -> list[Duty]:
        wanted = max(1, round(self._pace.fixed_share * (pool.values.sum() - self._pace.last_duties)))
        return _best_disjoint_duties(pool, pool.values, wanted, self._pace, stop)


def packed_greedily(archive: ColumnArchive, fixed: list[Duty], pace: DivePace, stop: Stop) -> list[Duty]:
    """Add the fullest duties that are left, whatever they cost, until no task is left or no duty fits."""
    while (pool := archive.pool_without(fixed)).has_tasks and not stop.due:
        with suppress(NoLegalPlanError):  # some tasks are stranded, but others may not be
            archive.cover(pool, stop)
        lengths = pool.matrix.lengths
        fullness = lengths / (1 + lengths.max(initial=0))
        step = _best_disjoint_duties(pool, fullness, pool.row_count, pace, stop)
        if not step:
            break
        fixed = fixed + step
    return fixed


def _best_disjoint_duties(pool: ColumnPool, scores: Floats, wanted: int, pace: DivePace, stop: Stop) -> list[Duty]:
    """About `wanted` duties that share no task, from the highest score down. Scores lie between 0 and 1."""
    duties = list(pool.costs)
    activities = _RowActivities(pool)
    chosen: list[Duty] = []
    covered: set[str] = set()
    for column in np.argsort(-scores, kind="stable"):
        if stop.due or scores[column] < _least_score(len(chosen), wanted, pace):
            break
        tasks = pool.tasks_of(duties[column])
        if not tasks or not covered.isdisjoint(tasks):
            continue
        if pace.keeps_within_limits and not activities.add_if_within_limits(column):
            continue
        chosen.append(duties[column])
        covered.update(tasks)
    return chosen


def _least_score(chosen: int, wanted: int, pace: DivePace) -> float:
    if chosen >= wanted:
        return pace.sure_value
    return pace.least_value if chosen else LEAST_VALUE_IN_USE


class _RowActivities:
    """What the duties of one step add up to in each row."""

    def __init__(self, pool: ColumnPool) -> None:
        self._pool = pool
        self._activities = np.zeros(pool.row_count)

    def add_if_within_limits(self, column: int) -> bool:
        pool = self._pool
        entries = slice(pool.matrix.starts[column], pool.matrix.starts[column + 1])
        rows = pool.matrix.rows[entries]
        weights = pool.matrix.weights[entries]
        activities = self._activities[rows] + weights
        is_over = activities > pool.upper[rows] + LIMIT_TOLERANCE
        is_under = activities < pool.lower[rows] - LIMIT_TOLERANCE
        if np.where(weights > 0, is_over, is_under).any():
            return False
        self._activities[rows] = activities
        return True
