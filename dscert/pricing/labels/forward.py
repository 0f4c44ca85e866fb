"""The kernel that sets labels through one layer, node by node.

A label goes for one of three reasons. It breaks a limit that later arcs cannot mend; its bound shows that no duty
which begins so is below the ceiling; or another label at its node dominates it. With a beam it may also go for being
among the worst, and the result then says that it proves nothing.
"""

import numpy as np
from numpy.typing import NDArray

from dscert.compiler import LANES, add, greater, helper, item, kernel, least, lesser, load, ramp, within
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.backward import bucket, is_worth_trying, owed
from dscert.pricing.labels.dominance import CUTOFF, FIRST_LABEL, KEY_NODE, KEYS, drop_dominated, file_label
from dscert.pricing.labels.layout import NO_BOUND, UNLIMITED, UNREACHABLE, Ints, Table
from dscert.pricing.labels.steps import begin_piece, copy, end_part, extend, time_left, within_maxima


@helper
def _least_to_go(
    tables: Table, row: int, clock: int, used: int, fewest: int, most: int, view: Ints, limits: Ints, settings: Ints
) -> int:
    """The bound for a label that has `used` the view's resource, and whose part uses `fewest` to `most` more of it."""
    bits, cap = settings[at.BUCKET_BITS], view[at.CAP]
    if settings[at.COUNTS_DOWN]:
        blur = (1 << bits) - 1
        first, last = max(0, bucket(clock, cap - most, bits)), bucket(clock, cap - max(0, fewest), bits)
        # Each further bucket leaves less work, so the price of work rises along a line. All of it is rounded down.
        most_used = used + cap - (clock & blur) - (first << bits) + blur
        price = (view[at.HINGED] * (limits[at.WORK, at.TARGET] + view[at.UNCOUNTED] - most_used)) >> settings[
            at.VALUE_BITS
        ]
        rise = (view[at.HINGED] << bits) >> settings[at.VALUE_BITS]
        entries = ramp(UNREACHABLE, 0)
        for j in range(first & -LANES, last + 1, LANES):
            prices = greater(ramp(price + (j - first) * rise, rise), ramp(0, 0))
            entries = lesser(entries, within(add(load(tables, row + j), prices), ramp(j, 1), first, last, UNREACHABLE))
        entry = least(entries)
    else:
        index = bucket(clock, used, bits)
        entry = item(tables, row + index) if index < tables.shape[4] else UNREACHABLE
    return entry << settings[at.VALUE_BITS] if entry <= UNREACHABLE // 2 else NO_BOUND


@helper
def _bound(
    labels: Ints,
    old: int,
    length: int,
    credited: int,
    left: int,
    cost: int,
    cutoff: int,
    clock: int,
    stage: int,
    tables: Table,
    row: int,
    limits: Ints,
    views: Ints,
    settings: Ints,
) -> int:
    """The best of the views' bounds for the label after one more arc, or any of them that reaches the cutoff."""
    bound, work = -NO_BOUND, labels[old, at.WORK] + length - credited
    for view in range(len(views)):
        if views[view, at.INDEXED_BY] == at.WORK:
            used, fewest, most = work, 0, min(left, limits[at.WORK, at.MOST] - work)
        else:
            used, most = labels[old, at.TIME] + length, left
            fewest = limits[at.PART_TIME, at.LEAST] - labels[old, at.PART_TIME] - length
            if settings[at.IS_LAST] and settings[at.PART] == 0 and stage > 0:
                used = max(used, views[view, at.CAP] - left)
        to_go = _least_to_go(
            tables, row + view * tables.strides[0] // 4, clock, used, fewest, most, views[view], limits, settings
        )
        bound = max(bound, cost + to_go + views[view, at.LINEAR] * (limits[at.WORK, at.TARGET] - work))
        if bound >= cutoff:
            break
    return bound


