"""The search of one variant and number of parts, which learns from round to round how far it can afford to look."""

import math
from collections.abc import Callable, Container, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from dscert.pricing.engine import CostedDuty
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.completion.tables import CompletionBounds
from dscert.pricing.labels.engine import LabelEngine, judged
from dscert.pricing.labels.layers import Resolution, Scope
from dscert.pricing.labels.layout import NO_BEAM
from dscert.pricing.labels.rounds.request import OfferedDuty, Request
from dscert.pricing.labels.rounds.selection import Chosen, Selection
from dscert.pricing.labels.rounds.shortlist import shortlist
from dscert.pricing.labels.sweep import Sweep, SweepGoal
from dscert.pricing.lowering import Variant
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.stop import Stop


class ShapeResult(NamedTuple):
    """The columns come best first. No duty that was searched has a value below `floor`."""

    columns: list[OfferedDuty]
    floor: int
    is_exhaustive: bool


class Shape(NamedTuple):
    """`variant` is a number among those of the type that have duties of so many parts."""

    type_name: str
    parts: int
    variant: int


class ShapeSearch:
    def __init__(self, engine: LabelEngine, shape: Shape) -> None:
        self.shape = shape
        self._engine, self._params = engine, engine.params.rounds
        self._selection = Selection(shape.type_name, self._params.most_overlap)
        self._reach = self._params.first_reach
        self._shortlist: Scope | None = None
        self._tightest_view: int | None = None

    @property
    def has_shortlist(self) -> bool:
        return self._shortlist is not None

    def drop_shortlist(self) -> None:
        self._shortlist = None

    def run(self, request: Request, rows: Container[str], stop: Stop) -> ShapeResult | None:
        """Returns None if there was no time or no memory for the completion bounds."""
        prices = request.prices
        duty_type = prices.instance.rules.duty_types[self.shape.type_name]
        variant = prices.costs.lowering.variants_of(duty_type, self.shape.parts)[self.shape.variant]
        network, gains = self._engine.priced_network(prices, duty_type)
        scope = self._shortlist or Scope(network, variant, [duty_type.break_rules] * self.shape.parts)
        is_fine = request.beam == NO_BEAM and not request.is_for_bound
        with self._engine.bounds_on(scope, prices, request.trial, stop, self._resolution(request, is_fine)) as bounds:
            if bounds.floor is None:
                return None
            sweeps = self._sweeps(bounds, request, stop)
            if request.draws_shortlist:
                self._shortlist = shortlist(bounds, sweeps, self._params.shortlist_arcs_per_node)
                if not is_fine:
                    self._tightest_view = bounds.tightest_view(self._params.promising_starts_share)
        last, floor = sweeps[-1], bounds.floor
        is_exhaustive = last.outcome == at.EXACT
        if is_exhaustive:
            floor = max(floor, int(last.values.min(initial=last.threshold)))
        chosen = self._selection.of(sweeps, scope.network, rows, gains, request.most_listed)
        return ShapeResult(list(self._columns(chosen, variant, request, stop)), min(0, floor), is_exhaustive)

    def _resolution(self, request: Request, is_fine: bool) -> Resolution:
        tables = self._engine.params.tables
        only_view = self._tightest_view if is_fine or request.keeps_to_shortlist else None
        return Resolution(tables.buckets, tables.balance_levels if is_fine else 1, only_view)

    def _sweeps(self, bounds: CompletionBounds, request: Request, stop: Stop) -> list[Sweep]:
        """With no beam, the last sweep finds the best duty below its threshold, unless time or memory runs out."""
        threshold = request.threshold
        if request.most_listed:
            room = self._params.labels_per_listed_duty * request.most_listed
            return [self._engine.sweep(bounds, SweepGoal(threshold, room=room, keeps_dominated=True), stop)]
        variants = self._params.variants if threshold > 0 else 1
        goal = partial(SweepGoal, ranks_arcs=request.draws_shortlist, variants=variants)

        def sweep(below: int, beam: int) -> Sweep:
            return self._engine.sweep(bounds, goal(below, beam), stop)

        if request.beam != NO_BEAM:
            return [sweep(threshold, request.beam)]
        sweeps = self._up_to_reach(sweep, request)
        last = sweeps[-1]
        load = last.labels / (self._params.labels_per_node * len(bounds.layers.network.nodes) * self.shape.parts)
        if last.outcome == at.OUT_OF_MEMORY:
            sweeps[-1] = sweep(threshold, self._params.fallback_beam)
            load = math.inf
            self._tightest_view = None
        if not request.is_for_bound:
            self._adapt_reach(load)
        return sweeps

    def _up_to_reach(self, sweep: Callable[[int, int], Sweep], request: Request) -> list[Sweep]:
        """Labels multiply with the threshold, so the exact sweep reaches only a part of the way up to it.

        It reaches up from the best duty that a beam finds.
        """
        threshold = request.threshold
        reach = 0 if request.is_for_bound else self._reach
        sweeps, best = [], 0
        if reach < 1:
            scouted = sweep(threshold, self._params.scout_beam)
            sweeps.append(scouted)
            if scouted.outcome == at.EXACT:
                return sweeps
            best = int(scouted.values.min(initial=0 if request.is_for_bound else threshold))
        reached = best + 1 + int(reach * (threshold - best))
        return [*sweeps, sweep(min(threshold, reached), NO_BEAM)]

    def _adapt_reach(self, load: float) -> None:
        if load > 1:
            self._reach = max(self._params.least_reach, self._reach / 2)
        elif load < self._params.light_load:
            self._reach = min(1, 2 * self._reach)

    def _columns(
        self, chosen: Iterator[Chosen], variant: Variant, request: Request, stop: Stop
    ) -> Iterator[OfferedDuty]:
        """Most costs come from the labels. No bound rests on them, and a solution is judged before it is written."""
        prices, trial = request.prices, request.trial
        relaxation = Relaxation(prices.instance.rules.duty_types[self.shape.type_name])
        for rank, (duty, value, gain_of_elements) in enumerate(chosen):
            is_among_best = rank < self._params.duties_judged
            if not is_among_best and stop.due:
                return
            gain = gain_of_elements + prices.gain_of_variant(variant)
            if not is_among_best and trial.cost_weight and trial.has_whole_weights:
                cost = Fraction((value + trial.weighted(gain)) // trial.cost_weight, prices.costs.scale)
            else:
                cost = judged(prices, relaxation, trial, duty, value).cost
            improves = cost * prices.scale < gain if request.is_for_bound else value < 0
            yield OfferedDuty(CostedDuty(duty, prices.costs.uncapped(duty, cost)), improves, is_among_best)
