"""Which labels at a node stay. They meet in lists, one for each key, and leave by getting the bound `NO_BOUND`."""

from dscert.compiler import LANES, helper, is_at_most, load
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import NO_BOUND, UNLIMITED, UNREACHABLE, Ints, Table
from dscert.pricing.labels.steps import copy, time_left

KEYS = 4096
FIRST_LABEL, KEY_NODE, CUTOFF, KEY_WIDTH = range(4)
MOST_RIVALS = 512  # comparing fewer labels only keeps more of them
SKETCHES = 2**15  # beyond so many labels at a node they share sketches, which only keeps more of them


@helper
def _dominates(pool: Ints, a: int, b: int, limits: Ints, compared: Ints, stages: Ints, settings: Ints) -> bool:
    """Is each legal way on from label b also legal from label a, at no higher value?"""
    margin = pool[b, at.COST] - pool[a, at.COST]
    stage = pool[a, at.STAGE]
    if margin < 0 or stage != pool[b, at.STAGE] or pool[b, at.AFTER] & ~pool[a, at.AFTER]:
        return False
    if settings[at.COUNTS_POSITION] and min(pool[a, at.PIECES], 3) != min(pool[b, at.PIECES], 3):
        return False
    left = pool[b, at.LEFT]
    for index in range(len(compared)):
        column = compared[index]
        ours, theirs = pool[a, column], pool[b, column]
        if ours > theirs:  # more is harmless only if the max is out of reach
            reach = ours + max(1, left) * limits[column, at.GROWTH]
            if reach > limits[column, at.MOST]:
                return False
            margin -= limits[column, at.OVER] * max(0, min(ours - theirs, reach - limits[column, at.TARGET]))
        elif ours < theirs:  # less is harmless only once the min is met
            if ours < limits[column, at.LEAST]:
                return False
            margin -= limits[column, at.UNDER] * max(0, min(theirs, limits[column, at.TARGET]) - ours)
    ours, theirs = pool[a, at.WINDOW], pool[b, at.WINDOW]
    for least, most in ((at.BREAK_LEAST, at.BREAK_MOST), (at.END_LEAST, at.END_MOST)):
        if theirs <= stages[stage, most] and (
            (ours > theirs and ours + left > stages[stage, most]) or (ours < theirs and ours < stages[stage, least])
        ):
            return False
    return bool(margin >= 0)


@helper
def _sketch(lanes: Table, pool: Ints, label: int, limits: Ints, compared: Ints, stages: Ints, settings: Ints) -> None:
    """Numbers that are nowhere higher for a label that dominates. They only choose which pairs are worth comparing."""
    cost, stage, left = pool[label, at.COST], pool[label, at.STAGE], pool[label, at.LEFT]
    work_priced = limits[at.WORK, at.UNDER] * min(pool[label, at.WORK], limits[at.WORK, at.TARGET])
    lanes[0], lanes[1] = cost >> settings[at.VALUE_BITS], (cost - work_priced) >> settings[at.VALUE_BITS]
    lanes[2], lanes[3] = -left, pool[label, at.PIECES] if limits[at.PIECES, at.MOST] < UNLIMITED else 0
    for lane in range(4, LANES):
        lanes[lane] = 0
    most_window = min(UNREACHABLE, max(stages[stage, at.BREAK_MOST], stages[stage, at.END_MOST]))
    lanes[4] = max(pool[label, at.WINDOW], most_window - left) if most_window < UNREACHABLE else 0
    for index in range(len(compared)):
        column = compared[index]
        value, most = pool[label, column], limits[column, at.MOST]
        lanes[5] += max(0, limits[column, at.LEAST] - value)
        if most < UNLIMITED and column != at.PIECES:
            lane = 4 if column == at.BALANCE else 6 if column >= at.PIECE_TIME else 7
            lanes[lane] += max(value, most - max(1, left) * limits[column, at.GROWTH])


@helper
def file_label(
    pool: Ints,
    new: int,
    keys: Ints,
    key: int,
    sketches: Table,
    first: int,
    clock: int,
    beam: int,
    limits: Ints,
    compared: Ints,
    stages: Ints,
    settings: Ints,
) -> int:
    """Let the `new` label meet those of its key. `first` is its node's first label."""
    own = (new - first) & (SKETCHES - 1)
    if settings[at.IS_LAST]:
        pool[new, at.LEFT] = time_left(pool, new, clock, limits, stages, settings)
    else:
        pool[new, at.LEFT] = min(settings[at.LATEST_END] - clock, limits[at.TIME, at.MOST] - pool[new, at.TIME])
    _sketch(sketches[own], pool, new, limits, compared, stages, settings)
    ours = load(sketches, own * LANES)
    rival, previous, met, worst = keys[key, FIRST_LABEL], -1, 0, new
    while rival >= 0 and met < (beam or MOST_RIVALS):
        theirs = load(sketches, ((rival - first) & (SKETCHES - 1)) * LANES)
        following = pool[rival, at.NEXT]
        beaten = -1
        for turn in range(not is_at_most(theirs, ours), 1 + is_at_most(ours, theirs)):
            a, b = (new, rival) if turn else (rival, new)
            if _dominates(pool, a, b, limits, compared, stages, settings):
                beaten = b
                break
        if beaten == new:
            return at.DOMINATED
        if beaten == rival:
            pool[rival, at.BOUND] = NO_BOUND
            if previous < 0:
                keys[key, FIRST_LABEL] = following
            else:
                pool[previous, at.NEXT] = following
        else:
            previous, met = rival, met + 1
            if beam and pool[rival, at.BOUND] > pool[worst, at.BOUND]:
                worst = rival
        rival = following
    if beam and met == beam:
        keys[key, CUTOFF] = pool[worst, at.BOUND]
        copy(pool, worst, pool, new)
        for lane in range(LANES):
            sketches[(worst - first) & (SKETCHES - 1), lane] = sketches[own, lane]
        return at.CROWDED
    pool[new, at.NEXT], keys[key, FIRST_LABEL] = keys[key, FIRST_LABEL], new
    return at.ADDED


@helper
def drop_dominated(pool: Ints, first: int, end: int) -> int:
    """Close the gaps among these labels, and return their new end."""
    kept = first
    for label in range(first, end):
        if pool[label, at.BOUND] < NO_BOUND:
            copy(pool, kept, pool, label)
            kept += 1
    return kept
