"""Kernels for the completion bounds: the least value that is left to gather, from each node to a duty's end.

A table is indexed by node, state, changes made and a bucket of one resource. The state is the break rule's stage, or
for a quotient rule of one stage a level of its balance. A table's paths obey those, the count of pieces and that
resource's cap. Every other limit is dropped and every weight rounded down, so an entry is never above the true value.

Buckets are cut on `clock - resource`, which stays put while the resource grows with the clock. So only a credited rest
or a gap blurs the bucket, and then both candidates are tried. Owing less is never worse, so a level stands for its
lowest balance, and level 0 for a credit that no work uses up.

Most tables count the resource used so far. That of a last part which is not the first counts down instead: it is
indexed by the cap less what the part still uses. So the part's own limits and the duty's can both be applied to it.
"""

from typing import NamedTuple

from dscert.pricing.labels import layout as at
from dscert.pricing.labels.completion.views import CAP, HINGE_AT, HINGED, INDEXED_BY, LINEAR, Scales, bucket
from dscert.pricing.labels.layout import UNLIMITED, UNREACHABLE, Graph, Ints, Junction, Mask, Table
from dscert.pricing.labels.rules.breaks import (
    BREAK_LEAST,
    BREAK_LENGTH,
    BREAK_MOST,
    END_LEAST,
    END_MOST,
    NEXT_STAGE,
    Breaks,
    is_worth_trying,
    owed,
)
from dscert.pricing.labels.rules.part import Rules
from dscert.pricing.labels.rules.totals import LEAST, MOST, SPREAD, WORK
from dscert.runtime.compiler import helper, kernel
from dscert.runtime.compiler.vectors import (
    CELL_BYTES,
    LANES,
    add,
    item,
    least,
    lesser,
    load,
    lower,
    ramp,
    store,
    within,
)


class Scratch(NamedTuple):
    """`numbers` holds the buckets of a state's rows. A node's rows are set on first use, to stay in the cache."""

    live: Ints
    numbers: Table
    is_begun: Mask


class Sides(NamedTuple):
    """One view's rows on both sides of a gap, by exit or entry, changes and bucket."""

    exits: Table
    exit_times: Ints
    entries: Table
    entry_times: Ints


class Transfer(NamedTuple):
    """Cell j of the rows at `row` may be lowered to `weight` plus cell `j + shift` of the rows at `origin`."""

    row: int
    origin: int
    shift: int
    weight: int


class _Buckets(NamedTuple):
    """The tail's buckets from `low` to `high` may take an arc. Any that would lead below `floor` lead to it."""

    low: int
    high: int
    floor: int


class _Timing(NamedTuple):
    """An arc runs from the time `since` to `clock`. Its `rest` ends `post` before that."""

    since: int
    clock: int
    rest: int
    post: int


@helper
def _buckets_up(ticks: int, bits: int) -> int:
    """So many ticks in buckets, rounded up."""
    return -(-ticks >> bits)


@helper
def _owed_along(arcs: Ints, arc: int, length: int, way: int, breaks: Breaks) -> int:
    credited = 0 if way == at.NOT_CREDITED else arcs[arc, at.REST]
    mandatory_rest = credited if way == at.MANDATORY else 0
    return owed(length - credited, arcs[arc, at.DRIVE], mandatory_rest, breaks)


