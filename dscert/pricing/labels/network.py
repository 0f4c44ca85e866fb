"""The instance as nodes and arcs in which each arc holds at most one rest.

Entries stand for the times at which a part can start, and exits for those at which it can end. For linked parts, an
element has an entry and an exit of its own where a link could join it to another part. Between them lie the
elements in their order: one node at an element's end, and one more before its rest if it has any. A sign-on or
sign-off that offers no choice has no node and is folded into its arcs. A node has a copy for each length that a
piece can have there while it is still too short to end, so that the backward bounds know that limit too.
"""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from dscert.model import ANYWHERE, DutyType, Limit, position_bit
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.arrays import InstanceArrays, ints
from dscert.pricing.labels.layout import UNLIMITED, Ints, Mask
from dscert.pricing.labels.rules.totals import span
from dscert.pricing.prices import Prices

NO_ELEMENT = -1


class Needs(NamedTuple):
    """Duty types that agree in these share a network."""

    shortest_piece: int
    linked_parts: bool
    whole_gaps: bool

    @classmethod
    def of(cls, duty_type: DutyType) -> Self:
        whole_gaps = any(rule.whole_gap for rule in duty_type.all_driving_rules)
        return cls(duty_type.piece_duration.min or 0, duty_type.linked_parts, whole_gaps)


class Gates(NamedTuple):
    """A `Junction` before it is priced."""

    first_gate: Ints
    gates: Ints
    cost: Ints


class _Joins(NamedTuple):
    """The links that might lead from part to part, by their entry."""

    link: Ints
    entry: Ints
    rest: Ints
    gates: Ints


