"""Find duties that meet every row, or prove that there are none (Farkas pricing).

The proof is a ray: duals under which no legal duty has a positive gain, while the rows ask for a positive total.
Costs play no part in it, so no tripper's price can fake it.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dscert.bound.formulas import dual_value
from dscert.errors import NoLegalPlanError
from dscert.master.generation.no_plan import conflict_message, uncoverable_message
from dscert.master.matrix import Floats
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.master.programs import DualLimits
from dscert.master.rounds import NO_BEAM, PricingRequest
from dscert.model import Duals
from dscert.runtime.stop import Stop

FEASIBILITY_TOLERANCE = 1e-7  # on the sum of what the rows are missed by
RAY_DIGITS = 9
SMALL_SHIFT, LARGE_SHIFT = 1e-6, 1e-3  # by which a ray is lowered, to outweigh a solver's error
LARGEST_RAY_DENOMINATOR = 60  # the exact ray mostly consists of simple fractions


class RowsUnmetError(NoLegalPlanError):
    """`ray` holds the duals that prove it."""

    def __init__(self, message: str, ray: Duals | None = None) -> None:
        super().__init__(message)
        self.ray = ray or {}


class _RayOutcome(NamedTuple):
    has_added_duties: bool
    is_proven: bool  # that no legal duty has a positive gain


def cover_every_task(master: Master, stop: Stop) -> None:
    """Add duties until each task lies in one. Raises `RowsUnmetError` for tasks that no legal duty covers."""
    pool = master.pool
    while not stop.due:
        is_covered = np.bincount(pool.matrix.rows, minlength=pool.row_count) > 0
        uncovered = [name for name, row in pool.row_number.items() if pool.is_cover[row] and not is_covered[row]]
        if not uncovered:
            return
        ray = dict.fromkeys(uncovered, Fraction(1))
        outcome = _price_ray(master, ray, stop)
        if outcome.is_proven:
            raise RowsUnmetError(uncoverable_message(pool.instance, uncovered), ray)
        if not outcome.has_added_duties:
            return


def meet_every_row(master: Master, stop: Stop) -> bool:
    """Add duties until the LP has a solution. Returns False if that stays undecided, or raises `RowsUnmetError`."""
    pool = master.pool
    unit_penalties = DualLimits(-np.ones(pool.row_count), np.ones(pool.row_count))
    while True:
        free_duties = pool.matrix._replace(costs=np.zeros(len(pool.costs)))
        solution = master.highs.solve_lp(pool, free_duties, "interior", stop, unit_penalties)
        if solution is None:
            return False
        if solution.objective < FEASIBILITY_TOLERANCE:
            return True
        if not _add_duties_against(master, solution.duals, stop):
            return False


def _add_duties_against(master: Master, duals: Floats, stop: Stop) -> bool:
    """Returns whether some rounding of the duals led to new duties. Raises `RowsUnmetError` if one is a proof."""
    for ray in _rounded_rays(master.pool, duals):
        outcome = _price_ray(master, ray, stop)
        if outcome.is_proven and dual_value(master.pool.instance, ray) > 0:
            raise RowsUnmetError(conflict_message(master.pool, ray), ray)
        if outcome.has_added_duties:
            return True
    return False


def _price_ray(master: Master, ray: Duals, stop: Stop) -> _RayOutcome:
    for beam in (master.tuning.generation.feasibility_beam, NO_BEAM):
        result = master.price(ray, PricingRequest(beam, ratio=Fraction(0)), stop)
        if result.added or result.is_exhaustive:
            break
    return _RayOutcome(result.added > 0, result.is_exhaustive and not any(result.floors.values()))


def _rounded_rays(pool: ColumnPool, duals: Floats) -> Iterator[Duals]:
    """Floats leave some gains a hair above 0. Each of these roundings may mend that."""
    at_tasks = np.where(pool.is_cover, 1.0, 0.0)
    yield pool.as_fractions(duals - SMALL_SHIFT * at_tasks, RAY_DIGITS)
    unshifted = pool.as_fractions(duals, RAY_DIGITS)
    yield {row: dual.limit_denominator(LARGEST_RAY_DENOMINATOR) for row, dual in unshifted.items()}
    # A task that may be covered twice has no room below 0, but a base constraint may have.
    for shift in (SMALL_SHIFT, LARGE_SHIFT):
        yield pool.as_fractions(duals - shift * (np.abs(duals) + at_tasks), RAY_DIGITS)
