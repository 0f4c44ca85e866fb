"""The graph of one relaxation. A path from source to sink is a duty together with one way to credit its rests."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

SOURCE, SINK = 0, 1
ELEMENT, STAY, CHANGE, LEAVE, JOIN, TRAVEL, BEGIN, FINISH, WAIT = range(9)
"""Kinds of arc. BEGIN and FINISH open and close a part and take no time; WAIT lies between two parts.

A rest lies at its arc's end, so a link with travel after its rest is two arcs: LEAVE and JOIN, or STAY and TRAVEL.
"""

UNCREDITED, OPTIONAL, MANDATORY = 1, 2, 4
ANY_CREDIT = UNCREDITED | OPTIONAL | MANDATORY


_KIND_BITS, _ELEMENT_BITS = 4, 29  # of the fields of an arc's `step`


def zeros(count: int) -> Ints:
    """A column of zeros that takes no memory."""
    return np.broadcast_to(np.int64(0), count)


def _is_stored(column: Ints) -> bool:
    """False for a column that `zeros` made."""
    return column.strides[0] != 0


@dataclass(frozen=True)
class Graph:
    """One entry for each arc. Along any path the arcs' indices rise. Times are ticks, and money is units."""

    tail: Ints
    head: Ints
    kind: Ints
    part: Ints  # the copy of the network that the arc lies in
    stage: Ints  # the blocks that the part has had before the arc
    previous: Ints  # the element that a link leaves; otherwise the same as `element`
    element: Ints  # the element that the arc works, leads to or finishes with
    start: Ints
    end: Ints
    credit: Ints
    credited: Ints  # the length of the rest at the arc's end, if it is credited
    driving: Ints
    cost: Ints
    gain: Ints
    # Only some duty types need these. For the others they are all 0, and take no memory.
    rest: Ints  # whether credited or not; that of a WAIT is the gap between the parts
    gap: Ints  # all of a link's, or else the rest
    travel: Ints  # the work in a WAIT
    post: Ints  # as much of that as follows the rest
    link: Ints  # 1 + the number of the link whose rest the arc ends with or waits through, or else 0
    resets: Ints  # a bit for each driving rule that the graph tracks

    def __len__(self) -> int:
        return len(self.tail)

    def only(self, arcs: Mask | Ints) -> Self:
        """The graph of these arcs, with its nodes numbered afresh."""
        none = zeros(len(self.tail[arcs]))
        whole = {name: getattr(self, name) for name in COLUMNS}
        columns = {name: column[arcs] if _is_stored(column) else none for name, column in whole.items()}
        is_used = np.zeros(self.nodes, np.bool_)
        is_used[[SOURCE, SINK]] = is_used[columns["tail"]] = is_used[columns["head"]] = True
        number = np.cumsum(is_used) - 1
        return type(self)(**columns | {side: number[columns[side]] for side in ("tail", "head")})

    def trimmed(self) -> Self:
        """The graph without the arcs that lie on no path."""
        ends = list(zip(self.tail.tolist(), self.head.tolist(), strict=True))
        reached, leads_on = [False] * self.nodes, [False] * self.nodes
        reached[SOURCE] = leads_on[SINK] = True
        for tail, head in ends:
            reached[head] |= reached[tail]
        for tail, head in reversed(ends):
            leads_on[tail] |= leads_on[head]
        return self.only(np.array(reached)[self.tail] & np.array(leads_on)[self.head])

    @cached_property
    def nodes(self) -> int:
        return int(max(self.tail.max(initial=SINK), self.head.max(initial=SINK))) + 1

    @cached_property
    def length(self) -> Ints:
        return self.end - self.start

    @cached_property
    def part_time(self) -> Ints:
        return np.where(self.kind == WAIT, 0, self.length)

    @cached_property
    def duty_time(self) -> Ints:
        return self.part_time + self.travel if _is_stored(self.travel) else self.part_time

    @cached_property
    def work(self) -> Ints:
        """The work within parts, which leaves out travel between them."""
        return self.part_time - self.credited

    @cached_property
    def step(self) -> Ints:
        """Equal for the arcs that do the same thing, whatever their part, stage and credit. No path has two such."""
        packed = (self.previous << (_ELEMENT_BITS + _KIND_BITS)) | (self.element << _KIND_BITS) | self.kind
        return np.where(self.kind == WAIT, -1, packed)

    @cached_property
    def opens_piece(self) -> Mask:
        return self.of_kind(BEGIN, CHANGE, JOIN)

    @cached_property
    def closes_piece(self) -> Mask:
        return self.of_kind(FINISH, CHANGE, LEAVE)

    def of_kind(self, *kinds: int) -> Mask:
        chosen = np.zeros(WAIT + 1, np.bool_)
        chosen[list(kinds)] = True
        return chosen[self.kind]


COLUMNS = tuple(Graph.__dataclass_fields__)
