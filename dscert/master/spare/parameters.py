"""The tuning of the search in spare time."""

from dataclasses import dataclass

from dscert.master.parameters import Amount, Count, Growth, Parameters, PositiveAmount, PositiveCount, Share


@dataclass(frozen=True, kw_only=True)
class SpareParams(Parameters):
    # How the moves share the time.
    success_weight: Amount = 3
    """The move that has lately gained most in a second gets this many shares on top of the one that each has."""
    memory: Share = 0.9
    """After each try of a move, its earlier gains and seconds count by this factor."""
    diving_share: PositiveAmount = 0.5
    """A dive gets this much of the time that a MIP's neighbourhoods would, as its tries take far longer."""
    branching_share: PositiveAmount = 0.5
    """The same for the tree, which seldom lowers the cost."""

    # The size of a neighbourhood.
    growth: Growth = 1.06
    """That of a MIP grows by this factor after each try in vain."""
    slow_seconds: Amount = 3.0
    """A try that takes longer than this was too large."""
    shrinkage: Share = 0.75
    """The size then shrinks to this share, but not below the usual one."""
    first_dive_size: Growth = 3
    """The first dive goes through this many times the usual number of tasks."""
    dive_growth: Growth = 1.3
    """Each dive in vain is followed by one this many times as large, or if it took the whole plan, by a first one."""

    most_archived: PositiveCount = 400_000
    """An archive of more duties than this is thinned to half as many."""
    patience_under_budget: Count = 1000
    """Under `--change` the search ends after this many neighbourhoods in a row that save nothing."""
