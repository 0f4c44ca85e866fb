"""Stabilisation for the early rounds: the best duals near the last ones, under a quadratic penalty.

Coordinate descent finds them roughly, in a fraction of the time that an LP takes.
"""

import math

import numpy as np

from dscert.master.generation.descent import CoordinateDescent
from dscert.master.generation.scale import Scale
from dscert.master.pool import Floats
from dscert.master.problem import Master
from dscert.runtime.stop import Stop


class ProximalSteps:
    """The steps grow from round to round. Careful ones start small, and stay so for a while."""

    def __init__(self, master: Master, scale: Scale, is_careful: bool) -> None:
        self._pool = master.pool
        self._params = params = master.tuning.generation
        self._seed = master.tuning.seed
        self._step = scale.typical_dual * (params.careful_step if is_careful else params.rough_step)
        self._largest_step = params.largest_step * scale.typical_dual
        self._rounds_until_growth = params.careful_rounds if is_careful else 0
        self._miss = math.inf  # by how much the latest values miss the mean row, which is what moves its dual

    @property
    def has_settled(self) -> bool:
        return self._miss <= self._params.settled_miss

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
        descent = CoordinateDescent(pool.matrix, (pool.lower, pool.upper), centre, self._step, pool.values)
        self._descend(descent, stop)
        pool.record_solution(descent.values)
        duals = pool.signed(descent.duals)
        self._miss = float(np.abs(duals - centre).sum()) / (self._step * max(1, pool.row_count))
        most_duties = self._params.duties_per_row * pool.row_count
        if len(pool.costs) > most_duties:
            pool.purge(duals, kept=int(self._params.kept_by_purge * most_duties))
        return duals

    def _descend(self, descent: CoordinateDescent, stop: Stop) -> None:
        params = self._params
        rng = np.random.default_rng(self._seed)
        candidates = movable = descent.movable_columns
        for batch in range(params.descent_batches):
            if stop.due:
                return
            if batch > 0 and batch % params.batches_per_ranking == 0:
                ranking = np.argsort(self._pool.reduced_costs(descent.duals)[movable], kind="stable")
                candidates = movable[ranking[: params.ranked_per_row * self._pool.row_count]]
            descent.sweep(rng.permutation(candidates), times=1)
            for _ in range(params.shuffles_per_batch):
                in_use = np.flatnonzero(descent.values)
                descent.sweep(rng.permutation(in_use), times=params.sweeps_per_shuffle)
