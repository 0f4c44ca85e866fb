"""The flat integer arrays and the bundles that every kernel shares. Times are in ticks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Table = NDArray[np.int32]
Mask = NDArray[np.bool_]

UNLIMITED = 2**40  # a limit on a time or a count that no duty reaches
NO_BOUND = 2**62  # above the value of any duty
UNREACHABLE = 2**30  # in a table; sums of weights stay within a quarter of it

# A label is a beginning of a duty. The columns of the rules follow these.
(
    NEXT,  # in its list of rivals
    PARENT,  # a label, or for a part's first label -1 less the number of its prefix
    ARC,
    LEFT,  # the longest that the duty can still work
    BOUND,  # no duty that begins so has a lower value
    COST,  # its value so far under the trial
    FIRST_OF_RULES,
) = range(7)

# An arc: work, a rest, and then POST ticks of work with all of the arc's driving. POST begins with TRAVEL.
TAIL, REST, POST, TRAVEL, DRIVE, CHANGE, MAY_PRECEDE, MAY_FOLLOW, ARC_WIDTH = range(9)

# A node: its time, and the first of the arcs that lead into it.
CLOCK, FIRST_ARC, NODE_WIDTH = range(3)

# A gate leads to an entry from a range of exits. GATE_WORK is its travel, of which GATE_POST follows the rest.
FIRST_EXIT, BEYOND_EXIT, GATE_WORK, GATE_POST, GATE_WIDTH = range(5)

NO_ARC = -1
NO_BEAM = 0  # a sweep with this beam keeps every label

# The ways to credit a rest.
NOT_CREDITED, MANDATORY, OPTIONAL, WAYS = range(4)

# The outcomes of a sweep, from the best to the worst. NARROWED means that a beam has dropped a label.
EXACT, NARROWED, OUT_OF_MEMORY, INTERRUPTED = range(4)


class Graph(NamedTuple):
    """One part's network. The nodes below `entries` are entries, and those from `exits` on are exits."""

    nodes: Ints
    arcs: Ints
    weights: Ints
    is_open: Mask
    entries: int
    exits: int


class Junction(NamedTuple):
    """The gates into a part, entry e's from `first_gate[e]` on. Each tick of a gap adds `rate` to a gate's weight."""

    first_gate: Ints
    gates: Ints
    weights: Ints
    rate: int


class Move(NamedTuple):
    """A step along an arc with its rest credited in one `way`, or through a gate.

    It ends at `clock`, which is `post` after its rest. `length` is duty time.
    A gate's rest differs from exit to exit, so it is passed beside the move, as a gap.
    """

    is_gate: bool
    number: int
    way: int
    clock: int
    length: int
    rest: int
    credited: int
    post: int
    drive: int
    change: int
    weight: int


def ticks(seconds: int | None, tick: int) -> int:
    return UNLIMITED if seconds is None else seconds // tick
