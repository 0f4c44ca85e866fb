"""The instance as nodes and arcs in which each arc holds at most one rest.

Entries stand for the times at which a part can start, and exits for those at which it can end. Between them lie the
elements in their order: one node at an element's end, and one more before its rest if it has any. A sign-on or
sign-off that offers no choice has no node and is folded into its arcs. A node has a copy for each length that a
piece can have there while it is still too short to end, so that the backward bounds know that limit too.
"""

from collections.abc import Iterable, Sequence
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from dscert.model import ANYWHERE, Element, Link, position_bit
from dscert.pricing.costs import Costs
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import Ints
from dscert.pricing.prices import Prices

NO_ELEMENT = -1
MOST_COPIES = 6


class Network:
    def __init__(self, costs: Costs, shortest_piece: int) -> None:
        instance, tick = costs.instance, costs.tick
        elements, links = list(instance.elements.values()), list(instance.links.values())
        self.ids = list(instance.elements)
        number = {name: index for index, name in enumerate(self.ids)}

        start, end, rest, driving = (_column(elements, key) // tick for key in ("start", "end", "rest", "driving"))
        can_start, can_end = _column(elements, "can_start") > 0, _column(elements, "can_end") > 0
        source, target = _ints([number[k.source] for k in links]), _ints([number[k.target] for k in links])
        link_rest, change = _column(links, "rest") // tick, _ints([k.kind == "change" for k in links])

        def touched(ends: Ints) -> NDArray[np.bool_]:
            return np.bincount(ends, minlength=len(elements)) > 0

        choice = (link_rest > 0) | (change > 0)
        sign_on = can_start & ~can_end & (rest == 0) & ~touched(target) & ~touched(source[choice])
        sign_off = can_end & ~can_start & (rest == 0) & ~touched(source) & ~touched(target[choice])
        kept = ~sign_on & ~sign_off

        entry_times, exit_times = np.unique(start[can_start]), np.unique(end[can_end])
        node_counts = kept * (1 + (rest > 0))
        self.entries = len(entry_times)
        self.exits = self.entries + int(node_counts.sum())
        after_rest = self.entries + np.cumsum(node_counts) - 1
        before_rest = after_rest - (rest > 0)
        entry, exit_ = np.searchsorted(entry_times, start), self.exits + np.searchsorted(exit_times, end)
        self.clock = np.concatenate([entry_times, np.zeros(self.exits - self.entries, np.int64), exit_times])
        self.clock[after_rest[kept]], self.clock[before_rest[kept]] = end[kept], (end - rest)[kept]

        first, last, resting = (np.flatnonzero(kept & flag) for flag in (can_start, can_end, rest > 0))
        # An arc's tail, head, the two elements that it works, its link, its rest, and its last element's work.
        groups: list[tuple[Ints | int, ...]] = [
            (entry[first], before_rest[first], NO_ELEMENT, first, -1, 0, 0),
            (before_rest[resting], after_rest[resting], NO_ELEMENT, NO_ELEMENT, -1, rest[resting], 0),
            (after_rest[last], exit_[last], NO_ELEMENT, NO_ELEMENT, -1, 0, 0),
            (
                np.where(sign_on, entry, after_rest)[source],
                np.where(sign_off, exit_, before_rest)[target],
                np.where(sign_on[source], source, NO_ELEMENT),
                target,
                np.arange(len(links)),
                link_rest,
                (end - rest - start)[target],
            ),
        ]
        rows = np.concatenate([np.stack(np.broadcast_arrays(*group), axis=1) for group in groups])
        if shortest_piece > 0:
            rows = self._with_young_pieces(rows, np.append(change, 0)[rows[:, 4]] > 0, shortest_piece // tick)
        rows = rows[np.argsort(rows[:, 1], kind="stable")]
        self.head, self.worked, link = rows[:, 1], rows[:, 2:4], rows[:, 4]

        def of_elements(values: Ints, neutral: int) -> Ints:
            return np.append(values, neutral).take(self.worked)

        def allowed(column: str) -> Ints:
            masks = of_elements(_column(elements, column), ANYWHERE)
            return masks[:, 0] & masks[:, 1]

        def units(items: Sequence[Element | Link]) -> Ints:
            return _ints([costs.units(item.cost) if item.cost else 0 for item in items])

        self.arcs = np.empty((len(rows), at.ARC_WIDTH), np.int64)
        travel = np.append(_column(links, "travel_after") // tick, 0)[link]
        self.arcs[:, at.TAIL], self.arcs[:, at.REST] = rows[:, 0], rows[:, 5]
        self.arcs[:, at.TRAVEL], self.arcs[:, at.POST] = travel, travel + rows[:, 6]
        self.arcs[:, at.DRIVE] = of_elements(driving, 0).sum(axis=1)
        self.arcs[:, at.CHANGE] = np.append(change, 0)[link]
        self.arcs[:, at.MAY_PRECEDE], self.arcs[:, at.MAY_FOLLOW] = allowed("pieces_before"), allowed("pieces_after")
        self.length = self.clock[self.head] - self.clock[rows[:, 0]]
        self.cost = of_elements(units(elements), 0).sum(axis=1) + np.append(units(links), 0)[link]
        self.nodes = np.zeros((len(self.clock) + 1, at.NODE_WIDTH), np.int64)
        self.nodes[:-1, at.CLOCK] = self.clock
        self.nodes[:, at.FIRST_ARC] = np.searchsorted(self.head, np.arange(len(self.nodes)))
        self.horizon = int(np.ptp(self.clock)) if len(self.clock) else 0

        def admitted(items: Sequence[Element | Link], duty_type: str) -> Ints:
            return np.append(_ints([item.duty_types is None or item.admits(duty_type) for item in items]), 1)

        self._parts_before, self._parts_after = allowed("parts_before"), allowed("parts_after")
        self._admitted = {
            name: admitted(elements, name)[self.worked].all(axis=1) & (admitted(links, name)[link] > 0)
            for name in instance.rules.duty_types
        }

    def _with_young_pieces(self, rows: Ints, is_change: NDArray[np.bool_], shortest: int) -> Ints:
        """Renumber the nodes and arcs, with copies that no change and no exit may follow.

        A node's own number stands for a piece that is long enough, and for any that finds no copy left. The labels
        still check the limit, so that only weakens the bounds.
        """
        clock = self.clock.tolist()
        ages: list[list[int]] = [[] for _ in clock]

        def copy_for(node: int, age: int) -> int:
            if age >= shortest or (age not in ages[node] and len(ages[node]) == MOST_COPIES):
                return 0
            if age not in ages[node]:
                ages[node].append(age)
            return 1 + ages[node].index(age)

        changes, stays = rows[is_change], rows[~is_change]
        heads, first, inverse = np.unique(changes[:, 1], return_index=True, return_inverse=True)
        copies = _ints(map(copy_for, heads.tolist(), changes[first, 6].tolist()))[inverse]
        stays = stays[np.argsort(stays[:, 0], kind="stable")]
        ways = []  # a stay arc, the copy that it leaves, and the one that it enters
        for arc, (tail, head) in enumerate(stays[:, :2].tolist()):
            for copy, age in enumerate([0] if tail < self.entries else [shortest, *ages[tail]]):
                if head < self.exits:
                    ways.append((arc, copy, copy_for(head, age + clock[head] - clock[tail])))
                elif age + clock[head] - clock[tail] >= shortest:
                    ways.append((arc, copy, 0))
        arcs, tail_copies, head_copies = np.array(ways, np.int64).reshape(-1, 3).T

        counts = _ints(1 + len(young) for young in ages)
        number = np.concatenate([[0], np.cumsum(counts)])
        self.clock, self.exits = np.repeat(self.clock, counts), int(number[self.exits])
        stays = stays[arcs]
        stays[:, 0], stays[:, 1] = number[stays[:, 0]] + tail_copies, number[stays[:, 1]] + head_copies
        changes[:, 0], changes[:, 1] = number[changes[:, 0]], number[changes[:, 1]] + copies
        return np.concatenate([stays, changes])

    def open_arcs(self, duty_type: str, parts_before: int, parts_after: int) -> NDArray[np.bool_]:
        before, after = self._parts_before & position_bit(parts_before), self._parts_after & position_bit(parts_after)
        is_open: NDArray[np.bool_] = self._admitted[duty_type] & (before > 0) & (after > 0)
        return is_open

    def gains(self, prices: Prices) -> Ints:
        """Each element's, and 0 for `NO_ELEMENT`."""
        return _ints([*(prices.element_gain.get(name, 0) for name in self.ids), 0])

    def along_arcs(self, of_elements: Ints) -> Ints:
        gains: Ints = of_elements[self.worked[:, 0]] + of_elements[self.worked[:, 1]]
        return gains


def _column(items: Iterable[Element | Link], key: str) -> Ints:
    return _ints(map(attrgetter(key), items))


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)
