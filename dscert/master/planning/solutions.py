"""From the pool's floats to a solution in exact numbers."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count

import numpy as np

from dscert.master.highs import solve_lp
from dscert.master.pool import ColumnPool, Floats
from dscert.model import TRIPPER, Column, Duty, Instance
from dscert.runtime.stop import Stop

VALUE_DECIMALS = 12
TRIPPER_FACTOR = 10

Shares = list[tuple[Duty, Fraction]]


def fractional_solutions(pool: ColumnPool, duals: Floats, is_optimal: bool, stop: Stop) -> Iterator[Shares]:
    """Ever cruder solutions. Trippers cover what the duties do not, and the later ones may break a base constraint.

    If the pool's own values are optimal, the duties that they use hold a vertex.
    """
    reduced = pool.reduced_costs(duals)
    rows = len(pool.lower)
    never, tripper = np.full(rows, np.inf), np.where(pool.is_cover, float(tripper_cost(pool)), np.inf)
    used = pool.values > 1e-9
    lean = used.copy()
    lean[np.argsort(reduced, kind="stable")[: 2 * rows]] = True
    duties = list(pool.costs)
    attempts = [(np.flatnonzero(chosen), never) for chosen in ((used, lean) if is_optimal else (lean,))]
    for columns, highest in (*attempts, (np.arange(len(duties)), tripper)):
        if solved := solve_lp(pool, pool.matrix.take(columns), highest, -never, "vertex", stop):
            shares = [(duties[column], _decimal(value)) for column, value in zip(columns, solved.values, strict=True)]
            shares += [(_tripper(name), _decimal(solved.lacking[row])) for name, row in pool.row_number.items()]
            yield [(duty, value) for duty, value in shares if value > 0]
    by_value = np.lexsort((reduced, -pool.values))
    yield _packed(pool, (duties[column] for column in by_value))
    yield _packed(pool, ())


def tripper_cost(pool: ColumnPool) -> Fraction:
    return Fraction(TRIPPER_FACTOR * (1 + int(max(pool.costs.values(), default=0))))


def as_columns(pool: ColumnPool, shares: Shares) -> tuple[Column, ...]:
    cost = tripper_cost(pool)
    return tuple(replace(c, cost=cost) if c.duty.type == TRIPPER else c for c in named(pool.instance, shares, (), "D"))


def named(instance: Instance, shares: Shares, taken: Container[str], letter: str) -> tuple[Column, ...]:
    """They get the letter and a number, by their start."""
    names = (name for number in count(1) if (name := f"{letter}{number}") not in taken)
    elements = instance.elements
    ordered = sorted(shares, key=lambda share: (share[0].type == TRIPPER, elements[share[0].parts[0][0]].start, share))
    return tuple(Column(next(names), duty, value) for duty, value in ordered)


def _packed(pool: ColumnPool, duties: Iterable[Duty]) -> Shares:
    uncovered = {name for name, row in pool.row_number.items() if pool.is_cover[row]}
    packed = []
    for duty in duties:
        tasks = {name for name in duty.elements if name in pool.row_number}
        if tasks and tasks <= uncovered:
            packed.append(duty)
            uncovered -= tasks
    return [(duty, Fraction(1)) for duty in (*packed, *map(_tripper, uncovered))]


def _tripper(element: str) -> Duty:
    return Duty(TRIPPER, ((element,),))


def _decimal(value: float) -> Fraction:
    whole = round(value)
    return Fraction(whole) if abs(value - whole) < 1e-9 else round(Fraction(value), VALUE_DECIMALS)
