"""Solve, judge the paths, cut off the bad ones, and solve again (thesis 4.4)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dscert.errors import InternalFaultError
from dscert.model import Duty
from dscert.options import Options
from dscert.pricing.cpsat.cases import SpuriousPath
from dscert.pricing.cpsat.cuts import Site, WholeDuty
from dscert.pricing.cpsat.graph import BEGIN, ELEMENT, WAIT, Graph, Ints
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.network import SegmentNetwork
from dscert.pricing.cpsat.objective import objective_of
from dscert.pricing.cpsat.parameters import CpSatParams
from dscert.pricing.cpsat.pool import CutPool
from dscert.pricing.cpsat.rests import Frame
from dscert.pricing.cpsat.separation import OwnedCut, violated_cuts
from dscert.pricing.cpsat.steps import STEPS_PER_CUT, STEPS_PER_CUT_ARC, StepBudget
from dscert.pricing.cpsat.stretches import stretches_of
from dscert.pricing.engine import CostedDuty, TrialResult
from dscert.pricing.prices import Trial
from dscert.runtime.effort import Effort


class Setting(NamedTuple):
    """What stays the same through all trials and cases of one relaxation."""

    network: SegmentNetwork
    pool: CutPool
    options: Options
    params: CpSatParams
    effort: Effort


class CutLoop:
    """Searches the rung's case, whose paths lie within `frame`. It ends at a spurious path that a split explains."""

    def __init__(self, setting: Setting, rung: Rung, frame: Frame) -> None:
        self.rung, self.params = rung, setting.params
        self._network, self._pool, self._effort = setting.network, setting.pool, setting.effort
        self._branching, self._frame = setting.options.branching, frame
        self.spurious_path: SpuriousPath | None = None

    def search(self, graph: Graph, trial: Trial, budget: StepBudget) -> TrialResult:
        """Find negative duties of the graph, or prove the floor 0. No floor is higher."""
        graph = graph.trimmed()
        if not len(graph):
            return TrialResult([], 0)
        from dscert.pricing.cpsat.solver import PathModel  # ortools is slow to load

        site = Site(self.rung, graph, stretches_of(self.rung, graph))
        model = PathModel(graph, objective_of(self.rung, graph, trial), self._branching, self.params.paths_per_solve)
        cuts, floor = self._pool.valid_for(self.rung), None
        while True:
            for owner, cut in cuts:
                if budget.due:
                    break
                budget.spend(STEPS_PER_CUT + STEPS_PER_CUT_ARC * len(graph))
                for inequality in cut.inequalities(site, owner):
                    model.require(inequality)
            if budget.due:
                return TrialResult([], floor)
            self._effort.solver_calls += 1
            answer = model.solve(budget)
            if answer.floor is not None:
                floor = answer.floor if floor is None else max(floor, answer.floor)
            found, cuts = self._judge(site, answer.paths, trial)
            if found or self.spurious_path or not answer.paths:
                return TrialResult(found, floor)

    def negative_duties(self, graph: Graph, paths: Iterable[Ints], trial: Trial) -> Iterator[CostedDuty]:
        for path in paths:
            duty = duty_of(self.rung, self._network, graph, path)
            if (cost := self.rung.cost(duty)) is not None and self.rung.prices.value(trial, duty, cost) < 0:
                yield CostedDuty(duty, cost)

    def suspect(self, graph: Graph, path: Ints) -> None:
        """Note a path that keeps every row and stretch and is negative, although its duty is not."""
        if self.rung.reads_rests and self.spurious_path is None:
            duty = duty_of(self.rung, self._network, graph, path)
            spurious_path = SpuriousPath(self.rung, duty, graph.only(path), self._frame)
            self.spurious_path = spurious_path if spurious_path.split else None

    def _judge(self, site: Site, paths: list[Ints], trial: Trial) -> tuple[list[CostedDuty], list[OwnedCut]]:
        """Return the negative duties among the paths, and cuts that remove the other paths."""
        found: dict[CostedDuty, None] = {}
        cuts: dict[OwnedCut, None] = {}
        for path in paths:
            violated = list(violated_cuts(site, self._network.elements, path))
            for owner, cut in violated:
                self._pool.add(owner, cut)
            if negative := list(self.negative_duties(site.graph, [path], trial)):
                found |= dict.fromkeys(negative)
            elif not violated:
                self.suspect(site.graph, path)
                if self.spurious_path:
                    continue
                # Or only rounding made the duty negative. That holds for this trial alone, so it is not pooled.
                steps = site.graph.step[path[site.graph.kind[path] != WAIT]]
                violated.append((self.rung.duty_type, WholeDuty(tuple(steps.tolist()))))
            cuts |= dict.fromkeys(violated)
        self._effort.cuts.update(cut.family for _, cut in cuts)
        return list(found), list(cuts)


def duty_of(rung: Rung, network: SegmentNetwork, graph: Graph, path: Ints) -> Duty:
    if (graph.head[path[:-1]] != graph.tail[path[1:]]).any():
        raise InternalFaultError("CP-SAT returned arcs that form no path")
    parts: list[list[str]] = []
    for kind, element in zip(graph.kind[path].tolist(), graph.element[path].tolist(), strict=True):
        if kind == BEGIN:
            parts.append([])
        elif kind == ELEMENT:
            parts[-1].append(network.elements[element].id)
    return Duty(rung.duty_type.name, tuple(map(tuple, parts)))
