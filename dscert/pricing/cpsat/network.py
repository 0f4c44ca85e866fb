"""An instance's elements and links as arrays."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dscert.model import DutyType, Element, Instance, Link
from dscert.pricing.costs import Costs
from dscert.pricing.cpsat.graph import CHANGE, ELEMENT, JOIN, LEAVE, STAY, TRAVEL, Ints, Mask


class Joins(NamedTuple):
    """The links that may lead from one part of a duty type to the next."""

    source: Ints
    target: Ints
    rest: Ints
    post: Ints
    cost: Ints
    link: Ints


class SegmentNetwork:
    """A segment is an element, the gap of a link, or the travel that follows a link's rest.

    Elements come first, so an element's number is its segment's. Of the `nodes`, each element has one before and one
    after it, and each link of two segments one between them.
    """

    def __init__(self, instance: Instance, costs: Costs) -> None:
        self.tick = tick = costs.tick
        self.elements = elements = list(instance.elements.values())
        links = [link for link in instance.links.values() if link.kind != "split"]
        segments: list[Element | Link] = [*elements, *links]
        number = {element.id: position for position, element in enumerate(elements)}
        sources, targets = _ints(number[link.source] for link in links), _ints(number[link.target] for link in links)
        starts = _ints(element.start for element in elements) // tick
        ends = _ints(element.end for element in elements) // tick
        stays = _ints(link.kind == "stay" for link in links) > 0
        travel = _ints(link.travel_after if link.rest else 0 for link in links) // tick
        numbers = np.arange(len(elements))
        halved = np.flatnonzero(travel)  # the links of two segments
        # Element i runs from node 2 * i to node 2 * i + 1.
        self.nodes = 2 * len(numbers) + len(halved)
        heads, rest_ends = 2 * targets, starts[targets] - travel
        heads[halved] = np.arange(2 * len(numbers), self.nodes)

        self.tail = np.concatenate([2 * numbers, 2 * sources + 1, heads[halved]])
        self.head = np.concatenate([2 * numbers + 1, heads, 2 * targets[halved]])
        self.previous = np.concatenate([numbers, sources, sources[halved]])
        self.element = np.concatenate([numbers, targets, targets[halved]])
        gaps = np.where(stays, STAY, np.where(travel, LEAVE, CHANGE))
        self.kind = np.concatenate([np.full_like(numbers, ELEMENT), gaps, np.where(stays[halved], TRAVEL, JOIN)])
        self.start = np.concatenate([starts, ends[sources], rest_ends[halved]])
        self.end = np.concatenate([ends, rest_ends, starts[targets[halved]]])
        self.rest = np.pad(_ints(segment.rest for segment in segments) // tick, (0, len(halved)))
        self.gap = np.concatenate([self.rest[: len(numbers)], starts[targets] - ends[sources], np.zeros_like(halved)])
        self.driving = np.pad(_ints(element.driving for element in elements) // tick, (0, len(links) + len(halved)))
        self.cost = np.pad(
            _ints(costs.units(segment.cost) if segment.cost else 0 for segment in segments), (0, len(halved))
        )
        inner = (number for number, link in enumerate(instance.links.values(), 1) if link.kind != "split")
        self.link = np.pad(_ints(inner), (len(elements), len(halved)))
        segments += [links[index] for index in halved]
        self.can_start = _ints(element.can_start for element in elements) > 0
        self.can_end = _ints(element.can_end for element in elements) > 0
        self.parts_before = _ints(element.parts_before for element in elements)
        self.parts_after = _ints(element.parts_after for element in elements)
        duty_types = instance.rules.duty_types
        self.admitted = {name: self._admitted(duty_type, segments) for name, duty_type in duty_types.items()}
        self.joins = {
            name: _joins_of(duty_type, instance, number, costs)
            for name, duty_type in duty_types.items()
            if duty_type.linked_parts
        }

    def _admitted(self, duty_type: DutyType, segments: list[Element | Link]) -> Mask:
        """Mark the segments that a duty of the type may use."""
        name = duty_type.name
        admitted = np.array(
            [segment.duty_types is None or name in segment.duty_types for segment in segments], np.bool_
        )
        if duty_type.break_duration.max is not None:
            admitted &= self.rest <= duty_type.break_duration.max // self.tick
        return admitted


def _joins_of(duty_type: DutyType, instance: Instance, number: dict[str, int], costs: Costs) -> Joins:
    tick = costs.tick
    rows = []
    for link_number, link in enumerate(instance.links.values(), 1):
        if link.may_split(duty_type) and link.admits(duty_type.name):
            times = (link.rest // tick, link.travel_after // tick)
            rows.append((number[link.source], number[link.target], *times, costs.units(link.cost), link_number))
    return Joins(*np.array(rows, np.int64).reshape(-1, len(Joins._fields)).T)


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)
