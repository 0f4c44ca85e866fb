"""What column generation asks of the label search, and what it gets back."""

from fractions import Fraction
from typing import NamedTuple

from dscert.pricing.engine import CostedDuty
from dscert.pricing.prices import Prices, Trial


class Request(NamedTuple):
    """Look for duties whose `trial.ratio * cost - gain` is below `depth`, which is money."""

    prices: Prices
    trial: Trial
    depth: float
    beam: int  # 0 keeps every label
    keeps_to_shortlist: bool  # if an earlier round has drawn one up
    draws_shortlist: bool
    is_for_bound: bool  # the ratio is above 1, and the floors matter more than the duties
    most_listed: int = 0  # unless 0, each shape gives all its duties below the depth, but at most this many

    @property
    def threshold(self) -> int:
        """The depth in the units of the trial."""
        return int(self.depth * self.trial.gain_weight * self.prices.scale)


class OfferedDuty(NamedTuple):
    """A duty for the master. It `improves` the master if its reduced cost is negative."""

    found: CostedDuty
    improves: bool
    is_among_best: bool  # of its duty type and number of parts; the evaluator has then judged it


class Harvest(NamedTuple):
    """`floors` holds a proven lower limit on `ratio * cost - gain`, at most 0, for each duty type searched whole."""

    columns: list[OfferedDuty]
    floors: dict[str, Fraction]
    is_exhaustive: bool  # whether the floors of all duty types come from exact sweeps
    kept_to_shortlist: bool
