"""The tables of paid time for each part of a duty. They are the dearer ones, so they are filled only once needed."""

import math
from collections.abc import Sequence

import numpy as np

from dscert.pricing.labels.completion.paid import (
    LONG_REST,
    NOTHING,
    PLACED_REST,
    Axes,
    PayGuide,
    fill_paid,
    fill_paid_gaps,
    least_pay_bound,
)
from dscert.pricing.labels.completion.views import new_table, row_length
from dscert.pricing.labels.layers import Layer, Layers
from dscert.pricing.labels.layout import COST, LEFT, NO_BOUND, REST, UNLIMITED, UNREACHABLE, Graph, Mask, Table
from dscert.pricing.labels.rules.duty_breaks import BETWEEN_PARTS, MIN_BREAK, ONE_BREAK, DutyBreaks
from dscert.pricing.labels.rules.totals import span
from dscert.pricing.rounding import divide_up
from dscert.runtime.compiler.vectors import CELL_BYTES
from dscert.runtime.stop import Stop


class PaidTables:
    """A part has one for all of its break rules. Coarse ones come first. They close most arcs for the fine ones."""

    def __init__(self, layers: Layers, choices: Sequence[Sequence[Layer]]) -> None:
        day = choices[0][0].day
        assert day
        self._layers, self._choices, self._breaks = layers, choices, day.breaks
        params = layers.params.tables
        self._axes = [
            _axes(layers, day.breaks, levels) for levels in (params.coarse_pay_levels, params.fine_pay_levels)
        ]
        cells = sum(math.prod(self._shape(axes)) + len(layers.weights) for axes in self._axes)
        self.bytes = CELL_BYTES * len(choices) * cells
        self._coarse: list[PayGuide] = []
        self._fine: list[PayGuide] = []
        self._fine_below = self._coarse_floor = self.floor = -NO_BOUND

    def are_fine(self, threshold: int) -> bool:
        return threshold <= self._fine_below

    def guides(self, threshold: int, stop: Stop) -> list[PayGuide] | None:
        """The finest tables at hand, one for each part. None if the run is due first."""
        if self.are_fine(threshold):
            return self._fine
        if not self._coarse:
            self._coarse = self._filled(self._axes[0], None, stop)
            self.floor = self._coarse_floor = self._floor_of(self._coarse)
        return self._coarse or None

    def refine(self, threshold: int, stop: Stop) -> None:
        """Fill the fine tables for the duties below `threshold`. The coarse tables must be there."""
        self._fine, self._fine_below = [], -NO_BOUND
        longest_detour = min(UNREACHABLE, divide_up(threshold - self._coarse_floor, 1 << self._layers.value_bits))
        self._fine = self._filled(self._axes[1], longest_detour, stop)
        self.floor = max(self.floor, min(threshold, self._floor_of(self._fine)))
        self._fine_below = threshold if self._fine else -NO_BOUND

    def _floor_of(self, guides: list[PayGuide]) -> int:
        """The least pay bound of a duty that has just begun."""
        if not guides:
            return -NO_BOUND
        label, first = np.zeros((1, self._layers.label_width), np.int64), self._choices[0][0]
        label[0, COST], label[0, LEFT] = self._layers.constant, self._layers.time_cap
        return least_pay_bound(label, first.graph, first.junction, len(guides) == 1, guides[0])

    def _shape(self, axes: Axes) -> tuple[int, int, int]:
        buckets = row_length(min(self._layers.time_cap, self._layers.pay.most), axes.bucket_bits)
        return len(self._layers.network.clock), len(axes.states), buckets

    def _filled(self, axes: Axes, longest_detour: int | None, stop: Stop) -> list[PayGuide]:
        layers, guides = self._layers, list[PayGuide]()
        for part, choices in reversed(list(enumerate(self._choices))):
            if stop.due:
                return []
            graph = self._graph(choices)
            is_last = not guides
            table = new_table(*self._shape(axes))
            if longest_detour is None:
                open_arcs, open_gates = graph.is_open, np.ones(len(choices[0].junction.gates), np.bool_)
            else:
                open_arcs = self._coarse[part].detours < longest_detour
                open_gates = self._coarse[part].gate_detours < longest_detour
            if is_last:
                ends = graph.exits + np.flatnonzero(layers.network.may_end(layers.duty_type))
                table[ends, : axes.first[PLACED_REST], 0] = 0
            else:
                fill_paid_gaps(table, guides[0], graph, self._choices[part + 1][0].junction, self._spread_beside_gaps())
            detours, gate_detours = _blank_detours(open_arcs), _blank_detours(open_gates)
            guides.insert(0, PayGuide(table, detours, gate_detours, axes, layers.pay, self._breaks))
            fill_paid(guides[0], graph, is_last)
        return guides

    def _spread_beside_gaps(self) -> int:
        """The most that is left for one gap and all duty time."""
        layers, duty_type = self._layers, self._layers.duty_type
        return span(duty_type.spread, layers.tick)[1] - (layers.parts - 2) * span(duty_type.part_gap, layers.tick)[0]

    @staticmethod
    def _graph(choices: Sequence[Layer]) -> Graph:
        """The part's graph, weighted as if every rest were credited that might be."""
        graph, rate = choices[0].graph, choices[0].rules.work_rate
        shortest = min(min(layer.rules.breaks.optional, layer.rules.breaks.mandatory) for layer in choices)
        if rate <= 0 or shortest == UNLIMITED:
            return graph
        rests = graph.arcs[:, REST]
        return graph._replace(weights=graph.weights - rate * np.where(rests >= shortest, rests, 0))


def _blank_detours(is_open: Mask) -> Table:
    return np.where(is_open, 0, UNREACHABLE).astype(np.int32)


def _axes(layers: Layers, breaks: DutyBreaks, levels: int) -> Axes:
    """A step that divides both caps, if there is one of about the right size, rounds neither of them."""
    pay = layers.pay
    gate = breaks.rules[breaks.gate] if breaks.gate >= 0 else None
    low, top = (min(cap, layers.time_cap) for cap in (pay.unpaid.cap, pay.placed.cap))
    finest = max(1, divide_up(top, levels))
    step = next((size for size in range(finest, 2 * finest) if math.gcd(low, top) % size == 0), finest)
    long_rest = UNLIMITED if gate is None else int(max(gate[ONE_BREAK], gate[MIN_BREAK]))
    caps = {NOTHING: top, PLACED_REST: top if pay.placed.min_rest < UNLIMITED else None}
    caps[LONG_REST] = low if long_rest < UNLIMITED else None
    states = [
        (need, level, UNLIMITED if pay.placed.cap == UNLIMITED else min(top, level * step))
        for need, cap in caps.items()
        if cap is not None
        for level in range(1 if pay.placed.cap == UNLIMITED else 1 + divide_up(cap, step))
    ]
    first = np.searchsorted([need for need, _, _ in states], [NOTHING, PLACED_REST, LONG_REST])
    bits = (min(layers.time_cap, pay.most) // (layers.resolution.buckets + 1)).bit_length()
    long_gap = long_rest if gate is not None and gate[BETWEEN_PARTS] else UNLIMITED
    return Axes(np.array(states, np.int64), first, step, bits, layers.value_bits, long_rest, long_gap)
