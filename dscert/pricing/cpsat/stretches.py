"""The rules that limit each stretch of a path between two events, such as a piece. They become cuts."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dscert.model import BreakRule, DutyType, Limit
from dscert.pricing.cpsat.graph import BEGIN, FINISH, MANDATORY, UNCREDITED, WAIT, Graph, Ints, Mask
from dscert.pricing.cpsat.ladder import Rung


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


def stretches_of(rung: Rung, graph: Graph) -> list[Stretch]:
    tick = rung.prices.costs.tick
    stretches = []
    for name, owner, limit, opens, closes, amount, events in _limits(rung, graph):
        if limit.min or limit.max is not None:
            least, most = (limit.min or 0) // tick, None if limit.max is None else limit.max // tick
            stretches.append(Stretch(name, owner, opens, closes, amount, least, most, events))
    return stretches


def _limits(rung: Rung, graph: Graph) -> Iterator[tuple[str, DutyType | BreakRule, Limit, Mask, Mask, Ints, Mask]]:
    kind, begins, finishes = rung.duty_type, graph.kind == BEGIN, graph.kind == FINISH
    ends, piece_ends = begins | finishes, graph.opens_piece | graph.closes_piece
    in_piece = np.where(piece_ends, 0, graph.duty_time)
    yield "part_duration", kind, kind.part_duration, begins, finishes, graph.duty_time, ends
    yield "piece_duration", kind, kind.piece_duration, graph.opens_piece, graph.closes_piece, in_piece, piece_ends
    # The graph itself keeps the least gap.
    yield "part_order", kind, Limit(max=kind.part_gap.max), finishes, begins, graph.length * (graph.kind == WAIT), ends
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
