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
        starts, ends = _ints(e.start for e in elements) // tick, _ints(e.end for e in elements) // tick
        stays = _ints(link.kind == "stay" for link in links) > 0
        travel = _ints(link.travel_after if link.rest else 0 for link in links) // tick
        own, split = np.arange(len(elements)), np.flatnonzero(travel)
        self.nodes = 2 * len(own) + len(split)
        heads, rest_ends = 2 * targets, starts[targets] - travel
        heads[split] = np.arange(2 * len(own), self.nodes)

        self.tail = np.concatenate([2 * own, 2 * sources + 1, heads[split]])
        self.head = np.concatenate([2 * own + 1, heads, 2 * targets[split]])
        self.previous = np.concatenate([own, sources, sources[split]])
        self.element = np.concatenate([own, targets, targets[split]])
        gaps = np.where(stays, STAY, np.where(travel, LEAVE, CHANGE))
        self.kind = np.concatenate([np.full_like(own, ELEMENT), gaps, np.where(stays[split], TRAVEL, JOIN)])
        self.start = np.concatenate([starts, ends[sources], rest_ends[split]])
        self.end = np.concatenate([ends, rest_ends, starts[targets[split]]])
        self.rest = np.pad(_ints(segment.rest for segment in segments) // tick, (0, len(split)))
        self.gap = np.concatenate([self.rest[: len(own)], starts[targets] - ends[sources], np.zeros_like(split)])
        self.driving = np.pad(_ints(e.driving for e in elements) // tick, (0, len(links) + len(split)))
        self.cost = np.pad(_ints(costs.units(s.cost) if s.cost else 0 for s in segments), (0, len(split)))
        segments += [links[index] for index in split]
        self.can_start, self.can_end = _ints(e.can_start for e in elements) > 0, _ints(e.can_end for e in elements) > 0
        self.parts_before = _ints(e.parts_before for e in elements)
        self.parts_after = _ints(e.parts_after for e in elements)
        self.admitted: dict[str, Mask] = {name: np.ones(len(segments), np.bool_) for name in instance.rules.duty_types}
        for position, segment in enumerate(segments):
            if segment.duty_types is not None:
                for name, admitted in self.admitted.items():
                    admitted[position] = name in segment.duty_types
        for name, duty_type in instance.rules.duty_types.items():
            if duty_type.break_duration.max is not None:
                self.admitted[name] &= self.rest <= duty_type.break_duration.max // tick

        def joins_of(duty_type: DutyType) -> Joins:
            usable = [k for k in instance.links.values() if k.may_split(duty_type) and k.admits(duty_type.name)]
            rows = [
                (number[k.source], number[k.target], k.rest // tick, k.travel_after // tick, costs.units(k.cost))
                for k in usable
            ]
            return Joins(*np.array(rows, np.int64).reshape(-1, len(Joins._fields)).T)

        self.joins = {name: joins_of(own) for name, own in instance.rules.duty_types.items() if own.linked_parts}


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)
