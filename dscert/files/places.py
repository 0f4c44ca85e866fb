"""Where a driver may begin, end and change, and the sign-ons and sign-offs that follow from that."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace

from dscert.model import Element, Link
from dscert.model.instance import SIGN_OFF, SIGN_ON


@dataclass(frozen=True)
class Place:
    """Seconds for signing on and off, with the way from and to the depot. None: no part may begin, or end, here."""

    sign_on: int | None = None
    sign_off: int | None = None
    change: bool = True


OPEN, CLOSED = Place(sign_on=0, sign_off=0), Place(change=False)
USUAL_PLACE = Place(sign_on=600, sign_off=300)


def with_supplements(tasks: Iterable[Element], place: Callable[[str], Place]) -> tuple[list[Element], list[Link]]:
    """The tasks and their supplements, and the links between them. With 0 seconds, a task needs none."""
    elements, links = [], []
    for task in tasks:
        sign_on = place(task.origin).sign_on if task.can_start else None
        sign_off = place(task.destination).sign_off if task.can_end else None
        elements.append(replace(task, can_start=sign_on == 0, can_end=sign_off == 0))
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


def usual_signing(elements: Collection[Element]) -> Place:
    """Where no [places] table says how long it takes, the supplements that are named after their tasks do."""
    tasks = {element.id for element in elements if element.kind == "task"}

    def longest(suffix: str) -> int:
        named = (e for e in elements if e.kind == "supplement" and e.id.removesuffix(suffix) in tasks)
        return max((supplement.end - supplement.start for supplement in named), default=0)

    return Place(longest(SIGN_ON), longest(SIGN_OFF))