@kernel
def align_levels(edges: Ints, width: int, graph: Graph, breaks: Breaks) -> None:
    """Move where each node's levels begin, so that staying on the vehicle rounds no balance down. Any edge is valid."""
    nodes, arcs = graph.nodes, graph.arcs
    for head in range(graph.exits - 1, -1, -1):
        for arc in range(nodes[head, at.FIRST_ARC], nodes[head + 1, at.FIRST_ARC]):
            tail = arcs[arc, at.TAIL]
            if tail >= graph.entries and not arcs[arc, at.CHANGE]:
                way = at.MANDATORY if arcs[arc, at.REST] >= breaks.mandatory else at.NOT_CREDITED
                due = _owed_along(arcs, arc, nodes[head, at.CLOCK] - nodes[tail, at.CLOCK], way, breaks)
                edges[tail] = edges[0] + (edges[head] - due - edges[0] + width // 2) % width - width // 2


@helper
def relax(to: Table, source: Table, transfer: Transfer, size: int, last: int) -> None:
    """Make the transfer for one row of `size` buckets, up to the bucket `last`."""
    row, origin, shift, weight = transfer
    low, high = max(0, -shift), min(last, size - 1, size - 1 - shift)
    for j in range(low & -LANES, high + 1, LANES):
        values = add(load(source, origin + j + shift), ramp(weight, 0))
        lower(to, row + j, within(values, ramp(j, 1), low, high, UNREACHABLE))


@helper
def _relax_counts(table: Table, transfer: Transfer, length: int, numbers: Table, buckets: _Buckets) -> None:
    """Make the transfer for `length` cells, which are the rows of several counts of changes.

    It is one flat loop, since setting up nested ones would take longer than running them.
    """
    row, origin, shift, weight = transfer
    low, high, floor = buckets
    size = table.shape[3]
    begin, end = max(low, floor - shift), min(high, size - 1 - shift)
    if begin <= end:
        for j in range(0, length, LANES):
            values = add(load(table, origin + shift + j), ramp(weight, 0))
            lower(table, row + j, within(values, load(numbers, j), begin, end, UNREACHABLE))
    if 0 < floor < size:
        for j in range(0, length, LANES):
            values = ramp(item(table, origin + j - numbers[j] + floor) + weight, 0)
            lower(table, row + j, within(values, load(numbers, j), low, min(begin - 1, high), UNREACHABLE))


@helper
def _begin(table: Table, node: int, is_begun: Mask) -> None:
    is_begun[node] = True
    cells = table.strides[0] // CELL_BYTES
    for j in range(node * cells, (node + 1) * cells, LANES):
        store(table, j, ramp(UNREACHABLE, 0))


@helper
def _note_live_counts(live: Ints, table: Table, head: int) -> bool:
    """Note for each state how many of its rows matter, up to the last from which a duty can end. False if none."""
    _, states, counts, size = table.shape
    is_any = False
    for state in range(states):
        first, end = (head * states + state) * counts * size, counts * size
        while end and least(load(table, first + end - LANES)) > UNREACHABLE // 2:
            end -= LANES
        live[state] = (end + size - 1) // size
        is_any |= end > 0
    return is_any


@helper
def _buckets_of_break(timing: _Timing, earlier: int, view: Ints, rules: Rules, scales: Scales) -> _Buckets:
    """The buckets that the work windows around a mandatory break allow, if it is taken at the stage `earlier`."""
    since, clock, rest, post = timing
    bits, by_work, cap = scales.bucket_bits, view[INDEXED_BY] == WORK, view[CAP]
    low, high, floor = 0, UNLIMITED, 0
    stages = rules.breaks.stages
    stage = stages[earlier, NEXT_STAGE]
    if not by_work and rules.breaks.optional < UNLIMITED:
        return _Buckets(low, high, floor)  # time then says nothing of a window's work
    if rules.part == 0 and earlier == 0:  # so far, the resource is the first window's work
        worked = clock - since - post - rest
        low = bucket(since, stages[0, BREAK_LEAST] - worked, bits)
        high = bucket(since, stages[0, BREAK_MOST] - worked, bits)
    if stages[stage, BREAK_LENGTH] == UNLIMITED:
        if scales.counts_down:  # all that is still to come is the last window's work
            unwindowed = clock - since - post - (rest if by_work else 0)
            low = bucket(since, cap - unwindowed - stages[stage, END_MOST], bits)
            high = bucket(since, cap - unwindowed - stages[stage, END_LEAST], bits)
        elif rules.is_last and not by_work:  # what that window's max takes off the cap counts as time used
            floor = bucket(clock, cap - stages[stage, END_MOST] + post, bits)
    return _Buckets(max(0, low), high, max(0, floor))


@kernel
def fill_part(table: Table, scratch: Scratch, view: Ints, graph: Graph, rules: Rules, scales: Scales) -> None:
    """Fill the `table` from its exits' rows, which alone must be set, back to its entries'."""
    live, numbers, is_begun = scratch
    _, states, counts, size = table.shape
    nodes, arcs, weights, is_open, _, _ = graph
    breaks, stages, edges = rules.breaks, rules.breaks.stages, scales.edges
    bits, by_work, cap = scales.bucket_bits, view[INDEXED_BY] == WORK, view[CAP]
    has_levels, hinges_work = scales.levels > 1, rules.totals.hinged == WORK
    for head in range(len(nodes) - 2, -1, -1):
        if head < graph.exits and not is_begun[head]:
            _begin(table, head, is_begun)
            continue
        if not _note_live_counts(live, table, head):
            continue
        clock = nodes[head, at.CLOCK]
        for arc in range(nodes[head, at.FIRST_ARC], nodes[head + 1, at.FIRST_ARC]):
            if not is_open[arc]:
                continue
            tail, rest, post = arcs[arc, at.TAIL], arcs[arc, at.REST], arcs[arc, at.POST]
            since = nodes[tail, at.CLOCK]
            change = arcs[arc, at.CHANGE] if scales.counts_changes else 0
            top = bucket(since, cap, bits)
            if not is_begun[tail]:
                _begin(table, tail, is_begun)
            for turn in range(2 * at.WAYS if by_work else at.WAYS):  # a rest that is no work has two possible shifts
                way = turn % at.WAYS
                credited = 0 if way == at.NOT_CREDITED else rest
                paused = credited if by_work else 0
                lag = (paused >> bits) + turn // at.WAYS
                if not is_worth_trying(way, rest, breaks) or lag > _buckets_up(paused, bits):
                    continue
                shift = (clock >> bits) - (since >> bits) - lag
                weight = weights[arc] - rules.work_rate * credited
                hinged_growth = clock - since - (credited if hinges_work else 0)
                weight = (weight - view[LINEAR] * hinged_growth) >> scales.value_bits
                climb = edges[tail] + _owed_along(arcs, arc, clock - since, way, breaks) - edges[head]
                climb >>= scales.level_bits
                for state in range(states):
                    onward = state
                    low, high, floor = 0, top, 0
                    if has_levels:
                        onward = max(0, min(state + climb, states - 1)) if state else 0
                    elif way == at.MANDATORY:
                        if rest < stages[state, BREAK_LENGTH]:
                            continue
                        onward = stages[state, NEXT_STAGE]
                        timing = _Timing(since, clock, rest, post)
                        low, high, floor = _buckets_of_break(timing, state, view, rules, scales)
                        high = min(high, top)
                    row = (tail * states + state) * counts * size
                    origin = ((head * states + onward) * counts + change) * size
                    length = (live[onward] - change) * size
                    transfer = Transfer(row, origin, shift, weight)
                    _relax_counts(table, transfer, length, numbers, _Buckets(low, high, floor))


@kernel
def fill_gap(sides: Sides, following: Ints, rate: int, best: Table, limits: Ints, view: Ints, scales: Scales) -> None:
    """Carry a part's bounds back over the gap before it. `following[e]` is the range of entries after exit e."""
    bits, cap, resource = scales.bucket_bits, view[CAP], view[INDEXED_BY]
    exits, exit_times, entries, entry_times = sides
    _, counts, size = exits.shape
    blur = (1 << bits) - 1
    # A table that counts up needs no such pairing, so one difference is enough.
    lowest_difference = 1 - size if scales.counts_down else size - 1
    for end in range(len(exit_times)):
        clock = exit_times[end]
        for count in range(counts):
            row, entry = (end * counts + count) * size, following[end, 0]
            for j in range(size):
                best[j] = UNREACHABLE
            # Bucket i before the gap and bucket j after it make a duty whose total depends on i - j alone. As that
            # falls, the spread admits longer gaps, and `best` gathers the entries that they reach.
            for difference in range(size - 1, lowest_difference - 1, -1):
                total = cap + (clock & blur) + difference * (1 << bits)
                fewest = total - 2 * blur if scales.counts_down else 0
                if fewest > limits[resource, MOST]:
                    continue
                while entry < following[end, 1] and entry_times[entry] - clock + fewest <= limits[SPREAD, MOST]:
                    gap, origin = entry_times[entry] - clock, (entry * counts + count) * size
                    weight = (rate * gap) >> scales.value_bits
                    if scales.counts_down:
                        relax(best, entries, Transfer(0, origin, 0, weight), size, bucket(blur, cap, bits) + 1)
                    else:
                        shift = (entry_times[entry] >> bits) - (clock >> bits)
                        for lag in range(gap >> bits, _buckets_up(gap, bits) + 1):
                            relax(exits, entries, Transfer(row, origin, shift - lag, weight), size, size)
                    entry += 1
                if scales.counts_down and total + blur >= limits[resource, LEAST]:
                    price = (view[HINGED] * max(0, view[HINGE_AT] - total - blur)) >> scales.value_bits
                    relax(exits, best, Transfer(row, 0, -difference, price), size, size)


@kernel
def fill_links(sides: Sides, junction: Junction, view: Ints, scales: Scales) -> None:
    """`fill_gap` for linked parts. Their tables count up, and each gate has one exit."""
    exits, exit_times, entries, entry_times = sides
    bits = scales.bucket_bits
    _, counts, size = exits.shape
    for entry in range(len(entry_times)):
        clock, best = entry_times[entry], ramp(UNREACHABLE, 0)
        for j in range(0, counts * size, LANES):
            best = lesser(best, load(entries, entry * counts * size + j))
        if least(best) > UNREACHABLE // 2:
            continue
        for gate in range(junction.first_gate[entry], junction.first_gate[entry + 1]):
            end, work = junction.gates[gate, at.FIRST_EXIT], junction.gates[gate, at.GATE_WORK]
            gap = clock - exit_times[end] - work
            shift = (clock >> bits) - (exit_times[end] >> bits)
            weight = (junction.weights[gate] + junction.rate * gap - view[LINEAR] * work) >> scales.value_bits
            for count in range(counts):
                row, origin = (end * counts + count) * size, (entry * counts + count) * size
                for lag in range(gap >> bits, _buckets_up(gap, bits) + 1):
                    relax(exits, entries, Transfer(row, origin, shift - lag, weight), size, size)
