"""The links that a run makes within one of its parts."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from dscert.files.linking.link_rules import LinkRules, Travel
from dscert.imports.ledger import Ledger
from dscert.imports.plans.breaks import breaks_between, longest_break
from dscert.imports.plans.kinds import is_personal
from dscert.imports.plans.parts import Part
from dscert.imports.plans.run_tasks import Step
from dscert.imports.plans.runs import Event, Run
from dscert.model import Element, Link


class PlannedPath(NamedTuple):
    """One part as the plan has it, with a link between each two elements.

    In `free_links`, a paid wait is a rest like any other, since it tells nothing of how long a change takes.
    """

    elements: list[Element]
    links: list[Link]
    free_links: list[Link]


class Linker:
    """Makes a path of each part. `stays` are the links from each task to its vehicle's next."""

    def __init__(self, stays: Mapping[tuple[str, str], Link], rules: LinkRules, estimate: Travel, ledger: Ledger):
        self._stays, self._rules, self._estimate, self._ledger = stays, rules, estimate, ledger

    def path(self, run: Run, part: Part) -> PlannedPath:
        for element, event in part:
            self._ledger.settle(event.key, "taken as tasks" if element.kind == "task" else "taken as supplements")
        tasks = [position for position, step in enumerate(part) if step.element.kind == "task"]
        path = PlannedPath([part[0].element], [], [])
        self._follow(path, run, part[1 : tasks[0] + 1], stays=True)
        for before, after in pairwise(tasks):
            stays = self._stays_on(part[before], part[after])
            between = part[before + 1 : after]
            if link := _with_travel_after(part[before : after + 1], stays):
                _extend(path, run, link, part[after].element)
                for _, event in between:
                    self._ledger.settle(event.key, "taken as the travel around a break")
            else:
                self._follow(path, run, between, stays=True)
                self._follow(path, run, [part[after]], stays)
        self._follow(path, run, part[tasks[-1] + 1 :], stays=True)
        return path

    def _stays_on(self, before: Step, after: Step) -> bool:
        source, target = before.element, after.element
        if before.event.piece and after.event.piece:
            return before.event.piece == after.event.piece
        is_off_vehicle = before.event.role == after.event.role == "supplement"
        goes_straight_on = bool(source.block) and (source.block, source.end) == (target.block, target.start)
        return is_off_vehicle or goes_straight_on or (source.id, target.id) in self._stays

    def _follow(self, path: PlannedPath, run: Run, steps: list[Step], stays: bool) -> None:
        for target, _ in steps:
            source = path.elements[-1]
            gap = target.start - source.end
            if stays:
                link = self._stays.get((source.id, target.id), Link(source.id, target.id, "stay", gap))
            else:
                link = self._rules.made_change(source, target, self._estimate)
            _extend(path, run, link, target)


def _extend(path: PlannedPath, run: Run, link: Link, target: Element) -> None:
    events = breaks_between(run, path.elements[-1], target)
    free = [replace(event, counts_as_work=False) if event.pay == "paid" else event for event in events]
    stated = _as_stated(link, events, target.start)
    if any(event.is_guessed for event in events):  # nothing shows that a driver can be relieved there
        stated = replace(stated, assumed=True)
    path.links.append(stated)
    path.free_links.append(_as_stated(link, free, target.start))
    path.elements.append(target)


def _as_stated(link: Link, events: list[Event], due: int) -> Link:
    """A break is as long as the run says, and the rest of its gap, which ends at `due`, is work."""
    if all(event.is_attended and not event.counts_as_work for event in events):
        return link
    if not (stated := longest_break(events)):
        return replace(link, rest=0, travel_after=0)
    return replace(link, rest=stated.end - stated.start, travel_after=due - stated.end)


def _with_travel_after(steps: list[Step], stays: bool) -> Link | None:
    """One link for all that lies between two tasks, if that is one rest and then the driver's way to the vehicle."""
    gaps = [(one.end, two.start) for (one, _), (two, _) in pairwise(steps) if one.end < two.start]
    source, target = steps[0].element, steps[-1].element
    if len(gaps) != 1 or not all(is_personal(event.kind) for _, event in steps[1:-1]):
        return None
    [(start, end)] = gaps
    if end == target.start:
        return None
    return Link(source.id, target.id, "stay" if stays else "change", end - start, travel_after=target.start - end)
