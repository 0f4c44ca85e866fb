"""A subproblem of a graph's paths, and the steps that make it smaller."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np

from dscert.pricing.cpsat.graph import Graph, Ints
from dscert.pricing.cpsat.objective import Objective
from dscert.pricing.cpsat.presolve.completion import completion_table
from dscert.pricing.cpsat.presolve.indexing import indexed
from dscert.pricing.cpsat.presolve.lagrange import best_lagrangian_bound, priced, slope
from dscert.pricing.cpsat.presolve.lattice import Lattice
from dscert.pricing.cpsat.presolve.meters import Meter, meters_of
from dscert.pricing.cpsat.steps import StepBudget
from dscert.pricing.cpsat.stretches import Stretch

FINE_SIZE, LARGEST_SIZE = 2**50, 2**58
"""Values are scaled up to the first, so that whole multipliers are fine enough, or else down to the second."""

CELLS_PER_EDGE = 4


@dataclass(frozen=True)
class Subproblem:
    """The lattice keeps every rule but the `meters`. Its arcs, like those of `values`, are these `arcs` of the graph.

    Values are `scale` times the trial's. With its penalties, no path's passes `size` either way.
    `paths` were shortest when the subproblem was last pruned.
    """

    lattice: Lattice
    arcs: Ints
    values: Ints
    scale: Fraction
    size: int
    meters: Sequence[Meter]
    multipliers: Sequence[int]
    paths: Sequence[Ints] = ()

    @classmethod
    def whole(cls, graph: Graph, objective: Objective, stretches: Sequence[Stretch]) -> Self:
        lattice = Lattice.of(graph)
        meters = meters_of(graph, lattice, objective.rows, stretches)
        size = lattice.reach(objective.values) + sum(m.rate * (m.reach + abs(m.target)) for m in meters) + 1
        up, down = max(1, FINE_SIZE // size), size // LARGEST_SIZE + 1
        meters = [meter._replace(rate=meter.rate * up // down) for meter in meters]
        values, size = objective.values * up // down, size * up // down + lattice.nodes
        return cls(lattice, np.arange(len(graph)), values, Fraction(up, down), size, meters, [0] * len(meters))

    def pruned(self, threshold: int, most_steps: int, budget: StepBudget) -> tuple[Self | None, int]:
        """What may lie below the threshold, and a value up to the threshold that no legal path lies below."""
        pricing = best_lagrangian_bound(
            self.lattice, self.values, self.meters, self.multipliers, threshold, most_steps, budget
        )
        if pricing.bound >= threshold:
            return None, threshold
        budget.spend(6 * self.lattice.edges)
        lattice = self.lattice.only(
            self.lattice.through(pricing.lengths, pricing.distance) < threshold - pricing.constant
        )
        return replace(self, lattice=lattice, multipliers=pricing.multipliers, paths=pricing.paths), pricing.bound

    def strains(self) -> Iterator[tuple[Meter, float]]:
        """The meters that the shortest paths miss, each with the subproblem of its limit that they miss it by."""
        for meter, multiplier in zip(self.meters, self.multipliers, strict=True):
            missed = sum(abs(slope(meter, multiplier, path)) or meter.excess(path) for path in self.paths)
            if missed:
                yield meter, missed / meter.usual_size

    def promising_paths(self) -> Iterator[Ints]:
        """The shortest paths that keep every limit, as arcs of the graph."""
        return (self.arcs[path] for path in self.paths if not any(meter.excess(path) for meter in self.meters))

    def indexed_by(self, meter: Meter, threshold: int, most_edges: int, budget: StepBudget) -> Self | None:
        """None if that takes more edges."""
        place = [own.number for own in self.meters].index(meter.number)
        meters, multipliers = ([*of[:place], *of[place + 1 :]] for of in (self.meters, self.multipliers))
        lengths, constant = priced(self.values, meters, multipliers)
        largest = self.size + sum(multiplier * m.reach for m, multiplier in zip(meters, multipliers, strict=True))
        completion = completion_table(self.lattice, meter, lengths, largest, CELLS_PER_EDGE * most_edges, budget)
        lattice = indexed(self.lattice, meter, lengths, completion, threshold - constant, most_edges, budget)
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
        if 3 * len(used := np.flatnonzero(is_used)) > len(self.arcs):
            return self
        lattice = self.lattice._replace(arc=(np.cumsum(is_used, dtype=np.uint32) - 1)[self.lattice.arc])
        meters = [meter.of_arcs(used) for meter in self.meters]
        return replace(self, lattice=lattice, arcs=self.arcs[used], values=self.values[used], meters=meters)
