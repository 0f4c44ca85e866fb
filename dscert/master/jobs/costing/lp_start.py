"""What a run under one set of rules hands to a run under another. It only suggests: no bound rests on it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from dscert.master.jobs.costing.parameters import CostingTuning
from dscert.master.pool import NEGLIGIBLE_VALUE, ColumnPool
from dscert.master.problem import Master
from dscert.model import Duals, Duty
from dscert.pricing.engine import CostedDuty
from dscert.runtime.stop import Stop

Carry = Callable[[CostedDuty], CostedDuty | None]
"""A duty of the earlier run as it is under the rules now, or None if it is illegal there."""


class LpStart(NamedTuple):
    """Duties, each with its value in an LP's solution, and that LP's duals.

    Those are of the pool's scaled rows, so that they still suit a share whose weights have changed with its ratio.
    """

    values: Sequence[tuple[CostedDuty, float]]
    scaled_duals: Mapping[str, float]

    @classmethod
    def of(cls, pool: ColumnPool, duals: Duals, tuning: CostingTuning) -> Self:
        by_value = np.argsort(-pool.values, kind="stable")[: tuning.used_per_row * pool.row_count]
        in_use = by_value[pool.values[by_value] > NEGLIGIBLE_VALUE]
        scaled = pool.as_floats(duals)
        cheap = pool.cheapest_columns(scaled, tuning.cheap_per_row * pool.row_count)
        duties = list(map(CostedDuty._make, pool.costs.items()))
        values = [(duties[column], pool.values[column]) for column in np.union1d(in_use, cheap)]
        return cls(values, dict(zip(pool.row_number, scaled.tolist(), strict=True)))

    @classmethod
    def joined(cls, lp_starts: Iterable["LpStart"]) -> Self:
        values: list[tuple[CostedDuty, float]] = []
        duals: dict[str, float] = {}
        for lp_start in lp_starts:
            values += lp_start.values
            duals |= lp_start.scaled_duals
        return cls(values, duals)

    def solved_by(self, plan: Sequence[CostedDuty]) -> Self:
        unused = [(found, 0.0) for found, _ in self.values]
        return self._replace(values=unused + [(found, 1.0) for found in plan])

    def duals_for(self, pool: ColumnPool) -> Duals:
        return pool.as_fractions(np.array([self.scaled_duals.get(row, 0) for row in pool.row_number], np.float64))

    def fill(self, pool: ColumnPool, carry: Carry, stop: Stop) -> None:
        """Put the duties that are still legal into an empty pool, with their values."""
        elements = pool.instance.elements
        kept: list[CostedDuty] = []
        value_of: dict[Duty, float] = {}
        for earlier, value in self.values:
            if stop.due:
                break
            now = carry(earlier)
            if now and all(name in elements for name in now.duty.elements):
                kept.append(now)
                value_of[now.duty] = value_of.get(now.duty, 0) + value
        pool.add(kept)
        pool.record_solution(np.array([value_of[duty] for duty in pool.costs], np.float64))


def move_to_vertex(master: Master, stop: Stop) -> None:
    """Give the pool a solution of no more duties than it has rows, if one is found among those in use."""
    pool = master.pool
    in_use = np.flatnonzero(pool.values > NEGLIGIBLE_VALUE)
    if len(in_use) > pool.row_count and (
        vertex := master.highs.solve_lp(pool, pool.matrix.take(in_use), "vertex", stop)
    ):
        values = np.zeros(len(pool.costs))
        values[in_use] = vertex.values
        pool.record_solution(values)


def missed_by(pool: ColumnPool) -> float:
    """By how much the pool's values miss its rows, all added up."""
    matrix = pool.matrix
    activities = matrix.activities(pool.values, pool.row_count)
    return float(np.abs(activities - np.clip(activities, pool.lower, pool.upper)).sum())
