"""The full presolve: the label search leaves the arcs of the best duties, and CP-SAT solves that graph."""

from collections.abc import Sequence
from itertools import pairwise

from dscert.errors import InternalFaultError
from dscert.model import Instance
from dscert.options import Branching, Stop
from dscert.pricing.cpsat.cut_loop import CutLoop
from dscert.pricing.cpsat.expansion import build_graph
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.network import Network
from dscert.pricing.cpsat.pool import CutPool
from dscert.pricing.engine import Effort, Finding, Found, Search
from dscert.pricing.prices import Trial

DUTIES_KEPT = 3


class ConfirmedSearch:
    def __init__(self, rung: Rung, labels: Search, branching: Branching, effort: Effort) -> None:
        self._rung, self._labels, self._branching, self._effort = rung, labels, branching, effort
        self._found: dict[Found, None] = {}

    def __call__(self, trial: Trial, stop: Stop) -> Finding:
        finding = self._labels(trial, stop)
        self._found |= dict.fromkeys(finding.found)
        if finding.floor is not None and finding.floor >= 0:
            self._effort.nodes_after = self._effort.arcs_after = 0
            if self._found:
                self._confirm(trial, stop)
        return finding

    def _confirm(self, trial: Trial, stop: Stop) -> None:
        rung = self._rung
        best = sorted(self._found, key=lambda found: rung.prices.value(trial, *found))[:DUTIES_KEPT]
        network = Network(_around(rung.instance, best), rung.prices.costs)
        graph = build_graph(network, rung).trimmed()
        self._effort.nodes_after, self._effort.arcs_after = graph.nodes, len(graph)
        # This network numbers its elements in its own way, so it shares no cuts.
        loop = CutLoop(rung, network, CutPool(), self._branching, self._effort)
        ceiling = rung.prices.value(trial, *best[0]) + 1
        finding = loop.search(graph, trial, stop, ceiling)
        if not finding.found and finding.floor == ceiling:
            raise InternalFaultError(f"CP-SAT finds nothing as good as the label search's duty {best[0].duty}")
        if finding.floor is None or finding.floor < 0:
            for better in loop.search(graph, trial, stop).found:
                raise InternalFaultError(f"CP-SAT finds the duty {better.duty}, which the label search missed")


def _around(instance: Instance, duties: Sequence[Found]) -> Instance:
    """The instance with only the elements and links of these duties."""
    parts = [part for found in duties for part in found.duty.parts]
    elements = {name: instance.elements[name] for part in parts for name in part}
    links = {pair: instance.links[pair] for part in parts for pair in pairwise(part)}
    return Instance.build(elements.values(), links.values(), instance.rules)
