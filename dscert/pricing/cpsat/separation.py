"""Find the cuts that a path violates."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from dscert.model import BreakRule, DutyType, Element, position_bit
from dscert.pricing.cpsat.cuts import Cut, Misplaced, SameArcs, Site, SubPath, TooLong, TooShort
from dscert.pricing.cpsat.graph import ANY_CREDIT, BEGIN, ELEMENT, Graph, Ints
from dscert.pricing.cpsat.stretches import Stretch

OwnedCut = tuple[DutyType | BreakRule, Cut]


def violated_cuts(site: Site, elements: Sequence[Element], path: Ints) -> Iterator[OwnedCut]:
    for number, stretch in enumerate(site.stretches):
        for arcs, total in stretch.breaches(path):
            yield from ((stretch.owner, cut) for cut in _stretch_cuts(site, number, arcs, total))
    yield from ((site.rung.duty_type, cut) for cut in _position_cuts(site.graph, elements, path))


def _stretch_cuts(site: Site, number: int, arcs: Ints, total: int) -> Iterator[Cut]:
    graph, stretch = site.graph, site.stretches[number]
    opened = int(graph.end[arcs[0]])
    closed = opened + total
    if stretch.name == "window":
        yield SubPath("infeasible_path", _steps(graph, arcs))
    elif stretch.name in ("driving_rules", "duty_breaks"):
        too_far = 1 + np.searchsorted(np.cumsum(stretch.amount[arcs[1:]]), stretch.most or 0, side="right")
        first = 1 if stretch.name == "driving_rules" else 0  # how the driving was last reset does not matter
        yield SameArcs(stretch.name, number, tuple(arcs[first : too_far + 1].tolist()))
    elif stretch.name == "continuous_driving":
        yield from _driving_cuts(graph, stretch, arcs[1:])
    elif stretch.most is not None and total > stretch.most:
        yield TooLong(stretch.name, opened)
        yield TooLong(stretch.name, closed - stretch.most - 1)
    elif total:
        yield TooShort(stretch.name, opened, opened + 1)
        yield TooShort(stretch.name, closed - stretch.least + 1, closed)
    else:
        yield SubPath(stretch.name, _steps(graph, arcs))


def _driving_cuts(graph: Graph, stretch: Stretch, arcs: Ints) -> Iterator[Cut]:
    """Each sub-path that drives too long and holds no shorter one. Its last rest comes too late to help."""
    assert stretch.most is not None
    driven = np.append(0, np.cumsum(stretch.amount[arcs]))
    too_far = np.searchsorted(driven, driven + stretch.most, side="right")
    for first, (beyond, next_beyond) in enumerate(pairwise(too_far)):
        if beyond < next_beyond:
            last = int(graph.step[arcs[beyond - 1]]), ANY_CREDIT
            yield SubPath(stretch.name, (*_steps(graph, arcs[first : beyond - 1]), last))


def _steps(graph: Graph, arcs: Ints) -> tuple[tuple[int, int], ...]:
    return tuple(zip(graph.step[arcs].tolist(), graph.credit[arcs].tolist(), strict=True))


def _position_cuts(graph: Graph, elements: Sequence[Element], path: Ints) -> Iterator[Cut]:
    kinds = graph.kind[path]
    for unit, begins in (("parts", kinds == BEGIN), ("pieces", graph.opens_piece[path])):
        begun, total = np.cumsum(begins)[kinds == ELEMENT].tolist(), int(begins.sum())
        for number, so_far in zip(graph.element[path[kinds == ELEMENT]].tolist(), begun, strict=True):
            for column, count in ((f"{unit}_before", so_far - 1), (f"{unit}_after", total - so_far)):
                if not (mask := getattr(elements[number], column)) & position_bit(count):
                    yield Misplaced(number, column, mask)
