"""Build the graph of a relaxation (thesis 3.1.2, 3.1.3 and 4.8), or only count its nodes and arcs."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dscert.model import BreakRule, DutyType, Limit, position_bit
from dscert.pricing.cpsat.graph import (
    BEGIN,
    COLUMNS,
    ELEMENT,
    FINISH,
    MANDATORY,
    OPTIONAL,
    SINK,
    SOURCE,
    UNCREDITED,
    WAIT,
    Graph,
    Ints,
    Mask,
    zeros,
)
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.network import Joins, SegmentNetwork
from dscert.pricing.cpsat.parameters import SizeParams
from dscert.pricing.rounding import divide_up

Columns = dict[str, Ints | int]


class Size(NamedTuple):
    nodes: int
    arcs: int


class _Copy:
    """What one copy of the network holds. Each stage has all of its nodes."""

    def __init__(self, network: SegmentNetwork, rung: Rung, part: int) -> None:
        duty_type, count = rung.duty_type, len(network.elements)
        self.part, self.rule = part, rung.rules[part]
        self.last_stage = len(self.rule.blocks) if self.rule.kind == "block" else 0
        later = len(rung.rules) - part - 1
        self.elements = network.admitted[duty_type.name][:count]
        if rung.variant.closed is not None:
            self.elements = self.elements & ~rung.variant.closed
        if rung.expanded:
            placed = (network.parts_before & position_bit(part) > 0) & (network.parts_after & position_bit(later) > 0)
            self.elements = self.elements & placed
        begins, finishes = self.elements & network.can_start, self.elements & network.can_end
        loops = not rung.expanded and duty_type.part_counts.stop > 2
        self.from_source = np.flatnonzero(begins & (part == 0) & _allowed(duty_type.start, network.start, network))
        self.to_sink = np.flatnonzero(finishes & (later == 0) & _allowed(duty_type.end, network.end, network))
        if (joins := network.joins.get(duty_type.name)) is not None:
            begins = self.elements & (np.bincount(joins.target, minlength=count) > 0)
            finishes = self.elements & (np.bincount(joins.source, minlength=count) > 0)
        begins = begins & _allowed(duty_type.later_part_start, network.start, network)
        finishes = finishes & _allowed(duty_type.earlier_part_end, network.end, network)
        self.from_wait = np.flatnonzero(begins & (part > 0 or loops))
        self.to_wait = np.flatnonzero(finishes & (later > 0 or loops))


class _Junction:
    """The way from the parts that end in one copy to those that start in the next. It has `ends` and `starts`, by time.

    Each wait leads from one of these nodes to another. `finished` and `begun` are the nodes of the copies' elements.
    """

    def __init__(self, network: SegmentNetwork, rung: Rung, before: _Copy, after: _Copy, sizes: SizeParams) -> None:
        self.before, self.after = before, after
        ends, starts = network.end[before.to_wait], network.start[after.from_wait]
        if (joins := network.joins.get(rung.duty_type.name)) is None:
            self.ends, self.finished = np.unique(ends, return_inverse=True)
            self.starts, self.begun = np.unique(starts, return_inverse=True)
            self.waits = self._by_time(rung, network.tick, sizes.most_direct_waits)
        else:
            self.ends, self.finished = ends, np.arange(len(ends))
            self.starts, self.begun = starts, np.arange(len(starts))
            self.waits = self._by_link(joins, rung, network.tick)

    def _by_link(self, joins: Joins, rung: Rung, tick: int) -> Columns:
        sources, targets = self.before.to_wait, self.after.from_wait
        is_usable = np.isin(joins.source, sources) & np.isin(joins.target, targets)
        is_usable &= _within(rung.duty_type.part_gap, joins.rest * tick)  # a variant may have a narrower limit
        source, target, rest, post, cost, link = (column[is_usable] for column in joins)
        tail, head = np.searchsorted(sources, source), np.searchsorted(targets, target)
        gap = self.starts[head] - self.ends[tail]
        ends: Columns = {"tail": tail, "head": len(self.ends) + head}
        return ends | {"rest": rest, "gap": gap, "travel": gap - rest, "post": post, "cost": cost, "link": link}

    def _by_time(self, rung: Rung, tick: int, most_direct_waits: int) -> Columns:
        """Waits lead straight to each start in reach, or else onto a time line once long enough for every rule."""
        gap, count = rung.duty_type.part_gap, len(self.starts)
        first = np.searchsorted(self.starts, self.ends + max(1, (gap.min or 0) // tick))
        long_enough = np.searchsorted(self.starts, _settled_by(rung, self.ends, tick))
        choices = np.minimum(np.maximum(first, long_enough) + 1, count) - first  # the waits from each end
        onward = np.arange(count - 1)  # the starts from which the time line leads to the next
        is_banded = len(rung.variant.bands_in_reach(tick)) > 1  # only a whole gap shows its band
        if is_banded or (rung.expanded and gap.max is not None):
            latest = np.inf if gap.max is None else self.ends + gap.max // tick
            direct = np.maximum(np.searchsorted(self.starts, latest, side="right") - first, 0)
            if is_banded or direct.sum() <= most_direct_waits:
                choices, onward = direct, onward[:0]
        ends = np.repeat(np.arange(len(self.ends)), choices)
        starts = first[ends] + np.arange(len(ends)) - np.searchsorted(ends, ends)
        waits: Columns = {
            "tail": np.append(ends, len(self.ends) + onward),
            "head": len(self.ends) + np.append(starts, onward + 1),
        }
        rest = np.append(self.starts[starts] - self.ends[ends], np.zeros_like(onward))
        return waits | {"rest": rest, "gap": rest} if rung.reads_rests else waits


def _settled_by(rung: Rung, ends: Ints, tick: int) -> Ints:
    """For a part that ends at each of these times, when no rule tells a longer gap from the one up to then."""
    duty_type = rung.duty_type
    pauses = [length for rule in duty_type.driving_rules for pattern in rule.pauses for length in pattern]
    settled: Ints = ends + max(pauses, default=0) // tick
    for rule in duty_type.all_duty_breaks:
        counts_from = np.maximum(ends, rule.within.start // tick) if rule.within else ends
        settled = np.maximum(settled, counts_from + max(tick, rule.min_break, rule.total, rule.one_break) // tick)
    return settled


def size_of(network: SegmentNetwork, rung: Rung, sizes: SizeParams) -> Size:
    """The size of the graph that `build_graph` would give."""
    copies, junctions = _layout(network, rung, sizes)
    nodes, arcs = len((SOURCE, SINK)), 0
    for copy in copies:
        halved_links = _usable(network, rung, copy) & (network.tail >= 2 * len(network.elements))
        nodes += (2 * int(copy.elements.sum()) + int(halved_links.sum())) * (copy.last_stage + 1)
        arcs += len(copy.from_source) + len(copy.to_sink) + len(copy.from_wait) + len(copy.to_wait)
        arcs += sum(int(np.count_nonzero(mask)) * len(stages) for mask, _, stages in _choices(network, rung, copy))
    for junction in junctions:
        nodes += len(junction.ends) + len(junction.starts)
        arcs += np.size(junction.waits["tail"])
    return Size(nodes, arcs)


def build_graph(network: SegmentNetwork, rung: Rung, sizes: SizeParams) -> Graph:
    builder = _Builder(network, rung)
    copies, junctions = _layout(network, rung, sizes)
    for copy in copies:
        builder.add_copy(copy)
    for junction in junctions:
        builder.add_junction(junction)
    return builder.graph()


def _layout(network: SegmentNetwork, rung: Rung, sizes: SizeParams) -> tuple[list[_Copy], list[_Junction]]:
    copies = [_Copy(network, rung, part) for part in range(len(rung.rules))]
    # On the time line, the only copy leads back to itself.
    pairs = pairwise(copies if rung.expanded else copies * 2)
    return copies, [_Junction(network, rung, before, after, sizes) for before, after in pairs]


def _allowed(limit: Limit, times: Ints, network: SegmentNetwork) -> Mask:
    return _within(limit, times[: len(network.elements)] * network.tick)


def _within(limit: Limit, seconds: Ints) -> Mask:
    earliest = -np.inf if limit.min is None else limit.min
    latest = np.inf if limit.max is None else limit.max
    return (seconds >= earliest) & (seconds <= latest)


def _usable(network: SegmentNetwork, rung: Rung, copy: _Copy) -> Mask:
    usable = network.admitted[rung.duty_type.name]
    return usable if copy.elements.all() else usable & copy.elements[network.previous] & copy.elements[network.element]


def _choices(network: SegmentNetwork, rung: Rung, copy: _Copy) -> Iterator[tuple[Mask, int, range]]:
    """The segments that get an arc, with how it credits their rest and the stages that it leaves from."""
    rule, stages = copy.rule, range(copy.last_stage + 1)
    usable = _usable(network, rung, copy)

    def resting(seconds: int | None) -> Mask:
        if seconds is None or rule.kind == "none":
            return np.zeros_like(usable)
        return usable & (network.rest >= max(1, divide_up(seconds, network.tick)))

    optional = creditable = resting(rule.optional_break)
    if rule.kind == "block":
        for stage, length in enumerate(rule.blocks):
            yield resting(length), MANDATORY, range(stage, stage + 1)
    elif rule.kind == "quotient":
        mandatory = resting(rule.min_break)
        yield mandatory, MANDATORY, stages
        if not any(window.is_bounded for window in _windows(rule)):
            # With no window to keep, a mandatory break does all that an optional one does.
            optional, creditable = optional & ~mandatory, optional | mandatory
    yield optional, OPTIONAL, stages
    yield usable & ~creditable if _credit_never_hurts(rung.duty_type, rule) else usable, UNCREDITED, stages


def _windows(rule: BreakRule) -> tuple[Limit, ...]:
    return rule.work_before, rule.work_between, rule.work_after


def _credit_never_hurts(duty_type: DutyType, rule: BreakRule) -> bool:
    """One more credit only lowers work. That is no dearer and no less legal, unless something asks for more work."""
    limits = (duty_type.work, rule.part_work, rule.continuous_work, rule.continuous_driving, *_windows(rule))
    return duty_type.work.rate >= duty_type.work.under and not any(limit.min for limit in limits)


class _Builder:
    def __init__(self, network: SegmentNetwork, rung: Rung) -> None:
        self._network, self._rung = network, rung
        self._bundles: list[Columns] = []
        self._nodes = len((SOURCE, SINK))
        self._first_node: dict[int, int] = {}
        self._gain = np.array([rung.prices.element_gain.get(element.id, 0) for element in network.elements], np.int64)

    def add_copy(self, copy: _Copy) -> None:
        prices, duty_type = self._rung.prices, self._rung.duty_type
        self._first_node[copy.part] = self._new_nodes(self._network.nodes * (copy.last_stage + 1))
        fixed = duty_type.cost + (duty_type.parts.price(len(self._rung.rules)) if self._rung.expanded else 0)
        of_type: Columns = {"cost": prices.costs.units(fixed), "gain": prices.gain_of_variant(self._rung.variant)}
        self._bundles.append(self._begin(copy, copy.from_source, SOURCE) | of_type)
        self._bundles.append(self._finish(copy, copy.to_sink, SINK))
        for mask, credit, stages in _choices(self._network, self._rung, copy):
            self._bundles += [self._segments(copy, np.flatnonzero(mask), credit, stage) for stage in stages]

    def add_junction(self, junction: _Junction) -> None:
        before, after = junction.before, junction.after
        times = np.append(junction.ends, junction.starts)
        first = self._new_nodes(len(times))
        tail, head = junction.waits["tail"], junction.waits["head"]
        ends: Columns = {"tail": first + tail, "head": first + head, "start": times[tail], "end": times[head]}
        self._bundles += [
            self._finish(before, before.to_wait, first + junction.finished),
            self._begin(after, after.from_wait, first + len(junction.ends) + junction.begun),
            junction.waits | ends | {"kind": WAIT, "part": before.part},
        ]

    def graph(self) -> Graph:
        sizes = [np.size(bundle["start"]) for bundle in self._bundles]
        columns = dict.fromkeys(COLUMNS, zeros(sum(sizes)))
        columns |= {name: np.zeros(sum(sizes), np.int64) for name in {"credit"}.union(*self._bundles)}
        columns["credit"][:] = UNCREDITED
        for bundle, (begin, beyond) in zip(self._bundles, pairwise(np.cumsum([0, *sizes])), strict=True):
            for name, values in bundle.items():
                columns[name][begin:beyond] = values
        graph = Graph(**columns)
        # Of arcs that start together, those of a part go in the order of their elements, and a wait comes last.
        within = np.select([graph.kind == BEGIN, graph.kind == ELEMENT], [0, 1], 2)
        return graph.only(np.lexsort((within, graph.previous, graph.kind == WAIT, graph.start)))

    def _new_nodes(self, count: int) -> int:
        self._nodes += count
        return self._nodes - count

    def _in_stage(self, copy: _Copy, stage: int, nodes: Ints) -> Ints:
        return self._first_node[copy.part] + stage * self._network.nodes + nodes

    def _begin(self, copy: _Copy, elements: Ints, tail: Ints | int) -> Columns:
        ends: Columns = {"tail": tail, "head": self._in_stage(copy, 0, self._network.tail[elements]), "kind": BEGIN}
        return ends | _instant(copy, elements, self._network.start)

    def _finish(self, copy: _Copy, elements: Ints, head: Ints | int) -> Columns:
        tail = self._in_stage(copy, copy.last_stage, self._network.head[elements])
        ends: Columns = {"tail": tail, "head": head, "kind": FINISH, "stage": copy.last_stage}
        return ends | _instant(copy, elements, self._network.end)

    def _segments(self, copy: _Copy, segments: Ints, credit: int, stage: int) -> Columns:
        shared: tuple[str, ...] = ("kind", "previous", "element", "start", "end", "driving", "cost")
        shared += ("rest", "gap") if self._rung.reads_rests else ()
        shared += ("link",) if self._rung.reads_links else ()
        columns = {name: getattr(self._network, name)[segments] for name in shared}
        works = columns["kind"] == ELEMENT
        next_stage = stage + 1 if credit == MANDATORY and copy.rule.kind == "block" else stage
        return columns | {
            "tail": self._in_stage(copy, stage, self._network.tail[segments]),
            "head": self._in_stage(copy, next_stage, self._network.head[segments]),
            "part": copy.part,
            "stage": stage,
            "credit": credit,
            "credited": 0 if credit == UNCREDITED else self._network.rest[segments],
            "gain": np.where(works, self._gain[columns["element"]], 0),
        }


def _instant(copy: _Copy, elements: Ints, times: Ints) -> Columns:
    at = times[elements]
    return {"part": copy.part, "previous": elements, "element": elements, "start": at, "end": at}
