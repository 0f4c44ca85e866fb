"""The duties found so far, as columns of floats."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dscert.bound.formulas import grid_decimals
from dscert.model import Duals, Duty, Instance

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


class Matrix(NamedTuple):
    """Column j holds `weights[starts[j]:starts[j + 1]]` in `rows[...]`."""

    costs: Floats
    starts: NDArray[np.uint32]
    rows: NDArray[np.uint32]
    weights: Floats

    @property
    def owners(self) -> Indices:
        return np.repeat(np.arange(len(self.costs)), np.diff(self.starts))

    def gains(self, duals: Floats) -> Floats:
        sums: Floats = np.add.reduceat(np.append(duals[self.rows] * self.weights, 0), self.starts[:-1].astype(np.intp))
        return sums * (np.diff(self.starts) > 0)

    def take(self, columns: Indices) -> "Matrix":
        """`columns` must rise."""
        chosen = np.zeros(len(self.costs), np.bool_)
        chosen[columns] = True
        entries = chosen[self.owners]
        starts = np.append(0, np.cumsum(np.diff(self.starts)[columns])).astype(np.uint32)
        return Matrix(self.costs[columns], starts, self.rows[entries], self.weights[entries])


class ColumnPool:
    """Each base constraint is divided by its usual weight, so that all rows are of one size."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.row_number = {name: number for number, name in enumerate(instance.rows)}
        bases = instance.rules.base_constraints
        self.is_cover = np.array([name not in bases for name in instance.rows], np.bool_)
        self.divisors = np.ones(len(instance.rows))
        for name, base in bases.items():
            self.divisors[self.row_number[name]] = base.usual_weight
        rows = instance.rows.values()
        self.lower = np.array([-np.inf if row.min is None else row.min for row in rows], np.float64) / self.divisors
        self.upper = np.array([np.inf if row.max is None else row.max for row in rows], np.float64) / self.divisors
        self.costs: dict[Duty, Fraction] = {}
        self.purged: set[Duty] = set()
        self.matrix = Matrix(np.zeros(0), np.zeros(1, np.uint32), np.zeros(0, np.uint32), np.zeros(0))
        self.values: Floats = np.zeros(0)  # of the latest solution

    def is_news(self, duty: Duty, cost: Fraction) -> bool:
        """A beam may have credited a duty's rests in a dearer way than the best."""
        return (known := self.costs.get(duty)) is None or cost < known

    def add(self, duties: Iterable[tuple[Duty, Fraction]]) -> None:
        new: dict[Duty, Fraction] = {}
        for duty, cost in duties:
            if self.is_news(duty, cost):
                new[duty] = min(cost, new[duty]) if duty in new else cost
        if cheaper := {duty: new.pop(duty) for duty in list(new) if duty in self.costs}:
            self.costs |= cheaper
            self.matrix = self.matrix._replace(costs=np.array(list(self.costs.values()), np.float64))
        columns = [duty.coefficients(self.instance) for duty in new]
        rows = np.array([self.row_number[row] for column in columns for row in column], np.uint32)
        weights = np.array([weight for column in columns for weight in column.values()], np.float64)
        old = self.matrix
        self.matrix = Matrix(
            np.append(old.costs, np.array(list(new.values()), np.float64)),
            np.append(old.starts, len(old.rows) + np.cumsum(list(map(len, columns)))).astype(np.uint32),
            np.append(old.rows, rows),
            np.append(old.weights, weights / self.divisors[rows]),
        )
        self.values = np.append(self.values, np.zeros(len(new)))
        self.costs |= new

    def purge(self, duals: Floats, most: int) -> None:
        """Beyond `most` duties, drop the dearest unused quarter. None goes twice, so purging cannot cycle."""
        if len(self.costs) <= most:
            return
        duties, reduced = list(self.costs), self.reduced_costs(duals)
        stays = (self.values > 0) | np.array([duty in self.purged for duty in duties])
        stays[np.argsort(reduced, kind="stable")[: most * 3 // 4]] = True
        for column in np.flatnonzero(~stays):
            self.purged.add(duties[column])
            del self.costs[duties[column]]
        self.matrix, self.values = self.matrix.take(np.flatnonzero(stays)), self.values[stays]

    def reduced_costs(self, duals: Floats) -> Floats:
        return self.matrix.costs - self.matrix.gains(duals)

    def signed(self, duals: Floats) -> Floats:
        return np.clip(duals, np.where(np.isinf(self.upper), 0, -np.inf), np.where(np.isinf(self.lower), 0, np.inf))

    def as_floats(self, duals: Duals) -> Floats:
        return np.array([duals.get(name, 0) for name in self.row_number], np.float64) * self.divisors

    def as_fractions(self, duals: Floats, digits: int) -> dict[str, Fraction]:
        """The largest dual keeps `digits` digits."""
        true = self.signed(duals) / self.divisors
        scale = 10 ** grid_decimals(float(np.abs(true).max(initial=0)), digits)
        return {
            name: Fraction(round(dual * scale), scale)
            for name, dual in zip(self.row_number, true.tolist(), strict=True)
        }
