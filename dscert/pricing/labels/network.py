"""The instance as nodes and arcs in which each arc holds at most one rest.

Entries stand for the times at which a part can start, and exits for those at which it can end. For linked parts, an
element has an entry and an exit of its own where a link could join it to another part. Between them lie the
elements in their order: one node at an element's end, and one more before its rest if it has any. A sign-on or
sign-off that offers no choice has no node and is folded into its arcs. A node has a copy for each length that a
piece can have there while it is still too short to end, so that the completion bounds know that limit too.
"""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from dscert.model import ANYWHERE, DutyType, Limit, position_bit
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.arrays import InstanceArrays, ints
from dscert.pricing.labels.layout import UNLIMITED, Ints, Mask
from dscert.pricing.labels.rules.totals import span
from dscert.pricing.lowering import Variant
from dscert.pricing.lowering.measuring import RestPlaces
from dscert.pricing.prices import Prices

NO_ELEMENT = NO_LINK = -1
_BY_ARC = ("head", "worked", "link", "arcs", "length", "gaps", "cost")

# The columns of an arc while the network is built. It works up to two elements, and `_WORK` is that of the second.
# An arc of an element's rest works none, and names it as `_RESTING`.
_TAIL, _HEAD, _FIRST_ELEMENT, _SECOND_ELEMENT, _LINK, _REST, _WORK, _RESTING = range(8)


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
    """A `Junction` before it is priced. `links` holds the link that each gate follows, or `NO_LINK`."""

    first_gate: Ints
    gates: Ints
    links: Ints
    cost: Ints


class _Joins(NamedTuple):
    """The links that might lead from part to part, by their entry."""

    link: Ints
    entry: Ints
    rest: Ints
    gates: Ints


class _Nodes(NamedTuple):
    """Each element's nodes. A sign-on or sign-off that is folded into its arcs has only its entry or its exit."""

    is_sign_on: Mask
    is_sign_off: Mask
    entry: Ints
    before_rest: Ints
    after_rest: Ints
    exit: Ints
    resumed: Ints  # the elements that a link from another part may lead to
    paused: Ints  # and those that such a link may leave


def _arc_rows(
    tail: Ints, head: Ints, element: Ints | int = NO_ELEMENT, rest: Ints | int = 0, resting: Ints | int = NO_ELEMENT
) -> Ints:
    """Arcs that follow no link."""
    return np.stack(np.broadcast_arrays(tail, head, NO_ELEMENT, element, NO_LINK, rest, 0, resting), axis=1)


