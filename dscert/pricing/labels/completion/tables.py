"""The tables of completion bounds for every layer of a duty with a given number of parts."""

import math
from collections.abc import Sequence
from functools import partial, reduce

import numpy as np

from dscert.model import BreakRule
from dscert.pricing.labels.completion.backward import Scratch, Sides, fill_gap, fill_links, fill_part
from dscert.pricing.labels.completion.paid import PayGuide
from dscert.pricing.labels.completion.paid_tables import PaidTables
from dscert.pricing.labels.completion.spread import GapRows, fill_gap_with_premium
from dscert.pricing.labels.completion.views import (
    CAP,
    HINGE_AT,
    HINGED,
    INDEXED_BY,
    LINEAR,
    UNCOUNTED,
    blank_table,
    new_table,
)
from dscert.pricing.labels.layers import Layer, Layers
from dscert.pricing.labels.layout import COST, NO_BOUND, REST, UNLIMITED, UNREACHABLE, Ints, Table
from dscert.pricing.labels.rules.breaks import END_MOST
from dscert.pricing.labels.rules.totals import LEAST, OVER, PART_TIME, PART_WORK, PIECES, SPREAD, TARGET, WORK, span
from dscert.pricing.labels.workspace import Workspace
from dscert.runtime.compiler.vectors import CELL_BYTES
from dscert.runtime.stop import Stop


