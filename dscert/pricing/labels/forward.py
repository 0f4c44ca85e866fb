"""The kernel that sets labels through one layer, node by node.

A label goes for one of three reasons. It breaks a limit that later arcs cannot mend; its bound shows that no duty
which begins so is below the ceiling; or another label at its node dominates it. With a beam it may also go for being
among the worst, and the result then says that it proves nothing.
"""

import numpy as np
from numpy.typing import NDArray

from dscert.compiler import helper, int32, kernel, unsigned
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.backward import bucket
from dscert.pricing.labels.layout import UNLIMITED, UNREACHABLE, Ints, Table

NO_BOUND = 2**62
KEYS = 4096
LONGEST_COMPARISON = 64  # comparing fewer labels only keeps more of them
FIRST_LABEL, KEY_NODE, CUTOFF, KEY_WIDTH = range(4)


@helper
def _least_to_go(
    row: Table, clock: int, used: int, least: int, most: int, view: Ints, limits: Ints, settings: Ints
) -> int:
    """The bound for a label that has `used` the view's resource, and whose part uses `least` to `most` more of it."""
    bits, cap, best = settings[at.BUCKET_BITS], view[at.CAP], NO_BOUND
    if not settings[at.COUNTS_DOWN]:
        index = bucket(clock, used, bits)
        if index < len(row) and row[index] <= UNREACHABLE // 2:
            best = row[index] << settings[at.VALUE_BITS]
        return best
    blur = (1 << bits) - 1
    first, last = max(0, bucket(clock, cap - most, bits)), bucket(clock, cap - max(0, least), bits)
    # Each further bucket leaves less work, so the price of work rises along a line. All of it is rounded down.
    shortfall = limits[at.WORK, at.TARGET] + view[at.UNCOUNTED] - (used + cap - (clock & blur) - (first << bits) + blur)
    price = int32((view[at.HINGED] * shortfall) >> settings[at.VALUE_BITS])
    rise = int32((view[at.HINGED] << bits) >> settings[at.VALUE_BITS])
    least_entry = int32(UNREACHABLE)
    for step in range(unsigned(max(0, last + 1 - first))):
        entry = int32(row[unsigned(first) + step] + max(int32(0), int32(price + int32(int32(step) * rise))))
        least_entry = min(least_entry, entry)
    return least_entry << settings[at.VALUE_BITS] if least_entry <= UNREACHABLE // 2 else NO_BOUND


@helper
def _time_left(pool: Ints, label: int, clock: int, limits: Ints, stages: Ints, settings: Ints) -> int:
    """The longest that the label's part can go on."""
    left: int = settings[at.LATEST_END] - clock
    left = min(
        left, limits[at.TIME, at.MOST] - pool[label, at.TIME], limits[at.SPREAD, at.MOST] - pool[label, at.SPREAD]
    )
    left = min(left, limits[at.PART_TIME, at.MOST] - pool[label, at.PART_TIME])
    stage = pool[label, at.STAGE]
    if stages[stage, at.BREAK_LENGTH] == UNLIMITED and settings[at.OPTIONAL_BREAK] == UNLIMITED:
        left = min(left, stages[stage, at.END_MOST] - pool[label, at.WINDOW])  # all that is to come is work
        left = min(left, limits[at.WORK, at.MOST] - pool[label, at.WORK])
        left = min(left, limits[at.PART_WORK, at.MOST] - pool[label, at.PART_WORK])
    return left


