"""The layovers that a run spends with a vehicle which it then leaves, or which it has yet to drive."""

from dataclasses import replace

from dscert.files.linking.supplements import layover_after
from dscert.fitting.shapes import SHORTEST_SPLIT
from dscert.imports.plans.run_tasks import Step
from dscert.imports.plans.runs import Event, Run
from dscert.imports.tasks import TaskMaker, as_supplement
from dscert.model import Element


def with_layovers(maker: TaskMaker, run: Run, steps: list[Step]) -> list[Step]:
    """Each becomes an element. Between two tasks of its block, a layover is just their link."""
    added = []
    for event in run.breaks:
        if not event.is_attended or event.start == event.end:
            continue
        if any(step.element.start < event.end and event.start < step.element.end for step in steps):
            continue
        tasks = [step.element for step in steps if step.element.kind == "task"]
        before = next((task for task in reversed(tasks) if task.end <= event.start), None)
        after = next((task for task in tasks if task.start >= event.end), None)
        if before and after and before.block == after.block == event.block and _stays_on(steps, event, after):
            continue
        added.append(_step(maker, run, event, before, after))
    if not added:
        return steps
    return sorted([*steps, *added], key=lambda step: (step.element.start, step.element.end))


def _stays_on(steps: list[Step], event: Event, after: Element) -> bool:
    """Whether the driver goes from the layover to that task, with no other event and no split between."""
    following = next(step for step in steps if step.element.start >= event.end)
    is_same_part = following.event.part == event.part if event.part else after.start - event.end < SHORTEST_SPLIT
    return following.element is after and is_same_part


def _step(maker: TaskMaker, run: Run, event: Event, before: Element | None, after: Element | None) -> Step:
    if before and (before.block, before.end) == (event.block, event.start):
        return Step(layover_after(before, event.end), replace(event, role="supplement"))
    times = event.start, event.end
    task = maker.task(f"{run.id}#{event.sequence}", times, event.stops, event.block, event_type=event.kind)
    if after and after.block == event.block:
        # The incoming driver has taken over. As a supplement, this would pass for a sign-on that every duty needs.
        return Step(replace(task, driving=0), replace(event, role="task", is_driving=False))
    return Step(as_supplement(task), replace(event, role="supplement"))
