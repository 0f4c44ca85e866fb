"""The tables of backward bounds for every layer of a duty with a given number of parts."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from dscert.model import BreakRule
from dscert.options import Stop
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.backward import fill_gap, fill_part, new_table
from dscert.pricing.labels.crew import Crew
from dscert.pricing.labels.layers import Layer, Layers
from dscert.pricing.labels.layout import UNLIMITED, UNREACHABLE, Ints, Table


class Bounds:
    """`parts[p]` holds a layer and its tables for each rule of part p. No duty has a value below `floor`."""

    def __init__(self, layers: Layers, shape: Sequence[Sequence[BreakRule]]) -> None:
        self.layers = layers
        network = layers.network
        self.entry_times, self.exit_times = network.clock[: network.entries], network.clock[network.exits :]
        least_gap, self.most_gap = layers.span(layers.duty_type.part_gap)
        self.least_gap = max(1, least_gap)
        self.may_start = self._within(self.entry_times, layers.span(layers.duty_type.start, least=-UNLIMITED))

        self.parts: list[list[tuple[Layer, Table]]] = []
        self.floor: int | None = None
        self._choices = [[layers.layer(part, rule) for rule in rules] for part, rules in enumerate(shape)]
        self.bytes = sum(4 * math.prod(self._table_shape(layer)) for choices in self._choices for layer in choices)

    def _table_shape(self, layer: Layer) -> tuple[int, ...]:
        layers, states = self.layers, len(layer.stages) * int(layer.settings[at.LEVELS])
        return len(layer.views), len(layers.network.clock), states, layers.change_counts, layers.buckets

    def fill(self, crew: Crew, stop: Stop) -> None:
        """`floor` stays None until this has run to its end."""
        for choices in reversed(self._choices):
            if stop.due:
                return
            gaps = np.minimum.reduce(crew.map(self._over_gap, self.parts[0])) if self.parts else None
            self.parts.insert(0, list(zip(choices, crew.map(partial(self._fill, gaps=gaps), choices), strict=True)))
        self.floor = min(self._least_value(*pair) for pair in self.parts[0])

    def _least_value(self, layer: Layer, tables: Table) -> int:
        starts = self._at_entries(layer, tables)[:, self.may_start, 0, 0].astype(np.int64)
        starts = starts[:, (starts <= UNREACHABLE // 2).all(axis=0)]
        values = (starts << self.layers.value_bits) + layer.views[:, [at.LINEAR]] * layer.limits[at.WORK, at.TARGET]
        return self.layers.constant + int(values.max(axis=0).min()) if values.size else 0

    def _at_entries(self, layer: Layer, tables: Table) -> Table:
        """By view, entry, changes and bucket. A part begins at the first stage and owes nothing."""
        return tables[:, : len(self.entry_times), min(layer.settled_levels, layer.settings[at.LEVELS] - 1)]

    def _fill(self, layer: Layer, gaps: Table | None) -> Table:
        layers, network = self.layers, self.layers.network
        tables = new_table(*self._table_shape(layer))
        may_end = np.flatnonzero(np.repeat(layer.stages[:, at.END_MOST] >= 0, layer.settled_levels))
        live = np.empty(tables.shape[2], np.int64)
        numbers = np.tile(np.arange(layers.buckets, dtype=np.int32), layers.change_counts)
        graph = network.nodes, layer.edges, network.arcs, layers.weights, layer.is_open
        most_used = self._most_used(self.exit_times)
        for number, (table, view) in enumerate(zip(tables, layer.views, strict=True)):
            is_cut = most_used >= view[at.CAP] + (1 << layers.bucket_bits)
            if layer.settings[at.PART] == 0:
                is_cut |= most_used < self._least_in_part(layer, view)
            ends = self._at_duty_end(layer, view) if gaps is None else gaps[number]
            table[network.exits :, may_end] = np.where(is_cut[:, None], UNREACHABLE, ends)[:, None]
            fill_part(table, live, numbers, *graph, layer.stages, view, layer.settings)
        return tables

    def _at_duty_end(self, layer: Layer, view: Ints) -> Table:
        most_used = self._most_used(self.exit_times)
        if layer.settings[at.COUNTS_DOWN]:
            price = np.zeros_like(most_used)
            is_legal = most_used >= view[at.CAP]
        else:
            least, _, target = layer.limits[at.WORK, : at.UNDER]
            most_work = most_used - view[at.UNCOUNTED]
            price = (view[at.HINGED] * (target - np.clip(most_work, 0, target))) >> self.layers.value_bits
            is_legal = (most_work >= least) & (most_used >= layer.limits[view[at.INDEXED_BY], at.LEAST])
        is_legal &= self._within(self.exit_times, self.layers.span(self.layers.duty_type.end, least=-UNLIMITED))[
            :, None
        ]
        return np.where(is_legal, price, UNREACHABLE).astype(np.int32)[:, None]

    def _over_gap(self, next_layer: tuple[Layer, Table]) -> Table:
        (layer, tables), ends, starts = next_layer, self.exit_times, self.entry_times
        counts, size = self.layers.change_counts, self.layers.buckets
        exits = new_table(len(tables), len(ends), counts, size)
        following = np.searchsorted(starts, ends[:, None] + [self.least_gap, self.most_gap + 1])
        least_used = self._most_used(starts) - (1 << self.layers.bucket_bits) + 1
        for number, view in enumerate(layer.views):
            entries = new_table(len(starts), counts, size)
            entries[:] = self._at_entries(layer, tables)[number]
            if layer.settings[at.COUNTS_DOWN]:
                is_short = view[at.CAP] - least_used < self._least_in_part(layer, view)
                np.copyto(entries, UNREACHABLE, where=is_short[:, None])
            fill_gap(
                exits[number], ends, entries, starts, following, new_table(size), layer.limits, view, layer.settings
            )
        return exits

    def _most_used(self, times: Ints) -> Ints:
        """The top of each bucket at each of these times."""
        bits = self.layers.bucket_bits
        tops: Ints = (times & ((1 << bits) - 1))[:, None] + (np.arange(self.layers.buckets) << bits)
        return tops

    @staticmethod
    def _least_in_part(layer: Layer, view: Ints) -> int:
        credits = layer.settings[at.OPTIONAL_BREAK] < UNLIMITED or layer.stages[0, at.BREAK_LENGTH] < UNLIMITED
        is_work_alone = view[at.INDEXED_BY] == at.WORK and credits
        return int(layer.limits[[at.PART_WORK, at.PART_WORK if is_work_alone else at.PART_TIME], at.LEAST].max())

    @staticmethod
    def _within(times: Ints, span: tuple[int, int]) -> NDArray[np.bool_]:
        return (times >= span[0]) & (times <= span[1])
