"""A duty as a driver reads it: one event after another, from signing on to signing off."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from dscert.legality.evaluator import Evaluation, evaluate, waived_evaluation
from dscert.legality.segments import Span, joint
from dscert.legality.workload import unpaid_spans
from dscert.model import Duty, Element, Instance, Link

EventKind = Literal["task", "sign-on", "sign-off", "travel", "break", "layover"]


@dataclass(frozen=True)
class DutyEvent:
    """A `layover` is paid waiting, with the vehicle of its `block` if it has one. `element` is blank for a gap."""

    kind: EventKind
    start: int
    end: int
    origin: str
    destination: str
    block: str = ""
    element: str = ""
    part: int = 0  # from 0. The gap between two parts counts to the later one
    is_paid: bool = True
    is_between_parts: bool = False


def events_of(instance: Instance, duty: Duty, evaluation: Evaluation | None = None) -> list[DutyEvent]:
    """They leave no time out. An illegal duty is taken as if it were waived."""
    evaluation = evaluation or evaluate(instance, duty)
    if not evaluation.legal:
        evaluation = waived_evaluation(instance, duty)
    breaks = _Breaks(instance, duty, evaluation)
    events: list[DutyEvent] = []
    for index, part in enumerate(duty.parts):
        elements = [instance.elements[name] for name in part]
        of_part: list[DutyEvent] = []
        if index:
            of_part += _between_parts(
                instance.elements[duty.parts[index - 1][-1]], elements[0], joint(instance, duty, index)
            )
        for position, element in enumerate(elements):
            if position:
                before = elements[position - 1]
                of_part += _of_gap(before, element, instance.links.get((before.id, element.id)), breaks)
            of_part.append(_of_element(elements, position))
        events += [replace(event, part=index) for event in of_part]
    return [event for event in events if event.element or event.start < event.end]


class _Breaks:
    """The rests that are credited or unpaid."""

    def __init__(self, instance: Instance, duty: Duty, evaluation: Evaluation) -> None:
        credited = [Span(credit.start, credit.end) for part in evaluation.parts for credit in part.credits]
        self._unpaid = unpaid_spans(instance, duty, evaluation)
        self._all = [*credited, *evaluation.unpaid]

    def within(self, rest: Span, place: str) -> list[DutyEvent]:
        """Nothing if the rest is no break. A pay rule may leave only some of one unpaid."""
        if not any(rest.start <= span.start < rest.end for span in self._all):
            return []
        unpaid = next((span for span in self._unpaid if rest.start <= span.start < rest.end), Span(rest.end, rest.end))
        return [
            DutyEvent("break", start, end, place, place, is_paid=(start, end) != unpaid)
            for start, end in pairwise((rest.start, *unpaid, rest.end))
        ]


def _of_element(part: Sequence[Element], position: int) -> DutyEvent:
    element, kind = part[position], _kind(part, position)
    block = element.block if kind in ("task", "layover") else ""
    return DutyEvent(kind, element.start, element.end, element.origin, element.destination, block, element.id)


def _kind(part: Sequence[Element], position: int) -> EventKind:
    element = part[position]
    if element.kind == "task":
        return "task"
    if element.is_layover:
        return "layover"
    if element.origin != element.destination:
        return "travel"
    if not any(other.kind == "task" for other in part[:position]):
        return "sign-on"
    if not any(other.kind == "task" for other in part[position:]):
        return "sign-off"
    return "travel"


def _of_gap(source: Element, target: Element, link: Link | None, breaks: _Breaks) -> Iterator[DutyEvent]:
    """Work, a rest, and work again. On a `stay` link the vehicle runs empty, and its driver is with it."""
    rest = _rest(source, target, link) if link else Span(target.start, target.start)
    way = source.destination, target.origin
    stays_on = link is not None and link.kind == "stay" and source.block == target.block
    block = source.block if stays_on else ""
    place = way[1] if source.end < rest.start or rest.end == target.start else way[0]
    taken = breaks.within(rest, place)
    if block and not taken:
        yield DutyEvent("layover", source.end, target.start, *way, block)
        return
    moving: EventKind = "layover" if block else "travel"
    yield DutyEvent(moving, source.end, rest.start, way[0], place, block)
    yield from taken or [DutyEvent("layover", *rest, place, place)]
    yield DutyEvent(moving, rest.end, target.start, place, way[1], block)


def _between_parts(source: Element, target: Element, link: Link | None) -> Iterator[DutyEvent]:
    gap = _rest(source, target, link) if link else Span(source.end, target.start)
    way = source.destination, target.origin
    origin = way[1] if source.end < gap.start else way[0]
    destination = origin if gap.end < target.start else way[1]
    yield DutyEvent("travel", source.end, gap.start, way[0], origin, is_between_parts=True)
    yield DutyEvent("break", *gap, origin, destination, is_paid=False, is_between_parts=True)
    yield DutyEvent("travel", gap.end, target.start, destination, way[1], is_between_parts=True)


def _rest(source: Element, target: Element, link: Link) -> Span:
    end = target.start - link.travel_after
    return Span(max(source.end, end - link.rest), end)
