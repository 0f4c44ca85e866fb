"""Every rule in one form: a sum along the path that must not pass a limit. A `min` is a limit on the negated sum."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dscert.pricing.cpsat.graph import SINK, Graph, Ints, Mask
from dscert.pricing.cpsat.presolve.lattice import Lattice
from dscert.pricing.cpsat.resources import Resource
from dscert.pricing.cpsat.stretches import Stretch

Events = NDArray[np.uint8]

RESETS, OPENS, CLOSES = 1, 2, 4
"""What an arc does to a meter, after adding its amount. One that only resets leaves it `IDLE`."""

IDLE = -(2**50)
"""A reading that no path brings up to a limit."""

NO_LIMIT = 2**48
USUAL_SIZE = 300
"""Stands in for a limit of 0 where sizes are compared."""


class Meter(NamedTuple):
    """Where it closes, the reading is at most `limit`, and each unit over `target` costs `rate`.

    A row runs from the source to the sink, so it can be priced into the arcs too. A stretch cannot.
    No part of a path sums to more than a row's `reach`, either way. `number` is its place among the graph's meters.
    """

    number: int
    amount: Ints
    events: Events
    limit: int
    is_row: bool
    target: int = 0
    rate: int = 0
    reach: int = 0

    @property
    def free_up_to(self) -> int:
        return min(self.limit, self.target) if self.rate else self.limit

    @property
    def usual_size(self) -> int:
        return abs(self.free_up_to) or USUAL_SIZE

    def of_arcs(self, arcs: Ints) -> Self:
        return self._replace(amount=self.amount[arcs], events=self.events[arcs])

    def excess(self, path: Ints) -> int:
        """By how much the path passes the limit, summed over wherever the meter closes."""
        if self.is_row:
            return max(0, int(self.amount[path].sum()) - self.limit)
        events, sums = self.events[path], np.cumsum(self.amount[path])
        return sum(
            max(0, int(sums[last] - sums[first]) - self.limit)
            for first, last in pairwise(np.flatnonzero(events))
            if events[first] & OPENS and events[last] & CLOSES
        )


def meters_of(graph: Graph, lattice: Lattice, rows: Iterable[Resource], stretches: Iterable[Stretch]) -> list[Meter]:
    at_sink = _flag(graph.head == SINK, RESETS | CLOSES)
    meters: list[Meter] = []
    for row in rows:
        reach = lattice.reach(row.amount)
        if row.most is not None or row.over:
            most = NO_LIMIT if row.most is None else row.most
            over = Meter(len(meters), row.amount, at_sink, most, is_row=True)
            meters.append(over._replace(target=row.target, rate=row.over, reach=reach))
        if row.least or row.under or row.amount.min(initial=0) < 0:
            under = Meter(len(meters), -row.amount, at_sink, -row.least, is_row=True)
            meters.append(under._replace(target=-row.target, rate=row.under, reach=reach))
    for stretch in stretches:
        events = _flag(stretch.events, RESETS) | _flag(stretch.opens, OPENS) | _flag(stretch.closes, CLOSES)
        if stretch.most is not None:
            meters.append(Meter(len(meters), stretch.amount, events, stretch.most, is_row=False))
        if stretch.least:
            meters.append(Meter(len(meters), -stretch.amount, events, -stretch.least, is_row=False))
    return meters


def _flag(arcs: Mask, event: int) -> Events:
    return np.where(arcs, np.uint8(event), np.uint8(0))
