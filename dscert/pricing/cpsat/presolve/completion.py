"""Completion bounds: the least length from each node to the sink, for each reading that a meter can have there.

A lower reading is never worse, so a table that is too large counts several readings as the lowest of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dscert.pricing.cpsat.graph import Ints
from dscert.pricing.cpsat.parameters import SizeParams
from dscert.pricing.cpsat.presolve.lattice import Lattice, penalty_of
from dscert.pricing.cpsat.presolve.meters import CLOSES, IDLE, OPENS, Meter
from dscert.pricing.cpsat.steps import STEPS_PER_TABLE_EDGE, TABLE_CELLS_PER_STEP, TABLE_UPDATES_PER_STEP, StepBudget
from dscert.runtime.compiler import helper, kernel

Cells = NDArray[np.int32]

CELL_BITS = 30
DEAD_END = 2**CELL_BITS
"""A cell from which no path goes on. The lengths of paths stay within a quarter of it."""


class Metered(NamedTuple):
    """A lattice with the lengths of its arcs, and the meter that it is about to be indexed by."""

    lattice: Lattice
    meter: Meter
    lengths: Ints


class CompletionTable(NamedTuple):
    """At node v a reading below `lowest[v]` is as good as that one, and none above `highest[v]` can go on.

    Its cells begin at `offset[v]`. Each spans `2 ** span_bits` readings, and counts in units of `2 ** unit_bits`.
    """

    lowest: Ints
    highest: Ints
    offset: Ints
    cells: Cells
    span_bits: int
    unit_bits: int


def completion_table(
    metered: Metered, largest: int, most_edges: int, sizes: SizeParams, budget: StepBudget
) -> CompletionTable:
    """No path's length may pass `largest` in size. The table is as fine as the room for `most_edges` allows."""
    lattice, meter, lengths = metered
    lowest, highest = _ranges(lattice, meter)
    spans = np.maximum(highest - lowest, -1)
    fan_in = np.diff(lattice.first)
    most_cells = max(sizes.table_cells_per_edge * most_edges, lattice.nodes)
    most_updates = sizes.table_updates_per_edge * lattice.edges
    span_bits = max(0, (int(spans.max()) // most_cells).bit_length() - 1)
    widths = (spans >> span_bits) + 1
    while widths.sum() > most_cells or widths @ fan_in > most_updates:
        span_bits += 1
        widths = (spans >> span_bits) + 1
    offset = np.append(0, np.cumsum(widths))
    cells = np.full(offset[-1], DEAD_END, np.int32)
    unit_bits = max(0, (4 * largest).bit_length() - CELL_BITS)
    table = CompletionTable(lowest, highest, offset, cells, span_bits, unit_bits)
    _fill(lattice, meter, lengths, table)
    budget.spend(STEPS_PER_TABLE_EDGE * lattice.edges)
    budget.spend(len(cells) // TABLE_CELLS_PER_STEP + int(widths @ fan_in) // TABLE_UPDATES_PER_STEP)
    return table


def readings_per_edge(lattice: Lattice, meter: Meter) -> float:
    """How many times larger indexing could make the lattice."""
    lowest, highest = _ranges(lattice, meter)
    return max(1, float(np.maximum(highest - lowest + 1.0, 0) @ np.diff(lattice.first)) / lattice.edges)


def _ranges(lattice: Lattice, meter: Meter) -> tuple[Ints, Ints]:
    """The lowest and the highest reading that are worth telling apart at each node."""
    # Each range starts empty, with its ends beyond any reading.
    least, most = np.full(lattice.nodes, -2 * IDLE), np.full(lattice.nodes, 2 * IDLE)
    _still_to_come(lattice, meter, least, most)
    lowest, highest = meter.free_up_to - most, meter.limit - least
    _narrow_to_reached(lattice, meter, lowest, highest)
    return lowest, highest


@helper
def reading_after(reading: int, amount: int, event: int) -> int:
    if not event:
        return reading + amount
    return 0 if event & OPENS else IDLE


@kernel
def _still_to_come(lattice: Lattice, meter: Meter, least: Ints, most: Ints) -> None:
    """Find the least and the most that is added up to the next event. If that closes nothing, no reading matters."""
    (first, tail, arc, _), amount, events = lattice, meter.amount, meter.events
    least[-1] = most[-1] = IDLE
    for node in range(len(least) - 1, 0, -1):
        if least[node] > most[node]:
            continue
        for edge in range(first[node], first[node + 1]):
            event, added, before = events[arc[edge]], amount[arc[edge]], tail[edge]
            final = added if event & CLOSES else IDLE
            least[before] = min(least[before], final if event else added + least[node])
            most[before] = max(most[before], final if event else added + most[node])


@kernel
def _narrow_to_reached(lattice: Lattice, meter: Meter, lowest: Ints, highest: Ints) -> None:
    (first, tail, arc, _), amount, events = lattice, meter.amount, meter.events
    initial = 0 if meter.is_row else IDLE
    for node in range(len(lowest)):
        least, most = (-4 * IDLE, 4 * IDLE) if node else (initial, initial)  # all but the source start empty
        for edge in range(first[node], first[node + 1]):
            event, added, before = events[arc[edge]], amount[arc[edge]], tail[edge]
            if lowest[before] <= highest[before]:
                least = min(least, reading_after(lowest[before], added, event))
                most = max(most, reading_after(highest[before], added, event))
        lowest[node] = max(lowest[node], least)
        highest[node] = min(highest[node], max(most, lowest[node])) if least <= most else lowest[node] - 1


@helper
def _lower_all(cells: Cells, row: int, begin: int, end: int, value: int) -> None:
    for cell in range(np.uint64(row + begin), np.uint64(row + max(begin, end))):
        cells[cell] = min(cells[cell], np.int32(value))


@kernel
def _fill(lattice: Lattice, meter: Meter, lengths: Ints, completion: CompletionTable) -> None:
    first, tail, arc, _ = lattice
    amount, events = meter.amount, meter.events
    limit, target, rate = meter.limit, meter.target, meter.rate
    lowest, _, offset, cells, span_bits, unit_bits = completion
    _lower_all(cells, offset[-2], 0, offset[-1] - offset[-2], 0)
    for node in range(len(lowest) - 1, 0, -1):
        origin, live = offset[node], offset[node + 1] - offset[node]
        while live and cells[origin + live - 1] > DEAD_END // 2:
            live -= 1
        if not live:
            continue
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            before, event, added = tail[edge], events[arc[edge]], amount[arc[edge]]
            row, width = offset[before], offset[before + 1] - offset[before]
            length = lengths[arc[edge]] + penalty_of(lattice, edge)
            if not event:
                shift = (lowest[before] + added - lowest[node]) >> span_bits
                step = np.int32(length >> unit_bits)
                begin, end = min(width, max(0, -shift)), min(width, live - shift)
                _lower_all(cells, row, 0, begin, cells[origin] + step)
                # Unsigned indices need no test for a negative one, so this loop is vectorised.
                to, source = np.uint64(row + begin), np.uint64(origin + begin + shift)
                for near in range(np.uint64(max(0, end - begin))):
                    cells[to + near] = min(cells[to + near], np.int32(cells[source + near] + step))
                continue
            onward = max(0, reading_after(0, 0, event) - lowest[node]) >> span_bits
            if onward < live:
                closing, to_go = lowest[before] + added, cells[origin + onward]
                end = min(width, ((limit - closing) >> span_bits) + 1) if event & CLOSES else width
                if not rate:
                    _lower_all(cells, row, 0, end, to_go + (length >> unit_bits))
                    continue
                for place in range(end):
                    due = rate * max(0, closing + (place << span_bits) - target)
                    cells[row + place] = min(cells[row + place], to_go + ((length + due) >> unit_bits))
