"""One round of pricing: many different duties of negative reduced cost, and what the search proves on the way."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from dscert.master.pool import ColumnPool
from dscert.master.rounds import EXACT, PricingRequest, PricingResult
from dscert.master.selection import Chosen, Selection
from dscert.master.shortlist import shortlist
from dscert.model import Duals, DutyType, Instance
from dscert.pricing.costs import Costs
from dscert.pricing.engine import Found
from dscert.pricing.labels import LabelEngine
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.bounds.tables import Bounds
from dscert.pricing.labels.engine import COARSE, FINE, Ground, judged
from dscert.pricing.labels.sweep import Sweep
from dscert.pricing.prices import Prices, Trial
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.stop import Stop
from dscert.runtime.workers import run_tasks

SCOUT_BEAM, FALLBACK_BEAM = 4, 16
LABELS_PER_NODE = 30  # what an exact sweep should need at most, in each part
FIRST_REACH, LEAST_REACH = 1 / 4, 1 / 8
NEAR = 4  # times the ceiling: if the best duty lay no further below 0, no beam needs to look for it first
FEWEST_LINKS_TO_SHORTLIST = 5000
VARIANTS = 16  # duties with the same last arc, once the search looks above 0
JUDGED = 3  # of each shape's duties in a round. The others take their cost from their labels


class _Order(NamedTuple):
    """A round in the units of its prices."""

    prices: Prices
    trial: Trial
    ceiling: int
    beam: int
    is_short: bool
    scouts: bool
    is_for_bound: bool


class _Yield(NamedTuple):
    """The duties come best first, each with whether it improves the master."""

    duties: list[tuple[Found, bool]]
    floor: int
    is_exact: bool


@dataclass
class _Shape:
    """A duty type and a number of parts, with what the last rounds have shown of them."""

    duty_type: str
    parts: int
    selection: Selection
    reach: float = FIRST_REACH
    best: float = -math.inf
    shortlist: Ground | None = None
    view: int | None = None  # the tightest


class LabelPricer:
    def __init__(self, costs: Costs, labels: LabelEngine, workers: int) -> None:
        self.costs, self.labels, self.workers = costs, labels, workers
        types = sorted(costs.instance.rules.duty_types.values(), key=lambda own: -own.part_counts.stop)
        self._shapes = [_Shape(own.name, count, Selection(own.name)) for own in types for count in own.part_counts]
        self._shortlisted_with: Costs | None = None

    def of(self, instance: Instance) -> "LabelPricer":
        return LabelPricer(Costs(instance), self.labels, self.workers)

    def price(self, pool: ColumnPool, duals: Duals, round_: PricingRequest, stop: Stop) -> PricingResult:
        order, results = self._order(Prices(self.costs, duals), round_), dict[tuple[str, int], _Yield]()
        prices, types = order.prices, order.prices.instance.rules.duty_types

        def price_shape(shape: _Shape, own_stop: Stop) -> None:
            if result := self._search(shape, types[shape.duty_type], pool, order, own_stop):
                results[shape.duty_type, shape.parts] = result

        shapes = [shape for shape in self._shapes if shape.shortlist or not order.is_short]
        run_tasks([partial(price_shape, shape) for shape in shapes], self.workers, stop)
        yields = [own for _, own in sorted(results.items())]
        best = [found for own in yields for found, improves in own.duties[:JUDGED] if improves]
        added = sum(improves and pool.is_news(*found) for own in yields for found, improves in own.duties)
        pool.add(found for own in yields for found, _ in own.duties)
        floors = {
            name: prices.in_money(order.trial, min(results[name, count].floor for count in own.part_counts))
            for name, own in types.items()
            if not order.is_short and all((name, count) in results for count in own.part_counts)
        }
        is_exact = len(floors) == len(types) and all(own.is_exact for own in yields)
        return PricingResult(prices, order.trial, best, added, floors, is_exact, order.is_short)

    def _order(self, prices: Prices, round_: PricingRequest) -> _Order:
        if self._shortlisted_with is not prices.costs or not round_.is_short:
            self._shortlisted_with = prices.costs
            for shape in self._shapes:
                shape.shortlist = None
        trial, is_short = round_.trial(prices), any(shape.shortlist for shape in self._shapes)
        scouts = round_.scouts and not is_short and len(prices.instance.links) >= FEWEST_LINKS_TO_SHORTLIST
        ceiling = int(round_.depth * trial.gain_weight * prices.scale)
        return _Order(prices, trial, ceiling, round_.beam, is_short, scouts, round_.ratio > 1)

    def _search(self, shape: _Shape, duty_type: DutyType, pool: ColumnPool, order: _Order, stop: Stop) -> _Yield | None:
        network, gains = self.labels.priced_network(order.prices, duty_type)
        ground = shape.shortlist or Ground(network, duty_type, [duty_type.break_rules] * shape.parts)
        is_fine = order.beam == EXACT and not order.is_for_bound
        grain = (FINE if is_fine else COARSE)._replace(only_view=shape.view if is_fine or order.is_short else None)
        with self.labels.bounds_on(ground, order.prices, order.trial, stop, grain) as bounds:
            if bounds.floor is None:
                return None
            sweeps = self._sweeps(shape, bounds, order, stop)
            if order.scouts:
                shape.shortlist = shortlist(bounds, sweeps)
                shape.view = shape.view if is_fine else bounds.tightest_view
        last = sweeps[-1]
        proven = int(last.values.min(initial=last.ceiling)) if last.outcome == at.EXACT else bounds.floor
        chosen = shape.selection.of(sweeps, ground.network, pool.row_number, gains)
        duties = list(self._costed(chosen, duty_type, order, stop))
        return _Yield(duties, min(0, max(proven, bounds.floor)), last.outcome == at.EXACT)

    @staticmethod
    def _costed(
        chosen: Iterator[Chosen], duty_type: DutyType, order: _Order, stop: Stop
    ) -> Iterator[tuple[Found, bool]]:
        """No bound rests on the pool's costs, and a solution is judged whole before it is written."""
        (prices, trial, *_), name = order, duty_type.name
        for rank, (duty, value, gain) in enumerate(chosen):
            if rank >= JUDGED and stop.due:
                return
            if rank >= JUDGED and trial.cost_weight and trial.is_exact:
                units = (value + trial.weighted(gain + prices.type_gain[name])) // trial.cost_weight
                cost = Fraction(units, prices.costs.scale)
            else:
                cost = judged(prices, Relaxation(duty_type), trial, duty, value).cost
            improves = cost * prices.scale < gain + prices.type_gain[name] if order.is_for_bound else value < 0
            yield Found(duty, prices.costs.uncapped(duty, cost)), improves

    def _sweeps(self, shape: _Shape, bounds: Bounds, order: _Order, stop: Stop) -> list[Sweep]:
        """With no beam, the last of them finds the best duty below the ceiling, unless time or memory runs out.

        Labels multiply with the ceiling. So where they were many the round before, the exact sweep reaches only a part
        of the way up. While the best duty lies far down, it reaches up from the best one that a beam finds.
        """
        ceiling, variants = order.ceiling, VARIANTS if order.ceiling > 0 else 1
        sweep = partial(self.labels.sweep, bounds, stop=stop, scouts=order.scouts, variants=variants)
        if order.beam != EXACT:
            return [sweep(ceiling, order.beam)]
        reach = 0 if order.is_for_bound else shape.reach
        is_far = order.is_for_bound or -shape.best > NEAR * ceiling
        sweeps = [sweep(ceiling, SCOUT_BEAM)] if reach < 1 and is_far else []
        if not sweeps or sweeps[0].outcome != at.EXACT:
            best = int(sweeps[0].values.min(initial=ceiling * bool(reach))) if sweeps else 0
            sweeps.append(sweep(min(ceiling, best + 1 + int(reach * (ceiling - best))), EXACT))
        load = sweeps[-1].labels / (LABELS_PER_NODE * len(bounds.layers.network.nodes) * shape.parts)
        shape.best = sweeps[-1].values.min(initial=0) if reach else -math.inf
        if sweeps[-1].outcome == at.OUT_OF_MEMORY:
            sweeps[-1], load, shape.best, shape.view = sweep(ceiling, FALLBACK_BEAM), 2, -math.inf, None
        if reach and not 1 / 3 <= load <= 1:
            shape.reach = max(LEAST_REACH, reach / 2) if load > 1 else min(1, 2 * reach)
        return sweeps
