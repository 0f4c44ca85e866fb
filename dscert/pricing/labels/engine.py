"""The label search as an engine: narrow beams look for a better duty, and an exact sweep proves that there is none."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial

import numpy as np

from dscert.errors import InternalFaultError
from dscert.legality import legal_cost
from dscert.model import Duty, DutyType
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.engine import CostedDuty, Search, TrialResult
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.arrays import InstanceArrays
from dscert.pricing.labels.completion.tables import CompletionBounds
from dscert.pricing.labels.layers import Layers, Resolution, Scope, Weighting
from dscert.pricing.labels.layout import NO_BEAM, Ints
from dscert.pricing.labels.network import NO_ELEMENT, LabelNetwork, Needs
from dscert.pricing.labels.parameters import LabelParams
from dscert.pricing.labels.sweep import Sweep, SweepGoal, sweep
from dscert.pricing.labels.workspace import Workspace
from dscert.pricing.prices import Prices, Trial
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Stop


class _Networks:
    """Those of one instance, each with its elements' gains under the latest prices."""

    def __init__(self, costs: Costs, params: LabelParams) -> None:
        self._arrays = InstanceArrays(costs)
        self._most_copies = params.tables.most_node_copies
        self._networks: dict[Needs, LabelNetwork] = {}
        self._gains: dict[Needs, tuple[Prices, Ints]] = {}

    def priced(self, prices: Prices, needs: Needs) -> tuple[LabelNetwork, Ints]:
        if needs not in self._networks:
            self._networks[needs] = LabelNetwork(self._arrays, needs, self._most_copies)
        network = self._networks[needs]
        if needs not in self._gains or self._gains[needs][0] is not prices:
            self._gains[needs] = prices, network.gains(prices)
        return network, self._gains[needs][1]


