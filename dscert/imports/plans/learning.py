"""The link rules of one depot: what the settings and the rules leave open is learnt from its runs."""

from dataclasses import replace

from dscert.files.linking.link_rules import LinkRules, Travel
from dscert.files.linking.supplements import PlannedSigning
from dscert.files.rules.writing import Comments
from dscert.fitting.link_settings import LEARNT_COMMENTS, fitted_links, with_attended_layover, with_learnt_travel
from dscert.fitting.practice import Practice, practice_of
from dscert.fitting.shapes import SHORTEST_SPLIT
from dscert.imports.builder import Builder
from dscert.imports.plans.depots import PlannedRun
from dscert.imports.plans.paths import PlannedPath
from dscert.model import Element


def practice_of_runs(runs: list[PlannedRun], paths: list[list[PlannedPath]], is_linked: bool) -> Practice:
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


def learnt_link_rules(builder: Builder, practice: Practice) -> tuple[LinkRules, Comments]:
    """Settings come first, then the rules' own tables, and then what the plan shows."""
    settings, estimate = builder.settings, builder.places.estimate
    rules = replace(builder.link_rules, anywhere=practice.anywhere)
    comments: Comments = {**practice.place_comments, **LEARNT_COMMENTS}
    if rules.places is None and not settings.anywhere:
        rules = replace(rules, places=practice.places, from_plan=True)
    if settings.fits_rules:
        rules, of_links = fitted_links(replace(rules, from_plan=True), practice, estimate)
        rules, of_links = with_attended_layover(rules, of_links, practice.layovers_under(SHORTEST_SPLIT))
        of_flags: Comments = {("links", key): "as given on import" for key in settings.link_times}
        comments = {**comments, **of_links, **of_flags}
    elif not settings.anywhere and not rules.travel and not rules.assumed_travel:
        rules = with_learnt_travel(rules, practice, estimate)
    return builder.with_settings(rules), comments


def planned_signing(builder: Builder, practice: Practice, rules: LinkRules) -> PlannedSigning:
    """A time that the settings give holds for every task."""
    if not rules.from_plan:
        return PlannedSigning()
    settings = builder.settings
    return PlannedSigning(
        practice.sign_ons.of_tasks if settings.sign_on is None else {},
        practice.sign_offs.of_tasks if settings.sign_off is None else {},
    )


def count_assumed_ways(tasks: list[Element], rules: LinkRules, estimate: Travel) -> int:
    ends = {task.destination for task in tasks if rules.place(task.destination).change}
    starts = {task.origin for task in tasks if rules.place(task.origin).change}
    ways = (rules.way(origin, destination, estimate) for origin in ends for destination in starts)
    return sum(way.is_assumed for way in ways if way)
