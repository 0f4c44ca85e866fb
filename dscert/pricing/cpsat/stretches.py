"""The rules that limit each stretch of a path between two events, such as a piece. They become cuts."""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from dscert.model import BreakRule, DutyType, Limit
from dscert.pricing.cpsat.graph import BEGIN, FINISH, MANDATORY, SINK, SOURCE, UNCREDITED, WAIT, Graph, Ints, Mask
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.rests import breaks_on, in_scope, pause_classes


class Stretch(NamedTuple):
    """Where an event that `opens` is followed by one that `closes`, the sum of `amount` lies within the limits.

    The sum leaves out the first event's arc and takes in the second's.
    `owner` is the duty type or break rule that sets the limit.
    """

    name: str
    owner: DutyType | BreakRule
    opens: Mask
    closes: Mask
    amount: Ints
    least: int
    most: int | None
    events: Mask

    def breaches(self, path: Ints) -> Iterator[tuple[Ints, int]]:
        """The arcs, from event to event, and the sum of each stretch of the path that breaks a limit."""
        for first, last in pairwise(np.flatnonzero(self.events[path])):
            if self.opens[path[first]] and self.closes[path[last]]:
                total = int(self.amount[path[first + 1 : last + 1]].sum())
                if total < self.least or (self.most is not None and total > self.most):
                    yield path[first : last + 1], total


_Stated = tuple[str, DutyType | BreakRule, Limit, Mask, Mask, Ints, Mask]


def stretches_of(rung: Rung, graph: Graph) -> list[Stretch]:
    tick = rung.prices.costs.tick
    stretches = []
    for name, owner, limit, opens, closes, amount, events in chain(_limits(rung, graph), _of_whole_duty(rung, graph)):
        if limit.min or limit.max is not None:
            least, most = (limit.min or 0) // tick, None if limit.max is None else limit.max // tick
            stretches.append(Stretch(name, owner, opens, closes, amount, least, most, events))
    return stretches


def _limits(rung: Rung, graph: Graph) -> Iterator[_Stated]:
    kind, begins, finishes = rung.duty_type, graph.kind == BEGIN, graph.kind == FINISH
    ends, piece_ends = begins | finishes, graph.opens_piece | graph.closes_piece
    in_piece = np.where(piece_ends, 0, graph.part_time)
    yield "part_duration", kind, kind.part_duration, begins, finishes, graph.part_time, ends
    yield "piece_duration", kind, kind.piece_duration, graph.opens_piece, graph.closes_piece, in_piece, piece_ends
    if not kind.linked_parts:  # the graph itself keeps the least gap, and both limits on a link's
        waiting = graph.length * (graph.kind == WAIT)
        yield "part_order", kind, Limit(max=kind.part_gap.max), finishes, begins, waiting, ends
    for rule in dict.fromkeys(rung.rules):
        inside = np.array([own == rule for own in rung.rules])[graph.part]
        first, last, work = begins & inside, finishes & inside, graph.work * inside
        rests, breaks = inside & (graph.credit != UNCREDITED), inside & (graph.credit == MANDATORY)
        for name, amount in (("continuous_work", work), ("continuous_driving", graph.driving * inside)):
            limit = Limit(max=getattr(rule, name).max)
            yield name, rule, limit, first | rests, last | rests, amount, ends | rests
        if rule.kind == "quotient":
            yield "window", rule, rule.work_before, first, breaks, work, ends | breaks
            yield "window", rule, rule.work_between, breaks, breaks, work, ends | breaks
            yield "window", rule, rule.work_after, breaks, last, work, ends | breaks


def _of_whole_duty(rung: Rung, graph: Graph) -> Iterator[_Stated]:
    """Until the graph tracks a driving rule, any pause that is of use to it resets it."""
    kind, tick, first, last = rung.duty_type, rung.prices.costs.tick, graph.tail == SOURCE, graph.head == SINK
    for number, (rule, part) in enumerate(rung.driving_scopes):
        inside, is_tracked = in_scope(graph, part), number in rung.case.tracked
        resets = inside & ((graph.resets >> number & 1 if is_tracked else pause_classes(graph, rule, tick)) > 0)
        opens, closes = (first, last) if part is None else (inside & graph.of_kind(own) for own in (BEGIN, FINISH))
        limit, events = Limit(max=rule.max_driving), opens | closes | resets
        yield "driving_rules", kind, limit, opens | resets, closes | resets, graph.driving * inside, events
    for own in rung.case.met:
        breaks = breaks_on(graph, own, tick)
        before = graph.duty_time - breaks * np.where(graph.kind == WAIT, graph.post, graph.rest)
        yield "duty_breaks", kind, Limit(max=own.first_by), first, breaks, before, first | last | breaks
