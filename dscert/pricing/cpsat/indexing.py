"""Index a lattice's nodes by one more meter, so that every path left keeps its rule and pays its penalty."""

import numpy as np

from dscert.options import Stop
from dscert.pricing.cpsat.graph import SOURCE, Ints
from dscert.pricing.cpsat.lattice import Lattice
from dscert.pricing.cpsat.meters import Meter


def indexed(lattice: Lattice, meter: Meter, lengths: Ints, most_edges: int, stop: Stop) -> tuple[Lattice, int] | None:
    """Keeps the paths of negative length as far as `most_edges` allows. None if stopped.

    The number is a length that no path dropped for want of room lies below: 0 if there was none.
    """
    ahead = lattice.to_sink(lengths)
    # Each old node has `copies` new ones, from `first` on. Each new one has a reading and a shortest way to it.
    first, copies = np.zeros((2, lattice.nodes), np.int64)
    readings, distances = np.zeros((2, most_edges + 1), np.int64)
    copies[SOURCE], readings[SOURCE] = 1, meter.initial
    nodes, room, lost, columns = 1, most_edges, 0, []
    for done, level in enumerate(lattice.levels):
        if stop.due:
            return None
        counts = copies[lattice.tail[level]]
        edge = np.repeat(np.arange(level.start, level.stop), counts)
        tail = np.arange(len(edge)) + np.repeat(first[lattice.tail[level]] - np.cumsum(counts) + counts, counts)
        distance = distances[tail] + lengths[edge]
        bound = distance + ahead[lattice.head[edge]]
        negative = bound < 0
        edge, tail, distance, bound = edge[negative], tail[negative], distance[negative], bound[negative]
        reading, possible, penalty = meter.step(edge, readings[tail])
        head, penalty, kept = lattice.head[edge], lattice.penalty[edge] + penalty, np.flatnonzero(possible)

        # A level may take a few times its share of the room that is left, since most need far less.
        if len(kept) > (width := 3 * room // (len(lattice.levels) - done + 2)):
            ranked = kept[np.argpartition(bound[kept], width)]
            kept, lost = ranked[:width], min(lost, int(bound[ranked[width]]))
        room -= len(kept)
        kept = kept[np.lexsort((reading[kept], head[kept]))]
        head, reading = head[kept], reading[kept]

        is_new = np.ones(len(kept), np.bool_)
        is_new[1:] = (head[1:] != head[:-1]) | (reading[1:] != reading[:-1])
        starts = np.flatnonzero(is_new)
        new, old = slice(nodes, nodes + len(starts)), head[starts]
        readings[new], distances[new] = reading[starts], np.minimum.reduceat(distance[kept], starts)
        np.add.at(copies, old, 1)
        first[old] = nodes + np.searchsorted(old, old)
        columns.append((edge[kept], tail[kept], nodes - 1 + np.cumsum(is_new), penalty[kept]))
        nodes += len(starts)

    edge, tail, head, penalty = (np.concatenate(column) for column in zip(*columns, strict=True))
    finer = Lattice(lattice.arc[edge], tail, head, lattice.level[edge], penalty, nodes + (not copies[-1]))
    return finer.only(finer.through(lengths[edge]) < 0), lost
