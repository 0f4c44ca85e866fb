"""Stabilisation for the early rounds: the best duals near the last ones, under a quadratic penalty.

Coordinate descent finds them roughly, in a fraction of the time that an LP takes.
"""

import math

import numpy as np

from dscert.master.generation.descent import CoordinateDescent
from dscert.master.generation.scale import Scale
from dscert.master.matrix import Floats, Matrix
from dscert.master.problem import Master
from dscert.runtime.stop import Stop


class ProximalSteps:
    """The steps grow from round to round. Careful ones start small, and stay so for a while.

    That would take many rounds for a task that fits into few duties, whose dual ends up at several times the first.
    So a task that stays uncovered gets a longer step of its own.
    """

    def __init__(self, master: Master, scale: Scale, is_careful: bool) -> None:
        self._pool = master.pool
        self._params = params = master.tuning.generation
        self._seed = master.tuning.seed
        self._step = scale.typical_dual * (params.careful_step if is_careful else params.rough_step)
        self._largest_step = params.largest_step * scale.typical_dual
        self._rounds_until_growth = params.careful_rounds if is_careful else 0
        self._stride_growth = params.stride_growth if is_careful else 1
        self._longest_stride = params.longest_stride * scale.typical_dual
        self._strides = np.ones(master.pool.row_count)  # each row's step, as a multiple of the common one
        self._steps_lacking = np.zeros(master.pool.row_count, np.int64)  # in a row, up to the latest
        self._mean_miss = math.inf

    @property
    def has_settled(self) -> bool:
        return self._mean_miss <= self._params.settled_miss

    def settle(self, centre: Floats, stop: Stop) -> Floats:
        """Take steps until the values nearly meet the rows, but only a few, as the pool may lack duties for that."""
        for _ in range(self._params.most_settling_steps):
            centre = self.take(centre, stop)
            if self.has_settled:
                break
        return centre

    def take(self, centre: Floats, stop: Stop) -> Floats:
        """Return the next duals. The pool gets the values that go with them, and is purged if it is too large."""
        if self._rounds_until_growth:
            self._rounds_until_growth -= 1
        else:
            self._step = min(self._params.step_growth * self._step, self._largest_step)
        pool = self._pool
        # A row that is scaled by a factor takes a step of its square.
        scales = np.sqrt(self._strides)
        matrix = pool.matrix._replace(weights=pool.matrix.weights * scales[pool.matrix.rows])
        limits = pool.lower * scales, pool.upper * scales
        descent = CoordinateDescent(matrix, limits, centre / scales, self._step, pool.values)
        self._descend(descent, matrix, stop)
        pool.record_solution(descent.values)
        duals = pool.signed(descent.duals * scales)
        self._adapt_strides((duals - centre) / (self._step * self._strides))
        most_duties = self._params.duties_per_row * pool.row_count
        if len(pool.costs) > most_duties:
            pool.purge(duals, kept=int(self._params.kept_by_purge * most_duties))
        return duals

    def _adapt_strides(self, misses: Floats) -> None:
        """`misses` is what the latest values lack in each row, which is what moves its dual."""
        params = self._params
        is_lacking = (misses > params.telling_miss) & self._pool.is_cover
        self._steps_lacking = np.where(is_lacking, self._steps_lacking + 1, 0)
        is_far = self._steps_lacking >= params.telling_steps
        strides = self._strides * np.where(is_far, self._stride_growth, params.stride_shrinkage)
        self._strides = np.clip(strides, 1, max(1, self._longest_stride / self._step))
        self._mean_miss = float(np.abs(misses).sum()) / max(1, len(misses))

    def _descend(self, descent: CoordinateDescent, matrix: Matrix, stop: Stop) -> None:
        params = self._params
        rng = np.random.default_rng(self._seed)
        candidates = movable = descent.movable_columns
        for batch in range(params.descent_batches):
            if stop.due:
                return
            if batch > 0 and batch % params.batches_per_ranking == 0:
                ranking = np.argsort((matrix.costs - matrix.gains(descent.duals))[movable], kind="stable")
                candidates = movable[ranking[: params.ranked_per_row * self._pool.row_count]]
            descent.sweep(rng.permutation(candidates), times=1)
            for _ in range(params.shuffles_per_batch):
                in_use = np.flatnonzero(descent.values)
                descent.sweep(rng.permutation(in_use), times=params.sweeps_per_shuffle)
