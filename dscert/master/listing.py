"""The list of all duties of a small instance, and pricing from it. Unlike a search, that can leave single ones out."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from dscert.legality import candidate_duties, legal_cost
from dscert.master.pool import ColumnPool
from dscert.master.rounds import PricingRequest, PricingResult
from dscert.model import Duals, Duty, Instance
from dscert.pricing.costs import Costs
from dscert.pricing.engine import CostedDuty
from dscert.pricing.prices import Prices
from dscert.runtime.stop import Stop


def all_duties(instance: Instance, most_candidates: int, stop: Stop) -> dict[Duty, Fraction] | None:
    """Every legal duty with its cost. Returns None if the candidates are too many, or the run is due."""
    candidates = []
    for duty in candidate_duties(instance):
        candidates.append(duty)
        if stop.due or len(candidates) >= most_candidates:
            return None
    costs = {}
    for duty in candidates:
        if stop.due:
            return None
        if (cost := legal_cost(instance, duty)) is not None:
            costs[duty] = cost
    return costs


@dataclass(frozen=True)
class ListPricer:
    """It knows only the listed `duties`, and is exact among them."""

    costs: Costs
    duties: Mapping[Duty, Fraction]
    duties_per_round: int

    def of(self, instance: Instance) -> "ListPricer":
        """Its floors hold for any instance whose duties are all listed."""
        elements = instance.elements
        duties = {duty: cost for duty, cost in self.duties.items() if all(name in elements for name in duty.elements)}
        return ListPricer(Costs(instance), duties, self.duties_per_round)

    def price(self, pool: ColumnPool, duals: Duals, request: PricingRequest, stop: Stop) -> PricingResult:
        prices = Prices(self.costs, duals)
        trial = request.trial(prices)
        values = {duty: trial.ratio * cost - prices.gain(duty) for duty, cost in self.duties.items()}
        negative = sorted((duty for duty in values if values[duty] < 0), key=values.__getitem__)
        floors = dict.fromkeys(pool.instance.rules.duty_types, Fraction(0))
        for duty in negative:
            floors[duty.type] = min(floors[duty.type], values[duty])
        new = [duty for duty in negative if duty not in pool.costs][: self.duties_per_round]
        pool.add((duty, self.duties[duty]) for duty in new)
        found = [CostedDuty(duty, self.duties[duty]) for duty in negative[: self.duties_per_round]]
        return PricingResult(prices, trial, found, len(new), floors, is_exhaustive=True)
