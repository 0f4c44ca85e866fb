"""Meters follow one rule along a path. Their reading is what a lattice's nodes can be indexed by."""

from typing import NamedTuple, Protocol

import numpy as np

from dscert.pricing.cpsat.graph import Ints, Mask
from dscert.pricing.cpsat.lagrange import PricedRow
from dscert.pricing.cpsat.lattice import UNREACHED, Lattice
from dscert.pricing.cpsat.stretches import Stretch

_SAFE = -(2**50)
"""A reading that no stretch can bring up to a limit."""


class Step(NamedTuple):
    """For each edge taken: the reading after it, whether the rule can still be kept, and the penalty due."""

    reading: Ints
    possible: Mask
    penalty: Ints | int = 0


class Meter(Protocol):
    initial: int

    def step(self, edge: Ints, reading: Ints) -> Step: ...


class RowMeter:
    """Reads the row's total so far."""

    initial = 0

    def __init__(self, lattice: Lattice, priced: PricedRow) -> None:
        self._head, self._sink, self._priced = lattice.head, lattice.nodes - 1, priced
        self._amounts = priced.row.amount[lattice.arc]
        self._least_to_come, self._most_to_come = lattice.to_sink(self._amounts), -lattice.to_sink(-self._amounts)

    def step(self, edge: Ints, reading: Ints) -> Step:
        priced, row, head = self._priced, self._priced.row, self._head[edge]
        total = reading + self._amounts[edge]
        least_to_come, most_to_come = self._least_to_come[head], self._most_to_come[head]
        possible = (total + least_to_come <= priced.most) & (total + most_to_come >= priced.least)
        if row.under or row.over:
            done = head == self._sink
            penalty = np.maximum(row.under * (row.target - total), row.over * (total - row.target))
            return Step(total * ~done, possible, penalty * done)
        # Totals from which every way on keeps the row are as good as each other, so they share one reading.
        lowest = priced.least - least_to_come
        return Step(np.where((total >= lowest) & (total + most_to_come <= priced.most), lowest, total), possible)


class StretchMeter:
    """Reads the open stretch's sum so far, against its `most`; with `sign` -1 its negative, against its `least`."""

    initial = _SAFE

    def __init__(self, lattice: Lattice, stretch: Stretch, sign: int) -> None:
        limit = stretch.most if sign > 0 else stretch.least
        assert limit is not None
        self._lattice, self._limit, self._amounts = lattice, sign * limit, sign * stretch.amount[lattice.arc]
        self._opens, self._closes = stretch.opens[lattice.arc], stretch.closes[lattice.arc]
        self._events = stretch.events[lattice.arc]
        self._best_case = self._until_closed(self._amounts, _SAFE)
        self._worst_case = -self._until_closed(-self._amounts, -_SAFE)

    def step(self, edge: Ints, reading: Ints) -> Step:
        head, total = self._lattice.head[edge], reading + self._amounts[edge]
        possible = ~self._closes[edge] | (total <= self._limit)
        total = np.where(self._events[edge], np.where(self._opens[edge], 0, _SAFE), total)
        possible &= total + self._best_case[head] <= self._limit
        return Step(np.where(total + self._worst_case[head] <= self._limit, _SAFE, total), possible)

    def _until_closed(self, amounts: Ints, never: int) -> Ints:
        """For each node the least sum up to the next event, counting `never` where that closes nothing."""
        lattice, final = self._lattice, np.where(self._closes, amounts, never)
        least = np.full(lattice.nodes, UNREACHED)
        least[-1] = never
        for edges in reversed(lattice.levels):
            onward = np.where(self._events[edges], final[edges], amounts[edges] + least[lattice.head[edges]])
            np.minimum.at(least, lattice.tail[edges], onward)
        return least
