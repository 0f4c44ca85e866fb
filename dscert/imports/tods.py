"""The runs of a TODS data set as a plan, with the instance that it solves."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Literal

from dscert.files import ceilings
from dscert.files.collector import collector_paused
from dscert.files.problems import some_of, warn
from dscert.imports.builder import Builder, Links, Names
from dscert.imports.duty_types import with_best_type
from dscert.imports.feed import Feed
from dscert.imports.gtfs import warn_of_untimed
from dscert.imports.imported import Imported
from dscert.imports.run_tasks import RunTasks, Step
from dscert.imports.runs import Run, read_runs
from dscert.imports.service_day import choose_day
from dscert.imports.settings import ImportSettings
from dscert.imports.supplements import SIGN_OFF, SIGN_ON
from dscert.imports.trips import Timetable
from dscert.model import Column, Duty, Element, Instance, Link, Rules, Solution

USUAL_SPLIT_GAP = 2 * 3600

Part = list[Step]
PartIds = tuple[tuple[str, ...], ...]


@collector_paused()
def import_tods(
    sources: Iterable[str | Path],
    settings: ImportSettings | None = None,
    *,
    job_types: Collection[str] = (),
    break_events: Collection[str] = (),
    split_gap: int | None = None,
    worked_only: bool = False,
) -> Imported:
    """`sources` are the zips, folders or files that between them hold run_events.txt, the feed and its supplements."""
    settings, feed = settings or ImportSettings(), Feed(sources, with_supplements=True)
    feed.require("run_events")
    runs, timetable = read_runs(feed, job_types, break_events), Timetable(feed)
    day = choose_day(feed, Counter(run.service for run in runs), "runs", settings.day, settings.services)
    runs = [run for run in runs if run.service in day.services]
    builder = Builder(feed, day, settings)
    worked_ids = {event.record["trip_id"] for run in runs for event in run.work} & timetable.records.keys()
    other_ids = set() if worked_only else timetable.ids_of(day.services) - worked_ids
    trips = timetable.trips(worked_ids | other_ids)
    warn_of_untimed(other_ids, trips)
    run_tasks = RunTasks(builder, trips, runs)
    tasks = [] if worked_only else run_tasks.unworked
    if tasks:
        warn("no run works the tasks %s. --worked-only leaves them out", some_of([task.id for task in tasks]))

    split_gap = _least_split_gap(builder.rules) if split_gap is None else split_gap
    parts_of_runs = [_parts(steps, split_gap) for steps in run_tasks.steps]
    parts = [part for own in parts_of_runs for part in own]
    tasks += [step.element for part in parts for step in part if step.element.kind == "task"]
    # With the shortest of the plan's own, no other duty is charged more for signing on than the plan's are.
    sign_on = min(_tasks(part)[0].start - part[0].element.start for part in parts)
    sign_off = min(part[-1].element.end - _tasks(part)[-1].end for part in parts)
    sign_on = sign_on if settings.sign_on is None else settings.sign_on
    sign_off = sign_off if settings.sign_off is None else settings.sign_off
    network = _Network(builder, *builder.network(tasks, sign_on, sign_off))
    paths = [tuple(network.add(part, run) for part in own) for run, own in zip(runs, parts_of_runs, strict=True)]
    imported = builder.finish(network.elements, network.acyclic_links())
    return replace(imported, solution=_plan(imported.instance, runs, paths))


def _least_split_gap(rules: Rules) -> int | None:
    gaps = [t.part_gap.min or USUAL_SPLIT_GAP for t in rules.duty_types.values() if t.part_counts.stop > 2]
    return min(gaps, default=None)


def _tasks(part: Part) -> list[Element]:
    return [step.element for step in part if step.element.kind == "task"]


def _parts(steps: list[Step], split_gap: int | None) -> list[Part]:
    parts = [[steps[0]]]
    for before, after in pairwise(steps):
        stated, gap = (
            [step.event.record["dscert_part"] for step in (before, after)],
            after.element.start - before.element.end,
        )
        is_long = split_gap is not None and gap > 0 and gap >= split_gap
        if stated[0] != stated[1] if all(stated) else is_long:
            parts.append([])
        parts[-1].append(after)
    # A part with no vehicle work, such as standby, is there for its own sake.
    return [
        part if _tasks(part) else [Step(replace(e, kind="task", cover="once"), event) for e, event in part]
        for part in parts
    ]


class _Network:
    """Derived elements and links, to which the plan's own are added."""

    def __init__(self, builder: Builder, elements: dict[str, Element], links: Links) -> None:
        self._builder, self.elements, self._links = builder, elements, links
        self._planned: set[tuple[str, str]] = set()

    def add(self, part: Part, run: Run) -> tuple[str, ...]:
        tasks = _tasks(part)
        order = [step.element for step in part]
        first, last = order.index(tasks[0]), order.index(tasks[-1])
        before = self._or_usual(order[:first], tasks[0].id + SIGN_ON)
        path = [*before, *order[first : last + 1], *self._or_usual(order[last + 1 :], tasks[-1].id + SIGN_OFF)]
        for element in path:
            if element.id not in self.elements:
                self.elements[element.id] = replace(element, can_start=element is path[0], can_end=element is path[-1])
        pieces = {step.element.id: step.event.record["piece_id"] for step in part}
        last_task = None
        for source, target in pairwise(path):
            last_task = source if source.kind == "task" else last_task
            link = self._links.get((source.id, target.id)) or self._new_link(source, target, last_task)
            if last_task and target.kind == "task" and pieces[last_task.id] and pieces[target.id]:
                link = replace(link, kind="stay" if pieces[last_task.id] == pieces[target.id] else "change")
            stated_rests = (min(event.end, target.start) - max(event.start, source.end) for event in run.breaks)
            self._links[source.id, target.id] = replace(link, rest=max([link.rest, *stated_rests]))
            self._planned.add((source.id, target.id))
        return tuple(element.id for element in path)

    def _or_usual(self, own: list[Element], name: str) -> list[Element]:
        """The supplement that every task has, where the run has none or an equal one."""
        usual = self.elements.get(name)
        return [usual] if usual and [(e.start, e.end) for e in own] in ([], [(usual.start, usual.end)]) else own

    def _new_link(self, source: Element, target: Element, last_task: Element | None) -> Link:
        gap, kind = target.start - source.end, _link_kind(last_task, target)
        if kind == "stay":
            return Link(source.id, target.id, kind, gap)
        rules = replace(self._builder.link_rules, max_travel=ceilings.SECONDS)  # the plan shows that the way is made
        travel = rules.travel_time(source.destination, target.origin, self._builder.places.estimate)
        return Link(source.id, target.id, kind, max(0, gap - (travel or 0)))

    def acyclic_links(self) -> Links:
        """Among simultaneous tasks of no length, the plan's order may be the reverse of the derived one."""

        def instant(source: str, target: str) -> int | None:
            return start if (start := self.elements[source].start) == self.elements[target].end else None

        instants = {instant(*pair) for pair in self._planned} - {None}
        return {
            pair: link for pair, link in self._links.items() if pair in self._planned or instant(*pair) not in instants
        }


def _link_kind(last_task: Element | None, target: Element) -> Literal["stay", "change"]:
    if last_task is None or target.kind != "task":
        return "stay"
    return "stay" if target.block and target.block == last_task.block else "change"


def _plan(instance: Instance, runs: list[Run], paths: list[PartIds]) -> Solution:
    names, uses, columns = Names(), Counter(run.id for run in runs), []
    stated_types = [run.work[0].record["dscert_duty_type"] for run in runs]
    for run, parts, stated in zip(runs, paths, stated_types, strict=True):
        duty = Duty(stated, parts) if stated in instance.rules.duty_types else with_best_type(instance, parts)
        columns.append(Column(names.fresh(run.id if uses[run.id] == 1 else f"{run.service}/{run.id}"), duty))
    if unknown := sorted(set(stated_types) - {"", *instance.rules.duty_types}):
        warn("the rules have no duty type %s; those runs are given the type that fits best", some_of(unknown))
    return Solution(tuple(columns))
