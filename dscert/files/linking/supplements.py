"""The work around a task that only some duties need: signing on and off, and staying with a waiting vehicle."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import Allowance, Place, allowance
from dscert.model import Element, Link
from dscert.model.instance import IN_FULL, LAYOVER, SIGN_OFF, SIGN_ON

Layovers = Mapping[str, Element]
"""By the task that each follows. A driver who leaves the vehicle after that task works it first."""


@dataclass(frozen=True)
class PlannedSigning:
    """The seconds that a plan gives to the tasks with which its parts begin, and to those with which they end."""

    sign_on: Mapping[str, int] = field(default_factory=dict)
    sign_off: Mapping[str, int] = field(default_factory=dict)


def layovers_of(
    tasks: Iterable[Element], stays: Iterable[Link], rules: LinkRules, left_alone: Container[str] = ()
) -> dict[str, Element]:
    """Those that `attended_layover` asks for, but after the tasks in `left_alone` and where no driver can leave."""
    if not rules.attended_layover:
        return {}
    by_id, layovers = {task.id: task for task in tasks}, {}
    for stay in stays:
        task, following = by_id[stay.source], by_id[stay.target]
        place = rules.place(task.destination)
        may_leave = place.change or place.sign_off is not None
        is_layover = bool(task.block) and 0 < following.start - task.end <= rules.attended_layover
        if may_leave and is_layover and task.id not in left_alone:
            layovers[task.id] = layover_after(task, following.start)
    return layovers


def layovers_in(elements: Mapping[str, Element], tasks: Iterable[Element]) -> dict[str, Element]:
    found = ((task.id, elements.get(task.id + LAYOVER)) for task in tasks)
    return {name: element for name, element in found if element and element.is_layover}


def layover_after(task: Element, end: int) -> Element:
    layover = _supplement(task, task.id + LAYOVER, task.end, end, task.destination)
    return replace(layover, duty_types=task.duty_types)


def with_supplements(
    tasks: Iterable[Element],
    place: Callable[[str], Place],
    layovers: Layovers | None = None,
    planned: PlannedSigning | None = None,
) -> tuple[list[Element], list[Link]]:
    """The tasks and their supplements, and the links between them. With 0 seconds, a task needs none."""
    layovers, planned = layovers or {}, planned or PlannedSigning()
    elements, links = [], []
    for task in tasks:
        last = layovers.get(task.id, task)
        sign_on = allowance(place(task.origin).sign_on, task.start) if task.can_start else None
        sign_off = allowance(place(task.destination).sign_off, last.end) if task.can_end else None
        sign_on = _no_less_than(sign_on, planned.sign_on.get(task.id))
        sign_off = _no_less_than(sign_off, planned.sign_off.get(task.id))
        starts_bare = sign_on is not None and sign_on.enough == 0
        ends_bare = sign_off is not None and sign_off.enough == 0
        elements.append(replace(task, can_start=starts_bare, can_end=ends_bare and last is task))
        if last is not task:
            elements.append(replace(last, can_end=ends_bare))
            links.append(Link(task.id, last.id, "stay", 0))
        for name, seconds, is_assumed in _offers(task.id + SIGN_ON, sign_on):
            supplement = _supplement(task, name, task.start - seconds, task.start, task.origin)
            elements.append(replace(supplement, can_start=True))
            links.append(Link(name, task.id, "stay", 0, assumed=is_assumed))
        for name, seconds, is_assumed in _offers(task.id + SIGN_OFF, sign_off):
            supplement = _supplement(task, name, last.end, last.end + seconds, task.destination)
            elements.append(replace(supplement, can_end=True))
            links.append(Link(last.id, name, "stay", 0, assumed=is_assumed))
    return elements, links


def _no_less_than(offered: Allowance | None, planned: int | None) -> Allowance | None:
    if offered is None or planned is None or planned < offered.least:
        return offered
    return Allowance(planned, planned)


def _offers(name: str, offered: Allowance | None) -> Iterator[tuple[str, int, bool]]:
    """The id and seconds of each supplement, and whether it is only assumed to be enough."""
    if offered is None or not offered.enough:
        return
    is_unsure = offered.least < offered.enough
    yield name, offered.least, is_unsure
    if is_unsure:
        yield name + IN_FULL, offered.enough, False


def _supplement(task: Element, name: str, start: int, end: int, place: str) -> Element:
    return Element(
        name,
        start,
        end,
        "supplement",
        "optional",
        can_start=False,
        can_end=False,
        block=task.block,
        origin=place,
        destination=place,
    )
