"""One round of pricing: many different duties of negative reduced cost, and what the search proves on the way."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from dscert.master.pool import Pool
from dscert.model import Duals, Duty
from dscert.options import Stop
from dscert.pricing.engine import Found
from dscert.pricing.labels import LabelEngine
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.engine import judged, traced_duty
from dscert.pricing.prices import Costs, Prices, Trial
from dscert.pricing.relaxation import Relaxation
from dscert.workers import run_tasks

EXACT = 0
FALLBACK_BEAM = 16
MOST_OVERLAP = 8  # a duty is passed over if on average its tasks lie in this many better ones

GAIN_ALONE = Trial(0, 1, Fraction(0))


@dataclass(frozen=True)
class Priced:
    """`floors` holds for each duty type that was priced a proven limit on `trial.ratio * cost - gain`, at most 0."""

    prices: Prices
    trial: Trial
    found: list[Found]  # those of negative value
    added: int  # of them, those that are new to the pool
    floors: dict[str, Fraction]
    is_exact: bool

    @property
    def least_value(self) -> float:
        """That of the best duty found."""
        values = (self.prices.value(self.trial, *found) for found in self.found)
        return float(self.prices.in_money(self.trial, min(values, default=0)))


@dataclass(frozen=True)
class Pricer:
    costs: Costs
    labels: LabelEngine
    workers: int

    def price(
        self, pool: Pool, duals: Duals, beam: int, stop: Stop, trial: Trial | None = None, depth: float = 0
    ) -> Priced:
        """Look for duties whose reduced cost is below `depth`, and add them to the pool."""
        prices = Prices(self.costs, duals)
        trial = trial or prices.trial(Fraction(1))
        ceiling = int(depth * trial.gain_weight * prices.scale)
        results: dict[str, tuple[list[Found], int, bool]] = {}

        def price_type(relaxation: Relaxation, own_stop: Stop) -> None:
            found, floor, is_exact = [], 0, True
            for bounds in self.labels.bounds(prices, relaxation, trial, own_stop):
                if bounds.floor is None:
                    return
                result = self.labels.sweep(bounds, ceiling, beam, own_stop)
                if result.outcome == at.OUT_OF_MEMORY:
                    result = self.labels.sweep(bounds, ceiling, min(beam or FALLBACK_BEAM, FALLBACK_BEAM), own_stop)
                is_exact &= result.outcome == at.EXACT
                proven = int(result.values.min(initial=ceiling)) if result.outcome == at.EXACT else bounds.floor
                floor = min(floor, max(proven, bounds.floor))
                uses = Counter[str]()
                for index in np.argsort(result.values, kind="stable"):
                    duty = traced_duty(bounds.layers.network, relaxation, result, index)
                    if duty in pool.costs:
                        found += [Found(duty, pool.costs[duty])] if result.values[index] < 0 else []
                    elif self._is_fresh(duty, uses) and not own_stop.due:
                        found.append(judged(prices, relaxation, trial, duty, result.values[index]))
            results[relaxation.duty_type.name] = found, floor, is_exact

        types = sorted(self.costs.instance.rules.duty_types.values(), key=lambda t: -t.part_counts.stop)
        run_tasks([partial(price_type, Relaxation(duty_type)) for duty_type in types], self.workers, stop)
        finished = sorted(results.items())
        found = [pair for _, (duties, _, _) in finished for pair in duties]
        negative = [pair for pair in found if prices.value(trial, *pair) < 0]
        added = sum(duty not in pool.costs for duty, _ in negative)
        pool.add(found)
        floors = {name: prices.in_money(trial, floor) for name, (_, floor, _) in finished}
        is_exact = len(finished) == len(types) and all(is_exact for _, (_, _, is_exact) in finished)
        return Priced(prices, trial, negative, added, floors, is_exact)

    def _is_fresh(self, duty: Duty, uses: Counter[str]) -> bool:
        tasks = [name for name in duty.elements if name in self.costs.instance.rows]
        if tasks and sum(uses[name] for name in tasks) >= MOST_OVERLAP * len(tasks):
            return False
        uses.update(tasks)
        return True
