"""Which arcs of a graph hold a break, a pause or an unpaid rest, and the graph that tracks a driving rule."""

from dataclasses import replace

import numpy as np

from dscert.model import DrivingRule, DutyBreak, Window
from dscert.pricing.costs import Costs
from dscert.pricing.cpsat.graph import ELEMENT, FINISH, SINK, SOURCE, WAIT, Graph, Ints, Mask
from dscert.pricing.pauses import pauses_of

Frame = tuple[int, int]
"""A duty's start and end, or the earliest and the latest of several, in ticks."""


def breaks_on(graph: Graph, rule: DutyBreak, costs: Costs) -> Ints:
    """How much of each arc's rest is a break under the rule."""
    length, is_wait = graph.rest, graph.kind == WAIT
    if rule.within:
        rest_end = graph.end - graph.post
        opens, closes = rule.within.start // costs.tick, rule.within.end // costs.tick
        length = np.minimum(rest_end, closes) - np.maximum(rest_end - graph.rest, opens)
    counts = length >= max(1, rule.min_break // costs.tick)
    if not rule.between_parts:
        counts &= ~is_wait
    if rule.at:
        places = costs.lowering.rests_at(rule.at)
        on_link = np.append(False, places.of_links)[graph.link]
        counts &= is_wait | np.where(graph.kind == ELEMENT, places.of_elements[graph.element], on_link)
    return np.where(counts, length, 0)


def frame_of(graph: Graph) -> Frame:
    """No path starts earlier, and none ends later."""
    starts, ends = graph.start[graph.tail == SOURCE], graph.end[graph.head == SINK]
    return (int(starts.min()), int(ends.max())) if len(starts) and len(ends) else (0, 0)


def counted_on(graph: Graph, window: Window, frame: Frame, tick: int) -> Ints:
    """How much of each rest counts, in a duty that spans the frame. In a shorter one it is no more."""
    opens, closes = frame[0] + window.after_start // tick, frame[1] - window.before_end // tick
    inside = np.minimum(graph.end, closes) - np.maximum(graph.end - graph.rest, opens)
    return np.where((inside >= max(1, window.min_rest // tick)) & (graph.kind != WAIT), inside, 0)


def in_scope(graph: Graph, part: int | None) -> Mask:
    return np.ones(len(graph), np.bool_) if part is None else (graph.part == part) & (graph.kind != WAIT)


def pause_classes(graph: Graph, rule: DrivingRule, tick: int) -> Ints:
    return np.searchsorted(pauses_of(rule).lengths, tick * (graph.gap if rule.whole_gap else graph.rest), side="right")


def tracking(graph: Graph, rule: DrivingRule, part: int | None, number: int, tick: int) -> Graph:
    """Copy each node for each state of the rule's pauses. The arcs that reset the rule get the bit `number`."""
    pauses, inside = pauses_of(rule), in_scope(graph, part)
    arcs, states = np.nonzero(inside[:, None] | (np.arange(len(pauses.onward)) == 0))
    classes = np.where(inside, pause_classes(graph, rule, tick), 0)[arcs]
    completes, onward = pauses.completes[states, classes], pauses.onward[states, classes]
    # An arc gets a copy that does not reset, one that does, or both where the driver may choose.
    rows, resets = np.nonzero(np.stack([~completes | (onward > 0), completes], axis=1))
    copies = graph.only(arcs[rows])
    is_over = (copies.head == SINK) | ((copies.kind == FINISH) & (part is not None))
    tail = copies.tail + copies.nodes * states[rows]
    head = copies.head + copies.nodes * np.where(is_over | (resets > 0), 0, onward[rows])
    return replace(copies, tail=tail, head=head, resets=copies.resets | resets << number).trimmed()