@helper
def _dominates(
    pool: Ints, a: int, b: int, clock: int, limits: Ints, compared: Ints, stages: Ints, settings: Ints
) -> bool:
    """Is each legal way on from label b also legal from label a, at no higher value?"""
    margin = pool[b, at.COST] - pool[a, at.COST]
    stage = pool[a, at.STAGE]
    if margin < 0 or stage != pool[b, at.STAGE] or pool[b, at.AFTER] & ~pool[a, at.AFTER]:
        return False
    if settings[at.COUNTS_POSITION] and min(pool[a, at.PIECES], 3) != min(pool[b, at.PIECES], 3):
        return False
    if settings[at.IS_LAST]:
        left = _time_left(pool, b, clock, limits, stages, settings)
    else:
        left = min(settings[at.LATEST_END] - clock, limits[at.TIME, at.MOST] - pool[b, at.TIME])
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
def _begin_piece(pool: Ints, label: int) -> None:
    after = pool[label, at.AFTER]
    pool[label, at.AFTER] = (after >> 1) | (after & 0b100)
    pool[label, at.PIECES] += 1
    pool[label, at.PART_PIECES] += 1
    pool[label, at.PIECE_TIME] = 0


@helper
def _extend(pool: Ints, new: int, arcs: Ints, arc: int, length: int, way: int, limits: Ints, stages: Ints) -> bool:
    """Move the label along the arc, but for its cost and balance. False if that breaks a rule."""
    credited, post, drive = arcs[arc, at.REST] if way else 0, arcs[arc, at.POST], arcs[arc, at.DRIVE]
    work = length - credited
    if arcs[arc, at.CHANGE]:
        if pool[new, at.PIECE_TIME] < limits[at.PIECE_TIME, at.LEAST]:
            return False
        _begin_piece(pool, new)
        pool[new, at.PIECE_TIME] = post - length
    for column in (at.TIME, at.SPREAD, at.PART_TIME, at.PIECE_TIME):
        pool[new, column] += length
    for column in (at.WORK, at.PART_WORK, at.WINDOW, at.STRETCH_WORK):
        pool[new, column] += work
    if way:
        if pool[new, at.STRETCH_WORK] - post > limits[at.STRETCH_WORK, at.MOST]:
            return False
        pool[new, at.STRETCH_WORK], pool[new, at.STRETCH_DRIVING] = post, 0
    if way == at.MANDATORY:
        stage = pool[new, at.STAGE]
        if not stages[stage, at.BREAK_LEAST] <= pool[new, at.WINDOW] - post <= stages[stage, at.BREAK_MOST]:
            return False
        pool[new, at.STAGE], pool[new, at.WINDOW] = stages[stage, at.NEXT_STAGE], post
    pool[new, at.DRIVING] += drive
    pool[new, at.STRETCH_DRIVING] += drive
    pool[new, at.AFTER] &= arcs[arc, at.MAY_FOLLOW]
    return bool(pool[new, at.AFTER] != 0 and (arcs[arc, at.MAY_PRECEDE] >> min(pool[new, at.PIECES] - 1, 2)) & 1 != 0)


@helper
def _within_maxima(pool: Ints, label: int, limits: Ints, compared: Ints, stages: Ints) -> bool:
    for index in range(len(compared)):
        column = compared[index]
        if column != at.BALANCE and pool[label, column] > limits[column, at.MOST]:
            return False
    stage = pool[label, at.STAGE]
    return bool(pool[label, at.WINDOW] <= max(stages[stage, at.BREAK_MOST], stages[stage, at.END_MOST]))


@helper
def _end_part(pool: Ints, label: int, limits: Ints, stages: Ints, settings: Ints) -> bool:
    """Check and price the part's columns, or after the last part all columns, and clear them."""
    stage = pool[label, at.STAGE]
    if not stages[stage, at.END_LEAST] <= pool[label, at.WINDOW] <= stages[stage, at.END_MOST]:
        return False
    if pool[label, at.BALANCE] > 0 or (settings[at.IS_LAST] and not pool[label, at.AFTER] & 1):
        return False
    pool[label, at.STAGE] = pool[label, at.BALANCE] = 0
    for column in range(at.PIECES if settings[at.IS_LAST] else at.PART_TIME, at.AFTER):
        if pool[label, column] < limits[column, at.LEAST]:
            return False
        excess = pool[label, column] - limits[column, at.TARGET]
        pool[label, at.COST] += limits[column, at.OVER] * excess if excess > 0 else -limits[column, at.UNDER] * excess
        pool[label, column] = 0
    return True


