"""Index a lattice's nodes by one more meter, so that every path left keeps its rule and pays its penalty."""

from typing import NamedTuple

import numpy as np

from dscert.pricing.cpsat.graph import Ints
from dscert.pricing.cpsat.presolve.completion import DEAD_END, CompletionTable, reading_after
from dscert.pricing.cpsat.presolve.lattice import UNREACHED, Indices, Lattice, penalty_of
from dscert.pricing.cpsat.presolve.meters import CLOSES, Meter
from dscert.pricing.cpsat.steps import StepBudget
from dscert.runtime.compiler import kernel

SLOTS = 2**16
"""Of the hash table that finds a node's copy by its reading. At most half of them are used."""


class _Copies(NamedTuple):
    """The old node v gets the new ones from `first[v]` on. Each has a reading, and a distance from the source."""

    first: Indices
    slots: Indices
    reading: Ints
    distance: Ints


class _Pending(NamedTuple):
    """The new edges into the copies of one node, until they are sorted by their copy."""

    tail: Ints
    arc: Ints
    copy: Ints
    penalty: Ints


def indexed(
    lattice: Lattice,
    meter: Meter,
    lengths: Ints,
    completion: CompletionTable,
    threshold: int,
    most_edges: int,
    budget: StepBudget,
) -> Lattice | None:
    """The paths shorter than `threshold`, or None if there is no room for them."""
    size = most_edges + 3
    new = Lattice.blank(size, size, size)
    copies = _Copies(np.empty(lattice.nodes + 1, np.uint32), np.zeros(SLOTS, np.uint32), *np.empty((2, size), np.int64))
    pending = _Pending(*np.empty((4, size), np.int64))
    nodes, tried = _index(lattice, meter, lengths, completion, threshold, copies, pending, new)
    budget.spend(8 * tried)
    return new.up_to(nodes) if nodes else None


@kernel
def _index(
    lattice: Lattice,
    meter: Meter,
    lengths: Ints,
    completion: CompletionTable,
    threshold: int,
    made: _Copies,
    gathered: _Pending,
    new: Lattice,
) -> tuple[int, int]:
    """The number of new nodes, or 0 if there is no room; and the number of edges tried."""
    first, tail, arc, _ = lattice
    _, amount, events, limit, _, target, rate, _ = meter
    lowest, highest, offset, cells, span_bits, unit_bits = completion
    copies, slots, reading, distance = made
    pending_tail, pending_arc, pending_copy, pending_penalty = gathered
    new_first, new_tail, new_arc, new_penalty = new
    nodes, edges, tried, sink, room = 1, 0, 0, len(lowest) - 1, len(new_arc) - 3
    copies[0], copies[1] = lowest[0] > highest[0], 1
    reading[0], distance[0], new_first[0], new_first[1] = lowest[0], 0, 0, 0
    for node in range(1, sink + 1):
        begin, pending = nodes, 0
        for edge in range(np.int64(first[node]), np.int64(first[node + 1])):
            own, before = arc[edge], tail[edge]
            event, added, paid = events[own], amount[own], penalty_of(lattice, edge)
            tried += copies[before + 1] - copies[before] + 1
            for old in range(copies[before], copies[before + 1]):
                after = max(reading_after(reading[old], added, event), lowest[node])
                if after > highest[node] or (event & CLOSES and reading[old] + added > limit):
                    continue
                due = paid + (rate * max(0, reading[old] + added - target) if event & CLOSES else 0)
                so_far, to_go = (
                    distance[old] + lengths[own] + due,
                    cells[offset[node] + ((after - lowest[node]) >> span_bits)],
                )
                if to_go > DEAD_END // 2 or so_far + (np.int64(to_go) << unit_bits) >= threshold:
                    continue
                if edges + pending == room or nodes - begin == SLOTS // 2:
                    return 0, tried
                slot = (after * 40503) & (SLOTS - 1)
                while slots[slot] >= begin and reading[slots[slot]] != after:  # a lower number is an earlier node's
                    slot = (slot + 1) & (SLOTS - 1)
                if slots[slot] < begin:
                    slots[slot], reading[nodes], distance[nodes], new_first[nodes + 1] = nodes, after, UNREACHED, 0
                    nodes += 1
                copy = slots[slot]
                distance[copy], new_first[copy + 1] = min(distance[copy], so_far), new_first[copy + 1] + 1
                pending_tail[pending], pending_arc[pending], pending_copy[pending] = old, own, copy
                pending_penalty[pending] = due
                pending += 1
        for fresh in range(begin, nodes):  # each count becomes the place of the copy's next edge
            count, new_first[fresh + 1] = new_first[fresh + 1], edges
            edges += count
        for item in range(pending):
            place = new_first[pending_copy[item] + 1]
            new_tail[place], new_arc[place] = pending_tail[item], pending_arc[item]
            new_first[pending_copy[item] + 1] = place + 1
            if node == sink:
                new_penalty[item] = pending_penalty[item]
        if node == sink and not pending:
            new_first[nodes + 1] = edges
            nodes += 1
        copies[node + 1] = nodes
    return nodes, tried
