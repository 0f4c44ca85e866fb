"""The Dinkelbach iteration (thesis 4.4), which finds the largest `gain / cost` of a relaxation.

A search looks for a duty with a negative `ratio * cost - gain`. The ratio of the best duty found is the next to be
tried, until a search proves that none is left.
"""

from dataclasses import dataclass, field
from fractions import Fraction

from dscert.errors import InternalFaultError
from dscert.options import EngineName
from dscert.pricing.engine import CostedDuty, Search, TrialResult
from dscert.pricing.prices import Prices, Trial
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Stop


@dataclass
class RatioBracket:
    """What is known of a relaxation's largest `gain / cost`, from 1 up. It is true whenever it is read.

    `upper` is proven, and None while it may be infinite. `witness` reaches `lower`, which is None if infinite.
    """

    relaxation: Relaxation
    upper: Fraction | None = None
    lower: Fraction | None = Fraction(1)
    witness: CostedDuty | None = None
    complete: bool = False
    is_too_close: bool = False  # rounding alone made a duty negative, so the search cannot go on
    effort: Effort = field(default_factory=Effort)
    limit_by_engine: dict[EngineName, Fraction | None] = field(
        default_factory=dict
    )  # the limit that each proved by itself

    def offer(self, prices: Prices, found: CostedDuty) -> None:
        gain = prices.gain(found.duty)
        if self.lower is not None and gain > self.lower * found.cost:
            self.witness = found
            self.lower = gain / found.cost if found.cost else None
            if self.upper is not None and (self.lower is None or self.lower > self.upper):
                raise InternalFaultError(f"the duty {found.duty} beats a limit that was held to be proven")

    def limit(self, ratio: Fraction) -> None:
        if self.lower is None or ratio < self.lower:
            raise InternalFaultError(f"a search missed the duty {self.witness and self.witness.duty}")
        self.upper = ratio if self.upper is None else min(self.upper, ratio)

    def record_prover(self, engine: EngineName) -> None:
        """Record that all that is known so far is this engine's work."""
        if self.upper is not None or self.complete:
            self.limit_by_engine[engine] = self.upper

    def take_over(self, prices: Prices, other: "RatioBracket") -> None:
        """Add what another search of the same relaxation has shown."""
        if other.witness:
            self.offer(prices, other.witness)
        if other.upper is not None:
            self.limit(other.upper)
        if other.complete:
            self.upper, self.complete = other.upper, True

    def absorb(self, prices: Prices, trial: Trial, finding: TrialResult) -> None:
        for found in finding.found:
            self.offer(prices, found)
        if finding.floor is not None:
            least_cost = prices.costs.least_cost(self.relaxation.duty_type)
            if (limit := ratio_limit(trial, prices.in_money(trial, finding.floor), least_cost)) is not None:
                self.limit(limit)

    def iterate(self, prices: Prices, search: Search, stop: Stop) -> bool:
        """Make one step of the iteration. Returns whether it raised `lower`, so that another is worth making."""
        if self.lower is None:
            self.complete = True
            return False
        reached = self.lower
        cost = self.witness.cost if self.witness else prices.costs.least_cost(self.relaxation.duty_type)
        trial = prices.trial(prices.verifiable_ratio(reached, cost))
        is_known = trial.has_whole_weights and self.upper is not None and self.upper <= trial.ratio
        finding = TrialResult([], 0) if is_known else search(trial, stop)
        self.absorb(prices, trial, finding)
        if finding.floor is not None and finding.floor >= 0:
            self.upper, self.complete = trial.ratio, True  # the very trial that a verifier will repeat
            return False
        self.is_too_close = self.lower == reached and bool(finding.found)
        return self.lower != reached


def ratio_limit(trial: Trial, floor: Fraction, least_cost: Fraction) -> Fraction | None:
    """If `ratio * cost - gain >= floor` for every duty, then `gain / cost <= ratio - floor / least_cost`."""
    if floor >= 0:
        return trial.ratio
    return trial.ratio - floor / least_cost if least_cost else None


def find_largest_ratio(prices: Prices, search: Search, bracket: RatioBracket, stop: Stop, once: bool = False) -> None:
    """Raise `bracket.lower` until nothing beats it or the search is cut short. With `once`, make only one step."""
    while not stop.due:
        has_risen = bracket.iterate(prices, search, stop)
        if once or not has_risen:
            return
