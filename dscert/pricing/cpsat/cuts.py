"""The families of cuts (thesis 4.3 and 4.7.3). A cut names times and elements, not arcs, so it fits any graph."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from dscert.model import BreakRule, DutyType, position_bit
from dscert.pricing.cpsat.graph import BEGIN, ELEMENT, Graph, Ints, Mask
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.stretches import Stretch

Interval = tuple[int | None, int | None]


class Inequality(NamedTuple):
    """A path's sum of `weights` lies in one of the intervals. With `when`, only if it has one of those arcs."""

    weights: Ints
    allowed: tuple[Interval, ...]
    when: Mask | None = None


class Site(NamedTuple):
    """A graph that cuts are written for."""

    rung: Rung
    graph: Graph
    stretches: Sequence[Stretch]

    def stretch(self, name: str, owner: DutyType | BreakRule) -> Stretch:
        return next(stretch for stretch in self.stretches if stretch.name == name and stretch.owner == owner)


class Cut(Protocol):
    @property
    def family(self) -> str: ...

    def inequalities(self, site: Site, owner: DutyType | BreakRule) -> Iterator[Inequality]:
        """`owner` is the duty type or break rule whose limit the cut enforces."""


@dataclass(frozen=True)
class TooLong:
    """A stretch that is running just after `time` began no later, so it closes within its longest duration."""

    family: str
    time: int

    def inequalities(self, site: Site, owner: DutyType | BreakRule) -> Iterator[Inequality]:
        stretch = site.stretch(self.family, owner)
        assert stretch.most is not None
        until = site.graph.start + stretch.amount
        running = (site.graph.start <= self.time) & (self.time < until)  # at most one arc of a path
        in_time = stretch.closes & (self.time < until) & (until <= self.time + stretch.most)
        yield _at_most(running.astype(np.int64) - in_time, 0)


@dataclass(frozen=True)
class TooShort:
    """Take the shortest duration from `time` on, and `middle` within it. No stretch opens before that and closes after.

    Nor do two open, or two close, within it: between them would lie a whole stretch that is too short.
    """

    family: str
    time: int
    middle: int

    def inequalities(self, site: Site, owner: DutyType | BreakRule) -> Iterator[Inequality]:
        stretch, graph = site.stretch(self.family, owner), site.graph
        opening = stretch.opens & (self.time <= graph.end) & (graph.end < self.middle)
        closing = stretch.closes & (self.middle <= graph.start) & (graph.start < self.time + stretch.least)
        yield _at_most(opening.astype(np.int64) + closing, 1)


@dataclass(frozen=True)
class Misplaced:
    """A path that works the element begins an allowed number of parts, or pieces, before it or after it.

    Elements are numbered in the order in which any duty works them.
    """

    element: int
    column: str
    mask: int
    family: str = "position_logic"

    def inequalities(self, site: Site, owner: DutyType | BreakRule) -> Iterator[Inequality]:
        graph = site.graph
        begins = graph.of_kind(BEGIN) if self.column.startswith("parts") else graph.opens_piece
        if self.column.endswith("before"):
            counted = begins & (graph.element <= self.element)
            extra = 1  # the part or piece that holds the element begins before it too
        else:
            counted = begins & (graph.element > self.element)
            extra = 0
        intervals = {0: (extra, extra), 1: (1 + extra, 1 + extra), 2: (2 + extra, None)}  # 2 stands for 2 or more
        allowed = tuple(interval for count, interval in intervals.items() if self.mask & position_bit(count))
        yield Inequality(counted.astype(np.int64), allowed, (graph.kind == ELEMENT) & (graph.element == self.element))


@dataclass(frozen=True)
class SubPath:
    """No part takes all these steps, each credited in one of the ways given: together they break the owner's limit."""

    family: str
    steps: tuple[tuple[int, int], ...]

    def inequalities(self, site: Site, owner: DutyType | BreakRule) -> Iterator[Inequality]:
        graph = site.graph
        taken = np.array([(graph.step == step) & (graph.credit & credits > 0) for step, credits in self.steps])
        for part, rule in enumerate(site.rung.rules):
            inside = taken & (graph.part == part)
            if owner in (rule, site.rung.duty_type) and inside.any(axis=1).all():
                yield _at_most(inside.sum(axis=0), len(self.steps) - 1)


@dataclass(frozen=True)
class SameArcs:
    """No path goes the way of these arcs, which pass the limit of the stretch with this number. It fits one site."""

    family: str
    stretch: int
    arcs: tuple[int, ...]

    def inequalities(self, site: Site, owner: DutyType | BreakRule) -> Iterator[Inequality]:
        graph, stretch = site.graph, site.stretches[self.stretch]
        marks = np.stack([graph.step, graph.start, graph.end, graph.part, stretch.amount, stretch.events])
        copies = sum((marks == marks[:, [arc]]).all(axis=0).astype(np.int64) for arc in self.arcs)
        yield _at_most(np.asarray(copies), len(self.arcs) - 1)


@dataclass(frozen=True)
class WholeDuty:
    """Shuts out one duty that the evaluator has judged, however it is credited. A duty with a further part stays in."""

    steps: tuple[int, ...]
    family: str = "infeasible_path"

    def inequalities(self, site: Site, owner: DutyType | BreakRule) -> Iterator[Inequality]:
        is_of_duty = np.isin(site.graph.step, self.steps)
        begins_another_part = ~is_of_duty & (site.graph.kind == BEGIN)
        yield _at_most(is_of_duty.astype(np.int64) - begins_another_part, len(self.steps) - 1)


def _at_most(weights: Ints, most: int) -> Inequality:
    return Inequality(weights, ((None, most),))
