"""The bounds presolve (thesis 5.2): drop each arc whose every path is proven illegal or not negative."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dscert.options import Stop
from dscert.pricing.cpsat.graph import Graph, Ints
from dscert.pricing.cpsat.indexing import indexed
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.lagrange import PricedRow, Pricing, best_pricing
from dscert.pricing.cpsat.lattice import Lattice
from dscert.pricing.cpsat.meters import Meter, RowMeter, StretchMeter
from dscert.pricing.cpsat.objective import Objective, objective_of
from dscert.pricing.cpsat.resources import Resource
from dscert.pricing.cpsat.stretches import Stretch, stretches_of
from dscert.pricing.prices import Trial

VALUE_CEILING = 2**40
"""Values are rounded down until a path's is at most this, which leaves the multipliers room."""

FIRST_STEPS, LATER_STEPS = 20, 6


@dataclass(frozen=True)
class Reduction:
    """Every legal path of negative value is in the lattice, or has a value of at least `lost`.

    `pricing` holds the rows that its nodes are not yet indexed by, and `bounds` follow from it.
    """

    objective: Objective
    stretches: Sequence[Stretch]
    lattice: Lattice
    pricing: Pricing
    bounds: Ints
    lost: int = 0

    @cached_property
    def arc_bounds(self) -> Ints:
        """For each arc, a value that no legal path of the lattice with it lies below; 0 if the arc is gone."""
        bounds = np.zeros_like(self.objective.values)
        np.minimum.at(bounds, self.lattice.arc, self.bounds)
        return bounds * self.objective.unit

    @property
    def floor(self) -> int:
        return min(self.lost, int(self.arc_bounds.min(initial=0)))

    def refined(self, most_edges: int, stop: Stop) -> "Reduction | None":
        """Index by the rule that the shortest paths keep worst. None if they keep all, or if stopped."""
        pricing, strain = self.pricing, self._strain()
        if not strain:
            return None
        chosen = max(strain, key=strain.__getitem__)
        meter: Meter
        if isinstance(chosen, PricedRow):
            meter = RowMeter(self.lattice, chosen)
        else:
            meter = StretchMeter(self.lattice, self.stretches[chosen[0]], chosen[1])
        if (result := indexed(self.lattice, meter, pricing.lengths, most_edges, stop)) is None:
            return None
        lattice, lost = result
        left = [(row.row, multiplier) for row, multiplier in pricing.multipliers.items() if row is not chosen]
        finer = _reduce(self.objective, self.stretches, lattice, left, LATER_STEPS, stop)
        return replace(finer, lost=min(self.lost, lost * self.objective.unit))

    def _strain(self) -> dict[PricedRow | tuple[int, int], float]:
        """By what share the last shortest paths miss each row, and each stretch's most (1) or least (-1)."""
        strain: defaultdict[PricedRow | tuple[int, int], float] = defaultdict(float)
        for path in self.pricing.paths:
            for row, multiplier in self.pricing.multipliers.items():
                if slope := row.slope(multiplier, path):
                    strain[row] += abs(slope) / row.size
            for number, stretch in enumerate(self.stretches):
                for _, total in stretch.breaches(path):
                    limit = stretch.least if total < stretch.least or stretch.most is None else stretch.most
                    strain[number, 1 if total > limit else -1] += abs(total - limit) / max(1, limit)
        return strain


def lagrangian_reduction(rung: Rung, graph: Graph, trial: Trial, stop: Stop) -> Reduction:
    """The graph must be trimmed."""
    objective = objective_of(rung, graph, trial).coarser(rung.prices.largest_value(trial) // VALUE_CEILING + 1)
    start = [(row, 0) for row in objective.rows]
    return _reduce(objective, stretches_of(rung, graph), Lattice.of(graph), start, FIRST_STEPS, stop)


def _reduce(
    objective: Objective,
    stretches: Sequence[Stretch],
    lattice: Lattice,
    start: list[tuple[Resource, int]],
    steps: int,
    stop: Stop,
) -> Reduction:
    """`start` holds the rows that are left, each with a multiplier to start from."""
    multipliers = {PricedRow(row, lattice): multiplier for row, multiplier in start} if len(lattice) else {}
    if len(lattice) and all(row.least <= row.most for row in multipliers):
        binding = {row: multiplier for row, multiplier in multipliers.items() if row.binds}
        pricing = best_pricing(lattice, objective.values, binding, steps, stop)
        bounds = lattice.through(pricing.lengths)
        if (kept := bounds < 0).any():
            pricing = pricing._replace(lengths=pricing.lengths[kept])
            return Reduction(objective, stretches, lattice.only(kept), pricing, bounds[kept])
    nothing = np.zeros(0, np.int64)
    empty = Lattice(nothing, nothing, nothing, nothing, nothing, 2)
    return Reduction(objective, stretches, empty, Pricing({}, nothing, []), nothing)
