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


class _Span(NamedTuple):
    """The arcs that open a stretch, those that close it, and all events that end one in either way."""

    opens: Mask
    closes: Mask
    events: Mask


_Stated = tuple[str, DutyType | BreakRule, Limit, Ints, _Span]


def stretches_of(rung: Rung, graph: Graph) -> list[Stretch]:
    tick = rung.prices.costs.tick
    stated = chain(_of_duty_type(rung, graph), _of_break_rules(rung, graph), _of_whole_duty(rung, graph))
    stretches = []
    for name, owner, limit, amount, span in stated:
        if limit.min or limit.max is not None:
            least = (limit.min or 0) // tick
            most = None if limit.max is None else limit.max // tick
            stretches.append(Stretch(name, owner, span.opens, span.closes, amount, least, most, span.events))
    return stretches


def _between(opens: Mask, closes: Mask) -> _Span:
    return _Span(opens, closes, opens | closes)


def _of_duty_type(rung: Rung, graph: Graph) -> Iterator[_Stated]:
    duty_type = rung.duty_type
    begins, finishes = graph.kind == BEGIN, graph.kind == FINISH
    yield "part_duration", duty_type, duty_type.part_duration, graph.part_time, _between(begins, finishes)
    piece = _between(graph.opens_piece, graph.closes_piece)
    yield "piece_duration", duty_type, duty_type.piece_duration, np.where(piece.events, 0, graph.part_time), piece
    if not duty_type.linked_parts:  # the graph itself keeps the least gap, and both limits on a link's
        waiting = np.where(graph.kind == WAIT, graph.length, 0)
        yield "part_order", duty_type, Limit(max=duty_type.part_gap.max), waiting, _between(finishes, begins)


def _of_break_rules(rung: Rung, graph: Graph) -> Iterator[_Stated]:
    begins, finishes = graph.kind == BEGIN, graph.kind == FINISH
    part_ends = begins | finishes
    for rule in dict.fromkeys(rung.rules):
        inside = np.array([of_part == rule for of_part in rung.rules])[graph.part]
        first, last = begins & inside, finishes & inside
        work, driving = np.where(inside, graph.work, 0), np.where(inside, graph.driving, 0)
        rests = inside & (graph.credit != UNCREDITED)
        without_rest = _Span(first | rests, last | rests, part_ends | rests)
        yield "continuous_work", rule, Limit(max=rule.continuous_work.max), work, without_rest
        yield "continuous_driving", rule, Limit(max=rule.continuous_driving.max), driving, without_rest
        if rule.kind == "quotient":
            breaks = inside & (graph.credit == MANDATORY)
            events = part_ends | breaks
            yield "window", rule, rule.work_before, work, _Span(first, breaks, events)
            yield "window", rule, rule.work_between, work, _Span(breaks, breaks, events)
            yield "window", rule, rule.work_after, work, _Span(breaks, last, events)


def _of_whole_duty(rung: Rung, graph: Graph) -> Iterator[_Stated]:
    """Until the graph tracks a driving rule, any pause that is of use to it resets it."""
    duty_type, tick = rung.duty_type, rung.prices.costs.tick
    first, last = graph.tail == SOURCE, graph.head == SINK
    for number, (rule, part) in enumerate(rung.driving_scopes):
        inside = in_scope(graph, part)
        if number in rung.case.tracked:
            resets = inside & (graph.resets & (1 << number) > 0)
        else:
            resets = inside & (pause_classes(graph, rule, tick) > 0)
        opens = first if part is None else inside & (graph.kind == BEGIN)
        closes = last if part is None else inside & (graph.kind == FINISH)
        driving = np.where(inside, graph.driving, 0)
        yield (
            "driving_rules",
            duty_type,
            Limit(max=rule.max_driving),
            driving,
            _between(opens | resets, closes | resets),
        )
    for duty_break in rung.case.met:
        breaks = breaks_on(graph, duty_break, rung.prices.costs) > 0
        from_break_on = np.where(graph.kind == WAIT, graph.post, graph.rest)  # an arc's duty time once its rest begins
        before = graph.duty_time - np.where(breaks, from_break_on, 0)
        until_break = _Span(first, breaks, first | last | breaks)
        yield "duty_breaks", duty_type, Limit(max=duty_break.first_by), before, until_break