class LabelEngine:
    """All threads of a run share one engine, and with it the networks and the memory."""

    def __init__(self, options: Options, params: LabelParams | None = None) -> None:
        self.params = params or LabelParams()
        self._workspace = Workspace(options)
        self._lock = threading.Lock()
        self._networks: dict[Costs, _Networks] = {}  # the one that was used last comes last
        self._instances_kept = 1

    def open(self, prices: Prices, relaxation: Relaxation, effort: Effort) -> Search:
        return partial(self._search, prices, relaxation, effort)

    def serve_side_by_side(self, instances: int) -> None:
        """From now on, keep the networks of so many instances."""
        self._instances_kept = instances

    def release_memory(self) -> None:
        """Give back the memory that no search is using."""
        self._workspace.release()

    def bounds(
        self, prices: Prices, relaxation: Relaxation, trial: Trial, stop: Stop, resolution: Resolution | None = None
    ) -> Iterator[CompletionBounds]:
        """Yield the completion bounds for each number of parts and variant. Each holds its memory until the next."""
        network, _ = self.priced_network(prices, relaxation.duty_type)
        resolution = resolution or Resolution(self.params.tables.buckets)
        for shape in relaxation.shapes:
            for variant in prices.costs.lowering.variants_of(relaxation.duty_type, len(shape)):
                with self.bounds_on(Scope(network, variant, shape), prices, trial, stop, resolution) as bounds:
                    yield bounds

    @contextmanager
    def bounds_on(
        self, scope: Scope, prices: Prices, trial: Trial, stop: Stop, resolution: Resolution
    ) -> Iterator[CompletionBounds]:
        """Fill the tables, at a coarser resolution where memory is short. If that fails too, their floor is None."""
        _, element_gains = self.priced_network(prices, scope.variant.duty_type)
        weighting = Weighting(prices, trial, scope.network.along_arcs(trial.all_weighted(element_gains)))
        coarser = (Resolution(min(resolution.buckets, buckets)) for buckets in self.params.tables.fallback_buckets)
        for tried in (resolution, *coarser):
            bounds = CompletionBounds(Layers(scope, weighting, tried, self.params), scope.shape)
            if self._workspace.tables.allows(bounds.bytes):
                break
        with self._workspace.tables.taking(bounds.bytes, stop) as is_granted:
            if is_granted:
                bounds.fill(self._workspace, stop)
            yield bounds

    def sweep(self, bounds: CompletionBounds, goal: SweepGoal, stop: Stop) -> Sweep:
        return sweep(bounds, goal, self._workspace, stop)

    def cheap_duties(self, prices: Prices, relaxation: Relaxation, count: int, stop: Stop) -> Iterator[Duty]:
        """Yield duties of negative reduced cost, up to `count` for each number of parts. Better ones may exist."""
        for bounds in self.bounds(prices, relaxation, prices.trial(Fraction(1)), stop):
            if bounds.floor is not None:
                result = self.sweep(bounds, SweepGoal(0, self.params.sweeps.wide_beam), stop)
                for index in np.argsort(result.values, kind="stable")[:count]:
                    yield _traced_duty(bounds.layers.network, relaxation, result, index)

    def least_reduced_cost(self, prices: Prices, duty_type: str, stop: Stop) -> Fraction | None:
        """The least `cost - gain` of the type's duties, or 0 if that is lower. If cut short, a lower limit."""
        if not prices.tests_reduced_costs():
            return None
        relaxation = Relaxation(prices.instance.rules.duty_types[duty_type])
        trial = prices.trial(Fraction(1))
        floors = [0]
        for bounds in self.bounds(prices, relaxation, trial, stop):
            if bounds.floor is None:
                return None
            result = self._sweep_near_floor(bounds, stop)
            floor = int(result.values.min(initial=0))
            if result.outcome != at.EXACT:
                floor, _ = self._prove(bounds, floor, Effort(), stop)
            floors.append(floor)
        return prices.in_money(trial, min(floors))

    def priced_network(self, prices: Prices, duty_type: DutyType) -> tuple[LabelNetwork, Ints]:
        """The type's network and the gain of each element. Both are kept until the costs or the prices change."""
        with self._lock:
            networks = self._networks.pop(prices.costs, None) or _Networks(prices.costs, self.params)
            self._networks[prices.costs] = networks
            if len(self._networks) > self._instances_kept:
                del self._networks[next(iter(self._networks))]
            return networks.priced(prices, Needs.of(duty_type))

    def _sweep_near_floor(self, bounds: CompletionBounds, stop: Stop) -> Sweep:
        """Where the bounds are tight, a threshold just above them finds the best duty with a few labels.

        The sweep that is returned has found a duty, or else has looked all the way up to 0.
        """
        params = self.params.sweeps
        for margin in params.floor_margins:
            assert bounds.floor is not None
            threshold = min(0, bounds.floor - bounds.floor // margin)
            result = self.sweep(bounds, SweepGoal(threshold, params.narrow_beam), stop)
            if len(result.values):
                return result
        return self.sweep(bounds, SweepGoal(0, params.wide_beam), stop)

    def _search(self, prices: Prices, relaxation: Relaxation, effort: Effort, trial: Trial, stop: Stop) -> TrialResult:
        found: list[CostedDuty] = []
        floors = []
        for bounds in self.bounds(prices, relaxation, trial, stop):
            if bounds.floor is None:
                return TrialResult(found, None)
            floor, result = self._find_or_prove(bounds, trial, effort, stop)
            if result and len(result.values):
                found += self._best_ratios(prices, relaxation, trial, result)
            floors.append(floor)
        return TrialResult(found, min(floors, default=0))

    def _find_or_prove(
        self, bounds: CompletionBounds, trial: Trial, effort: Effort, stop: Stop
    ) -> tuple[int, Sweep | None]:
        """Return a proven floor, and the sweep that found negative duties if one did. Cheap sweeps go first."""
        params, floor = self.params.sweeps, bounds.floor
        assert floor is not None
        if floor >= 0:
            return floor, None
        goals = [SweepGoal(0, NO_BEAM, params.labels_before_wide_beam), SweepGoal(0, params.wide_beam)]
        # Above the ratio 1 the best duty is mostly known already, and proving that takes few labels.
        if trial.ratio == 1:
            goals.insert(0, SweepGoal(0, params.narrow_beam))
        for goal in goals:
            result = self.sweep(bounds, goal, stop)
            effort.labels += result.labels
            if result.outcome == at.EXACT:
                return int(result.values.min(initial=0)), result
            if len(result.values):
                return floor, result
            if result.outcome == at.INTERRUPTED:
                break
        return self._prove(bounds, 0, effort, stop)

    def _prove(self, bounds: CompletionBounds, threshold: int, effort: Effort, stop: Stop) -> tuple[int, Sweep | None]:
        """Return the least value and the sweep that found it, or else a floor, which is at best `threshold`.

        If that takes many labels, lower thresholds go first. They are far cheaper, and give a floor if time runs out.
        """
        params, floor = self.params.sweeps, bounds.floor
        assert floor is not None
        gap = threshold - floor
        goals = [
            SweepGoal(threshold, room=int(self._workspace.most_labels * params.first_proof_share)),
            *(SweepGoal(threshold - (gap >> halvings)) for halvings in params.threshold_halvings),
            SweepGoal(threshold),
        ]
        for goal in goals:
            if floor >= threshold:
                break
            result = self.sweep(bounds, goal, stop)
            effort.labels += result.labels
            if result.outcome == at.EXACT and len(result.values):
                return int(result.values.min()), result
            if result.outcome == at.EXACT:
                floor = goal.threshold
            elif goal.room is None:
                break
        return min(floor, threshold), None

    def _best_ratios(self, prices: Prices, relaxation: Relaxation, trial: Trial, result: Sweep) -> Iterator[CostedDuty]:
        network, element_gains = self.priced_network(prices, relaxation.duty_type)
        arc_gains = np.append(network.along_arcs(element_gains), 0)  # the last stands for NO_ARC
        gains = sum(arc_gains[arcs].sum(axis=1) for arcs in result.arcs) + prices.most_gain_of_type(
            relaxation.duty_type.name
        )
        best_first = np.argsort(result.values / np.maximum(gains, 1), kind="stable")
        for index in best_first[: self.params.sweeps.duties_reported]:
            duty = _traced_duty(network, relaxation, result, index)
            yield judged(prices, relaxation, trial, duty, result.values[index])


def _traced_duty(network: LabelNetwork, relaxation: Relaxation, result: Sweep, index: int) -> Duty:
    parts = []
    for arcs_by_duty in result.arcs:
        arcs = arcs_by_duty[index]
        elements = network.worked[arcs[arcs != at.NO_ARC]].ravel().tolist()
        parts.append(tuple(network.ids[element] for element in elements if element != NO_ELEMENT))
    return Duty(relaxation.duty_type.name, tuple(parts))


def judged(prices: Prices, relaxation: Relaxation, trial: Trial, duty: Duty, value: int) -> CostedDuty:
    """Have the evaluator cost the duty. It may find a cheaper crediting than a beam did, but never a dearer one."""
    cost = legal_cost(prices.instance, duty, relaxation.rules)
    if cost is None or prices.value(trial, duty, cost) > value:
        raise InternalFaultError(f"the label search and the evaluator disagree on the {duty.type} duty {duty}")
    return CostedDuty(duty, cost)
