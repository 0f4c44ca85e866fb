"""Shortest paths in a graph whose nodes may be indexed by the readings of some meters."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dscert.pricing.cpsat.graph import SINK, SOURCE, Graph, Ints, Mask
from dscert.runtime.compiler import helper, kernel

Indices = NDArray[np.uint32]

UNREACHED = 2**61
"""No path's length comes near half of this, and two of them add up without overflow."""


class Lattice(NamedTuple):
    """Each edge is a copy of an `arc`, and leads to a higher node. The source is the first, and the sink the last.

    The edges into node v are those from `first[v]` up to `first[v + 1]`. Those into the sink pay the `penalty` of the
    meters that the nodes are indexed by.
    """

    first: Indices
    tail: Indices
    arc: Indices
    penalty: Ints

    @classmethod
    def of(cls, graph: Graph) -> Self:
        """Every arc into a node stands before every arc out of it, so the last one in gives the node's place."""
        last_in = np.full(graph.nodes, -1)
        last_in[graph.head] = np.arange(len(graph))
        last_in[SOURCE], last_in[SINK] = -2, len(graph)
        number = np.argsort(np.argsort(last_in, stable=True))
        heads = number[graph.head]
        arc = np.argsort(heads, stable=True)
        first = np.searchsorted(heads[arc], np.arange(graph.nodes + 1))
        tail, penalty = number[graph.tail[arc]], np.zeros(first[-1] - first[-2], np.int64)
        lattice = cls(first.astype(np.uint32), tail.astype(np.uint32), arc.astype(np.uint32), penalty)
        return lattice.only(np.ones(len(graph), np.bool_))

    @property
    def nodes(self) -> int:
        return len(self.first) - 1

    @property
    def edges(self) -> int:
        return len(self.arc)

    @property
    def head(self) -> Ints:
        return np.repeat(np.arange(self.nodes), np.diff(self.first))

    def from_source(self, lengths: Ints) -> Ints:
        """`lengths` are those of the arcs, here and below."""
        distance = np.empty(self.nodes, np.int64)
        _from_source(self, lengths, distance)
        return distance

    def reach(self, lengths: Ints) -> int:
        """The most that their sizes add up to along any path from the source. There must be no penalty yet."""
        return -int(self.from_source(-np.abs(lengths)).min())

    def first_fork(self) -> Ints:
        """The edges out of the first node that has several. None if there is one path at most."""
        node = 0
        while len(ways := np.flatnonzero(self.tail == node)) == 1:
            node = int(np.searchsorted(self.first, ways[0], side="right")) - 1
        return ways

    def shortest_path(self, lengths: Ints, distance: Ints) -> Ints:
        """Return the arcs of a shortest path. The sink must be in reach."""
        path = np.empty(self.nodes, np.int64)
        return path[: _trace(self, lengths, distance, path)][::-1].copy()

    def through(self, lengths: Ints, distance: Ints) -> Ints:
        """For each edge, the length of the shortest path that has it."""
        bounds = np.empty(self.edges, np.int64)
        _through(self, lengths, distance, np.full(self.nodes, UNREACHED), bounds)
        return bounds

    def only(self, kept: Mask) -> Self:
        """Drop the other edges, and those that the source then no longer reaches."""
        most = int(np.count_nonzero(kept))
        new = self.blank(min(self.nodes, most + 2), most, len(self.penalty))
        return new.up_to(_keep(self, kept, np.empty(self.nodes, np.int32), new))

    @classmethod
    def blank(cls, nodes: int, edges: int, into_sink: int) -> Self:
        """Room for a kernel to fill. The system hands out the memory only as it does."""
        first, tail, arc = (np.empty(size, np.uint32) for size in (nodes + 1, edges, edges))
        return cls(first, tail, arc, np.empty(into_sink, np.int64))

    def up_to(self, nodes: int) -> Self:
        """The part that a kernel has filled."""
        edges = self.first[nodes]
        penalty = self.penalty[: edges - self.first[nodes - 1]]
        return type(self)(self.first[: nodes + 1], self.tail[:edges], self.arc[:edges], penalty)


@helper
def penalty_of(lattice: Lattice, edge: int) -> int:
    place = edge - (len(lattice.arc) - len(lattice.penalty))
    return int(lattice.penalty[place]) if place >= 0 else 0


@kernel
def _from_source(lattice: Lattice, lengths: Ints, distance: Ints) -> None:
    first, tail, arc, penalty = lattice
    distance[0], sink = 0, len(distance) - 1
    for node in range(1, sink):
        best = UNREACHED
        for edge in range(first[node], first[node + 1]):
            best = min(best, distance[tail[edge]] + lengths[arc[edge]])
        distance[node] = best if best < UNREACHED // 2 else UNREACHED
    distance[sink] = UNREACHED
    for edge in range(first[sink], first[sink + 1]):
        distance[sink] = min(distance[sink], distance[tail[edge]] + lengths[arc[edge]] + penalty[edge - first[sink]])


@kernel
def _trace(lattice: Lattice, lengths: Ints, distance: Ints, path: Ints) -> int:
    first, tail, arc, _ = lattice
    node, count = len(distance) - 1, 0
    while node:
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            if distance[tail[edge]] + lengths[arc[edge]] + penalty_of(lattice, edge) == distance[node]:
                break
        path[count] = arc[edge]
        count += 1
        node = tail[edge]
    return count


@kernel
def _through(lattice: Lattice, lengths: Ints, distance: Ints, ahead: Ints, bounds: Ints) -> None:
    first, tail, arc, penalty = lattice
    sink = len(ahead) - 1
    ahead[sink] = 0
    for node in range(sink, 0, -1):
        to_go = ahead[node] if ahead[node] < UNREACHED // 2 else UNREACHED
        for edge in range(first[node], first[node + 1]):
            onward = to_go + lengths[arc[edge]] + (penalty[edge - first[sink]] if node == sink else 0)
            ahead[tail[edge]] = min(ahead[tail[edge]], onward)
            bounds[edge] = distance[tail[edge]] + onward


@kernel
def _keep(lattice: Lattice, kept: Mask, number: NDArray[np.int32], new: Lattice) -> int:
    first, tail, arc, penalty = lattice
    new_first, new_tail, new_arc, new_penalty = new
    nodes, edges, sink = 1, 0, len(number) - 1
    number[0] = new_first[0] = new_first[1] = 0
    for node in range(1, sink + 1):
        begin = edges
        for edge in range(first[node], first[node + 1]):
            if kept[edge] and number[tail[edge]] >= 0:
                new_tail[edges], new_arc[edges] = number[tail[edge]], arc[edge]
                if node == sink:
                    new_penalty[edges - begin] = penalty[edge - first[sink]]
                edges += 1
        number[node] = -1
        if edges > begin or node == sink:
            number[node], new_first[nodes + 1] = nodes, edges
            nodes += 1
    return nodes
