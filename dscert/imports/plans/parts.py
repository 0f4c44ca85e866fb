"""A run's parts, and the links that it makes within them."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from dscert.files.linking.link_rules import LinkRules, Travel
from dscert.fitting.limits import SHORTEST_SPLIT
from dscert.imports.ledger import Ledger
from dscert.imports.plans.kinds import is_personal, is_split
from dscert.imports.plans.run_tasks import Step
from dscert.imports.plans.runs import Event, Run
from dscert.model import DutyType, Element, Link

Part = list[Step]


class Path(NamedTuple):
    """One part as the plan has it, with a link between each two elements.

    In `free_links`, a paid wait is a rest like any other, since it tells nothing of how long a change takes.
    """

    elements: list[Element]
    links: list[Link]
    free_links: list[Link]


def tasks_of(part: Part) -> list[Element]:
    return [step.element for step in part if step.element.kind == "task"]


def parts_of(
    run: Run, steps: list[Step], split_gap: int | None, keeps_breaks: bool, duty_types: Collection[DutyType] = ()
) -> list[Part]:
    """With `keeps_breaks`, a gap that the run calls a break begins no part, however long it is.

    No more parts are made than one of the `duty_types` allows, unless the run itself names its parts.
    """
    gaps = {}
    for position, (before, after) in enumerate(pairwise(steps), 1):
        time_off = _time_off(run, before.element, after.element, keeps_breaks)
        if before.event.part and after.event.part:
            begins_part = before.event.part != after.event.part
        else:
            begins_part = split_gap is not None and time_off > 0 and time_off >= split_gap
        if begins_part:
            gaps[position] = time_off
    is_named = any(step.event.part for step in steps)
    cuts = list(gaps) if is_named else _allowed_cuts(gaps, steps[-1].element.end - steps[0].element.start, duty_types)
    parts = [steps[first:beyond] for first, beyond in pairwise([0, *cuts, len(steps)])]
    return [part if tasks_of(part) else _for_its_own_sake(part) for part in parts]


def _time_off(run: Run, source: Element, target: Element, keeps_breaks: bool) -> int:
    """The longest stretch of a gap that could lie between two parts."""
    if not (events := _breaks_between(run, source, target)):
        return target.start - source.end
    unstated = max(events[0].start - source.end, target.start - max(event.end for event in events))
    if keeps_breaks and unstated >= SHORTEST_SPLIT:  # all of it, as a fit measures the gap between two parts
        return target.start - source.end
    stated = _longest_rest([event for event in events if not event.is_attended])
    if not stated or (keeps_breaks and not is_split(stated.kind)):
        return unstated
    return max(unstated, stated.end - stated.start)


def _allowed_cuts(gaps: Mapping[int, int], spread: int, duty_types: Collection[DutyType]) -> list[int]:
    """With too many gaps, the day is one part if a type allows one so long, and otherwise is cut at the longest."""
    most_parts = max((duty_type.part_counts.stop - 1 for duty_type in duty_types), default=len(gaps) + 1)
    if len(gaps) < most_parts:
        return list(gaps)
    for duty_type in duty_types:
        limits = (duty_type.spread, duty_type.duty_time, duty_type.part_duration)
        if 1 in duty_type.part_counts and all(limit.allows(spread) for limit in limits):
            return []
    return sorted(sorted(gaps, key=gaps.__getitem__, reverse=True)[: most_parts - 1])


def _for_its_own_sake(part: Part) -> Part:
    """A part with no vehicle work, such as standby, must still be worked."""
    is_all_personal = all(is_personal(event.kind) for _, event in part)
    return [
        Step(replace(element, kind="task", cover="once"), event)
        if is_all_personal or not is_personal(event.kind)
        else Step(element, event)
        for element, event in part
    ]


def _breaks_between(run: Run, source: Element, target: Element) -> list[Event]:
    """In order, and cut to the gap between the two."""
    within = (event for event in run.breaks if max(event.start, source.end) < min(event.end, target.start))
    return [replace(event, start=max(event.start, source.end), end=min(event.end, target.start)) for event in within]


def _longest_rest(events: list[Event]) -> Event | None:
    """A link has only one. Breaks that touch are one rest, and count before a layover with the vehicle."""
    rests = [event for event in events if not event.counts_as_work]
    joined: list[Event] = []
    for event in [event for event in rests if not event.is_attended] or rests:
        if joined and event.start <= joined[-1].end:
            joined[-1] = replace(joined[-1], end=max(event.end, joined[-1].end))
        else:
            joined.append(event)
    return max(joined, key=lambda event: event.end - event.start, default=None)


def _as_stated(link: Link, events: list[Event], due: int) -> Link:
    """A break is as long as the run says, and the rest of its gap, which ends at `due`, is work."""
    if all(event.is_attended and not event.counts_as_work for event in events):
        return link
    if not (stated := _longest_rest(events)):
        return replace(link, rest=0, travel_after=0)
    return replace(link, rest=stated.end - stated.start, travel_after=due - stated.end)


def _extend(path: Path, run: Run, link: Link, target: Element) -> None:
    events = _breaks_between(run, path.elements[-1], target)
    free = [replace(event, counts_as_work=False) if event.pay == "paid" else event for event in events]
    path.links.append(_as_stated(link, events, target.start))
    path.free_links.append(_as_stated(link, free, target.start))
    path.elements.append(target)


class Linker:
    """`stays` are the links along the vehicles' own ways."""

    def __init__(self, stays: Mapping[tuple[str, str], Link], rules: LinkRules, estimate: Travel, ledger: Ledger):
        self._stays, self._rules, self._estimate, self._ledger = stays, rules, estimate, ledger

    def path(self, run: Run, part: Part) -> Path:
        for element, event in part:
            self._ledger.settle(event.key, "taken as tasks" if element.kind == "task" else "taken as supplements")
        tasks = [position for position, step in enumerate(part) if step.element.kind == "task"]
        path = Path([part[0].element], [], [])
        self._follow(path, run, part[1 : tasks[0] + 1], True)
        for before, after in pairwise(tasks):
            stays, between = self._stays_on(part[before], part[after]), part[before + 1 : after]
            if link := _with_travel_after(part[before : after + 1], stays):
                _extend(path, run, link, part[after].element)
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
            _extend(path, run, link, target)


def _with_travel_after(steps: list[Step], stays: bool) -> Link | None:
    """One link for all that lies between two tasks, if that is one rest and then the driver's way to the vehicle."""
    gaps = [(one.end, two.start) for (one, _), (two, _) in pairwise(steps) if one.end < two.start]
    source, target = steps[0].element, steps[-1].element
    if len(gaps) != 1 or gaps[0][1] == target.start or not all(is_personal(event.kind) for _, event in steps[1:-1]):
        return None
    start, end = gaps[0]
    return Link(source.id, target.id, "stay" if stays else "change", end - start, travel_after=target.start - end)
