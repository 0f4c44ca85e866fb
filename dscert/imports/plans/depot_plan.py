"""One depot's runs as a network: cut them into parts, learn from them, and derive what else a duty may do."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial

from dscert.files.linking.link_rules import LinkRules, Travel
from dscert.files.linking.supplements import PlannedSigning, layovers_of
from dscert.files.rules.writing import Comments
from dscert.fitting.limits import SHORTEST_SPLIT
from dscert.fitting.link_settings import LEARNT_COMMENTS, fitted_links, with_attended_layover, with_learnt_travel
from dscert.fitting.practice import Parts, Practice, practice_of, warn_of_contradictions
from dscert.imports.builder import Builder, Links
from dscert.imports.ledger import Ledger
from dscert.imports.plans.depots import PlannedRun, Share
from dscert.imports.plans.layovers import with_layovers
from dscert.imports.plans.network import Network
from dscert.imports.plans.parts import Linker, Part, Path, parts_of, tasks_of
from dscert.imports.settings import FIT
from dscert.model import Element, Link

USUAL_SPLIT_GAP = 2 * 3600


@dataclass(frozen=True)
class DepotPlan:
    """`split_gap` is the least gap at which a run was cut into parts."""

    elements: dict[str, Element]
    links: Links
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
    tasks = share.unworked + [task for of_run in parts for part in of_run for task in tasks_of(part)]
    stays = _stays(builder, tasks, share.handed_over)
    linker = Linker({(link.source, link.target): link for link in stays}, builder.link_rules, estimate, ledger)
    paths = [[linker.path(run.run, part) for part in of_run] for run, of_run in zip(share.runs, parts, strict=True)]

    split_types = [kind for kind in builder.rules_file.rules.duty_types.values() if kind.part_counts.stop > 2]
    is_linked = bool(split_types) and all(kind.linked_parts for kind in split_types)
    practice = _practice(share.runs, paths, is_linked)
    link_rules, comments = _learnt(builder, practice)
    warn_of_contradictions(practice, link_rules, estimate)

    worked = {task.id for of_run in parts for part in of_run for task in tasks_of(part)}
    layovers = layovers_of(tasks, stays, link_rules, left_alone=worked - practice.layovers.keys())
    own_layovers = {e.id: e for of_run in paths for path in of_run for e in path.elements if e.is_layover}
    layovers = {task: own_layovers.get(layover.id, layover) for task, layover in layovers.items()}
    planned = _planned_signing(builder, practice, link_rules)
    network = Network(*builder.network(tasks, stays, link_rules, layovers, planned), builder.notes)
    joining = partial(link_rules.made_change, estimate=estimate) if is_linked else None
    duties = [(run, network.add_duty(of_run, joining)) for run, of_run in zip(share.runs, paths, strict=True)]
    return DepotPlan(
        network.elements,
        network.acyclic_links(),
        duties,
        practice,
        link_rules,
        comments,
        _least_split_gap(builder) if split_gap is None else split_gap,
        has_stated_places=builder.link_rules.places is not None,
        assumed_ways=_count_assumed_ways(tasks, link_rules, estimate),
    )


def _count_assumed_ways(tasks: list[Element], rules: LinkRules, estimate: Travel) -> int:
    ends = {task.destination for task in tasks if rules.place(task.destination).change}
    starts = {task.origin for task in tasks if rules.place(task.origin).change}
    ways = (rules.way(origin, destination, estimate) for origin in ends for destination in starts)
    return sum(way.is_assumed for way in ways if way)


def _parts(builder: Builder, planned: PlannedRun, split_gap: int | None) -> list[Part]:
    rules, steps = builder.rules_file.rules, with_layovers(builder, planned.run, planned.steps)
    if split_gap is not None:
        return parts_of(planned.run, steps, split_gap, False)
    keeps_breaks = builder.settings.rules == FIT or rules.fitted
    return parts_of(planned.run, steps, _least_split_gap(builder), keeps_breaks, rules.duty_types.values())


def _least_split_gap(builder: Builder) -> int | None:
    if builder.settings.rules == FIT:
        return SHORTEST_SPLIT
    types = builder.rules_file.rules.duty_types.values()
    return min((kind.part_gap.min or USUAL_SPLIT_GAP for kind in types if kind.part_counts.stop > 2), default=None)


def _stays(builder: Builder, tasks: list[Element], handed_over: list[Element]) -> list[Link]:
    """No driver stays with a vehicle while another depot's driver takes it out."""
    by_id, starts = {task.id: task for task in tasks}, defaultdict[str, list[int]](list)
    for task in handed_over:
        starts[task.block].append(task.start)

    def is_interrupted(source: Element, target: Element) -> bool:
        return any(source.end <= start < target.start for start in starts.get(source.block, ()))

    return [stay for stay in builder.stays(tasks) if not is_interrupted(by_id[stay.source], by_id[stay.target])]


def _practice(runs: list[PlannedRun], paths: list[list[Path]], is_linked: bool) -> Practice:
    every_path = [path for of_run in paths for path in of_run]
    duties = []
    for run, of_run in zip(runs, paths, strict=True):
        parts = tuple(tuple(element.id for element in path.elements) for path in of_run)
        duties.append((run.id, (sum(parts, ()),) if is_linked else parts))
    return practice_of(
        {element.id: element for path in every_path for element in path.elements},
        {(link.source, link.target): link for path in every_path for link in path.free_links},
        duties,
    )


def _learnt(builder: Builder, practice: Practice) -> tuple[LinkRules, Comments]:
    """Settings come first, then the rules' own tables, and then what the plan shows."""
    settings, estimate = builder.settings, builder.places.estimate
    rules = replace(builder.link_rules, anywhere=practice.anywhere)
    comments: Comments = {**practice.place_comments, **LEARNT_COMMENTS}
    if rules.places is None and not settings.anywhere:
        rules = replace(rules, places=practice.places, from_plan=True)
    if settings.rules == FIT:
        rules, of_links = fitted_links(replace(rules, from_plan=True), practice, estimate)
        rules, of_links = with_attended_layover(rules, of_links, practice.layovers_under(SHORTEST_SPLIT))
        flags = [key for key in ("max_wait", "min_change", "max_travel") if getattr(settings, key) is not None]
        comments = {**comments, **of_links, **{("links", key): "as given on import" for key in flags}}
    elif not settings.anywhere and not rules.travel and not rules.assumed_travel:
        rules = with_learnt_travel(rules, practice, estimate)
    return builder.overridden(rules), comments


def _planned_signing(builder: Builder, practice: Practice, rules: LinkRules) -> PlannedSigning:
    """A time that the settings give holds for every task."""
    if not rules.from_plan:
        return PlannedSigning()
    settings = builder.settings
    return PlannedSigning(
        practice.sign_ons.of_tasks if settings.sign_on is None else {},
        practice.sign_offs.of_tasks if settings.sign_off is None else {},
    )
