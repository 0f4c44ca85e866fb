"""A variant's tallies. The arcs carry their rates, and a column holds each that has more than a rate to it."""

from typing import NamedTuple

import numpy as np

from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import NO_BOUND, Ints, Move
from dscert.pricing.labels.network import LabelNetwork
from dscert.pricing.lowering import Tally, Variant
from dscert.pricing.lowering.tallies import amounts_at
from dscert.runtime.compiler import helper

PER_CREDITED, MOST, TARGET, UNDER, OVER, WIDTH = range(6)

# A band of gaps adds FLAT + SLOPE * gap to a tally. Beyond what the gate's weight has charged, that costs the same sum
# of FLAT_PRICE and SLOPE_PRICE, which is never negative.
FLAT, SLOPE, FLAT_PRICE, SLOPE_PRICE, BAND_WIDTH = range(5)


class Tallies(NamedTuple):
    """Each array but `band_starts` has a row for each tally that has a column."""

    column: int
    limits: Ints
    of_arcs: Ints
    of_gates: Ints
    band_starts: Ints
    bands: Ints


class _GapLine(NamedTuple):
    """No gap adds less to a tally than `flat + slope * gap`."""

    flat: int
    slope: int


class PricedTallies:
    """The tallies under one weight of costs. The weights and rates are what the completion bounds know of them."""

    def __init__(self, variant: Variant, network: LabelNetwork, weight: int, tick: int) -> None:
        self._variant, self._network, self._weight = variant, network, weight
        self._in_reach = variant.bands_in_reach(tick) if variant.duty_type.most_parts > 1 else []
        self._with_columns = [tally for tally in variant.tallies if not tally.is_linear or self._is_banded(tally)]
        self._rated = [tally for tally in variant.tallies if tally.rate]
        self._of_arcs = self._stacked([self._along_arcs(tally) for tally in self._with_columns], len(network.arcs))

    @property
    def columns(self) -> int:
        return len(self._with_columns)

    @property
    def saved_per_credited_tick(self) -> int:
        return -sum(self._weight * tally.rate * tally.sum.per_credited_tick for tally in self._rated)

    @property
    def gap_rate(self) -> int:
        return sum(self._weight * tally.rate * self._line(tally).slope for tally in self._rated)

    def constant(self, parts: int) -> int:
        amounts = ((tally, tally.sum.of_duty + (parts - 1) * self._line(tally).flat) for tally in self._rated)
        return sum(self._weight * tally.rate * amount for tally, amount in amounts)

    def arc_weights(self) -> Ints | int:
        return sum(self._weight * tally.rate * self._along_arcs(tally) for tally in self._rated)

    def gate_weights(self, gates: Ints, links: Ints) -> Ints | int:
        return sum(self._weight * tally.rate * _through_gates(tally, gates, links) for tally in self._rated)

    def for_kernel(self, column: int, gates: Ints, links: Ints) -> Tallies:
        tallies, band_starts = self._with_columns, self._variant.band_starts
        return Tallies(
            column,
            limits=np.array([self._limits(tally) for tally in tallies], np.int64).reshape(-1, WIDTH),
            of_arcs=self._of_arcs,
            of_gates=self._stacked([_through_gates(tally, gates, links) for tally in tallies], len(gates)),
            band_starts=band_starts,
            bands=np.array([self._bands(tally) for tally in tallies], np.int64).reshape(
                -1, len(band_starts), BAND_WIDTH
            ),
        )

    def _limits(self, tally: Tally) -> list[int]:
        """A column starts at 0, so what each duty has from the start is taken off the limits."""
        of_duty = tally.sum.of_duty
        most = NO_BOUND if tally.most is None else tally.most - of_duty
        prices = [self._weight * tally.under, self._weight * tally.over]
        return [tally.sum.per_credited_tick, most, tally.target - of_duty, *prices]

    def _bands(self, tally: Tally) -> Ints:
        flats, slopes = self._by_band(tally)
        line, rate = self._line(tally), self._weight * tally.rate
        return np.stack([flats, slopes, rate * (flats - line.flat), rate * (slopes - line.slope)], axis=1)

    def _by_band(self, tally: Tally) -> tuple[Ints, Ints]:
        bands = np.arange(len(self._variant.band_starts))
        return amounts_at(tally.sum.of_gaps, bands), amounts_at(tally.sum.per_gap_tick, bands)

    def _line(self, tally: Tally) -> _GapLine:
        """With the least slope, each band comes nearest to the line where it begins."""
        if not self._in_reach:
            return _GapLine(0, 0)
        flats, slopes = (values[self._in_reach] for values in self._by_band(tally))
        slope = int(slopes.min())
        return _GapLine(int((flats + (slopes - slope) * self._variant.band_starts[self._in_reach]).min()), slope)

    def _is_banded(self, tally: Tally) -> bool:
        return bool(self._bands(tally)[self._in_reach, FLAT_PRICE:].any())

    def _along_arcs(self, tally: Tally) -> Ints:
        network, amounts = self._network, tally.sum
        of_elements: Ints = amounts_at(amounts.of_elements, network.worked).sum(axis=1)
        return np.asarray(amounts.per_tick * network.length + of_elements + amounts_at(amounts.of_links, network.link))

    @staticmethod
    def _stacked(rows: list[Ints], length: int) -> Ints:
        return np.array(rows, np.int64).reshape(len(rows), length)


def _through_gates(tally: Tally, gates: Ints, links: Ints) -> Ints:
    return np.asarray(tally.sum.per_tick * gates[:, at.GATE_WORK] + amounts_at(tally.sum.of_joins, links))


@helper
def step(pool: Ints, new: int, move: Move, gap: int, tallies: Tallies) -> bool:
    band = 0
    while band + 1 < len(tallies.band_starts) and gap >= tallies.band_starts[band + 1]:
        band += 1
    for number in range(len(tallies.limits)):
        column = tallies.column + number
        if move.is_gate:
            pool[new, column] += tallies.of_gates[number, move.number]
        else:
            pool[new, column] += tallies.of_arcs[number, move.number]
            pool[new, column] += tallies.limits[number, PER_CREDITED] * move.credited
        if gap:
            terms = tallies.bands[number, band]
            pool[new, column] += terms[FLAT] + terms[SLOPE] * gap
            pool[new, at.COST] += terms[FLAT_PRICE] + terms[SLOPE_PRICE] * gap
        if pool[new, column] > tallies.limits[number, MOST]:
            return False
    return True


@helper
def close(pool: Ints, label: int, tallies: Tallies) -> None:
    """At the duty's end, price each tally's distance from its target."""
    for number in range(len(tallies.limits)):
        limits = tallies.limits[number]
        excess = pool[label, tallies.column + number] - limits[TARGET]
        pool[label, at.COST] += limits[OVER] * excess if excess > 0 else -limits[UNDER] * excess


@helper
def margin_left(pool: Ints, a: int, b: int, margin: int, tallies: Tallies) -> int:
    """What is left at worst of label a's lead over label b. Negative if a may pass a max where b does not."""
    for number in range(len(tallies.limits)):
        limits = tallies.limits[number]
        ours, theirs = pool[a, tallies.column + number], pool[b, tallies.column + number]
        if ours > theirs:
            if limits[MOST] < NO_BOUND:
                return -1
            margin -= limits[OVER] * (ours - theirs)
        else:
            margin -= limits[UNDER] * max(0, min(theirs, limits[TARGET]) - ours)
    return margin
