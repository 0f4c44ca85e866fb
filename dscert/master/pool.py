"""The column pool: the rows of a master problem and the duties found so far, in floats."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from fractions import Fraction
from itertools import compress
from typing import Self

import numpy as np

from dscert.bound.formulas import grid_decimals
from dscert.master.matrix import NO_ROW, Floats, Indices, Matrix
from dscert.model import Duals, Duty, Instance

DUAL_DIGITS = 10
"""The largest of the master's duals keeps this many digits when they become fractions."""

NEGLIGIBLE_VALUE = 1e-9
"""A solver's value that is this near to a whole number, such as 0, counts as that number."""


class ColumnPool:
    """The columns of `matrix` and `values` are the duties of `costs`, in that order.

    Each row must lie between `lower` and `upper`. A base constraint is divided by its usual weight, so that all rows
    are of one size. Duals in floats belong to these scaled rows, and duals in fractions to the instance's.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.row_number = {name: number for number, name in enumerate(instance.rows)}
        self.row_count = len(instance.rows)
        bases = instance.rules.base_constraints
        self.is_cover = np.array([name not in bases for name in instance.rows], np.bool_)
        self.divisors = np.ones(self.row_count)
        for name, base in bases.items():
            self.divisors[self.row_number[name]] = base.usual_weight
        rows = instance.rows.values()
        self.lower = np.array([-np.inf if row.min is None else row.min for row in rows], np.float64) / self.divisors
        self.upper = np.array([np.inf if row.max is None else row.max for row in rows], np.float64) / self.divisors
        self.costs: dict[Duty, Fraction] = {}
        self.matrix = Matrix(np.zeros(0), np.zeros(1, np.uint32), np.zeros(0, np.uint32), np.zeros(0))
        self._values: Floats = np.zeros(0)
        self._purged: set[Duty] = set()
        self._additions: dict[Duty, Fraction] | None = None

    @classmethod
    def of(cls, instance: Instance, costs: Mapping[Duty, Fraction]) -> Self:
        """A pool of those duties that use only elements of the instance."""
        pool = cls(instance)
        elements = instance.elements
        pool.add((duty, cost) for duty, cost in costs.items() if all(name in elements for name in duty.elements))
        return pool

    def copy(self) -> Self:
        pool = copy(self)
        pool.costs = dict(self.costs)
        pool._purged = set(self._purged)
        return pool

    def restricted_to(self, instance: Instance) -> "ColumnPool":
        """A pool of the duties that are left once some are fixed. They keep their values."""
        return self.part(instance, self.columns_left_in(instance))

    def columns_left_in(self, instance: Instance) -> Indices:
        """The duties that still fit, and meet some row, in what fixing leaves of the pool's instance."""
        is_open = np.array([name in instance.rows for name in self.row_number], np.bool_)
        is_gone = ~is_open & np.array([name not in instance.elements for name in self.row_number], np.bool_)
        return self.matrix.columns_within(is_open, is_gone)

    def part(self, instance: Instance, columns: Indices) -> "ColumnPool":
        """A pool of these columns, for an instance that has only rows of this one."""
        pool = ColumnPool(instance)
        duties = list(self.costs)
        pool.costs = {duty: self.costs[duty] for duty in map(duties.__getitem__, columns.tolist())}
        new_rows = np.array([pool.row_number.get(name, NO_ROW) for name in self.row_number], np.intp)
        pool.matrix = self.matrix.take(columns).with_rows(new_rows)
        pool._values = self._values[columns]
        return pool

    @contextmanager
    def noting_additions(self) -> Iterator[Mapping[Duty, Fraction]]:
        """Yields the duties that are added within the block, even if they are purged again."""
        self._additions = {}
        try:
            yield self._additions
        finally:
            self._additions = None

    @property
    def values(self) -> Floats:
        """The duties' values in the latest solution."""
        return self._values

    def record_solution(self, values: Floats) -> None:
        assert len(values) == len(self.costs)
        self._values = values

    @property
    def has_tasks(self) -> bool:
        return bool(self.is_cover.any())

    @property
    def needs_no_duty(self) -> bool:
        return bool((self.lower <= 0).all() and (self.upper >= 0).all())

    def tasks_of(self, duty: Duty) -> list[str]:
        """The duty's elements that have a row."""
        return [name for name in duty.elements if name in self.row_number]

    def duties_at(self, whole_values: Floats) -> list[Duty]:
        """Each duty as many times as its value says."""
        return [duty for duty, times in zip(self.costs, whole_values, strict=True) for _ in range(int(times))]

    def is_news(self, duty: Duty, cost: Fraction) -> bool:
        """Whether it is new or cheaper than before. A beam may have credited its rests in a dearer way."""
        known = self.costs.get(duty)
        return known is None or cost < known

    def add(self, duties: Iterable[tuple[Duty, Fraction]]) -> None:
        new: dict[Duty, Fraction] = {}
        for duty, cost in duties:
            if self.is_news(duty, cost):
                new[duty] = min(cost, new[duty]) if duty in new else cost
        if self._additions is not None:
            self._additions.update(new)
        cheaper = {duty: new.pop(duty) for duty in list(new) if duty in self.costs}
        if cheaper:
            self._lower_costs(cheaper)
        if new:
            self._append(new)

    def absorb(self, other: "ColumnPool") -> None:
        """Take the duties that it lacks from a pool of the same rows, whose columns need not be worked out again."""
        is_new = [duty not in self.costs for duty in other.costs]
        self.matrix = self.matrix.beside(other.matrix.take(np.flatnonzero(is_new)))
        self._values = np.append(self._values, np.zeros(sum(is_new)))
        self.costs.update(compress(other.costs.items(), is_new))

    def _lower_costs(self, cheaper: Mapping[Duty, Fraction]) -> None:
        self.costs |= cheaper
        lowered = set(map(id, cheaper.values()))  # a large pool is too slow to hash or to convert again
        costs = self.matrix.costs.copy()
        for column, cost in enumerate(self.costs.values()):
            if id(cost) in lowered:
                costs[column] = cost
        self.matrix = self.matrix._replace(costs=costs)

    def _append(self, new: Mapping[Duty, Fraction]) -> None:
        columns = [duty.coefficients(self.instance) for duty in new]
        rows = np.array([self.row_number[row] for column in columns for row in column], np.uint32)
        weights = np.array([weight for column in columns for weight in column.values()], np.float64)
        starts = np.cumsum([0, *map(len, columns)]).astype(np.uint32)
        costs = np.array(list(new.values()), np.float64)
        self.matrix = self.matrix.beside(Matrix(costs, starts, rows, weights / self.divisors[rows]))
        self._values = np.append(self._values, np.zeros(len(new)))
        self.costs |= new

    def purge(self, duals: Floats, kept: int) -> None:
        """Drop the unused duties but for the `kept` cheapest. No duty is dropped twice, so purging cannot cycle."""
        duties = list(self.costs)
        stays = (self._values > 0) | np.array([duty in self._purged for duty in duties])
        stays[self.cheapest_columns(duals, kept)] = True
        for column in np.flatnonzero(~stays):
            self._purged.add(duties[column])
            del self.costs[duties[column]]
        self.matrix = self.matrix.take(np.flatnonzero(stays))
        self._values = self._values[stays]

    def reduced_costs(self, duals: Floats) -> Floats:
        return self.matrix.costs - self.matrix.gains(duals)

    def cheapest_columns(self, duals: Floats, count: int) -> Indices:
        """The columns of the least reduced costs, the least first."""
        return np.argsort(self.reduced_costs(duals), kind="stable")[:count]

    def signed(self, duals: Floats) -> Floats:
        """A dual whose sign its row does not allow becomes 0."""
        lowest = np.where(np.isinf(self.upper), 0, -np.inf)
        highest = np.where(np.isinf(self.lower), 0, np.inf)
        return np.clip(duals, lowest, highest)

    def as_floats(self, duals: Duals) -> Floats:
        return np.array([duals.get(name, 0) for name in self.row_number], np.float64) * self.divisors

    def as_fractions(self, duals: Floats, digits: int = DUAL_DIGITS) -> dict[str, Fraction]:
        """The duals are rounded so that the largest keeps `digits` digits."""
        unscaled = self.signed(duals) / self.divisors
        denominator = 10 ** grid_decimals(float(np.abs(unscaled).max(initial=0)), digits)
        return {
            name: Fraction(round(dual * denominator), denominator)
            for name, dual in zip(self.row_number, unscaled.tolist(), strict=True)
        }
