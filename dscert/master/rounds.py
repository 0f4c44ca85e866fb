"""What a round of pricing is asked, and what it answers."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Protocol

from dscert.master.pool import ColumnPool
from dscert.model import Duals, Instance
from dscert.pricing.costs import Costs
from dscert.pricing.engine import Found
from dscert.pricing.prices import GAIN_ALONE, Prices, Trial
from dscert.runtime.stop import Stop

EXACT = 0


class PricingRequest(NamedTuple):
    """Look for duties whose reduced cost is below `depth`.

    One that `scouts` draws up a shortlist, and one that `is_short` keeps to the last, if there is any.
    Under another `ratio`, `depth` limits `ratio * cost - gain`. At 0 it asks for any gain, above 1 for a bound.
    """

    beam: int = EXACT
    depth: float = 0
    is_short: bool = False
    scouts: bool = False
    ratio: Fraction = Fraction(1)

    def trial(self, prices: Prices) -> Trial:
        return prices.trial(self.ratio) if self.ratio else GAIN_ALONE


@dataclass(frozen=True)
class PricingResult:
    """`floors` holds for each duty type priced whole a proven limit on `trial.ratio * cost - gain`, at most 0."""

    prices: Prices
    trial: Trial
    found: list[Found]  # the best few of those that improve the master
    added: int  # such duties that are new to the pool, or cheaper than it had them
    floors: dict[str, Fraction]
    is_exact: bool
    is_short: bool = False

    @property
    def least_value(self) -> float:
        """The least reduced cost of those found."""
        return float(min((cost - self.prices.gain(duty) for duty, cost in self.found), default=0))


class Pricer(Protocol):
    @property
    def costs(self) -> Costs: ...

    def price(self, pool: ColumnPool, duals: Duals, round_: PricingRequest, stop: Stop) -> PricingResult:
        """Add the duties found to the pool."""


class RestrictablePricer(Pricer, Protocol):
    """For the search for a plan, which fixes some duties and prices the rest."""

    def of(self, instance: Instance) -> "RestrictablePricer":
        """The same for what is left of the instance."""
