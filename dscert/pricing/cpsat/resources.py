"""The rules that are sums along a path (thesis 4.1, 4.2 and 4.8): the rows of the model."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dscert.model import BreakRule, Limit
from dscert.model.duty_types import PRICED_COUNTS
from dscert.pricing.cpsat.graph import BEGIN, ELEMENT, MANDATORY, SOURCE, WAIT, Graph, Ints, Mask
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.rests import breaks_on, counted_on, frame_of
from dscert.pricing.lowering.tallies import Sum, amounts_at

FINEST_QUOTIENT = 1000
"""A quotient is rounded up to this denominator, so that the coefficients of its row stay small."""

LARGEST_FACTOR = 10_000
"""A tally gets no row if its times are multiplied by more, for the same reason."""


class Resource(NamedTuple):
    """A path's sum of `amount` lies from `least` to `most`, and has the price of a `Limit`, in units."""

    name: str
    amount: Ints
    least: int
    most: int | None
    rate: int = 0
    target: int = 0
    under: int = 0
    over: int = 0

    @property
    def needs_row(self) -> bool:
        return bool(self.least or self.most is not None or self.under or self.over or (self.amount < 0).any())

    def penalty(self, total: int) -> int:
        return self.under * (self.target - total) if total < self.target else self.over * (total - self.target)


