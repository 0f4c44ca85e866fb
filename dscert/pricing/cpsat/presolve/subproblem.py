"""A subproblem holds some of a graph's paths. Pruning, indexing and halving make it smaller."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np

from dscert.pricing.cpsat.graph import Graph, Ints
from dscert.pricing.cpsat.objective import Objective
from dscert.pricing.cpsat.parameters import CpSatParams
from dscert.pricing.cpsat.presolve.completion import Metered, completion_table
from dscert.pricing.cpsat.presolve.indexing import indexed
from dscert.pricing.cpsat.presolve.lagrange import PricedRows, best_lagrangian_bound, priced, slope
from dscert.pricing.cpsat.presolve.lattice import Lattice
from dscert.pricing.cpsat.presolve.meters import Meter, meters_of
from dscert.pricing.cpsat.steps import STEPS_PER_PRUNED_EDGE, StepBudget
from dscert.pricing.cpsat.stretches import Stretch

FINE_SIZE = 2**50
"""Small values are scaled up to this size, so that whole multipliers are fine enough."""

LARGEST_SIZE = 2**58
"""Large values are scaled down to this size, so that no sum overflows."""


@dataclass(frozen=True)
class Subproblem:
    """The lattice keeps every rule but the `meters`. Its arcs, like those of `values`, are these `arcs` of the graph.

    Values are `scale` times the trial's. With its penalties, no path's passes `size` either way.
    `paths` were shortest when the subproblem was last pruned.
    """

    params: CpSatParams
    lattice: Lattice
    arcs: Ints
    values: Ints
    scale: Fraction
    size: int
    meters: Sequence[Meter]
    multipliers: Sequence[int]
    paths: Sequence[Ints] = ()

    @classmethod
    def whole(cls, graph: Graph, objective: Objective, stretches: Sequence[Stretch], params: CpSatParams) -> Self:
        lattice = Lattice.of(graph)
        meters = meters_of(graph, lattice, objective.rows, stretches)
        penalties = sum(meter.rate * (meter.reach + abs(meter.target)) for meter in meters)
        size = lattice.reach(objective.values) + penalties + 1
        up, down = max(1, FINE_SIZE // size), size // LARGEST_SIZE + 1
        return cls(
            params=params,
            lattice=lattice,
            arcs=np.arange(len(graph)),
            values=objective.values * up // down,
            scale=Fraction(up, down),
            size=size * up // down + lattice.nodes,
            meters=[meter._replace(rate=meter.rate * up // down) for meter in meters],
            multipliers=[0] * len(meters),
        )

    def pruned(self, threshold: int, most_steps: int, budget: StepBudget) -> tuple[Self | None, int]:
        """Return what may lie below the threshold, and a floor up to the threshold that no legal path lies below."""
        rows = PricedRows(self.values, self.meters, self.multipliers)
        best = best_lagrangian_bound(self.lattice, rows, threshold, most_steps, self.params.subgradient, budget)
        if best.bound >= threshold:
            return None, threshold
        budget.spend(STEPS_PER_PRUNED_EDGE * self.lattice.edges)
        is_promising = self.lattice.through(best.lengths, best.distance) < threshold - best.constant
        lattice = self.lattice.only(is_promising)
        return replace(self, lattice=lattice, multipliers=best.multipliers, paths=best.paths), best.bound

    def strains(self) -> Iterator[tuple[Meter, float]]:
        """The meters that the shortest paths miss, each with the share of its limit that they miss it by."""
        for meter, multiplier in zip(self.meters, self.multipliers, strict=True):
            missed = sum(abs(slope(meter, multiplier, path)) or meter.excess(path) for path in self.paths)
            if missed:
                yield meter, missed / meter.usual_size

    def promising_paths(self) -> Iterator[Ints]:
        """The shortest paths that keep every limit, as arcs of the graph."""
        return (self.arcs[path] for path in self.paths if not any(meter.excess(path) for meter in self.meters))

    def indexed_by(self, meter: Meter, threshold: int, most_edges: int, budget: StepBudget) -> Self | None:
        """Build the meter's rule into the nodes. Returns None if that takes more than `most_edges`."""
        place = [other.number for other in self.meters].index(meter.number)
        meters = [*self.meters[:place], *self.meters[place + 1 :]]
        multipliers = [*self.multipliers[:place], *self.multipliers[place + 1 :]]
        lengths, constant = priced(PricedRows(self.values, meters, multipliers))
        most_priced = sum(multiplier * other.reach for other, multiplier in zip(meters, multipliers, strict=True))
        metered = Metered(self.lattice, meter, lengths)
        completion = completion_table(metered, self.size + most_priced, most_edges, self.params.sizes, budget)
        lattice = indexed(metered, completion, threshold - constant, most_edges, budget)
        if lattice is None:
            return None
        return replace(self, lattice=lattice, meters=meters, multipliers=multipliers, paths=())._compacted()

    def halves(self) -> Iterator[Self]:
        """Each has half of the ways on from the first node where the paths part. There must be two paths."""
        ways = self.lattice.first_fork()
        for dropped in np.array_split(ways[np.argsort(self.lattice.arc[ways], stable=True)], 2):
            kept = np.ones(self.lattice.edges, np.bool_)
            kept[dropped] = False
            yield replace(self, lattice=self.lattice.only(kept), paths=())._compacted()

    def _compacted(self) -> Self:
        """LagrangianBound goes through all arcs, so those that most edges have left behind are dropped."""
        is_used = np.zeros(len(self.arcs), np.bool_)
        is_used[self.lattice.arc] = True
        used = np.flatnonzero(is_used)
        if len(used) > self.params.presolve.compact_below * len(self.arcs):
            return self
        lattice = self.lattice._replace(arc=(np.cumsum(is_used, dtype=np.uint32) - 1)[self.lattice.arc])
        meters = [meter.of_arcs(used) for meter in self.meters]
        return replace(self, lattice=lattice, arcs=self.arcs[used], values=self.values[used], meters=meters)
