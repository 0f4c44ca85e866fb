"""The label search as an engine: narrow beams look for a better duty, and an exact sweep proves that there is none."""

import threading
from collections.abc import Iterator
from functools import partial

import numpy as np

from dscert.errors import InternalFaultError
from dscert.legality import legal_cost
from dscert.model import Duty
from dscert.options import Options, Stop
from dscert.pricing.engine import Effort, Finding, Found, Search
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.bounds import Bounds
from dscert.pricing.labels.layers import TUNE, Layers
from dscert.pricing.labels.layout import Ints
from dscert.pricing.labels.network import NO_ELEMENT, Network
from dscert.pricing.labels.sweep import Sweep, sweep
from dscert.pricing.prices import Costs, Prices, Trial
from dscert.pricing.relaxation import Relaxation

BEAMS = (2, 12, 0)
BUCKETS = int(TUNE.get("B", 80))
DUTIES_REPORTED = 3


class LabelEngine:
    def __init__(self, options: Options) -> None:
        self._most_labels = options.memory_limit * 2**20 // options.workers // (8 * (at.LABEL_WIDTH + 4))
        self._lock = threading.Lock()
        self._network: tuple[Costs, Network] | None = None
        self._gains: tuple[Prices, Ints] | None = None
        self._local = threading.local()

    def open(self, prices: Prices, relaxation: Relaxation, effort: Effort) -> Search:
        return partial(self._search, prices, relaxation, effort)

    def bounds(self, prices: Prices, relaxation: Relaxation, trial: Trial, stop: Stop, buckets: int = BUCKETS) -> Iterator[Bounds]:
        """One for each number of parts."""
        network, gains = self._priced_network(prices)
        for shape in relaxation.shapes:
            yield Bounds(Layers(network, prices, trial, gains, relaxation.duty_type, len(shape), buckets), shape, stop)

    def sweep(self, bounds: Bounds, weights: Ints, ceiling: int, beam: int, stop: Stop) -> Sweep:
        if not hasattr(self._local, "pool"):
            # The system hands out this memory only as labels fill it.
            self._local.pool = np.empty((self._most_labels, at.LABEL_WIDTH), np.int64)
        return sweep(bounds, weights, ceiling, beam, self._local.pool, stop)

    def _priced_network(self, prices: Prices) -> tuple[Network, Ints]:
        with self._lock:
            if self._network is None or self._network[0] is not prices.costs:
                self._network = prices.costs, Network(prices.costs)
            if self._gains is None or self._gains[0] is not prices:
                self._gains = prices, self._network[1].gains(prices)
            return self._network[1], self._gains[1]

    def _search(self, prices: Prices, relaxation: Relaxation, effort: Effort, trial: Trial, stop: Stop) -> Finding:
        found: list[Found] = []
        floors = []
        for bounds in self.bounds(prices, relaxation, trial, stop):
            if (floor := bounds.floor) is None:
                return Finding(found, None)
            for beam in BEAMS if floor < 0 else ():
                result = self.sweep(bounds, bounds.layers.weights, 0, beam, stop)
                effort.labels += result.labels
                if result.outcome == at.EXACT:
                    floor = int(result.values.min(initial=0))
                if len(result.values):
                    found += self._best_ratios(prices, relaxation, trial, result)
                if len(result.values) or result.outcome != at.NARROWED:
                    break
            floors.append(floor)
        return Finding(found, min(floors, default=0))

    def _best_ratios(self, prices: Prices, relaxation: Relaxation, trial: Trial, result: Sweep) -> Iterator[Found]:
        network, gains = self._priced_network(prices)
        gain = sum(np.append(gains, 0)[arcs].sum(axis=1) for arcs in result.arcs)
        gain += prices.type_gain[relaxation.duty_type.name]
        for index in np.argsort(result.values / np.maximum(gain, 1), kind="stable")[:DUTIES_REPORTED]:
            yield judged(prices, relaxation, trial, traced_duty(network, relaxation, result, index), result.values[index])


def traced_duty(network: Network, relaxation: Relaxation, result: Sweep, index: int) -> Duty:
    worked = (network.worked[arcs[index][arcs[index] >= 0]].ravel().tolist() for arcs in result.arcs)
    return Duty(relaxation.duty_type.name, tuple(tuple(network.ids[e] for e in part if e != NO_ELEMENT) for part in worked))


def judged(prices: Prices, relaxation: Relaxation, trial: Trial, duty: Duty, value: int) -> Found:
    """The evaluator may find a cheaper crediting than a beam did, but never a dearer one or none."""
    cost = legal_cost(prices.instance, duty, relaxation.rules)
    if cost is None or prices.value(trial, duty, cost) > value:
        raise InternalFaultError(f"the label search and the evaluator disagree on the {duty.type} duty {duty}")
    return Found(duty, cost)
