"""The tuning of the CP-SAT engine. No value here can make a result wrong; a poor one costs time or proves less."""

from dataclasses import dataclass, field

from dscert.pricing.validation import require_at_least, require_shares


@dataclass(frozen=True, kw_only=True)
class SizeParams:
    """How large the graphs, lattices and models may grow."""

    small_model: int = 300
    """CP-SAT gets a graph or a lattice of up to this many arcs as it is, since that is quicker than more presolve."""

    most_direct_waits: int = 300_000
    """The arcs from each part's end to each start in reach grow with the square of the times. Beyond this many, a time
    line joins the parts, and cuts keep the longest gap."""

    most_edges: int = 6_000_000
    """A lattice may have this many edges, or fewer where memory is short. One that would need more is split."""

    most_edges_per_arc: int = 200
    """The lattice of a small graph reserves no more edges than this for each arc."""

    fewest_edges: int = 100_000
    """This many edges are always reserved, since no search would be of use with fewer."""

    waiting_edges_per_edge: int = 5
    """This many edges of a lattice that only waits take the memory of one edge that is being indexed."""

    table_cells_per_edge: int = 4
    """A table of completion bounds may have this many cells for each edge that there is room for."""

    table_updates_per_edge: int = 400
    """It is also made coarser until filling it takes at most this many updates for each edge of the lattice."""

    def __post_init__(self) -> None:
        require_at_least(self, 0, "small_model", "most_direct_waits")
        require_at_least(self, 1, "most_edges", "most_edges_per_arc", "fewest_edges", "waiting_edges_per_edge")
        require_at_least(self, 1, "table_cells_per_edge", "table_updates_per_edge")


@dataclass(frozen=True, kw_only=True)
class SubgradientParams:
    """The search for the multipliers of the Lagrangian bound."""

    first_steps: int = 20
    """The steps on the whole graph."""

    later_steps: int = 4
    """The steps after each indexing or split, which start from the multipliers at hand."""

    patience: int = 3
    """The step length is halved after this many steps with no better bound."""

    momentum: float = 0.5
    """This share of the last direction is added to the new subgradient."""

    paths_kept: int = 5
    """The last so many shortest paths are judged, and show which rule to index next."""

    def __post_init__(self) -> None:
        require_at_least(self, 1, "first_steps", "later_steps", "patience", "paths_kept")
        require_at_least(self, 0, "momentum")


@dataclass(frozen=True, kw_only=True)
class PresolveParams:
    """Which rule is indexed next, and how a lattice that is too large is split."""

    stretch_weight: float = 3
    """A stretch cannot be priced into the arcs, so it is indexed early: its violation counts this many times."""

    penalty_weight: float = 0.4
    """A row with a penalty spreads the readings wide, so it is indexed late: its violation counts by this factor."""

    finest_probe: int = 32
    """No lower threshold is tried that would raise the floor by less than one part in so many of the first gap."""

    deepest_split: int = 200
    """The search gives up on a subproblem that lies under this many splits."""

    compact_below: float = 1 / 3
    """A subproblem drops the arcs that it no longer uses once at most this share of them is left."""

    def __post_init__(self) -> None:
        require_at_least(self, 0, "stretch_weight", "penalty_weight", "deepest_split")
        require_at_least(self, 1, "finest_probe")
        require_shares(self, "compact_below")


@dataclass(frozen=True, kw_only=True)
class CpSatParams:
    sizes: SizeParams = field(default_factory=SizeParams)
    subgradient: SubgradientParams = field(default_factory=SubgradientParams)
    presolve: PresolveParams = field(default_factory=PresolveParams)

    paths_per_solve: int = 20
    """A solve returns up to this many paths, and each may give cuts."""

    work_limit: int = 3 * 10**10
    """The steps for one relaxation, where the label search is there to fall back on. They take about 25 s."""

    def __post_init__(self) -> None:
        require_at_least(self, 1, "paths_per_solve", "work_limit")
