"""Cuts a run into parts, at the gaps that are long enough for a split."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise

from dscert.fitting.shapes import SHORTEST_SPLIT
from dscert.imports.plans.breaks import breaks_between, longest_break
from dscert.imports.plans.kinds import is_personal, is_split
from dscert.imports.plans.run_tasks import Step
from dscert.imports.plans.runs import Run
from dscert.model import DutyType, Element

Part = list[Step]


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
    spread = steps[-1].element.end - steps[0].element.start
    cuts = list(gaps) if is_named else _allowed_cuts(gaps, spread, duty_types)
    parts = [steps[first:beyond] for first, beyond in pairwise([0, *cuts, len(steps)])]
    return [part if tasks_of(part) else _as_tasks(part) for part in parts]


def _time_off(run: Run, source: Element, target: Element, keeps_breaks: bool) -> int:
    """The longest stretch of a gap that could lie between two parts."""
    if not (events := breaks_between(run, source, target)):
        return target.start - source.end
    unstated = max(events[0].start - source.end, target.start - max(event.end for event in events))
    if keeps_breaks and unstated >= SHORTEST_SPLIT:  # all of it, as a fit measures the gap between two parts
        return target.start - source.end
    stated = longest_break([event for event in events if not event.is_attended])
    if not stated or (keeps_breaks and not is_split(stated.kind)):
        return unstated
    return max(unstated, stated.end - stated.start)


def _allowed_cuts(gaps: Mapping[int, int], spread: int, duty_types: Collection[DutyType]) -> list[int]:
    """With too many gaps, the day is one part if a type allows one so long, and otherwise is cut at the longest."""
    most_parts = max((duty_type.most_parts for duty_type in duty_types), default=len(gaps) + 1)
    if len(gaps) < most_parts:
        return list(gaps)
    for duty_type in duty_types:
        limits = (duty_type.spread, duty_type.duty_time, duty_type.part_duration)
        if 1 in duty_type.part_counts and all(limit.allows(spread) for limit in limits):
            return []
    longest_first = sorted(gaps, key=gaps.__getitem__, reverse=True)
    return sorted(longest_first[: most_parts - 1])


def _as_tasks(part: Part) -> Part:
    """A part with no vehicle work, such as standby, must still be worked."""
    is_all_personal = all(is_personal(event.kind) for _, event in part)
    return [
        Step(replace(element, kind="task", cover="once"), event)
        if is_all_personal or not is_personal(event.kind)
        else Step(element, event)
        for element, event in part
    ]
