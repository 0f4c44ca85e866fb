"""A part, or a whole duty, as a row of segments."""

from collections.abc import Sequence
from typing import NamedTuple

from dscert.model import Duty, Instance, Link


class Span(NamedTuple):
    start: int
    end: int


class Segment(NamedTuple):
    """An element or a gap: work, and then a rest that ends at `end`. `gap` is all of a link's, or else the rest."""

    work: int
    driving: int
    rest: int
    end: int
    gap: int = 0
    is_between_parts: bool = False

    @property
    def resting(self) -> Span:
        return Span(self.end - self.rest, self.end)


def segments_of(instance: Instance, part: Sequence[str]) -> list[Segment]:
    segments: list[Segment] = []
    for position, name in enumerate(part):
        element = instance.elements[name]
        if position and element.start > segments[-1].end:
            segments += _of_gap(Span(segments[-1].end, element.start), instance.links.get((part[position - 1], name)))
        work = element.end - element.start - element.rest
        segments.append(Segment(work, element.driving, element.rest, element.end, element.rest))
    return segments


def longest_rest(segments: Sequence[Segment]) -> int:
    return max(segment.rest for segment in segments)


def joint(instance: Instance, duty: Duty, index: int) -> Link | None:
    """The link that leads to this part from the one before, if the type asks for one and it exists."""
    if not duty.is_linked(instance):
        return None
    return instance.links.get((duty.parts[index - 1][-1], duty.parts[index][0]))


def whole_day(instance: Instance, duty: Duty, parts: Sequence[list[Segment]]) -> list[Segment]:
    """The segments of its `parts`, with the gaps between them."""
    day = list(parts[0])
    for index in range(1, len(parts)):
        gap = Span(day[-1].end, instance.elements[duty.parts[index][0]].start)
        if gap.end > gap.start:
            link = joint(instance, duty, index) or Link("", "", "split", gap.end - gap.start)
            day += [segment._replace(is_between_parts=True) for segment in _of_gap(gap, link)]
        day += parts[index]
    return day


def _of_gap(gap: Span, link: Link | None) -> list[Segment]:
    rest, travel = (link.rest, link.travel_after) if link else (0, 0)
    length = gap.end - gap.start
    first = Segment(length - rest - travel, 0, rest, gap.end - travel, length)
    return [first, Segment(travel, 0, 0, gap.end)] if travel else [first]
