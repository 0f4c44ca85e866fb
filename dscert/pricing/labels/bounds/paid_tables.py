"""The tables of paid time for each part of a duty. They are the dearer ones, so they are filled only once needed."""

import math
from collections.abc import Sequence

import numpy as np

from dscert.compiler import LANES
from dscert.options import Stop
from dscert.pricing.labels.bounds.paid import (
    LONG_REST,
    NOTHING,
    PLACED_REST,
    Axes,
    PayGuide,
    fill_paid,
    fill_paid_gaps,
)
from dscert.pricing.labels.bounds.views import new_table
from dscert.pricing.labels.layers import Layer, Layers
from dscert.pricing.labels.layout import REST, UNLIMITED, UNREACHABLE
from dscert.pricing.labels.rules.duty_breaks import BETWEEN_PARTS, MIN_BREAK, ONE_BREAK, DutyBreaks

FEWEST_LEVELS = 3


class PaidTables:
    """A part has one for all of its break rules."""

    def __init__(self, layers: Layers, choices: Sequence[Sequence[Layer]]) -> None:
        self._layers, self._choices = layers, choices
        day = choices[0][0].day
        assert day
        self._breaks, self._axes = day.breaks, _axes(layers, day.breaks)
        buckets = (min(layers.time_cap, layers.pay.most) >> self._axes.bucket_bits) + 2
        self._shape = len(layers.network.clock), len(self._axes.states), -(buckets // -LANES) * LANES
        self.bytes = 4 * len(choices) * (math.prod(self._shape) + len(layers.weights))
        self._guides: list[PayGuide] = []

    def guides(self, stop: Stop) -> list[PayGuide] | None:
        """One for each part, or None if the run is due first."""
        while len(self._guides) < len(self._choices):
            if stop.due:
                return None
            self._guides.insert(0, self._filled(len(self._choices) - len(self._guides) - 1))
        return self._guides

    def _filled(self, part: int) -> PayGuide:
        layers, choices, table = self._layers, self._choices[part], new_table(*self._shape)
        graph, rules = choices[0].graph, choices[0].rules
        shortest = min(min(layer.rules.breaks.optional, layer.rules.breaks.mandatory) for layer in choices)
        if rules.work_rate > 0 and shortest < UNLIMITED:  # as if every rest were credited that might be
            rests = graph.arcs[:, REST]
            graph = graph._replace(weights=graph.weights - rules.work_rate * rests * (rests >= shortest))
        if rules.is_last:
            ends = graph.exits + np.flatnonzero(layers.network.may_end(layers.duty_type))
            table[ends, : self._axes.first[PLACED_REST], 0] = 0
        else:
            fill_paid_gaps(table, self._guides[0], graph, self._choices[part + 1][0].junction)
        detours = (np.full(len(own), UNREACHABLE, np.int32) for own in (graph.arcs, choices[0].junction.gates))
        guide = PayGuide(table, next(detours), next(detours), self._axes, layers.pay, self._breaks)
        if part == 0:
            guide.gate_detours.fill(0)
        fill_paid(guide, graph, rules.is_last)
        return guide


def _axes(layers: Layers, breaks: DutyBreaks) -> Axes:
    """A step that divides both caps, if there is one of about the right size, rounds neither of them."""
    pay, gate = layers.pay, breaks.rules[breaks.gate] if breaks.gate >= 0 else None
    low, top = (min(cap, layers.time_cap) for cap in (pay.unpaid.cap, pay.placed.cap))
    finest = max(1, -(top // -max(FEWEST_LEVELS, layers.grain.levels)))
    step = next((own for own in range(finest, 2 * finest) if math.gcd(low, top) % own == 0), finest)
    long_rest = UNLIMITED if gate is None else int(max(gate[ONE_BREAK], gate[MIN_BREAK]))
    caps = {NOTHING: top, PLACED_REST: top if pay.placed.min_rest < UNLIMITED else None}
    caps[LONG_REST] = low if long_rest < UNLIMITED else None
    states = [
        (need, level, UNLIMITED if pay.placed.cap == UNLIMITED else min(top, level * step))
        for need, cap in caps.items()
        if cap is not None
        for level in range(1 if pay.placed.cap == UNLIMITED else 1 - cap // -step)
    ]
    first = np.searchsorted([need for need, _, _ in states], [NOTHING, PLACED_REST, LONG_REST])
    bits = (min(layers.time_cap, pay.most) // layers.grain.buckets).bit_length()
    long_gap = long_rest if gate is not None and gate[BETWEEN_PARTS] else UNLIMITED
    return Axes(np.array(states, np.int64), first, step, bits, layers.value_bits, long_rest, long_gap)
