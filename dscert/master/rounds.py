"""What the master asks of a round of pricing, and what it gets back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, Protocol

from dscert.master.pool import ColumnPool
from dscert.model import Duals, Instance
from dscert.pricing.costs import Costs
from dscert.pricing.engine import CostedDuty
from dscert.pricing.prices import GAIN_ALONE, Prices, Trial
from dscert.runtime.stop import Stop

NO_BEAM = 0
"""In place of a beam's width, it asks for a search that drops no label."""


class PricingRequest(NamedTuple):
    """Look for duties whose `ratio * cost - gain` is below `depth`.

    At the ratio 1 that is the reduced cost. The ratio 0 asks for any duty with a gain, and one above 1 for a bound.
    A round that `keeps_to_shortlist` searches only the latest shortlist of promising arcs, if there is one, and then
    proves nothing. With `most_listed` it asks for every duty below the depth, even a dominated one, up to so many of
    each kind.
    """

    beam: int = NO_BEAM
    depth: float = 0
    keeps_to_shortlist: bool = False
    draws_shortlist: bool = False
    ratio: Fraction = Fraction(1)
    most_listed: int = 0

    def trial(self, prices: Prices) -> Trial:
        return prices.trial(self.ratio) if self.ratio else GAIN_ALONE


@dataclass(frozen=True)
class PricingResult:
    prices: Prices
    trial: Trial
    found: list[CostedDuty]
    """The best few of the duties that improve the master."""
    added: int
    """How many improving duties are new to the pool, or cheaper than it had them."""
    floors: dict[str, Fraction]
    """For each duty type that was searched whole, a proven lower limit on `trial.ratio * cost - gain`, at most 0."""
    is_exhaustive: bool
    """Whether the round is sure to have found the best duty of every type."""
    keeps_to_shortlist: bool = False
    cases: tuple["PricingResult", ...] = ()
    """If the round took several searches, the result of each. `prices` and `found` are then the best duty's."""

    @staticmethod
    def of_cases(cases: Sequence["PricingResult"]) -> "PricingResult":
        """Only what holds in every case is proven."""
        if len(cases) == 1:
            return cases[0]
        proven = [name for name in cases[0].floors if all(name in case.floors for case in cases)]
        return replace(
            min(cases, key=lambda case: case.least_value),
            added=sum(case.added for case in cases),
            floors={name: min(case.floors[name] for case in cases) for name in proven},
            is_exhaustive=all(case.is_exhaustive for case in cases),
            cases=tuple(cases),
        )

    @property
    def least_value(self) -> float:
        """The least reduced cost of the duties found."""
        return float(min((cost - self.prices.gain(duty) for duty, cost in self.found), default=0))


class Pricer(Protocol):
    @property
    def costs(self) -> Costs: ...

    def price(self, pool: ColumnPool, duals: Duals, request: PricingRequest, stop: Stop, /) -> PricingResult:
        """Add the duties found to the pool."""

    def of(self, instance: Instance, /) -> "Pricer":
        """The same pricer for what fixing or branching leaves of its instance."""
