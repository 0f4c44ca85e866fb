"""Solve, judge the paths, cut off the bad ones, and solve again (thesis 4.4)."""

from dataclasses import dataclass

from dscert.errors import InternalFaultError
from dscert.model import Duty
from dscert.options import Branching, Stop
from dscert.pricing.cpsat.cuts import Site, WholeDuty
from dscert.pricing.cpsat.graph import BEGIN, ELEMENT, WAIT, Graph, Ints
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.network import Network
from dscert.pricing.cpsat.objective import objective_of
from dscert.pricing.cpsat.pool import CutPool
from dscert.pricing.cpsat.separation import OwnedCut, violated_cuts
from dscert.pricing.cpsat.stretches import stretches_of
from dscert.pricing.engine import Effort, Finding, Found
from dscert.pricing.prices import Trial


@dataclass(frozen=True)
class CutLoop:
    rung: Rung
    network: Network
    pool: CutPool
    branching: Branching
    effort: Effort

    def search(self, graph: Graph, trial: Trial, stop: Stop, ceiling: int = 0) -> Finding:
        """Find duties of the graph with a value below `ceiling`, or prove that floor. No floor is higher than it."""
        graph = graph.trimmed()
        if not len(graph):
            return Finding([], ceiling)
        from dscert.pricing.cpsat.solver import PathModel  # ortools is slow to load

        site = Site(self.rung, graph, stretches_of(self.rung, graph))
        model = PathModel(graph, objective_of(self.rung, graph, trial), ceiling, self.branching)
        cuts, floor = self.pool.valid_for(self.rung), None
        while True:
            for owner, cut in cuts:
                if stop.due:
                    break
                for inequality in cut.inequalities(site, owner):
                    model.require(inequality)
            if stop.due:
                return Finding([], floor)
            self.effort.solver_calls += 1
            answer = model.solve(stop)
            if answer.floor is not None:
                floor = answer.floor if floor is None else max(floor, answer.floor)
            found, cuts = self._judge(site, answer.paths, trial, ceiling)
            if found or not answer.paths:
                return Finding(found, floor)

    def _judge(self, site: Site, paths: list[Ints], trial: Trial, ceiling: int) -> tuple[list[Found], list[OwnedCut]]:
        found: dict[Found, None] = {}
        cuts: dict[OwnedCut, None] = {}
        for path in paths:
            violated = list(violated_cuts(site, self.network.elements, path))
            for owner, cut in violated:
                self.pool.add(owner, cut)
            duty = duty_of(self.rung, self.network, site.graph, path)
            cost = self.rung.cost(duty)
            if cost is not None and self.rung.prices.value(trial, duty, cost) < ceiling:
                found[Found(duty, cost)] = None
            elif not violated:
                # Only rounding put the duty below the ceiling. That holds for this trial alone, so it is not pooled.
                steps = site.graph.step[path[site.graph.kind[path] != WAIT]]
                violated.append((self.rung.duty_type, WholeDuty(tuple(steps.tolist()))))
            cuts |= dict.fromkeys(violated)
        self.effort.cuts.update(cut.family for _, cut in cuts)
        return list(found), list(cuts)


def duty_of(rung: Rung, network: Network, graph: Graph, path: Ints) -> Duty:
    if (graph.head[path[:-1]] != graph.tail[path[1:]]).any():
        raise InternalFaultError("CP-SAT returned arcs that form no path")
    parts: list[list[str]] = []
    for kind, element in zip(graph.kind[path].tolist(), graph.element[path].tolist(), strict=True):
        if kind == BEGIN:
            parts.append([])
        elif kind == ELEMENT:
            parts[-1].append(network.elements[element].id)
    return Duty(rung.duty_type.name, tuple(map(tuple, parts)))
