"""A run's parts, and the links that it makes within them."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from dscert.files.link_rules import LinkRules, Travel
from dscert.imports.ledger import Ledger
from dscert.imports.plans.kinds import is_personal, is_split
from dscert.imports.plans.run_tasks import Step
from dscert.imports.plans.runs import Event, Run
from dscert.model import Element, Link

Part = list[Step]


class Path(NamedTuple):
    """One part as the plan has it, with a link between each two elements."""

    elements: list[Element]
    links: list[Link]


def tasks_of(part: Part) -> list[Element]:
    return [step.element for step in part if step.element.kind == "task"]


def parts_of(run: Run, steps: list[Step], split_gap: int | None, keeps_breaks: bool) -> list[Part]:
    """With `keeps_breaks`, a gap that the run calls a break begins no part, however long it is."""
    parts = [[steps[0]]]
    for before, after in pairwise(steps):
        gap = after.element.start - before.element.end
        is_long = split_gap is not None and gap > 0 and gap >= split_gap
        if keeps_breaks and (stated := _stated_break(run, before.element, after.element)):
            is_long &= is_split(stated.kind)
        if before.event.part != after.event.part if before.event.part and after.event.part else is_long:
            parts.append([])
        parts[-1].append(after)
    return [part if tasks_of(part) else _for_its_own_sake(part) for part in parts]


def _for_its_own_sake(part: Part) -> Part:
    """A part with no vehicle work, such as standby, must still be worked."""
    is_all_personal = all(is_personal(event.kind) for _, event in part)
    return [
        Step(replace(element, kind="task", cover="once"), event)
        if is_all_personal or not is_personal(event.kind)
        else Step(element, event)
        for element, event in part
    ]


def _stated_break(run: Run, source: Element, target: Element) -> Event | None:
    """The longest, cut to the gap between the two."""
    within = (replace(e, start=max(e.start, source.end), end=min(e.end, target.start)) for e in run.breaks)
    return max((event for event in within if event.start < event.end), key=lambda e: e.end - e.start, default=None)


class Linker:
    """`stays` are the links along the vehicles' own ways."""

    def __init__(self, stays: Mapping[tuple[str, str], Link], rules: LinkRules, estimate: Travel, ledger: Ledger):
        self._stays, self._rules, self._estimate, self._ledger = stays, rules, estimate, ledger

    def path(self, run: Run, part: Part) -> Path:
        for element, event in part:
            self._ledger.settle(event.key, "taken as tasks" if element.kind == "task" else "taken as supplements")
        tasks = [position for position, step in enumerate(part) if step.element.kind == "task"]
        path = Path([part[0].element], [])
        self._follow(path, run, part[1 : tasks[0] + 1], True)
        for before, after in pairwise(tasks):
            stays, between = self._stays_on(part[before], part[after]), part[before + 1 : after]
            if link := _with_travel_after(part[before : after + 1], stays):
                path.elements.append(part[after].element)
                path.links.append(link)
                for _, event in between:
                    self._ledger.settle(event.key, "taken as the travel around a break")
            else:
                self._follow(path, run, between, True)
                self._follow(path, run, [part[after]], stays)
        self._follow(path, run, part[tasks[-1] + 1 :], True)
        return path

    def _stays_on(self, before: Step, after: Step) -> bool:
        source, target = before.element, after.element
        if before.event.piece and after.event.piece:
            return before.event.piece == after.event.piece
        is_off_vehicle = before.event.role == after.event.role == "supplement"
        goes_straight_on = bool(source.block) and (source.block, source.end) == (target.block, target.start)
        return is_off_vehicle or goes_straight_on or (source.id, target.id) in self._stays

    def _follow(self, path: Path, run: Run, steps: list[Step], stays: bool) -> None:
        for target, _ in steps:
            source = path.elements[-1]
            gap = target.start - source.end
            if stays:
                link = self._stays.get((source.id, target.id), Link(source.id, target.id, "stay", gap))
            else:
                link = self._rules.made_change(source, target, self._estimate)
            if stated := _stated_break(run, source, target):
                rest = max(link.rest, stated.end - stated.start)
                link = replace(link, rest=rest, travel_after=min(gap - rest, target.start - stated.end))
            path.elements.append(target)
            path.links.append(link)


def _with_travel_after(steps: list[Step], stays: bool) -> Link | None:
    """One link for all that lies between two tasks, if that is one rest and then the driver's way to the vehicle."""
    gaps = [(one.end, two.start) for (one, _), (two, _) in pairwise(steps) if one.end < two.start]
    source, target = steps[0].element, steps[-1].element
    if len(gaps) != 1 or gaps[0][1] == target.start or not all(is_personal(event.kind) for _, event in steps[1:-1]):
        return None
    start, end = gaps[0]
    return Link(source.id, target.id, "stay" if stays else "change", end - start, travel_after=target.start - end)