def resources_of(rung: Rung, graph: Graph) -> list[Resource]:
    costs, resources = rung.prices.costs, []
    for name, amount, limit in _sums(rung, graph):
        if limit.is_bounded or limit.is_priced:
            unit = 1 if name in (*PRICED_COUNTS, "quotient", "count") else costs.tick
            least = max(0, limit.min or 0) // unit
            most = None if limit.max is None else limit.max // unit
            rate, under, over = costs.prices_of(limit, unit)
            counted = amount.astype(np.int64, copy=False)
            resources.append(Resource(name, counted, least, most, rate, limit.target // unit, under, over))
    return [*resources, *_of_tallies(rung, graph)]


def _sums(rung: Rung, graph: Graph) -> Iterator[tuple[str, Ints | Mask, Limit]]:
    duty_type, new_piece = rung.duty_type, graph.opens_piece
    yield "pieces", new_piece, duty_type.pieces
    yield "spread", graph.length, duty_type.spread
    yield "duty_time", graph.duty_time, duty_type.duty_time
    yield "work", graph.duty_time - graph.credited, _limit_in_case(rung, "work")
    yield "driving", graph.driving, duty_type.driving
    yield from _of_pay(rung, graph)
    yield from _of_duty_breaks(rung, graph)
    if not rung.expanded:
        yield "parts", graph.kind == BEGIN, duty_type.parts
        yield "part_duration", graph.part_time, Limit(rate=duty_type.part_duration.rate)
        yield "part_pieces", new_piece, Limit(rate=duty_type.part_pieces.rate)
        return
    for part, rule in enumerate(rung.rules):
        inside = graph.part == part
        yield "part_duration", np.where(inside, graph.part_time, 0), duty_type.part_duration
        yield "part_pieces", new_piece & inside, duty_type.part_pieces
        yield "part_work", np.where(inside, graph.work, 0), rule.part_work
        for stage, window in enumerate(block_windows(rule)):
            yield "window", np.where(inside & (graph.stage == stage), graph.work, 0), window
        if rule.kind == "quotient":
            yield "quotient", np.where(inside, _break_surplus(graph, rule), 0), Limit(0)


def _limit_in_case(rung: Rung, basis: str) -> Limit:
    limit: Limit = getattr(rung.duty_type, basis)
    maxima = [limit.max, *(rule.over for rule in rung.case.spared if rule.basis == basis)]
    return replace(limit, max=min((most for most in maxima if most is not None), default=None))


def _of_pay(rung: Rung, graph: Graph) -> Iterator[tuple[str, Ints | Mask, Limit]]:
    """Where the graph has several starts or ends, too much may count. That makes no duty dearer, and none illegal."""
    if (rule := rung.duty_type.pay_rule) is None:
        return
    tick, choices = rung.prices.costs.tick, rung.case.unpaid
    if choices and (fixed := choices[-1].fixed) is not None:
        unpaid = np.where(graph.tail == SOURCE, fixed // tick, 0)
    else:
        unpaid = counted_on(graph, rule.unpaid, frame_of(graph), tick)
    yield "paid_time", graph.duty_time - unpaid, _limit_in_case(rung, "paid_time")
    for choice in choices:
        yield "unpaid", counted_on(graph, rule.unpaid, choice.frame, tick), choice.counted
        if rule.well_placed and choice.is_well_placed:
            yield "count", counted_on(graph, rule.well_placed, choice.frame, tick) > 0, Limit(1)


def _of_duty_breaks(rung: Rung, graph: Graph) -> Iterator[tuple[str, Ints | Mask, Limit]]:
    tick = rung.prices.costs.tick
    for rule in rung.case.met:
        breaks = breaks_on(graph, rule, rung.prices.costs)
        if rule.total:
            yield "duty_break", np.minimum(breaks, rule.total // tick), Limit(rule.total)
        if rule.one_break or rule.first_by is not None:
            yield "count", breaks >= max(1, rule.one_break // tick), Limit(1)


def _of_tallies(rung: Rung, graph: Graph) -> Iterator[Resource]:
    """Without the row of a tally that is too fine, paths only get cheaper. The evaluator has the last word."""
    for tally in rung.variant.tallies:
        if tally.largest_factor <= LARGEST_FACTOR:
            amount = _along(tally.sum, rung, graph)
            least = int(amount.clip(max=0).sum())
            yield Resource("tally", amount, least, tally.most, tally.rate, tally.target, tally.under, tally.over)


def _along(amounts: Sum, rung: Rung, graph: Graph) -> Ints:
    """A gap that may fall in several bands is one wait. Any other may be several, so its band is known beforehand."""
    is_wait, link = graph.kind == WAIT, graph.link - 1
    gap = graph.length - graph.travel
    in_reach = rung.variant.bands_in_reach(rung.prices.costs.tick) or [0]
    band = np.clip(np.searchsorted(rung.variant.band_starts, gap, side="right") - 1, in_reach[0], in_reach[-1])
    waiting = amounts_at(amounts.of_joins, link) + amounts_at(amounts.per_gap_tick, band) * gap
    total: Ints = np.where(is_wait, waiting, amounts_at(amounts.of_links, link))
    begins_later_part = (graph.kind == BEGIN) & (graph.tail != SOURCE)
    total += np.where(is_wait if len(in_reach) > 1 else begins_later_part, amounts_at(amounts.of_gaps, band), 0)
    total += np.where(graph.kind == ELEMENT, amounts_at(amounts.of_elements, graph.element), 0)
    total += amounts.per_tick * graph.duty_time + amounts.per_credited_tick * graph.credited
    total += np.where(graph.tail == SOURCE, amounts.of_duty, 0)
    return total


def block_windows(rule: BreakRule) -> list[Limit]:
    """The limit on the work in each stage."""
    if rule.kind != "block" or not rule.blocks:
        return []
    return [rule.work_before, *[rule.work_between] * (len(rule.blocks) - 1), rule.work_after]


def _break_surplus(graph: Graph, rule: BreakRule) -> Ints:
    """Rounding the quotient up keeps the row small and only loosens it. The evaluator has the last word."""
    quotient = Fraction(math.ceil(rule.quotient * FINEST_QUOTIENT), FINEST_QUOTIENT)
    basis = graph.work if rule.basis == "work" else graph.driving
    breaks = np.where(graph.credit == MANDATORY, graph.credited, 0)
    surplus: Ints = quotient.numerator * breaks - quotient.denominator * basis
    return surplus
