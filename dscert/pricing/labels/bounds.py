"""The tables of backward bounds for every layer of a duty with a given number of parts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dscert.model import BreakRule
from dscert.options import Stop
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.backward import fill_gap, fill_part
from dscert.pricing.labels.layers import Layer, Layers
from dscert.pricing.labels.layout import UNLIMITED, UNREACHABLE, Ints, Table


class Bounds:
    """`parts[p]` holds a layer and its tables for each rule of part p. No duty has a value below `floor`."""

    def __init__(self, layers: Layers, shape: Sequence[Sequence[BreakRule]], stop: Stop) -> None:
        self.layers = layers
        network = layers.network
        self.nodes = np.zeros((len(network.clock) + 1, at.NODE_WIDTH), np.int64)
        self.nodes[:-1, at.CLOCK], self.nodes[:, at.FIRST_ARC] = network.clock, network.first_arc
        self.entry_times, self.exit_times = network.clock[: network.entries], network.clock[network.exits :]
        least_gap, self.most_gap = layers.span(layers.duty_type.part_gap)
        self.least_gap = max(1, least_gap)
        self.may_start = self._within(self.entry_times, layers.span(layers.duty_type.start, least=-UNLIMITED))

        self.parts: list[list[tuple[Layer, Table]]] = []
        self.floor: int | None = None
        entries = None
        for part in reversed(range(len(shape))):
            choices = [layers.layer(part, rule) for rule in shape[part]]
            gaps = None if entries is None else self._over_gap(entries, choices[0])
            filled = []
            for layer in choices:
                if stop.due:
                    return
                filled.append((layer, self._fill(layer, gaps)))
            self.parts.insert(0, filled)
            entries = np.minimum.reduce([self._at_entries(*pair) for pair in filled])
        assert entries is not None
        least = int(entries[:, self.may_start, 0, 0].max(axis=0).min(initial=UNREACHABLE))
        self.floor = 0 if least > UNREACHABLE // 2 else layers.constant + (least << layers.value_bits)

    def _fill(self, layer: Layer, gaps: Table | None) -> Table:
        layers, network = self.layers, self.layers.network
        counts, size = layers.change_counts, layers.buckets
        tables = np.full((len(layer.views), len(network.clock), len(layer.stages), counts, size), UNREACHABLE, np.int32)
        most_used = (self.exit_times & ((1 << layers.bucket_bits) - 1))[:, None] + (np.arange(size) << layers.bucket_bits)
        for number, (table, view) in enumerate(zip(tables, layer.views, strict=True)):
            by_time = view[at.INDEXED_BY] == at.TIME
            ends = self._at_duty_end(layer, most_used, by_time) if gaps is None else gaps[number]
            if by_time and layer.settings[at.PART] == 0:
                ends = np.where((most_used < layer.limits[at.PART_TIME, at.LEAST])[:, None], UNREACHABLE, ends)
            table[network.exits :, layer.stages[:, at.END_MOST] >= 0] = ends[:, None]
            arrays = (self.nodes, network.arcs, layers.weights, layer.is_open, layer.stages, view, layer.settings)
            fill_part(table.reshape(-1), *arrays, counts, size)
        return tables

    def _at_duty_end(self, layer: Layer, most_used: Ints, by_time: bool) -> Table:
        """What is left of the price of work. It never rises with the resource, so overstating that is safe."""
        least, _, target, under, _, _ = layer.limits[at.WORK]
        most_work = most_used - layer.least_credit * by_time
        price = (under * (target - np.clip(most_work, 0, target))) >> self.layers.value_bits
        is_legal = (most_work >= least) & (most_used >= layer.limits[at.TIME, at.LEAST] * by_time)
        is_legal &= self._within(self.exit_times, self.layers.span(self.layers.duty_type.end, least=-UNLIMITED))[:, None]
        return np.where(is_legal, price, UNREACHABLE).astype(np.int32)[:, None]

    def _at_entries(self, layer: Layer, tables: Table) -> Table:
        entries = tables[:, : len(self.entry_times), 0].copy()
        if layer.settings[at.IS_LAST] and layer.settings[at.PART]:
            # A last part may have less time than the cap leaves it. That counts as time used.
            bits, times = self.layers.bucket_bits, self.entry_times
            floor = (times >> bits) - ((times - self.layers.time_cap + layer.longest) >> bits)
            index = np.maximum(np.arange(self.layers.buckets), floor[:, None])[:, None]
            for view in np.flatnonzero(layer.views[:, at.INDEXED_BY] == at.TIME):
                entries[view] = np.take_along_axis(entries[view], index, axis=2)
        return entries

    def _over_gap(self, entries: Table, layer: Layer) -> Table:
        layers, ends, starts = self.layers, self.exit_times, self.entry_times
        counts, size = layers.change_counts, layers.buckets
        exits = np.full((len(entries), len(ends), counts, size), UNREACHABLE, np.int32)
        following = np.searchsorted(starts, ends[:, None] + [self.least_gap, self.most_gap + 1])
        for number, view in enumerate(layer.views):
            before_last = view[at.INDEXED_BY] == at.TIME and layer.settings[at.PART] == layers.parts - 2
            free = int(layer.limits[at.SPREAD, at.MOST]) - layers.time_cap if before_last else UNLIMITED
            tables = (exits[number].reshape(-1), ends, entries[number].reshape(-1), starts)
            fill_gap(*tables, following, layer.settings, free, counts, size)
        return exits

    @staticmethod
    def _within(times: Ints, span: tuple[int, int]) -> NDArray[np.bool_]:
        return (times >= span[0]) & (times <= span[1])
