"""A duty as a driver reads it: one event after another, from signing on to signing off."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from dscert.legality.evaluator import Evaluation, evaluate, waived_evaluation
from dscert.legality.segments import Span, rest_of, split_before, starts_within
from dscert.model import Duty, DutyType, Element, Instance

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
    breaks = _Breaks(instance.rules.duty_types[duty.type], evaluation)
    events: list[DutyEvent] = []
    for index, part in enumerate(duty.parts):
        elements = [instance.elements[name] for name in part]
        of_part: list[DutyEvent] = []
        if index:
            last_before = instance.elements[duty.parts[index - 1][-1]]
            of_part += _between_parts(last_before, elements[0], split_before(instance, duty, index))
        for position, element in enumerate(elements):
            if position:
                of_part += _of_gap(instance, elements[position - 1], element, breaks)
            of_part.append(_of_element(elements, position))
        events += [replace(event, part=index) for event in of_part]
    return [event for event in events if event.element or event.start < event.end]


class _Breaks:
    """The rests that are credited or unpaid."""

    def __init__(self, duty_type: DutyType, evaluation: Evaluation) -> None:
        self._unpaid = evaluation.not_paid(duty_type)
        self._all = [*evaluation.credited, *evaluation.unpaid]

    def within(self, rest: Span, place: str) -> list[DutyEvent]:
        """Nothing if the rest is no break. A pay rule may leave only some of one unpaid."""
        if not any(starts_within(span, [rest]) for span in self._all):
            return []
        unpaid = next((span for span in self._unpaid if starts_within(span, [rest])), Span(rest.end, rest.end))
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


def _of_gap(instance: Instance, source: Element, target: Element, breaks: _Breaks) -> Iterator[DutyEvent]:
    """Work, a rest, and work again. On a `stay` link the vehicle runs empty, and its driver is with it."""
    link = instance.links.get((source.id, target.id))
    rest = rest_of(instance, link) if link else Span(target.start, target.start)
    origin, destination = source.destination, target.origin
    stays_on = link is not None and link.kind == "stay" and source.block == target.block
    block = source.block if stays_on else ""
    rests_at_destination = source.end < rest.start or rest.end == target.start
    place = destination if rests_at_destination else origin
    taken = breaks.within(rest, place)
    if block and not taken:
        yield DutyEvent("layover", source.end, target.start, origin, destination, block)
        return
    moving: EventKind = "layover" if block else "travel"
    yield DutyEvent(moving, source.end, rest.start, origin, place, block)
    yield from taken or [DutyEvent("layover", *rest, place, place)]
    yield DutyEvent(moving, rest.end, target.start, place, destination, block)


def _between_parts(source: Element, target: Element, split: Span) -> Iterator[DutyEvent]:
    """Where no paid travel comes before or after it, the driver gets to the next part within the split."""
    origin, destination = source.destination, target.origin
    begins_at = destination if source.end < split.start else origin
    ends_at = begins_at if split.end < target.start else destination
    yield DutyEvent("travel", source.end, split.start, origin, begins_at, is_between_parts=True)
    yield DutyEvent("break", *split, begins_at, ends_at, is_paid=False, is_between_parts=True)
    yield DutyEvent("travel", split.end, target.start, ends_at, destination, is_between_parts=True)
