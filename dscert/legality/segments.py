"""A part, or a whole duty, as a row of segments."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dscert.model import Duty, DutyType, Instance, Link


class Span(NamedTuple):
    start: int
    end: int


class Shortfall(NamedTuple):
    """Why a rule is missed, and by how much."""

    reason: str
    seconds: int


def total_length(spans: Iterable[Span]) -> int:
    return sum(end - start for start, end in spans)


def starts_within(span: Span, others: Iterable[Span]) -> bool:
    return any(other.start <= span.start < other.end for other in others)


class Segment(NamedTuple):
    """An element or the gap before one: work, and then a rest that ends at `end`.

    `gap` is the whole time between the two elements of a link, travel included. For an element it is its rest.
    The rest can be taken at any of the `places`: on a link, before the travel or after it.
    """

    work: int
    driving: int
    rest: int
    end: int
    gap: int = 0
    is_between_parts: bool = False
    places: tuple[str, ...] = ()

    @property
    def start(self) -> int:
        return self.end - self.rest - self.work

    @property
    def resting(self) -> Span:
        return Span(self.end - self.rest, self.end)


def segments_of(instance: Instance, part: Sequence[str]) -> list[Segment]:
    segments: list[Segment] = []
    for position, name in enumerate(part):
        element = instance.elements[name]
        if position and element.start > segments[-1].end:
            before = instance.elements[part[position - 1]]
            link = instance.links.get((before.id, name))
            segments += _of_gap(Span(before.end, element.start), link, (before.destination, element.origin))
        work = element.end - element.start - element.rest
        segments.append(
            Segment(work, element.driving, element.rest, element.end, element.rest, False, (element.destination,))
        )
    return segments


def longest_rest(segments: Sequence[Segment]) -> int:
    return max(segment.rest for segment in segments)


def link_between_parts(instance: Instance, duty: Duty, index: int) -> Link | None:
    """The link that leads to this part from the one before, if the type asks for one and it exists."""
    if not duty.is_linked(instance):
        return None
    return instance.links.get((duty.parts[index - 1][-1], duty.parts[index][0]))


def rest_of(instance: Instance, link: Link) -> Span:
    end = instance.elements[link.target].start - link.travel_after
    return Span(end - link.rest, end)


def split_before(instance: Instance, duty: Duty, index: int) -> Span:
    """The time off between this part and the one before. Travel on a link between them is work, and not within it."""
    if link := link_between_parts(instance, duty, index):
        return rest_of(instance, link)
    return Span(instance.elements[duty.parts[index - 1][-1]].end, instance.elements[duty.parts[index][0]].start)


def day_of(instance: Instance, duty: Duty) -> list[Segment]:
    return whole_day(instance, duty, [segments_of(instance, part) for part in duty.parts])


def whole_day(instance: Instance, duty: Duty, parts: Sequence[list[Segment]]) -> list[Segment]:
    """The segments of its `parts`, with the gaps between them."""
    day = list(parts[0])
    for index in range(1, len(parts)):
        gap = Span(day[-1].end, instance.elements[duty.parts[index][0]].start)
        if gap.end > gap.start:
            link = link_between_parts(instance, duty, index) or Link("", "", "split", gap.end - gap.start)
            day += [segment._replace(is_between_parts=True) for segment in _of_gap(gap, link)]
        day += parts[index]
    return day


def with_report_and_clear(day: list[Segment], duty_type: DutyType) -> list[Segment]:
    if not (duty_type.report or duty_type.clear):
        return day
    return [
        Segment(duty_type.report, 0, 0, day[0].start),
        *day,
        Segment(duty_type.clear, 0, 0, day[-1].end + duty_type.clear),
    ]


def _of_gap(gap: Span, link: Link | None, places: tuple[str, ...] = ()) -> list[Segment]:
    rest, travel = (link.rest, link.travel_after) if link else (0, 0)
    length = gap.end - gap.start
    first = Segment(length - rest - travel, 0, rest, gap.end - travel, length, False, places)
    return [first, Segment(travel, 0, 0, gap.end)] if travel else [first]
