"""Where a driver may begin, end and change, and the sign-ons and sign-offs that follow from that."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from dscert.files.problems import some_of, warn
from dscert.model import Element, Instance, Link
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


def warn_of_idle_places(instance: Instance, places: Mapping[str, Place]) -> None:
    """Beside a links.csv the table changes nothing, so an edit that opens a place would be lost."""

    def is_offered(task: Element, is_direct: bool, suffix: str, seconds: int | None) -> bool:
        supplement = instance.elements.get(task.id + suffix)
        return seconds is None or is_direct or bool(supplement and supplement.end - supplement.start <= seconds)

    idle: dict[str, None] = {}
    for task in (element for element in instance.elements.values() if element.kind == "task"):
        if not is_offered(task, task.can_start, SIGN_ON, places.get(task.origin, CLOSED).sign_on):
            idle[task.origin] = None
        if not is_offered(task, task.can_end, SIGN_OFF, places.get(task.destination, CLOSED).sign_off):
            idle[task.destination] = None
    if idle:
        warn(
            "[places] allows sign-ons or sign-offs that elements.csv lacks, at %s. The bound leaves them out; "
            "import again with these rules to have them",
            some_of(idle),
        )