@kernel
def set_labels(
    pool: Ints,
    first_label: Ints,
    keys: Ints,
    sketches: Table,
    prefixes: Ints,
    prefix_ends: Ints,
    nodes: Ints,
    edges: Ints,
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
        first_label[node], clock = new, nodes[node, at.CLOCK]
        is_entry, is_exit = node < settings[at.ENTRIES], node >= settings[at.EXITS]
        # Each arc in is taken in three ways. An entry has none: its labels come from the prefixes.
        turns = range(-3, -2) if is_entry else range(3 * nodes[node, at.FIRST_ARC], 3 * nodes[node + 1, at.FIRST_ARC])
        for turn in turns:
            arc, way = turn // 3, turn % 3
            if is_entry:
                source, begin, end = prefixes, nodes[node, at.FIRST_PREFIX], nodes[node, at.LAST_PREFIX]
                length, credited, change, weight, due = 0, 0, 1, 0, 0
            else:
                tail = arcs[arc, at.TAIL]
                source, begin, end = pool, first_label[tail], first_label[tail + 1]
                if begin == end or not is_open[arc] or not is_worth_trying(way, arcs[arc, at.REST], settings):
                    continue
                length, credited = clock - nodes[tail, at.CLOCK], arcs[arc, at.REST] if way else 0
                change, weight = arcs[arc, at.CHANGE], weights[arc] - settings[at.WORK_RATE] * credited
                due = owed(arcs, arc, length, way, settings)
            if interrupted[0]:
                return at.INTERRUPTED
            for old in range(begin, end):
                changes = (source[old, at.PIECES] + change - settings[at.PART] - 1) * settings[at.COUNTS_CHANGES]
                stage, balance = source[old, at.STAGE], source[old, at.BALANCE] + due
                if changes >= tables.shape[3] or (way == at.MANDATORY and credited < stages[stage, at.BREAK_LENGTH]):
                    continue
                gap = clock - prefix_ends[old] if is_entry and settings[at.PART] > 0 else 0
                left = time_left(source, old, clock - length, limits, stages, settings) - length
                left = min(left, limits[at.SPREAD, at.MOST] - source[old, at.SPREAD] - gap)
                if way == at.MANDATORY:
                    stage = stages[stage, at.NEXT_STAGE]
                    if stages[stage, at.BREAK_LENGTH] == settings[at.OPTIONAL_BREAK] == UNLIMITED:
                        left = min(left, stages[stage, at.END_MOST] - arcs[arc, at.POST])
                if left < 0 or balance > settings[at.REPAID_PER_BREAK] * left:
                    continue

                # Most labels fail their bound, so it is read before they are built.
                key = (stage + len(stages) * ((source[old, at.TIME] + length) >> settings[at.KEY_BITS])) & (KEYS - 1)
                is_crowded = beam and keys[key, KEY_NODE] == node and not is_exit
                cutoff = min(ceiling, keys[key, CUTOFF]) if is_crowded else ceiling
                level = max(0, min((balance - edges[node]) >> settings[at.LEVEL_BITS], settings[at.LEVELS] - 1))
                row = ((node * tables.shape[2] + stage + level) * tables.shape[3] + changes) * tables.shape[4]
                cost = source[old, at.COST] + weight + settings[at.GAP_RATE] * gap
                bound = _bound(
                    source,
                    old,
                    length,
                    credited,
                    left,
                    cost,
                    cutoff,
                    clock,
                    stage,
                    tables,
                    row,
                    limits,
                    views,
                    settings,
                )
                if bound >= cutoff:
                    continue

                if new == len(pool):
                    return at.OUT_OF_MEMORY
                copy(pool, new, source, old)
                pool[new, at.COST], pool[new, at.BALANCE], pool[new, at.BOUND] = cost, balance, bound
                pool[new, at.PARENT], pool[new, at.ARC] = -1 - old if is_entry else old, arc
                if is_entry:
                    pool[new, at.SPREAD] += gap
                    begin_piece(pool, new)
                elif not extend(pool, new, arcs, arc, length, way, limits, stages):
                    continue
                if not within_maxima(pool, new, limits, compared, stages):
                    continue
                if is_exit and not end_part(pool, new, limits, stages, settings):
                    continue
                if is_exit and settings[at.IS_LAST]:  # the best duty stays for each last arc
                    pool[new, at.BOUND], key = pool[new, at.COST], arc & (KEYS - 1)
                    if pool[new, at.COST] >= ceiling:
                        continue

                if keys[key, KEY_NODE] != node:
                    keys[key, KEY_NODE], keys[key, FIRST_LABEL], keys[key, CUTOFF] = node, -1, NO_BOUND
                first = first_label[node]
                fate = file_label(
                    pool, new, keys, key, sketches, first, clock, beam, limits, compared, stages, settings
                )
                new += fate == at.ADDED
                outcome = at.NARROWED if fate == at.CROWDED else outcome
        new = drop_dominated(pool, first_label[node], new)
    first_label[len(nodes) - 1] = new
    return outcome
