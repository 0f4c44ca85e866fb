"""The duties that a neighbourhood may choose from: the archive's, and many more that were listed."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from dscert.master.matrix import Floats, Indices, Matrix
from dscert.master.pool import ColumnPool
from dscert.model import Duty


class NumberedDuties(NamedTuple):
    """A catalogue at one moment. Column j of the matrix is duty j, and later additions change neither."""

    matrix: Matrix
    duties: Sequence[Duty]
    column_of: Mapping[Duty, int]

    def columns(self, duties: Iterable[Duty]) -> Indices:
        return np.array([self.column_of[duty] for duty in duties], np.intp)


class Catalogue:
    """Threads may share it. It is large, so it takes additions in only when it is next read."""

    def __init__(self, pool: ColumnPool) -> None:
        self._pool = pool
        self._waiting: list[tuple[Duty, Fraction]] = []
        self._duties: list[Duty] = []
        self._column_of: dict[Duty, int] = {}
        self._lock = threading.Lock()

    def add(self, costs: Mapping[Duty, Fraction]) -> None:
        with self._lock:
            self._waiting += costs.items()

    def absorb(self, pool: ColumnPool) -> None:
        with self._lock:
            self._pool.absorb(pool)

    def thinned(self, duals: Floats, count: int) -> "Catalogue":
        """A new one, of so many duties that are cheapest under the duals."""
        self.read()
        return Catalogue(self._pool.part(self._pool.instance, self._pool.cheapest_columns(duals, count)))

    def cost(self, duty: Duty) -> Fraction:
        return self._pool.costs[duty]

    def read(self) -> NumberedDuties:
        with self._lock:
            self._pool.add(self._waiting)
            self._waiting = []
            known = len(self._duties)
            if known < len(self._pool.costs):
                self._duties += islice(self._pool.costs, known, None)
                self._column_of.update(zip(self._duties[known:], count(known)))
            return NumberedDuties(self._pool.matrix, self._duties, self._column_of)
