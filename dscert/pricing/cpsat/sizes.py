"""How much memory a search reserves, and what it may build in it. The byte counts are measured peaks."""

from typing import NamedTuple, Self

BYTES_PER_ARC = 450
BYTES_PER_EDGE = 90
BYTES_PER_MODEL_ARC = 4000
HELD_PER_EDGE = 5
"""A lattice that only waits takes this many times less than one that is being indexed."""

MOST_EDGES, MOST_EDGES_PER_ARC, FEWEST_EDGES = 6_000_000, 200, 100_000

SMALL_MODEL = 300
"""CP-SAT is quicker than more presolve on this many arcs."""


class Room(NamedTuple):
    """For a graph's arcs, and for a lattice's edges or else a model. It does not depend on the number of jobs."""

    arcs: int
    edges: int
    small_model: int

    @classmethod
    def within(cls, memory: int, arcs: int) -> Self:
        """It takes more than `memory` only where no search would be of use in less."""
        fitting = (memory - arcs * BYTES_PER_ARC) // BYTES_PER_EDGE
        return cls(arcs, max(FEWEST_EDGES, min(MOST_EDGES, MOST_EDGES_PER_ARC * arcs, fitting)), SMALL_MODEL)

    @property
    def bytes(self) -> int:
        return self.arcs * BYTES_PER_ARC + self.edges * BYTES_PER_EDGE

    @property
    def large_model(self) -> int:
        return self.edges * BYTES_PER_EDGE // BYTES_PER_MODEL_ARC

    def edges_beside(self, held: int) -> int:
        return self.edges - held // HELD_PER_EDGE
