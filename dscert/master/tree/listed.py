"""Pricing from the list of all duties. Unlike a search, it can leave single duties out."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, takewhile

from dscert.legality import candidate_duties, legal_cost
from dscert.master.pool import ColumnPool
from dscert.master.rounds import PricingRequest, PricingResult
from dscert.model import Duals, Duty, Instance
from dscert.pricing.costs import Costs
from dscert.pricing.engine import Found
from dscert.pricing.prices import Prices
from dscert.runtime.stop import Stop

MOST_ENUMERATED = 20_000
DUTIES_PER_ROUND = 200


def all_duties(instance: Instance, stop: Stop) -> dict[Duty, Fraction] | None:
    """None if they are too many, or the run is due."""
    candidates = list(islice(takewhile(lambda _: not stop.due, candidate_duties(instance)), MOST_ENUMERATED))
    if len(candidates) == MOST_ENUMERATED:
        return None
    costs = {duty: cost for duty in candidates if not stop.due and (cost := legal_cost(instance, duty)) is not None}
    return None if stop.due else costs


@dataclass(frozen=True)
class ListPricer:
    costs: Costs
    duties: Mapping[Duty, Fraction]

    def price(self, pool: ColumnPool, duals: Duals, round_: PricingRequest, stop: Stop) -> PricingResult:
        prices = Prices(self.costs, duals)
        trial = round_.trial(prices)
        values = {duty: trial.ratio * cost - prices.gain(duty) for duty, cost in self.duties.items()}
        negative = sorted((duty for duty in values if values[duty] < 0), key=values.__getitem__)
        floors = dict.fromkeys(pool.instance.rules.duty_types, Fraction(0))
        floors |= {duty.type: values[duty] for duty in reversed(negative)}
        new = [duty for duty in negative if duty not in pool.costs][:DUTIES_PER_ROUND]
        pool.add((duty, self.duties[duty]) for duty in new)
        found = [Found(duty, self.duties[duty]) for duty in negative[:DUTIES_PER_ROUND]]
        return PricingResult(prices, trial, found, len(new), floors, True)
