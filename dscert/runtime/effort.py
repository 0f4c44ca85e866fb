"""What a search has spent."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Effort:
    """A tally that the searches of one relaxation add to. Sizes are of its expanded graph, if one was built."""

    nodes_before: int | None = None
    nodes_after: int | None = None
    arcs_before: int | None = None
    arcs_after: int | None = None
    labels: int = 0
    solver_calls: int = 0
    cuts: Counter[str] = field(default_factory=Counter)
    seconds: float = 0.0
