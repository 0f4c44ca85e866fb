"""The columns of the flat integer arrays that the kernels work on. Times are in ticks."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Table = NDArray[np.int32]

UNLIMITED = 2**40
NO_BOUND = 2**62
UNREACHABLE = 2**30  # in a table; sums of weights stay within a quarter of it

# A label: a beginning of a duty. What the bounds read comes first, to share a cache line.
(
    COST,  # its value so far under the trial
    STAGE,  # the state of the break rule
    PIECES,
    WORK,
    TIME,
    BALANCE,  # under a quotient rule, what is owed in breaks; at most 0 when the part ends
    SPREAD,
    DRIVING,
    PART_TIME,
    PART_WORK,
    PART_PIECES,
    PIECE_TIME,
    WINDOW,  # work since the last mandatory break
    STRETCH_WORK,
    STRETCH_DRIVING,
    AFTER,  # position logic: the numbers of further pieces that are still allowed
    LEFT,  # the longest that the duty can still work
    BOUND,  # no duty that begins so has a lower value
    PARENT,  # a label, or for a part's first label -1 less the number of its prefix
    ARC,
    NEXT,  # in its bucket
    LABEL_WIDTH,
) = range(22)

# An arc: work, a rest, and then POST ticks of work with all of the arc's driving. POST begins with TRAVEL.
TAIL, REST, POST, TRAVEL, DRIVE, CHANGE, MAY_PRECEDE, MAY_FOLLOW, ARC_WIDTH = range(9)

# A node: its time, its first arc in, and for an entry the prefixes that may precede it.
CLOCK, FIRST_ARC, FIRST_PREFIX, LAST_PREFIX, NODE_WIDTH = range(5)

# The limits on each column of a label. GROWTH is the most that it can rise in a tick.
LEAST, MOST, TARGET, UNDER, OVER, GROWTH, LIMIT_WIDTH = range(7)

# A stage: its next mandatory break, and the limits on WINDOW there and at the part's end.
BREAK_LENGTH, NEXT_STAGE, BREAK_LEAST, BREAK_MOST, END_LEAST, END_MOST, STAGE_WIDTH = range(7)

# A view: a table of bounds indexed by one column of a label.
# UNCOUNTED is the least by which that column exceeds WORK when the duty ends.
# The price for work under its target is split: on LINEAR it is `target - work` even where that is negative, which
# arcs can carry exactly, and on HINGED it is priced at the duty's end from the resource.
INDEXED_BY, CAP, UNCOUNTED, LINEAR, HINGED, VIEW_WIDTH = range(6)

# The settings of one part under one break rule.
(
    PART,  # from 0
    IS_LAST,
    COUNTS_DOWN,  # whether the tables are indexed by the cap less what is still to come
    ENTRIES,  # the nodes below this number are entries
    EXITS,  # those from this number on are exits
    WORK_RATE,
    GAP_RATE,
    OPTIONAL_BREAK,
    OWED_PER_WORK,
    OWED_PER_DRIVING,
    REPAID_PER_BREAK,
    SHORTEST_BREAK,  # of the mandatory ones
    SURE_BREAK,  # a rest this long is never better used than as a mandatory break
    LATEST_END,
    COUNTS_CHANGES,  # whether the tables have an axis for the changes made so far
    COUNTS_POSITION,  # whether any element limits the pieces before it
    BUCKET_BITS,  # a table's bucket spans 2 ** this many ticks
    LEVELS,  # of BALANCE. Several take the place of the stage in the tables
    LEVEL_BITS,  # a table's level spans 2 ** this much BALANCE
    VALUE_BITS,  # a table's unit is 2 ** this many units of value
    KEY_BITS,  # labels meet for dominance if their TIME agrees but for this many bits
    SETTING_WIDTH,
) = range(22)

NOT_CREDITED, MANDATORY, OPTIONAL = range(3)
ADDED, DOMINATED, CROWDED = range(3)
EXACT, NARROWED, OUT_OF_MEMORY, INTERRUPTED = range(4)
