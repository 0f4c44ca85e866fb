"""The ratio iteration (thesis 4.4): take the ratio of the best duty found, and search again."""

from dataclasses import dataclass, field
from fractions import Fraction

from dscert.errors import InternalFaultError
from dscert.options import EngineName
from dscert.pricing.engine import Finding, Found, Search
from dscert.pricing.prices import Prices, Trial
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Stop


@dataclass
class Standing:
    """What is known of a relaxation's largest `gain / cost`, from 1 up. It is true whenever it is read.

    `upper` is proven, and None while it may be infinite. `witness` reaches `lower`, which is None if infinite.
    """

    relaxation: Relaxation
    upper: Fraction | None = None
    lower: Fraction | None = Fraction(1)
    witness: Found | None = None
    complete: bool = False
    is_too_close: bool = False  # rounding alone made a duty negative, so the search cannot go on
    effort: Effort = field(default_factory=Effort)
    credits: dict[EngineName, Fraction | None] = field(default_factory=dict)  # the limit that each proved by itself

    def offer(self, prices: Prices, found: Found) -> None:
        gain = prices.gain(found.duty)
        if self.lower is not None and gain > self.lower * found.cost:
            self.witness, self.lower = found, gain / found.cost if found.cost else None
            if self.upper is not None and (self.lower is None or self.lower > self.upper):
                raise InternalFaultError(f"the duty {found.duty} beats a limit that was held to be proven")

    def limit(self, ratio: Fraction) -> None:
        if self.lower is None or ratio < self.lower:
            raise InternalFaultError(f"a search missed the duty {self.witness and self.witness.duty}")
        self.upper = ratio if self.upper is None else min(self.upper, ratio)

    def credit(self, engine: EngineName) -> None:
        """All that is known so far is this engine's work."""
        if self.upper is not None or self.complete:
            self.credits[engine] = self.upper

    def take_over(self, prices: Prices, other: "Standing") -> None:
        """Add what another search of the same relaxation has shown."""
        if other.witness:
            self.offer(prices, other.witness)
        if other.upper is not None:
            self.limit(other.upper)
        if other.complete:
            self.upper, self.complete = other.upper, True

    def absorb(self, prices: Prices, trial: Trial, finding: Finding) -> None:
        for found in finding.found:
            self.offer(prices, found)
        if finding.floor is not None:
            least_cost = prices.costs.least_cost(self.relaxation.duty_type)
            if (limit := ratio_limit(trial, prices.in_money(trial, finding.floor), least_cost)) is not None:
                self.limit(limit)


def ratio_limit(trial: Trial, floor: Fraction, least_cost: Fraction) -> Fraction | None:
    """If `ratio * cost - gain >= floor` for every duty, then `gain / cost <= ratio - floor / least_cost`."""
    if floor >= 0:
        return trial.ratio
    return trial.ratio - floor / least_cost if least_cost else None


def find_largest_ratio(prices: Prices, search: Search, standing: Standing, stop: Stop, once: bool = False) -> None:
    """Raise `standing.lower` until nothing beats it, or until the search is cut short. `once`: after one search."""
    while not stop.due:
        if standing.lower is None:
            standing.complete = True
            return
        cost = standing.witness.cost if standing.witness else prices.costs.least_cost(standing.relaxation.duty_type)
        reached, trial = standing.lower, prices.trial(prices.testable(standing.lower, cost))
        is_known = trial.is_exact and standing.upper is not None and standing.upper <= trial.ratio
        finding = Finding([], 0) if is_known else search(trial, stop)
        standing.absorb(prices, trial, finding)
        if finding.floor is not None and finding.floor >= 0:
            standing.upper, standing.complete = trial.ratio, True  # the very trial that a verifier will repeat
            return
        standing.is_too_close = standing.lower == reached and bool(finding.found)
        if once or standing.lower == reached:
            return