class CompletionBounds:
    """`parts[p]` holds a layer and its tables for each rule of part p. No duty has a value below `floor`."""

    def __init__(self, layers: Layers, shape: Sequence[Sequence[BreakRule]]) -> None:
        self.layers, self._network = layers, layers.network
        self.parts: list[list[tuple[Layer, Table]]] = []
        self.floor: int | None = None
        self._gaps: list[list[Table]] = []  # from the exits before each later part, under each of its rules
        # Rules of few stages are the slow ones, so they go first.
        self.shape = [sorted(rules, key=lambda rule: (rule.kind != "quotient", len(rule.blocks))) for rules in shape]
        self._choices = [[layers.layer(part, rule) for rule in rules] for part, rules in enumerate(self.shape)]
        self.paid = PaidTables(layers, self._choices) if layers.pay.is_used else None
        self.bytes = sum(
            CELL_BYTES * math.prod(self._table_shape(layer)) for choices in self._choices for layer in choices
        )
        self.bytes += self.paid.bytes if self.paid else 0
        self._most_at_exits = self._most_used(self._network.exit_times)
        self._weights = layers.weights
        if (pay := layers.pay).is_used:  # the views take every rest for unpaid that might be
            rests = self._network.arcs[:, REST]
            unpaid = np.where(rests >= pay.unpaid.min_rest, np.minimum(rests, pay.placed.cap), 0)
            self._weights = layers.weights - pay.slope * unpaid

    def _table_shape(self, layer: Layer) -> tuple[int, ...]:
        states = len(layer.rules.breaks.stages) * layer.scales.levels
        return len(layer.scales.views), len(self._network.clock), states, self.layers.change_counts, self.layers.buckets

    def fill(self, workspace: Workspace, stop: Stop) -> None:
        """Fill the tables from the last part to the first. `floor` stays None until this has run to its end."""
        for choices in reversed(self._choices):
            if stop.due:
                return
            gaps = None
            if self.parts:
                self._gaps.insert(0, workspace.map(self._over_gap, self.parts[0]))
                gaps = reduce(np.minimum, self._gaps[0])
            self.parts.insert(0, [(layer, blank_table(*self._table_shape(layer))) for layer in choices])
            views = [(layer, table, view) for layer, tables in self.parts[0] for view, table in enumerate(tables)]
            workspace.map(partial(self._fill, gaps=gaps), views)
        self._at_starts = np.concatenate([self._start_values(*pair) for pair in self.parts[0]], axis=1)
        self.floor = int(self._at_starts.max(axis=0).min()) + self.layers.constant if self._at_starts.size else NO_BOUND

    def tightest_view(self, share_of_starts: float) -> int:
        """The view that alone gives the highest bounds at this share of the starts, the most promising ones."""
        count = int(self._at_starts.shape[1] * share_of_starts) + 1
        lowest = np.sort(self._at_starts, axis=1)[:, :count]
        return int(lowest.sum(axis=1, dtype=float).argmax())

    def pay_guides(self, threshold: int, stop: Stop) -> Sequence[PayGuide | None] | None:
        """A guide for each part, or an empty list if no duty is below `threshold`. None if the run is due first."""
        assert self.floor is not None
        guides: Sequence[PayGuide | None] | None = [None] * len(self.parts)
        if self.paid and self.floor < threshold:
            guides = self.paid.guides(threshold, stop)
            self.floor = max(self.floor, self.paid.floor)
        return guides if self.floor < threshold else []

    def onward(self, part: int, rule: int, labels: Ints, exits: Ints) -> Ints:
        """A bound for each of the labels that ended the part before at these exits, if this part has that rule."""
        layer, _ = self.parts[part][rule]
        tables = self._gaps[part - 1][rule]
        bits, hinged = self.layers.bucket_bits, layer.rules.totals.hinged
        clock = self._network.exit_times[exits]
        changes = labels[:, PIECES] - part if layer.scales.counts_changes else 0
        missing = layer.rules.totals.limits[hinged, TARGET] - labels[:, hinged]
        bounds = []
        for table, view in zip(tables, layer.scales.views, strict=True):
            entry = table[exits, changes, (clock >> bits) - ((clock - labels[:, view[INDEXED_BY]]) >> bits)]
            bounds.append((entry.astype(np.int64) << self.layers.value_bits) + view[LINEAR] * missing)
        return np.asarray(labels[:, COST] + reduce(np.maximum, bounds))

    def _start_values(self, layer: Layer, tables: Table) -> Ints:
        """Each view's bound at each entry from which a duty can begin and end."""
        may_start = np.diff(layer.junction.first_gate) > 0
        starts = self._at_entries(layer, tables)[:, may_start, 0, 0].astype(np.int64)
        starts = starts[:, (starts <= UNREACHABLE // 2).all(axis=0)]
        values: Ints = starts << self.layers.value_bits
        values += layer.scales.views[:, [LINEAR]] * layer.rules.totals.limits[layer.rules.totals.hinged, TARGET]
        return values

    def _at_entries(self, layer: Layer, tables: Table) -> Table:
        """The rows by view, entry, changes and bucket. A part begins at the first stage and owes nothing."""
        return tables[:, : self._network.entries, min(layer.settled_levels, layer.scales.levels - 1)]

    def _fill(self, task: tuple[Layer, Table, int], gaps: Table | None) -> None:
        """Fill one view of a layer. `gaps` holds the bounds from its exits on, unless it is of the last part."""
        layer, table, number = task
        layers = self.layers
        graph, view = layer.graph._replace(weights=self._weights), layer.scales.views[number]
        may_end = np.repeat(layer.rules.breaks.stages[:, END_MOST] >= 0, layer.scales.levels)
        may_end[len(layer.rules.breaks.stages) * layer.settled_levels :] = False
        is_cut = self._most_at_exits >= view[CAP] + (1 << layers.bucket_bits)
        if layer.rules.part == 0:
            is_cut |= self._most_at_exits < self._least_in_part(layer, view)
        ends = np.where(is_cut[:, None], UNREACHABLE, self._at_duty_end(layer, view) if gaps is None else gaps[number])
        table[graph.exits :, ~may_end] = UNREACHABLE
        table[graph.exits :, may_end] = ends[:, None]
        numbers = np.tile(np.arange(layers.buckets, dtype=np.int32), layers.change_counts)
        scratch = Scratch(np.empty(len(may_end), np.int64), numbers, np.zeros(graph.exits, np.bool_))
        fill_part(table, scratch, view, graph, layer.rules, layer.scales)

    def _at_duty_end(self, layer: Layer, view: Ints) -> Table:
        most_used, limits = self._most_at_exits, layer.rules.totals.limits
        if layer.scales.counts_down:
            price = np.zeros_like(most_used)
            is_legal = most_used >= view[CAP]
        else:
            price = view[HINGED] * np.maximum(view[HINGE_AT] - most_used, 0)
            # The spread is no less than the resource. But after a mandatory break, more time may count than was used.
            if view[INDEXED_BY] == WORK or len(layer.rules.breaks.stages) == 1:
                least_used = most_used - (1 << self.layers.bucket_bits) + 1
                price += limits[SPREAD, OVER] * np.maximum(least_used - limits[SPREAD, TARGET], 0)
            price >>= self.layers.value_bits
            is_legal = most_used >= max(limits[WORK, LEAST] + view[UNCOUNTED], limits[view[INDEXED_BY], LEAST])
        is_legal &= self._network.may_end(self.layers.duty_type)[:, None]
        return np.where(is_legal, price, UNREACHABLE).astype(np.int32)[:, None]

    def _over_gap(self, next_layer: tuple[Layer, Table]) -> Table:
        """Carry a layer's bounds back to the exits of the part before."""
        layer, tables = next_layer
        ends, starts = self._network.exit_times, self._network.entry_times
        layers, scales, limits = self.layers, layer.scales, layer.rules.totals.limits
        exits = new_table(len(tables), len(ends), layers.change_counts, layers.buckets)
        least_gap, most_gap = span(layers.duty_type.part_gap, layers.tick)
        least_used = self._most_used(starts) - (1 << layers.bucket_bits) + 1
        for number, view in enumerate(scales.views):
            entries = new_table(len(starts), *exits.shape[2:])
            entries[:] = self._at_entries(layer, tables)[number]
            if scales.counts_down:
                is_short = view[CAP] - least_used < self._least_in_part(layer, view)
                np.copyto(entries, UNREACHABLE, where=is_short[:, None])
            sides = Sides(exits[number], ends, entries, starts)
            if layers.duty_type.linked_parts:
                fill_links(sides, layer.junction, view, scales)
            else:
                following = np.searchsorted(starts, ends[:, None] + [max(1, least_gap), most_gap + 1])
                fill_gap(sides, following, layer.junction.rate, new_table(layers.buckets), limits, view, scales)
                if scales.counts_down and limits[SPREAD, OVER]:
                    with_premium = sides._replace(exits=new_table(*sides.exits.shape))
                    rows = GapRows(new_table(layers.buckets), new_table(len(starts) + 1, layers.buckets))
                    fill_gap_with_premium(with_premium, following, layer.junction.rate, rows, limits, view, scales)
                    np.maximum(sides.exits, with_premium.exits, out=sides.exits)
        return exits

    def _most_used(self, times: Ints) -> Ints:
        """The top of each bucket at each of these times."""
        bits = self.layers.bucket_bits
        tops: Ints = (times & ((1 << bits) - 1))[:, None] + (np.arange(self.layers.buckets) << bits)
        return tops

    @staticmethod
    def _least_in_part(layer: Layer, view: Ints) -> int:
        credits = min(layer.rules.breaks.optional, layer.rules.breaks.mandatory) < UNLIMITED
        is_work_alone = view[INDEXED_BY] == WORK and credits
        return int(layer.rules.totals.limits[[PART_WORK, PART_WORK if is_work_alone else PART_TIME], LEAST].max())