class LabelNetwork:
    """The arcs are sorted by their `head`. Each has the elements that it `worked`, a `length` and a `cost`."""

    def __init__(self, arrays: InstanceArrays, needs: Needs, most_copies: int) -> None:
        elements, links = arrays.elements, arrays.links
        self.ids, self._tick = arrays.ids, arrays.tick
        self.rests_never_drive = bool((elements.driving <= elements.end - elements.start - elements.rest).all())
        self._link_cost, self._admits_link = links.cost, links.admits
        self._link_gaps = elements.start[links.target] - elements.end[links.source]
        self._gates: dict[tuple[str, bool, Limit, Limit], Gates] = {}

        rows = self._arcs_between(self._lay_out_nodes(arrays, needs), arrays)
        if needs.shortest_piece > 0:
            is_change = np.append(links.is_change, False)[rows[:, _LINK]]
            rows = self._with_young_pieces(rows, is_change, needs.shortest_piece // self._tick, most_copies)
        self._describe_arcs(rows[np.argsort(rows[:, _HEAD], kind="stable")], arrays)

        self.nodes = np.zeros((len(self.clock) + 1, at.NODE_WIDTH), np.int64)
        self.nodes[:-1, at.CLOCK] = self.clock
        self.nodes[:, at.FIRST_ARC] = np.searchsorted(self.head, np.arange(len(self.nodes)))
        self.latest = int(self.clock.max(initial=0))
        self.horizon = int(np.ptp(self.clock)) if len(self.clock) else 0

    def _lay_out_nodes(self, arrays: InstanceArrays, needs: Needs) -> _Nodes:
        """Number the entries, the elements' nodes and the exits, and give each its time."""
        elements, links = arrays.elements, arrays.links
        start, end, rest = elements.start, elements.end, elements.rest
        source, target = links.source, links.target

        def touched(ends: Ints) -> Mask:
            return np.bincount(ends, minlength=len(self.ids)) > 0

        has_choice = (links.rest > 0) | links.is_change | ((self._link_gaps > 0) & needs.whole_gaps)
        only_starts = elements.can_start & ~elements.can_end & ~touched(target)
        only_ends = elements.can_end & ~elements.can_start & ~touched(source)
        is_sign_on = only_starts & (rest == 0) & ~touched(source[has_choice])
        is_sign_off = only_ends & (rest == 0) & ~touched(target[has_choice])
        kept = ~is_sign_on & ~is_sign_off

        joins = np.flatnonzero((links.rest > 0) & needs.linked_parts)
        joins = joins[np.argsort(target[joins], kind="stable")]
        resumed, paused = np.flatnonzero(touched(target[joins])), np.flatnonzero(touched(source[joins]))
        start_times, end_times = np.unique(start[elements.can_start]), np.unique(end[elements.can_end])
        self.entry_times = np.append(start_times, start[resumed])
        self.exit_times = np.append(end_times, end[paused])
        self._starts, self._ends = len(start_times), len(end_times)
        join_entry = self._starts + np.searchsorted(resumed, target[joins])
        join_exit = self._ends + np.searchsorted(paused, source[joins])
        travel = (self._link_gaps - links.rest)[joins]
        gates = np.stack([join_exit, join_exit + 1, travel, links.travel_after[joins]], axis=1)
        self._joins = _Joins(joins, join_entry, links.rest[joins], gates)

        rest_nodes = np.where(rest > 0, 1, 0)
        node_counts = np.where(kept, 1 + rest_nodes, 0)
        self.entries = len(self.entry_times)
        self.exits = self.entries + int(node_counts.sum())
        after_rest = self.entries + np.cumsum(node_counts) - 1
        before_rest = after_rest - rest_nodes
        self.clock = np.concatenate([self.entry_times, np.zeros(self.exits - self.entries, np.int64), self.exit_times])
        self.clock[after_rest[kept]] = end[kept]
        self.clock[before_rest[kept]] = (end - rest)[kept]
        entry = np.searchsorted(start_times, start)
        exit_ = self.exits + np.searchsorted(end_times, end)
        return _Nodes(is_sign_on, is_sign_off, entry, before_rest, after_rest, exit_, resumed, paused)

    def _arcs_between(self, nodes: _Nodes, arrays: InstanceArrays) -> Ints:
        """A row for each arc: those that begin a part, rest, end a part, resume, pause, and follow a link."""
        elements, links = arrays.elements, arrays.links
        kept = ~nodes.is_sign_on & ~nodes.is_sign_off
        first = np.flatnonzero(kept & elements.can_start)
        last = np.flatnonzero(kept & elements.can_end)
        resting = np.flatnonzero(kept & (elements.rest > 0))
        resume_entries = self._starts + np.arange(len(nodes.resumed))
        pause_exits = self.exits + self._ends + np.arange(len(nodes.paused))
        inner = np.flatnonzero(~links.is_split)
        source, target = links.source[inner], links.target[inner]
        along_links = (
            np.where(nodes.is_sign_on, nodes.entry, nodes.after_rest)[source],
            np.where(nodes.is_sign_off, nodes.exit, nodes.before_rest)[target],
            np.where(nodes.is_sign_on[source], source, NO_ELEMENT),
            target,
            inner,
            links.rest[inner],
            (elements.end - elements.rest - elements.start)[target],
            np.full_like(inner, NO_ELEMENT),
        )
        return np.concatenate(
            [
                _arc_rows(nodes.entry[first], nodes.before_rest[first], element=first),
                _arc_rows(
                    nodes.before_rest[resting], nodes.after_rest[resting], NO_ELEMENT, elements.rest[resting], resting
                ),
                _arc_rows(nodes.after_rest[last], nodes.exit[last]),
                _arc_rows(resume_entries, nodes.before_rest[nodes.resumed], element=nodes.resumed),
                _arc_rows(nodes.after_rest[nodes.paused], pause_exits),
                np.stack(along_links, axis=1),
            ]
        )

    def _describe_arcs(self, rows: Ints, arrays: InstanceArrays) -> None:
        """Gather what the rules need to know of each arc from its elements and its link."""
        elements, links = arrays.elements, arrays.links
        self.head = rows[:, _HEAD]
        self.worked = rows[:, _FIRST_ELEMENT : _SECOND_ELEMENT + 1]
        self.link = link = rows[:, _LINK]
        self._resting = rows[:, _RESTING]

        # An appended value is what NO_ELEMENT or NO_LINK, the index -1, reads.
        def of_elements(values: Ints, neutral: int) -> Ints:
            return np.append(values, neutral).take(self.worked)

        def of_link(values: Ints | Mask) -> Ints:
            return np.asarray(np.append(values, 0)[link])

        def allowed(column: str) -> Ints:
            masks = of_elements(elements.of(column), ANYWHERE)
            return masks[:, 0] & masks[:, 1]

        self.arcs = np.empty((len(rows), at.ARC_WIDTH), np.int64)
        self.arcs[:, at.TAIL] = rows[:, _TAIL]
        self.arcs[:, at.REST] = rows[:, _REST]
        self.arcs[:, at.TRAVEL] = of_link(links.travel_after)
        self.arcs[:, at.POST] = self.arcs[:, at.TRAVEL] + rows[:, _WORK]
        self.arcs[:, at.DRIVE] = of_elements(elements.driving, 0).sum(axis=1)
        self.arcs[:, at.CHANGE] = of_link(links.is_change)
        self.arcs[:, at.MAY_PRECEDE] = allowed("pieces_before")
        self.arcs[:, at.MAY_FOLLOW] = allowed("pieces_after")
        self.length = self.clock[self.head] - self.clock[rows[:, _TAIL]]
        self.gaps = np.where(link == NO_LINK, rows[:, _REST], of_link(self._link_gaps))
        self.cost = of_elements(elements.cost, 0).sum(axis=1) + of_link(links.cost)
        self.limits_pieces_before = bool((self.arcs[:, at.MAY_PRECEDE] != ANYWHERE).any())

        self._parts_before, self._parts_after = allowed("parts_before"), allowed("parts_after")
        self._admitted = {
            name: admits[self.worked].all(axis=1) & links.admits[name][link] for name, admits in elements.admits.items()
        }
        for name, longest in arrays.longest_breaks.items():
            self._admitted[name] &= self.arcs[:, at.REST] <= longest

    def _with_young_pieces(self, rows: Ints, is_change: Mask, shortest: int, most_copies: int) -> Ints:
        """Renumber the nodes and arcs, with copies that no change and no exit may follow.

        Copy 0 of a node stands for a piece that is long enough, and for any that finds no copy left. The labels
        still check the limit, so that only weakens the bounds.
        """
        clock = self.clock.tolist()
        ages: list[list[int]] = [[] for _ in clock]

        def copy_for(node: int, age: int) -> int:
            if age >= shortest or (age not in ages[node] and len(ages[node]) == most_copies):
                return 0
            if age not in ages[node]:
                ages[node].append(age)
            return 1 + ages[node].index(age)

        changes, stays = rows[is_change], rows[~is_change]
        heads, first, inverse = np.unique(changes[:, _HEAD], return_index=True, return_inverse=True)
        copies = ints(map(copy_for, heads.tolist(), changes[first, _WORK].tolist()))[inverse]
        stays = stays[np.argsort(stays[:, _TAIL], kind="stable")]
        ways = []  # a stay arc, the copy that it leaves, and the one that it enters
        for arc, (tail, head) in enumerate(stays[:, [_TAIL, _HEAD]].tolist()):
            for tail_copy, age in enumerate([0] if tail < self.entries else [shortest, *ages[tail]]):
                if head < self.exits:
                    ways.append((arc, tail_copy, copy_for(head, age + clock[head] - clock[tail])))
                elif age + clock[head] - clock[tail] >= shortest:
                    ways.append((arc, tail_copy, 0))
        arcs, tail_copies, head_copies = np.array(ways, np.int64).reshape(-1, 3).T

        counts = ints(1 + len(young) for young in ages)
        number = np.concatenate([[0], np.cumsum(counts)])
        self.clock, self.exits = np.repeat(self.clock, counts), int(number[self.exits])
        stays = stays[arcs]
        stays[:, _TAIL], stays[:, _HEAD] = number[stays[:, _TAIL]] + tail_copies, number[stays[:, _HEAD]] + head_copies
        changes[:, _TAIL], changes[:, _HEAD] = number[changes[:, _TAIL]], number[changes[:, _HEAD]] + copies
        return np.concatenate([stays, changes])

    def open_arcs(self, variant: Variant, parts_before: int, parts_after: int) -> Mask:
        before, after = self._parts_before & position_bit(parts_before), self._parts_after & position_bit(parts_after)
        is_open: Mask = self._admitted[variant.duty_type.name] & (before > 0) & (after > 0)
        if variant.closed is not None:
            is_open &= ~np.append(variant.closed, False)[self.worked].any(axis=1)
        return is_open

    def resting_at(self, places: RestPlaces) -> Mask:
        """Mark the arcs whose rest is at one of the places."""
        is_there: Mask = (
            np.append(places.of_elements, False)[self._resting] | np.append(places.of_links, False)[self.link]
        )
        return is_there

    def only(self, kept: Mask) -> "LabelNetwork":
        """The network of these arcs alone. What is found in it proves nothing of the whole."""
        part = copy(self)
        for name in (*_BY_ARC, "_resting", "_parts_before", "_parts_after"):
            setattr(part, name, getattr(self, name)[kept])
        part._admitted = {name: admitted[kept] for name, admitted in self._admitted.items()}
        part.nodes = self.nodes.copy()
        part.nodes[:, at.FIRST_ARC] = np.searchsorted(part.head, np.arange(len(self.nodes)))
        return part

    def gates(self, duty_type: DutyType, is_first: bool) -> Gates:
        """The gates into a part. Those into the first come from one exit that stands for the empty duty."""
        key = (
            duty_type.name,
            is_first,
            duty_type.start,
            duty_type.part_gap,
        )  # variants differ in no other limit on gates
        if key not in self._gates:
            is_linked = duty_type.linked_parts and not is_first
            entries, gates, links = self._by_link(duty_type) if is_linked else self._by_time(duty_type, is_first)
            first_gate = np.searchsorted(entries, np.arange(self.entries + 1))
            self._gates[key] = Gates(first_gate, gates, links, np.append(self._link_cost, 0)[links])
        return self._gates[key]

    def _by_link(self, duty_type: DutyType) -> tuple[Ints, Ints, Ints]:
        """The gates along links, each with its entry and its link."""
        least, most = span(duty_type.part_gap, self._tick)
        joins = self._joins
        usable = self._admits_link[duty_type.name][joins.link] & (joins.rest >= least) & (joins.rest <= most)
        usable &= self._within(self.entry_times[joins.entry], duty_type.later_part_start)
        usable &= self._within(self.exit_times[joins.gates[:, at.FIRST_EXIT]], duty_type.earlier_part_end)
        return joins.entry[usable], joins.gates[usable], joins.link[usable]

    def _by_time(self, duty_type: DutyType, is_first: bool) -> tuple[Ints, Ints, Ints]:
        starts = self.entry_times[: self._starts]
        entries = np.flatnonzero(self._within(starts, duty_type.start if is_first else duty_type.later_part_start))
        gates = np.zeros((len(entries), at.GATE_WIDTH), np.int64)
        if is_first:
            gates[:, at.BEYOND_EXIT] = 1
        else:
            least, most = span(duty_type.part_gap, self._tick)
            earliest, latest = span(duty_type.earlier_part_end, self._tick, least=-UNLIMITED)
            first = np.searchsorted(self.exit_times, np.maximum(earliest, starts[entries] - most))
            beyond = np.searchsorted(self.exit_times, np.minimum(latest, starts[entries] - max(1, least)), side="right")
            gates[:, at.FIRST_EXIT], gates[:, at.BEYOND_EXIT] = first, np.maximum(first, beyond)
        return entries, gates, np.full_like(entries, NO_LINK)

    def may_end(self, duty_type: DutyType) -> Mask:
        """Mark the exits at which a duty can end."""
        return self._within(self.exit_times, duty_type.end) & (np.arange(len(self.exit_times)) < self._ends)

    def _within(self, times: Ints, limit: Limit) -> Mask:
        earliest, latest = span(limit, self._tick, least=-UNLIMITED)
        return (times >= earliest) & (times <= latest)

    def gains(self, prices: Prices) -> Ints:
        """Each element's gain, and 0 for `NO_ELEMENT`."""
        return ints([*(prices.element_gain.get(name, 0) for name in self.ids), 0])

    def along_arcs(self, of_elements: Ints) -> Ints:
        gains: Ints = of_elements[self.worked[:, 0]] + of_elements[self.worked[:, 1]]
        return gains
