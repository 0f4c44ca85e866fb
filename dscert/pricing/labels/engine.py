"""The label search as an engine: narrow beams look for a better duty, and an exact sweep proves that there is none."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from dscert.errors import InternalFaultError
from dscert.legality import legal_cost
from dscert.model import BreakRule, Duty, DutyType
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.engine import Finding, Found, Search
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.bounds.tables import Bounds
from dscert.pricing.labels.columns import Columns
from dscert.pricing.labels.crew import Crew
from dscert.pricing.labels.layers import Grain, Layers
from dscert.pricing.labels.layout import Ints
from dscert.pricing.labels.network import NO_ELEMENT, Needs, Network
from dscert.pricing.labels.sweep import Aim, Sweep, sweep
from dscert.pricing.prices import Prices, Trial
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Stop

NARROW_BEAM, WIDE_BEAM = 1, 4
FEW_LABELS = 20_000  # for an exact sweep that is tried before the wide beam
VERY_FEW_LABELS = 2_000  # and before a narrow one
FIRST_SHARE = 8
MARGINS = (16, 8, 4, 2)  # a sweep looks one part in so many above the floor
COARSE, FINE = Grain(buckets=40, levels=1), Grain(buckets=40, levels=16)
FEWER_BUCKETS = (40, 12, 3)
DUTIES_REPORTED = 3


class Ground(NamedTuple):
    """What one sweep covers: the duties of a type on a network, with a choice of break rules for each part."""

    network: Network
    duty_type: DutyType
    shape: Sequence[Sequence[BreakRule]]


class LabelEngine:
    def __init__(self, options: Options) -> None:
        self.crew = Crew(options)
        self._lock = threading.Lock()
        self._costs: Costs | None = None
        self._networks: dict[Needs, Network] = {}
        self._gains: dict[Network, tuple[Prices, Ints]] = {}

    def open(self, prices: Prices, relaxation: Relaxation, effort: Effort) -> Search:
        return partial(self._search, prices, relaxation, effort)

    def bounds(
        self, prices: Prices, relaxation: Relaxation, trial: Trial, stop: Stop, grain: Grain = COARSE
    ) -> Iterator[Bounds]:
        """One for each number of parts, with coarser tables where memory is short. Use each before the next."""
        network, _ = self.priced_network(prices, relaxation.duty_type)
        for shape in relaxation.shapes:
            with self.bounds_on(Ground(network, relaxation.duty_type, shape), prices, trial, stop, grain) as bounds:
                yield bounds

    @contextmanager
    def bounds_on(self, ground: Ground, prices: Prices, trial: Trial, stop: Stop, grain: Grain) -> Iterator[Bounds]:
        network, duty_type, shape = ground
        gains = network.along_arcs(trial.all_weighted(self.priced_network(prices, duty_type)[1]))
        for tried in (grain, *(Grain(min(grain.buckets, buckets), 1) for buckets in FEWER_BUCKETS)):
            bounds = Bounds(Layers(network, prices, trial, gains, duty_type, len(shape), tried), shape)
            if self.crew.tables.allows(bounds.bytes):
                break
        with self.crew.tables.taking(bounds.bytes, stop) as is_granted:
            if is_granted:
                bounds.fill(self.crew, stop)
            yield bounds

    def sweep(
        self,
        bounds: Bounds,
        ceiling: int,
        beam: int,
        stop: Stop,
        room: int | None = None,
        scouts: bool = False,
        variants: int = 1,
    ) -> Sweep:
        """`room` limits the labels of each layer further than memory does."""
        return sweep(bounds, Aim(ceiling, beam, room, scouts, variants), self.crew, stop)

    def cheap_duties(self, prices: Prices, relaxation: Relaxation, count: int, stop: Stop) -> Iterator[Duty]:
        """Duties of negative reduced cost, up to `count` for each number of parts. Better ones may exist."""
        for bounds in self.bounds(prices, relaxation, prices.trial(Fraction(1)), stop):
            if bounds.floor is not None:
                result = self.sweep(bounds, 0, WIDE_BEAM, stop)
                for index in np.argsort(result.values, kind="stable")[:count]:
                    yield traced_duty(bounds.layers.network, relaxation, result, index)

    def least_reduced_cost(self, prices: Prices, duty_type: str, stop: Stop) -> Fraction | None:
        """The least `cost - gain` of the type's duties, or 0 if that is lower. If cut short, a lower limit."""
        if not prices.tests_reduced_costs():
            return None
        relaxation, trial = Relaxation(prices.instance.rules.duty_types[duty_type]), prices.trial(Fraction(1))
        floors = [0]
        for bounds in self.bounds(prices, relaxation, trial, stop):
            if bounds.floor is None:
                return None
            # Where the bounds are tight, a ceiling just above them finds the best duty with a few labels.
            for share in MARGINS:
                ceiling = min(0, bounds.floor - bounds.floor // share)
                if (result := self.sweep(bounds, ceiling, 0, stop, VERY_FEW_LABELS)).outcome != at.EXACT:
                    result = self.sweep(bounds, ceiling, NARROW_BEAM, stop)
                if len(result.values):
                    break
            else:
                result = self.sweep(bounds, 0, WIDE_BEAM, stop)
            best = int(result.values.min(initial=0))
            floors.append(best if result.outcome == at.EXACT else self.prove(bounds, best, Effort(), stop)[0])
        return prices.in_money(trial, min(floors))

    def prove(self, bounds: Bounds, ceiling: int, effort: Effort, stop: Stop) -> tuple[int, Sweep | None]:
        """The least value if it is below `ceiling`, with the sweep that found it, or else `ceiling`.

        If that takes many labels, lower ceilings go first. They are far cheaper, and give a floor if time runs out.
        """
        assert bounds.floor is not None
        floor, gap = bounds.floor, ceiling - bounds.floor
        lower = [(ceiling - (gap >> halvings), None) for halvings in (1, 2)]
        for height, room in [(ceiling, self.crew.most_labels // FIRST_SHARE), *lower, (ceiling, None)]:
            if floor >= ceiling:
                break
            result = self.sweep(bounds, height, 0, stop, room)
            effort.labels += result.labels
            if result.outcome == at.EXACT and len(result.values):
                return int(result.values.min()), result
            if result.outcome == at.EXACT:
                floor = height
            elif room is None:
                break
        return min(floor, ceiling), None

    def priced_network(self, prices: Prices, duty_type: DutyType) -> tuple[Network, Ints]:
        needs = Needs.of(duty_type)
        with self._lock:
            if self._costs is not prices.costs:
                self._costs, self._columns, self._networks, self._gains = prices.costs, Columns(prices.costs), {}, {}
            if needs not in self._networks:
                self._networks[needs] = Network(self._columns, needs)
            network = self._networks[needs]
            if network not in self._gains or self._gains[network][0] is not prices:
                self._gains[network] = prices, network.gains(prices)
            return network, self._gains[network][1]

    def _search(self, prices: Prices, relaxation: Relaxation, effort: Effort, trial: Trial, stop: Stop) -> Finding:
        found: list[Found] = []
        floors = []
        for bounds in self.bounds(prices, relaxation, trial, stop):
            if (floor := bounds.floor) is None:
                return Finding(found, None)
            result = None
            # Above the ratio 1 the best duty is mostly known already, and proving that takes few labels.
            attempts: list[tuple[int, int | None]] = [(NARROW_BEAM, None)] if trial.ratio == 1 else []
            attempts += [(0, FEW_LABELS), (WIDE_BEAM, None)]
            for beam, room in attempts if floor < 0 else ():
                result = self.sweep(bounds, 0, beam, stop, room)
                effort.labels += result.labels
                if result.outcome == at.EXACT:
                    floor = int(result.values.min(initial=0))
                if len(result.values) or result.outcome in (at.EXACT, at.INTERRUPTED):
                    break
            if result and floor < 0 and not len(result.values):
                floor, result = self.prove(bounds, 0, effort, stop)
            if result and len(result.values):
                found += self._best_ratios(prices, relaxation, trial, result)
            floors.append(floor)
        return Finding(found, min(floors, default=0))

    def _best_ratios(self, prices: Prices, relaxation: Relaxation, trial: Trial, result: Sweep) -> Iterator[Found]:
        network, gains = self.priced_network(prices, relaxation.duty_type)
        gain = sum(np.append(network.along_arcs(gains), 0)[arcs].sum(axis=1) for arcs in result.arcs)
        gain += prices.type_gain[relaxation.duty_type.name]
        for index in np.argsort(result.values / np.maximum(gain, 1), kind="stable")[:DUTIES_REPORTED]:
            yield judged(
                prices, relaxation, trial, traced_duty(network, relaxation, result, index), result.values[index]
            )


def traced_duty(network: Network, relaxation: Relaxation, result: Sweep, index: int) -> Duty:
    worked = (network.worked[arcs[index][arcs[index] >= 0]].ravel().tolist() for arcs in result.arcs)
    return Duty(
        relaxation.duty_type.name, tuple(tuple(network.ids[e] for e in part if e != NO_ELEMENT) for part in worked)
    )


def judged(prices: Prices, relaxation: Relaxation, trial: Trial, duty: Duty, value: int) -> Found:
    """The evaluator may find a cheaper crediting than a beam did, but never a dearer one or none."""
    cost = legal_cost(prices.instance, duty, relaxation.rules)
    if cost is None or prices.value(trial, duty, cost) > value:
        raise InternalFaultError(f"the label search and the evaluator disagree on the {duty.type} duty {duty}")
    return Found(duty, cost)
