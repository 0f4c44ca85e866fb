"""Find duties that meet every row, or prove that there are none.

The proof is Farkas's: duals under which no legal duty has a positive gain, while the rows ask for a positive total.
Costs play no part in it, so no tripper's price can fake it.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from dscert.bound.formulas import dual_value
from dscert.errors import NoLegalPlanError
from dscert.legality import evaluate, with_best_type
from dscert.legality.too_long import why_too_long
from dscert.master.highs import solve_lp
from dscert.master.pool import ColumnPool, Floats
from dscert.master.rounds import EXACT, Pricer, PricingRequest
from dscert.model import Duals
from dscert.model.instance import SIGN_OFF, SIGN_ON
from dscert.model.text import duration_text
from dscert.runtime.stop import Stop

FEASIBLE = 1e-7
MOST_NAMED = 20


class RowsUnmetError(NoLegalPlanError):
    """`ray` holds the duals that prove it."""

    def __init__(self, message: str, ray: Duals | None = None) -> None:
        super().__init__(message)
        self.ray = ray or {}


def cover_every_task(pool: ColumnPool, pricer: Pricer, stop: Stop) -> None:
    while not stop.due:
        covered = np.bincount(pool.matrix.rows, minlength=len(pool.lower)) > 0
        bare = [name for name, row in pool.row_number.items() if pool.is_cover[row] and not covered[row]]
        if not bare:
            return
        ray = dict.fromkeys(bare, Fraction(1))
        added, is_proven = _add_gainful(pool, pricer, ray, stop)
        if is_proven:
            message = f"No legal plan exists: no legal duty can cover {_listed(bare)}.{_cause(pool, bare)}"
            raise RowsUnmetError(message, ray)
        if not added:
            return


def meet_every_row(pool: ColumnPool, pricer: Pricer, stop: Stop) -> bool:
    """True once the pool holds a fractional solution; False if that stays undecided."""
    ones = np.ones(len(pool.lower))
    while solved := solve_lp(pool, pool.matrix._replace(costs=pool.matrix.costs * 0), ones, -ones, "interior", stop):
        if solved.objective < FEASIBLE:
            return True
        for duals in _rounded_rays(pool, solved.duals):
            added, is_proven = _add_gainful(pool, pricer, duals, stop)
            if is_proven and dual_value(pool.instance, duals) > 0:
                raise RowsUnmetError(f"No legal plan exists: {_blame(pool, duals)}.", duals)
            if added:
                break
        else:
            return False
    return False


def _add_gainful(pool: ColumnPool, pricer: Pricer, duals: Duals, stop: Stop) -> tuple[int, bool]:
    """How many new duties of positive gain were added, and whether it is proven that no duty has one."""
    for beam in (2, EXACT):
        priced = pricer.price(pool, duals, PricingRequest(beam, ratio=Fraction(0)), stop)
        if priced.added or priced.is_exact:
            break
    return priced.added, priced.is_exact and not any(priced.floors.values())


def _rounded_rays(pool: ColumnPool, duals: Floats) -> Iterator[Duals]:
    """Floats leave some gains a hair above 0. Lowering the tasks' duals mends that, and so may rounding to ratios."""
    yield pool.as_fractions(duals - 1e-6 * pool.is_cover, 9)
    exact = pool.as_fractions(duals, 9)
    yield {row: dual.limit_denominator(60) for row, dual in exact.items()}
    for shave in (1e-6, 1e-3):  # a task that may be covered twice has no room below 0, but a base constraint may
        yield pool.as_fractions(duals - shave * (np.abs(duals) + pool.is_cover), 9)


def _cause(pool: ColumnPool, tasks: list[str]) -> str:
    """For the first task that is too long by itself, or else for the first of all."""
    instance = pool.instance
    for element in (instance.elements[name] for name in tasks):
        if reason := why_too_long(instance, element):
            length = duration_text(element.end - element.start)
            remedy = "Cut it where a driver can be relieved; an import does so with --relief-stop"
            return f" {element.id} lasts {length}, which is too long: {reason}. {remedy}."
    ids = tuple(name for name in (tasks[0] + SIGN_ON, tasks[0], tasks[0] + SIGN_OFF) if name in instance.elements)
    duty = with_best_type(instance, (ids,))
    violations = "; ".join(map(str, evaluate(instance, duty).nearest_violations))
    return f" No links make a legal duty of {tasks[0]}, and alone as {duty.type} it fails: {violations}." * bool(
        violations
    )


def _blame(pool: ColumnPool, duals: Duals) -> str:
    weighty = [name for name, dual in duals.items() if abs(dual) * pool.divisors[pool.row_number[name]] > 1e-4]
    if bases := [name for name in weighty if name not in pool.instance.elements]:
        return f"no set of legal duties covers the tasks and meets the base constraint {_listed(bases)}"
    wanted, blocking = ([name for name in weighty if (duals[name] > 0) == side] for side in (True, False))
    return f"legal duties cannot cover {_listed(wanted)} without covering {_listed(blocking)} too often"


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
