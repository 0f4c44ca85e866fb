"""One round of pricing: many different duties of negative reduced cost, and what the search proves on the way."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Protocol

from dscert.master.pool import Pool
from dscert.master.selection import varied_duties
from dscert.model import Duals, Instance
from dscert.options import Stop
from dscert.pricing.costs import Costs
from dscert.pricing.engine import Found
from dscert.pricing.labels import LabelEngine
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.bounds.tables import Bounds
from dscert.pricing.labels.engine import COARSE, FINE, judged
from dscert.pricing.labels.sweep import Sweep
from dscert.pricing.prices import Prices, Trial
from dscert.pricing.relaxation import Relaxation
from dscert.workers import run_tasks

EXACT = 0
SCOUT_BEAM, FALLBACK_BEAM = 4, 16
LABELS_PER_ARC = 4  # what an exact sweep should need at most
FIRST_REACH, LEAST_REACH = 1 / 4, 1 / 16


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


class Pricing(Protocol):
    def price(
        self, pool: Pool, duals: Duals, beam: int, stop: Stop, trial: Trial | None = None, depth: float = 0
    ) -> Priced:
        """Look for duties whose reduced cost is below `depth`, and add them to the pool."""


@dataclass(frozen=True)
class Pricer:
    costs: Costs
    labels: LabelEngine
    workers: int
    _reach: dict[tuple[str, int], float] = field(default_factory=dict)

    def price(
        self, pool: Pool, duals: Duals, beam: int, stop: Stop, trial: Trial | None = None, depth: float = 0
    ) -> Priced:
        prices = Prices(self.costs, duals)
        trial = trial or prices.trial(Fraction(1))
        ceiling = int(depth * trial.gain_weight * prices.scale)
        types = sorted(prices.instance.rules.duty_types.values(), key=lambda t: -t.part_counts.stop)
        shapes = [Relaxation(duty_type, parts=count) for duty_type in types for count in duty_type.part_counts]
        results: dict[tuple[str, int | None], tuple[list[Found], int, bool]] = {}

        def price_shape(relaxation: Relaxation, own_stop: Stop) -> None:
            for bounds in self.labels.bounds(prices, relaxation, trial, own_stop, FINE if beam == EXACT else COARSE):
                if bounds.floor is None:
                    return
                found, sweeps = [], self._sweeps(bounds, ceiling, beam, own_stop)
                last = sweeps[-1]
                proven = int(last.values.min(initial=last.ceiling)) if last.outcome == at.EXACT else bounds.floor
                for duty, value in varied_duties(bounds.layers.network, relaxation, pool.row_number, sweeps):
                    if duty in pool.costs:
                        found += [Found(duty, pool.costs[duty])] if value < 0 else []
                    elif own_stop.due:
                        break
                    else:
                        cost = judged(prices, relaxation, trial, duty, value).cost
                        found.append(Found(duty, prices.costs.uncapped(duty, cost)))
                floor = min(0, max(proven, bounds.floor))
                results[relaxation.duty_type.name, relaxation.parts] = found, floor, last.outcome == at.EXACT

        run_tasks([partial(price_shape, shape) for shape in shapes], self.workers, stop)
        found = [pair for _, (duties, _, _) in sorted(results.items()) for pair in duties]
        negative = [pair for pair in found if prices.value(trial, *pair) < 0]
        added = sum(duty not in pool.costs for duty, _ in negative)
        pool.add(found)
        floors = {
            own.name: prices.in_money(trial, min(results[own.name, count][1] for count in own.part_counts))
            for own in types
            if all((own.name, count) in results for count in own.part_counts)
        }
        is_exact = len(results) == len(shapes) and all(is_exact for _, _, is_exact in results.values())
        return Priced(prices, trial, negative, added, floors, is_exact)

    def of(self, instance: Instance) -> "Pricer":
        return Pricer(Costs(instance), self.labels, self.workers)

    def _sweeps(self, bounds: Bounds, ceiling: int, beam: int, stop: Stop) -> list[Sweep]:
        """With no beam, the last of them finds the best duty below `ceiling`, unless time or memory runs out.

        Labels multiply with the ceiling. So where they were many the round before, a beam looks for the many duties,
        and the exact sweep reaches only a part of the way up from the beam's best.
        """
        if beam != EXACT:
            return [self.labels.sweep(bounds, ceiling, beam, stop)]
        layers, sweeps, height = bounds.layers, [], ceiling
        shape = layers.duty_type.name, layers.parts
        reach = self._reach.get(shape, FIRST_REACH)
        if reach < 1:
            sweeps.append(self.labels.sweep(bounds, ceiling, SCOUT_BEAM, stop))
            if sweeps[0].outcome == at.EXACT:
                return sweeps
            best = int(sweeps[0].values.min(initial=ceiling))
            height = min(ceiling, best + 1 + int(reach * (ceiling - best)))
        sweeps.append(self.labels.sweep(bounds, height, EXACT, stop))
        load = sweeps[-1].labels / (LABELS_PER_ARC * len(layers.network.arcs) + 1)
        if sweeps[-1].outcome == at.OUT_OF_MEMORY:
            sweeps[-1], load = self.labels.sweep(bounds, ceiling, FALLBACK_BEAM, stop), 2
        self._reach[shape] = max(LEAST_REACH, reach / 2) if load > 1 else min(1, 2 * reach) if load < 1 / 3 else reach
        return sweeps
