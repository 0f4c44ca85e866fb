"""Shortest paths in a graph whose nodes may be indexed by the resources used so far."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from dscert.pricing.cpsat.graph import SINK, SOURCE, Graph, Ints, Mask

UNREACHED = 2**60
"""So far above any path's value that adding one, or itself, neither overflows nor brings it back in range."""


@dataclass(frozen=True)
class Lattice:
    """Each edge is a copy of an `arc` of the graph. Edges are sorted by head, and the sink is the last node.

    An edge's `level` is higher than that of any edge before it on a path, so a level is handled in one step.
    """

    arc: Ints
    tail: Ints
    head: Ints
    level: Ints
    penalty: Ints  # of the rows that the nodes are indexed by, paid on entering the sink
    nodes: int

    @classmethod
    def of(cls, graph: Graph) -> Self:
        depths = [0] * graph.nodes
        for tail, head in zip(graph.tail.tolist(), graph.head.tolist(), strict=True):
            depths[head] = max(depths[head], depths[tail] + 1)
        depths[SINK] = max(depths) + 1
        depth = np.array(depths)
        number = np.argsort(np.argsort(depth, stable=True))
        arc = np.argsort(number[graph.head], stable=True)
        heads = graph.head[arc]
        return cls(arc, number[graph.tail[arc]], number[heads], depth[heads], np.zeros_like(arc), graph.nodes)

    def __len__(self) -> int:
        return len(self.arc)

    def only(self, edges: Mask) -> Self:
        columns = (self.arc, self.tail, self.head, self.level, self.penalty)
        arc, tail, head, level, penalty = (column[edges] for column in columns)
        return type(self)(arc, tail, head, level, penalty, self.nodes)

    @cached_property
    def levels(self) -> list[slice]:
        starts = np.flatnonzero(np.diff(self.level, prepend=-1)).tolist()
        return [slice(start, beyond) for start, beyond in pairwise([*starts, len(self)])]

    def from_source(self, lengths: Ints) -> Ints:
        distance = np.full(self.nodes, UNREACHED)
        distance[SOURCE] = 0
        for edges in self.levels:
            np.minimum.at(distance, self.head[edges], distance[self.tail[edges]] + lengths[edges])
        return distance

    def to_sink(self, lengths: Ints) -> Ints:
        distance = np.full(self.nodes, UNREACHED)
        distance[-1] = 0
        for edges in reversed(self.levels):
            np.minimum.at(distance, self.tail[edges], distance[self.head[edges]] + lengths[edges])
        return distance

    def through(self, lengths: Ints) -> Ints:
        """For each edge, the length of the shortest path that has it."""
        return self.from_source(lengths)[self.tail] + lengths + self.to_sink(lengths)[self.head]

    def shortest_path(self, lengths: Ints) -> tuple[int, Ints]:
        """Its length and its arcs. There must be a path."""
        distance, node, edges = self.from_source(lengths), self.nodes - 1, []
        while node != SOURCE:
            entering = slice(self._first_entering[node], self._first_entering[node + 1])
            edges.append(entering.start + (distance[self.tail[entering]] + lengths[entering]).argmin())
            node = self.tail[edges[-1]]
        return int(distance[-1]), self.arc[edges[::-1]]

    @cached_property
    def _first_entering(self) -> Ints:
        return np.searchsorted(self.head, np.arange(self.nodes + 1))
