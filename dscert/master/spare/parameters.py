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
    """A dive gets this much of the time that a walk would, as its tries take far longer."""
    branching_share: PositiveAmount = 0.5
    """The same for the tree, which seldom lowers the cost."""
    recombining_share: PositiveAmount = 0.15
    """The same for the MIP over the whole archive, which seldom does either."""
    stagnation: Count = 100
    """Moves that take long wait until this many tries in a row have found no better plan."""
    fresh_patience: Count = 15
    """A fresh start is given up after this many walks in a row that catch up next to nothing."""
    least_catching_up: Share = 0.1
    """That is less than this share of what its plan costs more than the best."""

    # Listing duties for the catalogue. Depths are reduced costs, as shares of the cost of a mean duty.
    listed_per_row: Count = 150
    """It lists this many duties for each row."""
    most_listed: Count = 250_000
    """It lists no more than about this many in all."""
    enough_listed: Share = 0.6
    """This share of that number is near enough."""
    first_listing_depth: PositiveAmount = 0.012
    last_listing_depth: Amount = 0.3
    listing_exponent: PositiveAmount = 2.7
    """The number of duties grows about with this power of the depth."""
    most_listing_growth: Growth = 2.5
    """A round of listing goes at most this many times as deep as the last."""

    # The size of a neighbourhood.
    growth: Growth = 1.03
    """One that generates duties grows by this factor after each walk in vain."""
    slow_seconds: Amount = 1.0
    """A walk that takes longer than this was too large."""
    shrinkage: Share = 0.75
    """The size then shrinks to this share, but not below the usual one."""
    last_tries_per_row: Count = 20
    """Once it takes in the whole plan, the walks end after this many tries in vain for each task."""
    first_dive_size: Growth = 3
    """The first dive goes through this many times the usual number of tasks."""
    dive_growth: Growth = 1.3
    """Each dive in vain is followed by one this many times as large, or if it took the whole plan, by a first one."""

    most_archived: PositiveCount = 400_000
    """An archive of more duties than this is thinned to half as many."""
    patience_under_budget: Count = 1000
    """Under `--change` the search ends after this many walks in a row that save nothing."""
