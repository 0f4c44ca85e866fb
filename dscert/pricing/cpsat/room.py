"""How much memory a search reserves, and what it may build in it. The byte counts are measured peaks."""

from typing import NamedTuple, Self

from dscert.pricing.cpsat.parameters import SizeParams

BYTES_PER_ARC = 450
BYTES_PER_EDGE = 90
BYTES_PER_MODEL_ARC = 4000


class Room(NamedTuple):
    """Room for a graph's arcs, and for a lattice's edges or else a model. It does not depend on the number of jobs."""

    arcs: int
    edges: int
    sizes: SizeParams

    @classmethod
    def within(cls, memory: int, arcs: int, sizes: SizeParams) -> Self:
        """It takes more than `memory` only where no search would be of use in less."""
        fitting = (memory - arcs * BYTES_PER_ARC) // BYTES_PER_EDGE
        edges = min(sizes.most_edges, sizes.most_edges_per_arc * arcs, fitting)
        return cls(arcs, max(sizes.fewest_edges, edges), sizes)

    @property
    def bytes(self) -> int:
        return self.arcs * BYTES_PER_ARC + self.edges * BYTES_PER_EDGE

    @property
    def large_model(self) -> int:
        """The arcs of a model that fits in place of the lattice."""
        return self.edges * BYTES_PER_EDGE // BYTES_PER_MODEL_ARC

    def edges_beside(self, waiting_edges: int) -> int:
        """The edges that a new lattice may have while others wait."""
        return self.edges - waiting_edges // self.sizes.waiting_edges_per_edge
