"""Price the rows into the arcs with multipliers found by subgradient steps (thesis 2.3.2)."""

from typing import NamedTuple

import numpy as np

from dscert.options import Stop
from dscert.pricing.cpsat.graph import SOURCE, Ints
from dscert.pricing.cpsat.lattice import Lattice
from dscert.pricing.cpsat.resources import Resource

TERM_CEILING = 2**50
"""A multiplier times any sum of its row stays below this, far from the end of 64 bits."""
PATHS_KEPT = 5
PATIENCE = 3  # steps without a better bound before the pace is halved


class PricedRow:
    """For any `multiplier`, a path that keeps the row has a penalty of at least `multiplier * total + offset`."""

    def __init__(self, row: Resource, lattice: Lattice) -> None:
        self.row = row
        amounts = row.amount[lattice.arc]
        least, most = int(lattice.to_sink(amounts)[SOURCE]), -int(lattice.to_sink(-amounts)[SOURCE])
        self.least, self.most = max(least, row.least), most if row.most is None else min(most, row.most)
        self.binds = bool(row.under or row.over or least < self.least or most > self.most)
        self.size = max(1, self.most)
        self._steepest = TERM_CEILING // max(1, int(np.abs(amounts).max()) * len(lattice.levels))

    def offset(self, multiplier: int) -> int:
        """The penalty is convex with one kink, so the least of this lies at an end or at the kink."""
        corners = (self.least, self._nearest(self.row.target), self.most)
        return min(self.row.penalty(total) - multiplier * total for total in corners)

    def slope(self, multiplier: int, path: Ints) -> int:
        """A subgradient of the bound, if the path is a shortest one."""
        total = int(self.row.amount[path].sum())
        kink, under, over = self._nearest(self.row.target), -self.row.under, self.row.over
        low = self.least if multiplier <= under else kink if multiplier <= over else self.most
        high = self.most if multiplier >= over else kink if multiplier >= under else self.least
        return total - min(max(total, low), high)

    def moved(self, multiplier: int, step: float) -> int:
        """The bound has kinks where the multiplier meets a slope of the penalty, so a step ends there."""
        goal = int(min(max(multiplier + step, -self._steepest), self._steepest))
        for kink in (-self.row.under, self.row.over):
            if min(multiplier, goal) < kink < max(multiplier, goal):
                goal = kink
        return goal

    def _nearest(self, total: int) -> int:
        return min(max(total, self.least), self.most)


class Pricing(NamedTuple):
    """No path that keeps the rows has a value below the sum of its edges' `lengths`.

    `paths` are the last few that were shortest, as arcs.
    """

    multipliers: dict[PricedRow, int]
    lengths: Ints
    paths: list[Ints]


def best_pricing(lattice: Lattice, values: Ints, multipliers: dict[PricedRow, int], steps: int, stop: Stop) -> Pricing:
    """Floats only steer the search. Every choice of whole multipliers gives a valid bound, in exact arithmetic."""
    sizes = np.array([row.size for row in multipliers], np.float64)
    direction, pace, idle = np.zeros_like(sizes), 1.0, 0
    best: tuple[int, dict[PricedRow, int], Ints] | None = None
    paths = []
    for _ in range(steps):
        lengths = _edge_lengths(lattice, values, multipliers)
        bound, path = lattice.shortest_path(lengths)
        paths.append(path)
        if best is None or bound > best[0]:
            best, idle = (bound, multipliers, lengths), 0
        elif (idle := idle + 1) == PATIENCE:
            pace, idle = pace / 2, 0
        slopes = np.array([row.slope(multiplier, path) for row, multiplier in multipliers.items()])
        direction = direction / 2 + slopes / sizes
        if bound >= 0 or not slopes.any() or not direction.any() or stop.due:
            break
        # Polyak's step, aimed a little beyond the 0 that would end the search.
        step = pace * (-bound - best[0] / 10) / (direction @ direction) * direction / sizes
        moves = zip(multipliers.items(), step.tolist(), strict=True)
        multipliers = {row: row.moved(multiplier, move) for (row, multiplier), move in moves}
    assert best is not None
    return Pricing(best[1], best[2], paths[-PATHS_KEPT:])


def _edge_lengths(lattice: Lattice, values: Ints, multipliers: dict[PricedRow, int]) -> Ints:
    priced = values + sum(multiplier * row.row.amount for row, multiplier in multipliers.items() if multiplier)
    lengths: Ints = priced[lattice.arc] + lattice.penalty
    lengths[lattice.levels[-1]] += sum(row.offset(multiplier) for row, multiplier in multipliers.items())
    return lengths
