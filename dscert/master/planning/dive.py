"""A dive: fix the duties of the largest values, generate more for what is left, and repeat."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dscert.errors import NoLegalPlanError
from dscert.master.matrix import Floats
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.parameters import DivePace
from dscert.master.pool import ColumnPool
from dscert.model import Duals, Duty
from dscert.model.branching import AtMost, Branch, Decision
from dscert.model.fixing import without_fixed
from dscert.runtime.stop import Progress, Stop

LEAST_VALUE_IN_USE = 1e-6
LEAST_VALUE_IN_HASTE = 0.01
LIMIT_TOLERANCE = 1e-9
WHOLE_COUNT_TOLERANCE = 0.01
ROUNDED_COUNT_TOLERANCE = 0.1


class _Depth(NamedTuple):
    """How far a dive had come after one of its steps."""

    rows_left: int
    duties_fixed: int
    duals: Duals


class Dive:
    """After `run`, `fixed` holds the `kept` duties and those that it fixed. `plan` is None at a dead end.

    With an `rng` it does not always fix the very largest values, so that it goes another way each time.
    """

    def __init__(
        self,
        archive: ColumnArchive,
        pace: DivePace,
        progress: Progress | None,
        kept: Sequence[Duty] = (),
        rng: np.random.Generator | None = None,
    ) -> None:
        self._archive = archive
        self._pace = pace
        self._progress = progress
        self._rng = rng
        self.fixed = list(kept)
        self.plan: list[Duty] | None = None
        self._depths: list[_Depth] = []
        self._solved_again_from: int | None = None  # the fewest fixed duties that a MIP has gone on from

    def run(self, pool: ColumnPool, duals: Duals, stop: Stop) -> None:
        """Dive from the pool's latest solution. The pool itself stays as it is."""
        all_rows = pool.row_count
        self._depths.append(_Depth(all_rows, len(self.fixed), duals))
        haste = 0.0
        while step := self._next_step(pool, haste, stop):
            seconds_before = stop.seconds_left
            self.fixed += step
            pool = pool.restricted_to(without_fixed(pool.instance, step))
            if self._progress:
                self._progress("building a plan, tasks placed", all_rows - pool.row_count, all_rows)
            if pool.has_tasks:
                duals = self._archive.generate(pool, duals, self._pace.rounds, stop)
            self._depths.append(_Depth(pool.row_count, len(self.fixed), duals))
            if seconds_before and (seconds_left := stop.seconds_left):
                haste = (seconds_before - seconds_left) / seconds_left
        if not pool.has_tasks and pool.needs_no_duty:
            self.plan = self.fixed

    def solve_ends_again(self, stop: Stop) -> None:
        """A dive loses most at its end. A short end is quickly mended, which makes the MIP of a longer one smaller."""
        for rows in self._archive.root.tuning.planning.dive_end_rows:
            self.solve_end_again(rows, stop)

    def solve_end_again(self, rows: float, stop: Stop) -> None:
        """Let a MIP choose again from the first step that left no more than `rows`, unless one has done so already."""
        _, count, duals = next((depth for depth in self._depths if depth.rows_left <= rows), self._depths[-1])
        if self._solved_again_from is not None and count >= self._solved_again_from:
            return
        self._solved_again_from = count
        kept = self.fixed[:count]
        if self.plan is None:
            self.plan = self._archive.complete(kept, None, stop, duals=duals)
        elif freed := self.plan[count:]:
            self.plan = self._archive.replan(kept, freed, duals, stop)

    def _next_step(self, pool: ColumnPool, haste: float, stop: Stop) -> list[Duty]:
        """`haste` is the share of the time left that a step takes. At least that share of the duties is fixed."""
        pace = self._pace
        needed = float(pool.values.sum())
        if haste > pace.fixed_share:
            pace = replace(pace, least_value=LEAST_VALUE_IN_HASTE)
        wanted = max(1, round(pace.fixed_share * (needed - pace.last_duties)), round(haste * needed))
        scores = pool.values
        if self._rng:
            noise = self._archive.root.tuning.planning.noise * self._rng.random(len(scores))
            scores = scores - noise * scores * (1 - scores)
        return _best_disjoint_duties(pool, scores, wanted, pace, stop)


def start_with_whole_count(
    archive: ColumnArchive, duals: Duals, count: float, stop: Stop, *, rounds_up: bool
) -> tuple[ColumnPool, Duals] | None:
    """The root's master with its `count` of duties rounded, and duals for it. None if its rows leave no room."""
    most = math.floor(count + WHOLE_COUNT_TOLERANCE)
    branch = Branch(archive.instance, [Decision(AtMost(None, most), not rounds_up)])
    pool = ColumnPool.of(branch.instance, archive.pool_without([], duals).costs)
    duals = archive.generate(pool, duals, archive.root.tuning.planning.second_lp_rounds, stop)
    missed_by = most + 1 - pool.values.sum() if rounds_up else pool.values.sum() - most
    return (pool, duals) if missed_by < ROUNDED_COUNT_TOLERANCE else None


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
