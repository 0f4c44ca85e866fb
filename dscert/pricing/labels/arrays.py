"""The elements and links of an instance as arrays, in ticks and units of cost. Every network is built from them."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

import numpy as np

from dscert.model import Element, Link
from dscert.pricing.costs import Costs
from dscert.pricing.labels.layout import Ints, Mask


class _ItemArrays:
    """What elements and links have in common."""

    def __init__(self, items: Sequence[Element | Link], costs: Costs) -> None:
        self._items = items
        self.rest = self.of("rest") // costs.tick
        self.cost = ints([costs.units(item.cost) if item.cost else 0 for item in items])
        limited = [(number, item) for number, item in enumerate(items) if item.duty_types is not None]
        self.admits: dict[str, Mask] = {}  # one longer than the items: what stands for none is always admitted
        for name in costs.instance.rules.duty_types:
            self.admits[name] = np.ones(len(items) + 1, np.bool_)
            self.admits[name][[number for number, item in limited if not item.admits(name)]] = False

    def of(self, key: str) -> Ints:
        return ints(map(attrgetter(key), self._items))


class LinkArrays(_ItemArrays):
    def __init__(self, costs: Costs) -> None:
        links = list(costs.instance.links.values())
        super().__init__(links, costs)
        number = {name: index for index, name in enumerate(costs.instance.elements)}
        self.source = ints([number[link.source] for link in links])
        self.target = ints([number[link.target] for link in links])
        self.travel_after = self.of("travel_after") // costs.tick
        self.is_change: Mask = np.array([link.kind == "change" for link in links], np.bool_)
        self.is_split: Mask = np.array([link.kind == "split" for link in links], np.bool_)


class ElementArrays(_ItemArrays):
    def __init__(self, costs: Costs) -> None:
        super().__init__(list(costs.instance.elements.values()), costs)
        self.start, self.end, self.driving = (self.of(key) // costs.tick for key in ("start", "end", "driving"))
        self.can_start, self.can_end = self.of("can_start") > 0, self.of("can_end") > 0


class InstanceArrays:
    def __init__(self, costs: Costs) -> None:
        self.tick, self.ids = costs.tick, list(costs.instance.elements)
        self.elements, self.links = ElementArrays(costs), LinkArrays(costs)
        self.longest_breaks = {
            name: duty_type.break_duration.max // costs.tick
            for name, duty_type in costs.instance.rules.duty_types.items()
            if duty_type.break_duration.max is not None
        }


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)
