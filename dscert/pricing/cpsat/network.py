"""An instance's elements and links as arrays."""

from collections.abc import Iterable

import numpy as np

from dscert.model import Element, Instance, Link
from dscert.pricing.cpsat.graph import CHANGE, ELEMENT, STAY, Ints, Mask
from dscert.pricing.prices import Costs


class Network:
    """A segment is an element or the gap of a link. Elements come first, so an element's number is its segment's."""

    def __init__(self, instance: Instance, costs: Costs) -> None:
        self.tick = costs.tick
        self.elements = elements = list(instance.elements.values())
        links = list(instance.links.values())
        segments: list[Element | Link] = [*elements, *links]
        number = {element.id: position for position, element in enumerate(elements)}
        sources, targets = _ints(number[link.source] for link in links), _ints(number[link.target] for link in links)
        starts, ends = _ints(e.start for e in elements) // self.tick, _ints(e.end for e in elements) // self.tick
        own = np.arange(len(elements))

        self.previous, self.element = np.append(own, sources), np.append(own, targets)
        self.kind = np.append(np.full_like(own, ELEMENT), _ints(STAY if k.kind == "stay" else CHANGE for k in links))
        self.start, self.end = np.append(starts, ends[sources]), np.append(ends, starts[targets])
        self.rest = _ints(segment.rest for segment in segments) // self.tick
        self.driving = np.append(_ints(e.driving for e in elements) // self.tick, np.zeros_like(sources))
        self.cost = _ints(costs.units(segment.cost) if segment.cost else 0 for segment in segments)
        self.can_start, self.can_end = _ints(e.can_start for e in elements) > 0, _ints(e.can_end for e in elements) > 0
        self.parts_before = _ints(e.parts_before for e in elements)
        self.parts_after = _ints(e.parts_after for e in elements)
        self.admitted: dict[str, Mask] = {name: np.ones(len(segments), np.bool_) for name in instance.rules.duty_types}
        for position, segment in enumerate(segments):
            if segment.duty_types is not None:
                for name, admitted in self.admitted.items():
                    admitted[position] = name in segment.duty_types


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)