@helper
def _copy(to: Ints, row: int, source: Ints, origin: int) -> None:
    for column in range(at.NEXT):
        to[row, column] = source[origin, column]


@kernel
def set_labels(
    pool: Ints,
    first_label: Ints,
    keys: Ints,
    prefixes: Ints,
    prefix_ends: Ints,
    nodes: Ints,
    arcs: Ints,
    weights: Ints,
    is_open: NDArray[np.bool_],
    limits: Ints,
    compared: Ints,
    stages: Ints,
    views: Ints,
    settings: Ints,
    tables: Table,
    ceiling: int,
    beam: int,
    interrupted: Ints,
) -> int:
    """Fill `pool` with the labels below `ceiling`, node v's from `first_label[v]` on. `beam` 0 keeps them all."""
    outcome, new = at.EXACT, 0
    for node in range(len(nodes) - 1):
        first_label[node] = new
        clock = nodes[node, at.CLOCK]
        is_entry, is_exit = node < settings[at.ENTRIES], node >= settings[at.EXITS]
        ends_duty = is_exit and settings[at.IS_LAST] == 1
        for arc in range(
            -1 if is_entry else nodes[node, at.FIRST_ARC], 0 if is_entry else nodes[node + 1, at.FIRST_ARC]
        ):
            if interrupted[0]:
                return at.INTERRUPTED
            if is_entry:
                source, begin, end = prefixes, nodes[node, at.FIRST_PREFIX], nodes[node, at.LAST_PREFIX]
                length, rest, drive, change, weight = 0, 0, 0, 1, 0
            elif is_open[arc]:
                tail = arcs[arc, at.TAIL]
                source, begin, end = pool, first_label[tail], first_label[tail + 1]
                length, rest = clock - nodes[tail, at.CLOCK], arcs[arc, at.REST]
                drive, change, weight = arcs[arc, at.DRIVE], arcs[arc, at.CHANGE], weights[arc]
            else:
                continue
            for old in range(begin, end):
                gap = clock - prefix_ends[old] if is_entry and settings[at.PART] > 0 else 0
                pieces = source[old, at.PIECES] + change
                changes = (pieces - settings[at.PART] - 1) * settings[at.COUNTS_CHANGES]
                if changes >= tables.shape[3]:
                    continue
                time_left = _time_left(source, old, clock - length, limits, stages, settings) - length
                for way in range((3 if rest else 1) if time_left >= 0 else 0):
                    stage = source[old, at.STAGE]
                    if way == at.MANDATORY:
                        if rest < stages[stage, at.BREAK_LENGTH]:
                            continue
                        stage = stages[stage, at.NEXT_STAGE]
                    elif way == at.OPTIONAL and rest < settings[at.OPTIONAL_BREAK]:
                        continue
                    credited = rest if way else 0
                    cost = (
                        source[old, at.COST] + weight - settings[at.WORK_RATE] * credited + settings[at.GAP_RATE] * gap
                    )
                    balance = source[old, at.BALANCE] + settings[at.OWED_PER_WORK] * (length - credited)
                    balance += settings[at.OWED_PER_DRIVING] * drive
                    balance -= settings[at.REPAID_PER_BREAK] * rest if way == at.MANDATORY else 0
                    left = min(time_left, limits[at.SPREAD, at.MOST] - source[old, at.SPREAD] - gap)
                    if (
                        way == at.MANDATORY
                        and stages[stage, at.BREAK_LENGTH] == settings[at.OPTIONAL_BREAK] == UNLIMITED
                    ):
                        left = min(left, stages[stage, at.END_MOST] - arcs[arc, at.POST])
                    if left < 0 or balance > settings[at.REPAID_PER_BREAK] * left:
                        continue

                    # Most labels fail their bound, so it is read before they are built.
                    key = (stage + len(stages) * ((source[old, at.TIME] + length) >> settings[at.KEY_BITS])) & (
                        KEYS - 1
                    )
                    cutoff, bound, work = ceiling, -NO_BOUND, source[old, at.WORK] + length - credited
                    if beam and keys[key, KEY_NODE] == node and not is_exit:
                        cutoff = min(ceiling, keys[key, CUTOFF])
                    for view in range(len(views)):
                        if views[view, at.INDEXED_BY] == at.WORK:
                            used, least = work, 0
                            most = min(left, limits[at.WORK, at.MOST] - used)
                        else:
                            used, most = source[old, at.TIME] + length, left
                            least = limits[at.PART_TIME, at.LEAST] - source[old, at.PART_TIME] - length
                            if settings[at.IS_LAST] and settings[at.PART] == 0 and stage > 0:
                                used = max(used, views[view, at.CAP] - left)
                        row = tables[view, node, stage, changes]
                        to_go = _least_to_go(row, clock, used, least, most, views[view], limits, settings)
                        to_go += views[view, at.LINEAR] * (limits[at.WORK, at.TARGET] - work)
                        bound = max(bound, cost + views[view, at.MULTIPLIER] * balance + to_go)
                        if bound >= cutoff:
                            break
                    if bound >= cutoff:
                        continue
                    if new == len(pool):
                        return at.OUT_OF_MEMORY
                    _copy(pool, new, source, old)
                    pool[new, at.COST], pool[new, at.BALANCE], pool[new, at.ARC] = cost, balance, arc
                    if is_entry:
                        pool[new, at.PARENT] = -1 - old
                        pool[new, at.SPREAD] += gap
                        _begin_piece(pool, new)
                    else:
                        pool[new, at.PARENT] = old
                        if not _extend(pool, new, arcs, arc, length, way, limits, stages):
                            continue
                    if not _within_maxima(pool, new, limits, compared, stages):
                        continue
                    if is_exit and not _end_part(pool, new, limits, stages, settings):
                        continue
                    if ends_duty:
                        bound, key = pool[new, at.COST], arc & (KEYS - 1)  # the best duty for each last arc
                        if bound >= ceiling:
                            continue
                    pool[new, at.BOUND] = bound

                    if keys[key, KEY_NODE] != node:
                        keys[key, KEY_NODE], keys[key, FIRST_LABEL], keys[key, CUTOFF] = node, -1, NO_BOUND
                    rival, previous, met, worst, is_dominated = keys[key, FIRST_LABEL], -1, 0, new, False
                    while rival >= 0 and met < max(beam, LONGEST_COMPARISON):
                        for turn in range(2):
                            a, b = (new, rival) if turn else (rival, new)
                            if _dominates(pool, a, b, clock, limits, compared, stages, settings):
                                is_dominated = turn == 0
                                pool[b, at.BOUND] = NO_BOUND
                                break
                        if is_dominated:
                            break
                        if pool[rival, at.BOUND] < NO_BOUND:
                            previous, met = rival, met + 1
                            if pool[rival, at.BOUND] > pool[worst, at.BOUND]:
                                worst = rival
                        elif previous < 0:
                            keys[key, FIRST_LABEL] = pool[rival, at.NEXT]
                        else:
                            pool[previous, at.NEXT] = pool[rival, at.NEXT]
                        rival = pool[rival, at.NEXT]
                    if is_dominated:
                        continue
                    if beam and met >= beam:
                        outcome, keys[key, CUTOFF] = at.NARROWED, pool[worst, at.BOUND]
                        _copy(pool, worst, pool, new)
                    else:
                        pool[new, at.NEXT], keys[key, FIRST_LABEL] = keys[key, FIRST_LABEL], new
                        new += 1
        kept = first_label[node]
        for label in range(first_label[node], new):
            if pool[label, at.BOUND] < NO_BOUND:
                _copy(pool, kept, pool, label)
                kept += 1
        new = kept
    first_label[len(nodes) - 1] = new
    return outcome
