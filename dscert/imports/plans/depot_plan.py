"""One depot's runs as a graph: cut them into parts, learn from them, and derive what else a duty may do."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.supplements import Layovers, layovers_of
from dscert.files.rules.writing import Comments
from dscert.fitting.contradictions import warn_of_contradictions
from dscert.fitting.practice import Parts, Practice
from dscert.fitting.shapes import SHORTEST_SPLIT
from dscert.imports.builder import Builder, Graph
from dscert.imports.ledger import Ledger
from dscert.imports.plans.depots import PlannedRun, Share
from dscert.imports.plans.graph import PlanGraph
from dscert.imports.plans.layovers import with_layovers
from dscert.imports.plans.learning import count_assumed_ways, learnt_link_rules, planned_signing, practice_of_runs
from dscert.imports.plans.parts import Part, parts_of, tasks_of
from dscert.imports.plans.paths import Linker, PlannedPath
from dscert.model import DutyType, Element, Link
from dscert.model.units import HOUR

USUAL_SPLIT_GAP = 2 * HOUR


@dataclass(frozen=True)
class DepotPlan:
    """`split_gap` is the least gap at which a run was cut into parts."""

    graph: Graph
    duties: list[tuple[PlannedRun, Parts]]
    practice: Practice
    link_rules: LinkRules
    comments: Comments
    split_gap: int | None
    has_stated_places: bool
    assumed_ways: int


def depot_plan(builder: Builder, share: Share, split_gap: int | None, ledger: Ledger) -> DepotPlan:
    estimate = builder.places.estimate
    parts = [_parts(builder, run, split_gap) for run in share.runs]
    worked = [task for of_run in parts for part in of_run for task in tasks_of(part)]
    tasks = share.unworked + worked
    stays = _stays(builder, tasks, share.handed_over)
    linker = Linker({(link.source, link.target): link for link in stays}, builder.link_rules, estimate, ledger)
    paths = [[linker.path(run.run, part) for part in of_run] for run, of_run in zip(share.runs, parts, strict=True)]

    split_types = _split_types(builder)
    is_linked = bool(split_types) and all(duty_type.linked_parts for duty_type in split_types)
    practice = practice_of_runs(share.runs, paths, is_linked)
    link_rules, comments = learnt_link_rules(builder, practice)
    warn_of_contradictions(practice, link_rules, estimate)

    left_alone = {task.id for task in worked} - practice.layovers.keys()
    layovers = _as_planned(layovers_of(tasks, stays, link_rules, left_alone), paths)
    signing = planned_signing(builder, practice, link_rules)
    graph = PlanGraph(builder.graph(tasks, stays, link_rules, layovers, signing), builder.tasks)
    joining = partial(link_rules.made_change, estimate=estimate) if is_linked else None
    duties = [(run, graph.add_duty(of_run, joining)) for run, of_run in zip(share.runs, paths, strict=True)]
    return DepotPlan(
        graph.finished(),
        duties,
        practice,
        link_rules,
        comments,
        split_gap=_least_split_gap(builder) if split_gap is None else split_gap,
        has_stated_places=builder.link_rules.places is not None,
        assumed_ways=count_assumed_ways(tasks, link_rules, estimate),
    )


def _parts(builder: Builder, planned: PlannedRun, split_gap: int | None) -> list[Part]:
    steps = with_layovers(builder.tasks, planned.run, planned.steps)
    if split_gap is not None:
        return parts_of(planned.run, steps, split_gap, keeps_breaks=False)
    rules = builder.rules_file.rules
    keeps_breaks = builder.settings.fits_rules or rules.fitted
    return parts_of(planned.run, steps, _least_split_gap(builder), keeps_breaks, rules.duty_types.values())


def _split_types(builder: Builder) -> list[DutyType]:
    return [duty_type for duty_type in builder.rules_file.rules.duty_types.values() if duty_type.most_parts > 1]


def _least_split_gap(builder: Builder) -> int | None:
    if builder.settings.fits_rules:
        return SHORTEST_SPLIT
    return min((duty_type.part_gap.min or USUAL_SPLIT_GAP for duty_type in _split_types(builder)), default=None)


def _stays(builder: Builder, tasks: list[Element], handed_over: list[Element]) -> list[Link]:
    """No driver stays with a vehicle while another depot's driver takes it out."""
    by_id = {task.id: task for task in tasks}
    starts = defaultdict[str, list[int]](list)  # by block
    for task in handed_over:
        starts[task.block].append(task.start)

    def is_interrupted(source: Element, target: Element) -> bool:
        return any(source.end <= start < target.start for start in starts.get(source.block, ()))

    return [stay for stay in builder.stays(tasks) if not is_interrupted(by_id[stay.source], by_id[stay.target])]


def _as_planned(layovers: Layovers, paths: list[list[PlannedPath]]) -> Layovers:
    """A layover that a run states takes the place of the derived one."""
    elements = (element for of_run in paths for path in of_run for element in path.elements)
    stated = {element.id: element for element in elements if element.is_layover}
    return {task: stated.get(layover.id, layover) for task, layover in layovers.items()}
