"""Index a lattice's nodes by one more meter, so that every path left keeps its rule and pays its penalty."""

from typing import NamedTuple

import numpy as np

from dscert.pricing.cpsat.graph import Ints
from dscert.pricing.cpsat.presolve.completion import DEAD_END, CompletionTable, Metered, reading_after
from dscert.pricing.cpsat.presolve.lattice import UNREACHED, Indices, Lattice, penalty_of
from dscert.pricing.cpsat.presolve.meters import CLOSES
from dscert.pricing.cpsat.steps import STEPS_PER_INDEXED_EDGE, StepBudget
from dscert.runtime.compiler import kernel

SLOTS = 2**16
"""Of the hash table that finds a node's copy by its reading. At most half of them are used."""

_HASH_FACTOR = 40503  # `SLOTS` over the golden ratio, which spreads near readings apart
_SPARE = 3  # places beyond the edges: there may be two more nodes, and `first` has one more entry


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
    metered: Metered, completion: CompletionTable, threshold: int, most_edges: int, budget: StepBudget
) -> Lattice | None:
    """The lattice of the paths shorter than `threshold`, or None if there is no room for them."""
    size = most_edges + _SPARE
    new = Lattice.blank(size, size, size)
    first = np.empty(metered.lattice.nodes + 1, np.uint32)
    copies = _Copies(first, np.zeros(SLOTS, np.uint32), *np.empty((2, size), np.int64))
    pending = _Pending(*np.empty((len(_Pending._fields), size), np.int64))
    nodes, tried = _index(metered, completion, threshold, copies, pending, new)
    budget.spend(STEPS_PER_INDEXED_EDGE * tried)
    return new.up_to(nodes) if nodes else None


@kernel
def _index(
    metered: Metered, completion: CompletionTable, threshold: int, copies: _Copies, pending: _Pending, new: Lattice
) -> tuple[int, int]:
    """Fill `new` node by node. Returns the number of its nodes, or 0 if there is no room, and of the edges tried."""
    lattice, meter, lengths = metered
    lowest, highest, offset, cells, span_bits, unit_bits = completion
    first_copy, slots, reading, distance = copies
    sink, room = len(lowest) - 1, len(new.arc) - _SPARE
    nodes, edges, tried = 1, 0, 0
    first_copy[0] = 1 if lowest[0] > highest[0] else 0  # the source has no copy if no reading can go on from it
    first_copy[1] = 1
    reading[0], distance[0] = lowest[0], 0
    new.first[0] = new.first[1] = 0
    for node in range(1, sink + 1):
        begin, waiting = nodes, 0
        for edge in range(np.int64(lattice.first[node]), np.int64(lattice.first[node + 1])):
            arc, before = lattice.arc[edge], lattice.tail[edge]
            event, added = meter.events[arc], meter.amount[arc]
            paid = penalty_of(lattice, edge)
            tried += first_copy[before + 1] - first_copy[before] + 1
            for old in range(first_copy[before], first_copy[before + 1]):
                after = max(reading_after(reading[old], added, event), lowest[node])
                if after > highest[node] or (event & CLOSES and reading[old] + added > meter.limit):
                    continue
                penalty = paid + (meter.rate * max(0, reading[old] + added - meter.target) if event & CLOSES else 0)
                so_far = distance[old] + lengths[arc] + penalty
                to_go = cells[offset[node] + ((after - lowest[node]) >> span_bits)]
                if to_go > DEAD_END // 2 or so_far + (np.int64(to_go) << unit_bits) >= threshold:
                    continue
                if edges + waiting == room or nodes - begin == SLOTS // 2:
                    return 0, tried
                slot = (after * _HASH_FACTOR) & (SLOTS - 1)
                while slots[slot] >= begin and reading[slots[slot]] != after:  # a lower number is an earlier node's
                    slot = (slot + 1) & (SLOTS - 1)
                if slots[slot] < begin:
                    slots[slot] = nodes
                    reading[nodes], distance[nodes] = after, UNREACHED
                    new.first[nodes + 1] = 0
                    nodes += 1
                copy = slots[slot]
                distance[copy] = min(distance[copy], so_far)
                new.first[copy + 1] += 1  # for now, a count of the copy's edges
                pending.tail[waiting], pending.arc[waiting] = old, arc
                pending.copy[waiting], pending.penalty[waiting] = copy, penalty
                waiting += 1
        for fresh in range(begin, nodes):  # each count becomes the place of the copy's next edge
            count = new.first[fresh + 1]
            new.first[fresh + 1] = edges
            edges += count
        for item in range(waiting):
            place = new.first[pending.copy[item] + 1]
            new.tail[place], new.arc[place] = pending.tail[item], pending.arc[item]
            new.first[pending.copy[item] + 1] = place + 1
            if node == sink:
                new.penalty[item] = pending.penalty[item]
        if node == sink and not waiting:  # a lattice always has a sink
            new.first[nodes + 1] = edges
            nodes += 1
        first_copy[node + 1] = nodes
    return nodes, tried
