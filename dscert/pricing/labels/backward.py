"""Kernels for the backward bounds: the least value that is left to gather, from each node to a duty's end.

A table is indexed by node, state, changes made and a bucket of one resource. The state is the break rule's stage, or
for a quotient rule of one stage a level of its balance. A table's paths obey those, the count of pieces and that
resource's cap. Every other limit is dropped and every weight rounded down, so an entry is never above the true value.

Buckets are cut on `clock - resource`, which stays put while the resource grows with the clock. So only a credited rest
or a gap blurs the bucket, and then both candidates are tried. Owing less is never worse, so a level stands for its
lowest balance, and level 0 for a credit that no work uses up.

Most tables count the resource used so far. That of a last part which is not the first counts down instead: it is
indexed by the cap less what the part still uses. So the part's own limits and the duty's can both be applied to it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from dscert.compiler import LANES, add, helper, item, kernel, least, load, lower, ramp, within
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import UNLIMITED, UNREACHABLE, Ints, Table


def new_table(*shape: int) -> Table:
    """All unreachable, with a spare row at both ends, since a read may be shifted by almost as much."""
    spare = shape[-1]
    return np.full(math.prod(shape) + 2 * spare, UNREACHABLE, np.int32)[spare:-spare].reshape(shape)


@helper
def bucket(clock: int, resource: int, bits: int) -> int:
    return (clock >> bits) - ((clock - resource) >> bits)


@helper
def is_worth_trying(way: int, rest: int, settings: Ints) -> bool:
    if rest >= settings[at.SURE_BREAK]:
        return way == at.MANDATORY
    shortest: int = settings[at.OPTIONAL_BREAK if way == at.OPTIONAL else at.SHORTEST_BREAK]
    return way == at.NOT_CREDITED or rest >= shortest


@helper
def owed(arcs: Ints, arc: int, length: int, way: int, settings: Ints) -> int:
    """What the arc adds to the balance."""
    rest = arcs[arc, at.REST]
    due: int = settings[at.OWED_PER_WORK] * (length - (rest if way else 0))
    due += settings[at.OWED_PER_DRIVING] * arcs[arc, at.DRIVE]
    return due - (settings[at.REPAID_PER_BREAK] * rest if way == at.MANDATORY else 0)


@kernel
def align_levels(edges: Ints, nodes: Ints, arcs: Ints, stages: Ints, settings: Ints) -> None:
    """Move where each node's levels begin, so that staying on the vehicle rounds no balance down. Any edge is valid."""
    width = 1 << settings[at.LEVEL_BITS]
    for head in range(settings[at.EXITS] - 1, -1, -1):
        for arc in range(nodes[head, at.FIRST_ARC], nodes[head + 1, at.FIRST_ARC]):
            tail = arcs[arc, at.TAIL]
            if tail >= settings[at.ENTRIES] and not arcs[arc, at.CHANGE]:
                way = at.MANDATORY if arcs[arc, at.REST] >= stages[0, at.BREAK_LENGTH] else at.NOT_CREDITED
                due = owed(arcs, arc, nodes[head, at.CLOCK] - nodes[tail, at.CLOCK], way, settings)
                edges[tail] = edges[0] + (edges[head] - due - edges[0] + width // 2) % width - width // 2


@helper
def _relax(to: Table, row: int, source: Table, origin: int, size: int, shift: int, weight: int, last: int) -> None:
    """Lower `to[row + j]` to `source[origin + j + shift] + weight`, where both lie in their rows and j <= `last`."""
    low, high = max(0, -shift), min(last, size - 1, size - 1 - shift)
    for j in range(low & -LANES, high + 1, LANES):
        values = add(load(source, origin + j + shift), ramp(weight, 0))
        lower(to, row + j, within(values, ramp(j, 1), low, high, UNREACHABLE))


@helper
def _relax_counts(
    table: Table,
    row: int,
    origin: int,
    length: int,
    numbers: Table,
    shift: int,
    weight: int,
    low: int,
    high: int,
    floor: int,
) -> None:
    """`_relax` for the buckets from `low` to `high` of several rows. Any that lead below `floor` lead to it.

    It is one flat loop, since setting up nested ones would take longer than running them.
    """
    size = table.shape[3]
    begin, end = max(low, floor - shift), min(high, size - 1 - shift)
    for j in range(0, length if begin <= end else 0, LANES):
        values = add(load(table, origin + shift + j), ramp(weight, 0))
        lower(table, row + j, within(values, load(numbers, j), begin, end, UNREACHABLE))
    for j in range(0, length if 0 < floor < size else 0, LANES):
        values = ramp(item(table, origin + j - numbers[j] + floor) + weight, 0)
        lower(table, row + j, within(values, load(numbers, j), low, min(begin - 1, high), UNREACHABLE))


@helper
def _note_live_counts(live: Ints, table: Table, head: int) -> bool:
    """For each state, how many counts of changes reach to the last from which a duty can end."""
    _, states, counts, size = table.shape
    is_any = False
    for state in range(states):
        first, end = (head * states + state) * counts * size, counts * size
        while end and least(load(table, first + end - LANES)) > UNREACHABLE // 2:
            end -= LANES
        live[state] = -(end // -size)
        is_any |= end > 0
    return is_any


@helper
def _buckets_of_break(
    since: int, clock: int, rest: int, post: int, earlier: int, stages: Ints, view: Ints, settings: Ints
) -> tuple[int, int, int]:
    """The tail's first and last bucket that the windows around a mandatory break allow, and the head's first."""
    bits, by_work, cap = settings[at.BUCKET_BITS], view[at.INDEXED_BY] == at.WORK, view[at.CAP]
    low, high, floor = 0, UNLIMITED, 0
    stage = stages[earlier, at.NEXT_STAGE]
    if not by_work and settings[at.OPTIONAL_BREAK] < UNLIMITED:
        return low, high, floor  # time then says nothing of a window's work
    if settings[at.PART] == 0 and earlier == 0:  # so far, the resource is the first window's work
        worked = clock - since - post - rest
        low = bucket(since, stages[0, at.BREAK_LEAST] - worked, bits)
        high = bucket(since, stages[0, at.BREAK_MOST] - worked, bits)
    if stages[stage, at.BREAK_LENGTH] == UNLIMITED:
        if settings[at.COUNTS_DOWN]:  # all that is still to come is the last window's work
            unwindowed = clock - since - post - (rest if by_work else 0)
            low = bucket(since, cap - unwindowed - stages[stage, at.END_MOST], bits)
            high = bucket(since, cap - unwindowed - stages[stage, at.END_LEAST], bits)
        elif settings[at.IS_LAST] and not by_work:  # what that window's max takes off the cap counts as time used
            floor = bucket(clock, cap - stages[stage, at.END_MOST] + post, bits)
    return max(0, low), high, max(0, floor)


@kernel
def fill_part(
    table: Table,
    live: Ints,
    numbers: Table,
    nodes: Ints,
    edges: Ints,
    arcs: Ints,
    weights: Ints,
    is_open: NDArray[np.bool_],
    stages: Ints,
    view: Ints,
    settings: Ints,
) -> None:
    """Fill the `table` from its exits' rows back to its entries'. `numbers` holds the buckets of a state's rows."""
    _, states, counts, size = table.shape
    bits, by_work, cap = settings[at.BUCKET_BITS], view[at.INDEXED_BY] == at.WORK, view[at.CAP]
    has_levels = settings[at.LEVELS] > 1
    for head in range(len(nodes) - 2, -1, -1):
        if not _note_live_counts(live, table, head):
            continue
        clock = nodes[head, at.CLOCK]
        for arc in range(nodes[head, at.FIRST_ARC], nodes[head + 1, at.FIRST_ARC]):
            if not is_open[arc]:
                continue
            tail, rest, post = arcs[arc, at.TAIL], arcs[arc, at.REST], arcs[arc, at.POST]
            since, change = nodes[tail, at.CLOCK], arcs[arc, at.CHANGE] * settings[at.COUNTS_CHANGES]
            top = bucket(since, cap, bits)
            for turn in range(6 if by_work else 3):  # a rest that is no work may shift the bucket in two ways
                way = turn % 3
                credited = rest if way else 0
                paused = credited if by_work else 0
                lag = (paused >> bits) + turn // 3
                if not is_worth_trying(way, rest, settings) or lag > -(-paused >> bits):
                    continue
                shift = (clock >> bits) - (since >> bits) - lag
                weight = weights[arc] - settings[at.WORK_RATE] * credited
                weight = (weight - view[at.LINEAR] * (clock - since - credited)) >> settings[at.VALUE_BITS]
                climb = edges[tail] + owed(arcs, arc, clock - since, way, settings) - edges[head]
                climb >>= settings[at.LEVEL_BITS]
                for state in range(states):
                    onward, low, high, floor = state, 0, top, 0
                    if has_levels:
                        onward = max(0, min(state + climb, states - 1)) if state else 0
                    elif way == at.MANDATORY:
                        if rest < stages[state, at.BREAK_LENGTH]:
                            continue
                        onward = stages[state, at.NEXT_STAGE]
                        low, high, floor = _buckets_of_break(since, clock, rest, post, state, stages, view, settings)
                        high = min(high, top)
                    row = (tail * states + state) * counts * size
                    origin = ((head * states + onward) * counts + change) * size
                    length = (live[onward] - change) * size
                    _relax_counts(table, row, origin, length, numbers, shift, weight, low, high, floor)


@helper
def work_price(most_used: int, view: Ints, limits: Ints) -> int:
    """What is left of the price of work in a duty that uses at most this much. It never rises with the resource."""
    missing: int = max(0, limits[at.WORK, at.TARGET] - max(0, most_used - view[at.UNCOUNTED]))
    return int(missing * view[at.HINGED])


@kernel
def fill_gap(
    exits: Table,
    exit_times: Ints,
    entries: Table,
    entry_times: Ints,
    following: Ints,
    best: Table,
    limits: Ints,
    view: Ints,
    settings: Ints,
) -> None:
    """Carry a part's bounds back over the gap before it. `following[e]` is the range of entries after exit e."""
    bits, cap, resource = settings[at.BUCKET_BITS], view[at.CAP], view[at.INDEXED_BY]
    blur, (_, counts, size) = (1 << bits) - 1, exits.shape
    for end in range(len(exit_times)):
        clock = exit_times[end]
        for count in range(counts):
            row, entry = (end * counts + count) * size, following[end, 0]
            for j in range(size):
                best[j] = UNREACHABLE
            # Bucket i before the gap and bucket j after it make a duty whose total depends on i - j alone. As that
            # falls, the spread admits longer gaps, and `best` gathers the entries that they reach.
            for difference in range(size - 1, -size if settings[at.COUNTS_DOWN] else size - 2, -1):
                total = cap + (clock & blur) + difference * (1 << bits)
                fewest = total - 2 * blur if settings[at.COUNTS_DOWN] else 0
                if fewest > limits[resource, at.MOST]:
                    continue
                while entry < following[end, 1] and entry_times[entry] - clock + fewest <= limits[at.SPREAD, at.MOST]:
                    gap, origin = entry_times[entry] - clock, (entry * counts + count) * size
                    weight = (settings[at.GAP_RATE] * gap) >> settings[at.VALUE_BITS]
                    if settings[at.COUNTS_DOWN]:
                        _relax(best, 0, entries, origin, size, 0, weight, bucket(blur, cap, bits) + 1)
                    else:
                        shift = (entry_times[entry] >> bits) - (clock >> bits)
                        for lag in range(gap >> bits, 1 - (-gap >> bits)):
                            _relax(exits, row, entries, origin, size, shift - lag, weight, size)
                    entry += 1
                if settings[at.COUNTS_DOWN] and total + blur >= limits[resource, at.LEAST]:
                    price = work_price(total + blur, view, limits) >> settings[at.VALUE_BITS]
                    _relax(exits, row, best, 0, size, -difference, price, size)
