"""From the pool's floats to a solution in exact numbers."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count

import numpy as np

from dscert.master.matrix import Floats, Indices
from dscert.master.pool import NEGLIGIBLE_VALUE, ColumnPool
from dscert.master.problem import Master
from dscert.master.programs import DualLimits
from dscert.model import TRIPPER, Column, Duty, Instance, Solution
from dscert.runtime.stop import Stop

VALUE_DECIMALS = 12
TRIPPER_FACTOR = 10  # a tripper costs this many times the dearest duty
CHEAP_DUTIES_PER_ROW = 2  # with those in use, so many mostly hold an optimal vertex

DutyValues = list[tuple[Duty, Fraction]]


def fractional_solutions(master: Master, duals: Floats, is_optimal: bool, stop: Stop) -> Iterator[DutyValues]:
    """Ever cruder solutions. In the later ones trippers cover some tasks, and a base constraint may be broken.

    If the pool's own values are optimal, the duties that they use hold an optimal vertex.
    """
    pool = master.pool
    in_use = np.flatnonzero(pool.values > NEGLIGIBLE_VALUE)
    cheap = pool.cheapest_columns(duals, CHEAP_DUTIES_PER_ROW * pool.row_count)
    with_trippers = DualLimits(
        lowest=np.full(pool.row_count, -np.inf), highest=np.where(pool.is_cover, float(_tripper_cost(pool)), np.inf)
    )
    if is_optimal:
        yield from _vertex(master, in_use, None, stop)
    yield from _vertex(master, np.union1d(in_use, cheap), None, stop)
    yield from _vertex(master, np.arange(len(pool.costs)), with_trippers, stop)
    duties = list(pool.costs)
    by_value = np.lexsort((pool.reduced_costs(duals), -pool.values))
    yield _packed(pool, (duties[column] for column in by_value))
    yield _packed(pool, ())


def as_solution(pool: ColumnPool, values: DutyValues) -> Solution:
    cost = _tripper_cost(pool)
    columns = named_columns(pool.instance, values, taken=(), letter="D")
    return Solution(tuple(replace(column, cost=cost) if column.duty.type == TRIPPER else column for column in columns))


def named_columns(instance: Instance, values: DutyValues, taken: Container[str], letter: str) -> tuple[Column, ...]:
    """The duties are named by the letter and a number, in the order of their starts. Trippers come last."""

    def order(duty_and_value: tuple[Duty, Fraction]) -> tuple[bool, int, Duty, Fraction]:
        duty, value = duty_and_value
        return duty.type == TRIPPER, instance.elements[duty.parts[0][0]].start, duty, value

    names = (name for number in count(1) if (name := f"{letter}{number}") not in taken)
    return tuple(Column(next(names), duty, value) for duty, value in sorted(values, key=order))


def _vertex(master: Master, columns: Indices, limits: DualLimits | None, stop: Stop) -> Iterator[DutyValues]:
    """An optimal vertex of the LP of these columns, if one is found. Trippers make up for what a row lacks."""
    pool = master.pool
    solution = master.highs.solve_lp(pool, pool.matrix.take(columns), "vertex", stop, limits)
    if solution is None:
        return
    duties = list(pool.costs)
    values = [(duties[column], _decimal(value)) for column, value in zip(columns, solution.values, strict=True)]
    values += [(_tripper(name), _decimal(solution.lacking[row])) for name, row in pool.row_number.items()]
    yield [(duty, value) for duty, value in values if value > 0]


def _packed(pool: ColumnPool, duties: Iterable[Duty]) -> DutyValues:
    """Each duty that shares no task with an earlier one, and a tripper for each task that is left."""
    uncovered = {name for name, row in pool.row_number.items() if pool.is_cover[row]}
    packed = []
    for duty in duties:
        tasks = set(pool.tasks_of(duty))
        if tasks and tasks <= uncovered:
            packed.append(duty)
            uncovered -= tasks
    return [(duty, Fraction(1)) for duty in (*packed, *map(_tripper, uncovered))]


def _tripper(element: str) -> Duty:
    return Duty(TRIPPER, ((element,),))


def _tripper_cost(pool: ColumnPool) -> Fraction:
    dearest = max(pool.costs.values(), default=0)
    return Fraction(TRIPPER_FACTOR * (1 + int(dearest)))


def _decimal(value: float) -> Fraction:
    whole = round(value)
    return Fraction(whole) if abs(value - whole) < NEGLIGIBLE_VALUE else round(Fraction(value), VALUE_DECIMALS)