class LabelNetwork:
    def __init__(self, columns: InstanceArrays, needs: Needs, most_copies: int) -> None:
        self._most_copies = most_copies
        self.ids, self._tick, elements, links = columns.ids, columns.tick, columns.elements, columns.links
        start, end, rest, driving = elements.start, elements.end, elements.rest, elements.driving
        can_start, can_end = elements.can_start, elements.can_end
        source, target, link_rest, link_travel = links.source, links.target, links.rest, links.travel_after
        gap, change, inner = start[target] - end[source], links.is_change, np.flatnonzero(~links.is_split)
        self.rests_never_drive = bool((driving <= end - start - rest).all())

        def touched(ends: Ints) -> Mask:
            return np.bincount(ends, minlength=len(self.ids)) > 0

        choice = (link_rest > 0) | change | ((gap > 0) & needs.whole_gaps)
        sign_on = can_start & ~can_end & (rest == 0) & ~touched(target) & ~touched(source[choice])
        sign_off = can_end & ~can_start & (rest == 0) & ~touched(source) & ~touched(target[choice])
        kept = ~sign_on & ~sign_off

        joins = np.flatnonzero((link_rest > 0) & needs.linked_parts)
        joins = joins[np.argsort(target[joins], kind="stable")]
        resumed, paused = np.flatnonzero(touched(target[joins])), np.flatnonzero(touched(source[joins]))
        start_times, end_times = np.unique(start[can_start]), np.unique(end[can_end])
        self.entry_times, self.exit_times = np.append(start_times, start[resumed]), np.append(end_times, end[paused])
        self._starts, self._ends = len(start_times), len(end_times)
        own_entry = self._starts + np.searchsorted(resumed, target[joins])
        own_exit = self._ends + np.searchsorted(paused, source[joins])
        gates = np.stack([own_exit, own_exit + 1, (gap - link_rest)[joins], link_travel[joins]], axis=1)
        self._joins = _Joins(joins, own_entry, link_rest[joins], gates)
        self._gates: dict[tuple[str, bool], Gates] = {}

        node_counts = kept * (1 + (rest > 0))
        self.entries = len(self.entry_times)
        self.exits = self.entries + int(node_counts.sum())
        after_rest = self.entries + np.cumsum(node_counts) - 1
        before_rest = after_rest - (rest > 0)
        entry, exit_ = np.searchsorted(start_times, start), self.exits + np.searchsorted(end_times, end)
        self.clock = np.concatenate([self.entry_times, np.zeros(self.exits - self.entries, np.int64), self.exit_times])
        self.clock[after_rest[kept]], self.clock[before_rest[kept]] = end[kept], (end - rest)[kept]

        first, last, resting = (np.flatnonzero(kept & flag) for flag in (can_start, can_end, rest > 0))
        # An arc's tail, head, the two elements that it works, its link, its rest, and its last element's work.
        groups: list[tuple[Ints | int, ...]] = [
            (entry[first], before_rest[first], NO_ELEMENT, first, -1, 0, 0),
            (before_rest[resting], after_rest[resting], NO_ELEMENT, NO_ELEMENT, -1, rest[resting], 0),
            (after_rest[last], exit_[last], NO_ELEMENT, NO_ELEMENT, -1, 0, 0),
            (self._starts + np.arange(len(resumed)), before_rest[resumed], NO_ELEMENT, resumed, -1, 0, 0),
            (after_rest[paused], self.exits + self._ends + np.arange(len(paused)), NO_ELEMENT, NO_ELEMENT, -1, 0, 0),
            (
                np.where(sign_on, entry, after_rest)[source[inner]],
                np.where(sign_off, exit_, before_rest)[target[inner]],
                np.where(sign_on[source], source, NO_ELEMENT)[inner],
                target[inner],
                inner,
                link_rest[inner],
                (end - rest - start)[target[inner]],
            ),
        ]
        rows = np.concatenate([np.stack(np.broadcast_arrays(*group), axis=1) for group in groups])
        if needs.shortest_piece > 0:
            is_change = np.append(change, False)[rows[:, 4]]
            rows = self._with_young_pieces(rows, is_change, needs.shortest_piece // self._tick)
        rows = rows[np.argsort(rows[:, 1], kind="stable")]
        self.head, self.worked, link = rows[:, 1], rows[:, 2:4], rows[:, 4]

        def of_elements(values: Ints, neutral: int) -> Ints:
            return np.append(values, neutral).take(self.worked)

        def allowed(column: str) -> Ints:
            masks = of_elements(elements.of(column), ANYWHERE)
            return masks[:, 0] & masks[:, 1]

        self.arcs = np.empty((len(rows), at.ARC_WIDTH), np.int64)
        travel = np.append(link_travel, 0)[link]
        self.arcs[:, at.TAIL], self.arcs[:, at.REST] = rows[:, 0], rows[:, 5]
        self.arcs[:, at.TRAVEL], self.arcs[:, at.POST] = travel, travel + rows[:, 6]
        self.arcs[:, at.DRIVE] = of_elements(driving, 0).sum(axis=1)
        self.arcs[:, at.CHANGE] = np.append(change, 0)[link]
        self.arcs[:, at.MAY_PRECEDE], self.arcs[:, at.MAY_FOLLOW] = allowed("pieces_before"), allowed("pieces_after")
        self.length = self.clock[self.head] - self.clock[rows[:, 0]]
        self.gaps = np.where(link >= 0, np.append(gap, 0)[link], rows[:, 5])
        self.limits_pieces_before = bool((self.arcs[:, at.MAY_PRECEDE] != ANYWHERE).any())
        self._link_cost, self._admits_link = links.cost, links.admits
        self.cost = of_elements(elements.cost, 0).sum(axis=1) + np.append(links.cost, 0)[link]
        self.nodes = np.zeros((len(self.clock) + 1, at.NODE_WIDTH), np.int64)
        self.nodes[:-1, at.CLOCK] = self.clock
        self.nodes[:, at.FIRST_ARC] = np.searchsorted(self.head, np.arange(len(self.nodes)))
        self.latest = int(self.clock.max(initial=0))
        self.horizon = int(np.ptp(self.clock)) if len(self.clock) else 0

        self._parts_before, self._parts_after = allowed("parts_before"), allowed("parts_after")
        self._admitted = {
            name: admits[self.worked].all(axis=1) & links.admits[name][link] for name, admits in elements.admits.items()
        }
        for name, longest in columns.longest_breaks.items():
            self._admitted[name] &= self.arcs[:, at.REST] <= longest

    def _with_young_pieces(self, rows: Ints, is_change: Mask, shortest: int) -> Ints:
        """Renumber the nodes and arcs, with copies that no change and no exit may follow.

        A node's own number stands for a piece that is long enough, and for any that finds no copy left. The labels
        still check the limit, so that only weakens the bounds.
        """
        clock = self.clock.tolist()
        ages: list[list[int]] = [[] for _ in clock]

        def copy_for(node: int, age: int) -> int:
            if age >= shortest or (age not in ages[node] and len(ages[node]) == self._most_copies):
                return 0
            if age not in ages[node]:
                ages[node].append(age)
            return 1 + ages[node].index(age)

        changes, stays = rows[is_change], rows[~is_change]
        heads, first, inverse = np.unique(changes[:, 1], return_index=True, return_inverse=True)
        copies = ints(map(copy_for, heads.tolist(), changes[first, 6].tolist()))[inverse]
        stays = stays[np.argsort(stays[:, 0], kind="stable")]
        ways = []  # a stay arc, the copy that it leaves, and the one that it enters
        for arc, (tail, head) in enumerate(stays[:, :2].tolist()):
            for own, age in enumerate([0] if tail < self.entries else [shortest, *ages[tail]]):
                if head < self.exits:
                    ways.append((arc, own, copy_for(head, age + clock[head] - clock[tail])))
                elif age + clock[head] - clock[tail] >= shortest:
                    ways.append((arc, own, 0))
        arcs, tail_copies, head_copies = np.array(ways, np.int64).reshape(-1, 3).T

        counts = ints(1 + len(young) for young in ages)
        number = np.concatenate([[0], np.cumsum(counts)])
        self.clock, self.exits = np.repeat(self.clock, counts), int(number[self.exits])
        stays = stays[arcs]
        stays[:, 0], stays[:, 1] = number[stays[:, 0]] + tail_copies, number[stays[:, 1]] + head_copies
        changes[:, 0], changes[:, 1] = number[changes[:, 0]], number[changes[:, 1]] + copies
        return np.concatenate([stays, changes])

    def open_arcs(self, duty_type: str, parts_before: int, parts_after: int) -> Mask:
        before, after = self._parts_before & position_bit(parts_before), self._parts_after & position_bit(parts_after)
        is_open: Mask = self._admitted[duty_type] & (before > 0) & (after > 0)
        return is_open

    def only(self, kept: Mask) -> "LabelNetwork":
        """With these arcs alone. What is found in it proves nothing of the whole."""
        part = copy(self)
        for name in ("head", "worked", "arcs", "length", "gaps", "cost", "_parts_before", "_parts_after"):
            setattr(part, name, getattr(self, name)[kept])
        part._admitted = {name: admitted[kept] for name, admitted in self._admitted.items()}
        part.nodes = self.nodes.copy()
        part.nodes[:, at.FIRST_ARC] = np.searchsorted(part.head, np.arange(len(self.nodes)))
        return part

    def gates(self, duty_type: DutyType, is_first: bool) -> Gates:
        """Into a part. The first has them from one exit that stands for the empty duty."""
        key = duty_type.name, is_first
        if key not in self._gates:
            entries, gates, cost = self._gates_into(duty_type, is_first)
            first_gate = np.searchsorted(entries, np.arange(self.entries + 1))
            self._gates[key] = Gates(first_gate, gates, cost)
        return self._gates[key]

    def _gates_into(self, duty_type: DutyType, is_first: bool) -> tuple[Ints, Ints, Ints]:
        (least, most), joins = span(duty_type.part_gap, self._tick), self._joins
        if duty_type.linked_parts and not is_first:
            usable = self._admits_link[duty_type.name][joins.link] & (joins.rest >= least) & (joins.rest <= most)
            return joins.entry[usable], joins.gates[usable], self._link_cost[joins.link[usable]]
        starts = self.entry_times[: self._starts]
        entries = np.flatnonzero(self._within(starts, duty_type.start if is_first else Limit()))
        gates = np.zeros((len(entries), at.GATE_WIDTH), np.int64)
        exits = (0, 1) if is_first else np.searchsorted(self.exit_times, starts[:, None] - [most, max(1, least) - 1])
        gates[:, at.FIRST_EXIT : at.BEYOND_EXIT + 1] = exits
        return entries, gates, np.zeros(len(entries), np.int64)

    def may_end(self, duty_type: DutyType) -> Mask:
        """The exits at which a duty can."""
        return self._within(self.exit_times, duty_type.end) & (np.arange(len(self.exit_times)) < self._ends)

    def _within(self, times: Ints, limit: Limit) -> Mask:
        earliest, latest = span(limit, self._tick, least=-UNLIMITED)
        return (times >= earliest) & (times <= latest)

    def gains(self, prices: Prices) -> Ints:
        """Each element's, and 0 for `NO_ELEMENT`."""
        return ints([*(prices.element_gain.get(name, 0) for name in self.ids), 0])

    def along_arcs(self, of_elements: Ints) -> Ints:
        gains: Ints = of_elements[self.worked[:, 0]] + of_elements[self.worked[:, 1]]
        return gains
