"""Sign-on and sign-off around each task."""

from collections.abc import Iterable
from dataclasses import replace

from dscert.files import ceilings
from dscert.model import Element, Link

SIGN_ON, SIGN_OFF = "-on", "-off"
USUAL_SIGN_ON, USUAL_SIGN_OFF = 600, 300
MOST_TASKS = ceilings.ELEMENTS // 3


def with_supplements(tasks: Iterable[Element], sign_on: int, sign_off: int) -> tuple[list[Element], list[Link]]:
    """The tasks and their supplements, and the links between them. With 0 seconds, a task needs none."""
    elements, links = [], []
    for task in tasks:
        elements.append(replace(task, can_start=not sign_on, can_end=not sign_off))
        if sign_on:
            elements.append(_supplement(task, SIGN_ON, task.start - sign_on, task.start, task.origin))
            links.append(Link(task.id + SIGN_ON, task.id, "stay", 0))
        if sign_off:
            elements.append(_supplement(task, SIGN_OFF, task.end, task.end + sign_off, task.destination))
            links.append(Link(task.id, task.id + SIGN_OFF, "stay", 0))
    return elements, links


def _supplement(task: Element, suffix: str, start: int, end: int, place: str) -> Element:
    return Element(
        task.id + suffix,
        start,
        end,
        "supplement",
        "optional",
        can_start=suffix == SIGN_ON,
        can_end=suffix == SIGN_OFF,
        block=task.block,
        origin=place,
        destination=place,
    )
