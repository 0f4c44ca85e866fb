"""Kernels for the backward bounds: the least value that is left to gather, from each node to a duty's end.

A table is indexed by node, stage, changes made and a bucket of one resource. Its paths obey the break rule's stages,
the count of pieces and that resource's cap; every other limit is dropped and every weight rounded down, so an entry
is never above the true value. Buckets are cut on `clock - resource`, which stays put while the resource grows with
the clock. So only a credited rest or a gap blurs the bucket, and then both candidates are tried.

Most tables count the resource used so far. That of a last part which is not the first counts down instead: it is
indexed by the cap less what the part still uses. So the part's own limits and the duty's can both be applied to it.
"""

import numpy as np
from numpy.typing import NDArray

from dscert.compiler import helper, int32, kernel, unsigned
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import UNLIMITED, UNREACHABLE, Ints, Table


@helper
def bucket(clock: int, resource: int, bits: int) -> int:
    return (clock >> bits) - ((clock - resource) >> bits)


@helper
def _relax(
    to: Table, row: int, source: Table, origin: int, size: int, shift: int, weight: int, low: int, high: int, floor: int
) -> None:
    """For j from `low` to `high`, lower `to[row + j]` to `source[origin + max(j + shift, floor)] + weight`."""
    if floor >= size:
        return
    step = int32(weight)
    begin = max(low, floor - shift)
    for j in range(low, min(begin, high + 1)):
        to[row + j] = min(to[row + j], source[origin + floor] + step)
    here, there = unsigned(row + begin), unsigned(origin + begin + shift)
    for j in range(unsigned(max(0, min(high, size - 1 - shift) + 1 - begin))):
        to[here + j] = min(to[here + j], int32(source[there + j] + step))


@kernel
def fill_part(
    table: Table,
    nodes: Ints,
    arcs: Ints,
    weights: Ints,
    is_open: NDArray[np.bool_],
    stages: Ints,
    view: Ints,
    settings: Ints,
    counts: int,
    size: int,
) -> None:
    """Fill the flat `table` from its exits' rows back to its entries'."""
    bits, by_work, cap = settings[at.BUCKET_BITS], view[at.INDEXED_BY] == at.WORK, view[at.CAP]
    credits_freely = settings[at.OPTIONAL_BREAK] < UNLIMITED
    # Before the first part's first break, the resource is that window's work.
    knows_window = settings[at.PART] == 0 and (by_work or not credits_freely)
    # After the last break, all that is still to come is that window's work.
    knows_last_window = settings[at.COUNTS_DOWN] == 1 and (by_work or not credits_freely)
    # In a duty of one part, that window's max may leave less time than the cap does. That counts as time used.
    shortens = settings[at.IS_LAST] == 1 and settings[at.PART] == 0 and not by_work and not credits_freely
    for head in range(len(nodes) - 2, -1, -1):
        clock = nodes[head, at.CLOCK]
        top = min(size - 1, bucket(clock, cap, bits))
        for stage in range(len(stages)):
            origin = (head * len(stages) + stage) * counts * size
            reachable = 0  # of the counts of changes, how many can go on to a duty's end
            for count in range(counts):
                least = int32(UNREACHABLE)
                here = unsigned(origin + count * size)
                for j in range(unsigned(size)):
                    is_cut = table[here + j] > UNREACHABLE // 2 or int32(j) > int32(top)
                    table[here + j] = UNREACHABLE if is_cut else table[here + j]
                    least = min(least, table[here + j])
                if least < UNREACHABLE:
                    reachable = count + 1
            if reachable == 0:
                continue
            for arc in range(nodes[head, at.FIRST_ARC], nodes[head + 1, at.FIRST_ARC]):
                if not is_open[arc]:
                    continue
                tail, rest, post = arcs[arc, at.TAIL], arcs[arc, at.REST], arcs[arc, at.POST]
                since = nodes[tail, at.CLOCK]
                change = arcs[arc, at.CHANGE] * settings[at.COUNTS_CHANGES]
                # The first way in credits nothing, the second an optional break, the others a mandatory one.
                for way in range(2 + len(stages)):
                    earlier = stage if way < 2 else way - 2
                    credited = rest if way else 0
                    low, high, floor = 0, min(size - 1, bucket(since, cap, bits)), 0
                    owed = settings[at.OWED_PER_WORK] * (clock - since - credited)
                    owed += settings[at.OWED_PER_DRIVING] * arcs[arc, at.DRIVE]
                    if way == 1 and rest < settings[at.OPTIONAL_BREAK]:
                        continue
                    if way >= 2:
                        if rest < stages[earlier, at.BREAK_LENGTH] or stages[earlier, at.NEXT_STAGE] != stage:
                            continue
                        owed -= settings[at.REPAID_PER_BREAK] * rest
                        if knows_window and earlier == 0:
                            worked = clock - since - post - rest
                            low = max(0, bucket(since, stages[0, at.BREAK_LEAST] - worked, bits))
                            high = min(high, bucket(since, stages[0, at.BREAK_MOST] - worked, bits))
                        if knows_last_window and stages[stage, at.BREAK_LENGTH] == UNLIMITED:
                            unwindowed = clock - since - post - (rest if by_work else 0)
                            low = max(0, bucket(since, cap - unwindowed - stages[stage, at.END_MOST], bits))
                            high = min(high, bucket(since, cap - unwindowed - stages[stage, at.END_LEAST], bits))
                        if shortens and stages[stage, at.BREAK_LENGTH] == UNLIMITED:
                            floor = max(0, bucket(clock, cap - stages[stage, at.END_MOST] + post, bits))
                    weight = weights[arc] - settings[at.WORK_RATE] * credited + view[at.MULTIPLIER] * owed
                    weight -= view[at.LINEAR] * (clock - since - credited)
                    weight >>= settings[at.VALUE_BITS]
                    paused = credited if by_work else 0
                    shift = (clock >> bits) - (since >> bits)
                    for count in range(change, reachable):
                        row = ((tail * len(stages) + earlier) * counts + count - change) * size
                        for lag in range(paused >> bits, 1 - (-paused >> bits)):
                            _relax(
                                table, row, table, origin + count * size, size, shift - lag, weight, low, high, floor
                            )


@helper
def work_price(most_used: int, view: Ints, limits: Ints) -> int:
    """What is left of the price of work in a duty that uses at most this much. It never rises with the resource."""
    work: int = max(0, most_used - view[at.UNCOUNTED])
    return max(0, limits[at.WORK, at.TARGET] - work) * view[at.HINGED]  # type: ignore[no-any-return]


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
    counts: int,
    size: int,
) -> None:
    """Carry a part's bounds back over the gap before it. `following[e]` is the range of entries after exit e."""
    bits, cap, resource = settings[at.BUCKET_BITS], view[at.CAP], view[at.INDEXED_BY]
    blur = (1 << bits) - 1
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
                least = total - 2 * blur if settings[at.COUNTS_DOWN] else 0
                if least > limits[resource, at.MOST]:
                    continue
                while entry < following[end, 1] and entry_times[entry] - clock + least <= limits[at.SPREAD, at.MOST]:
                    gap, origin = entry_times[entry] - clock, (entry * counts + count) * size
                    weight = (settings[at.GAP_RATE] * gap) >> settings[at.VALUE_BITS]
                    if settings[at.COUNTS_DOWN]:
                        _relax(best, 0, entries, origin, size, 0, weight, 0, bucket(blur, cap, bits) + 1, 0)
                    else:
                        shift = (entry_times[entry] >> bits) - (clock >> bits)
                        for lag in range(gap >> bits, 1 - (-gap >> bits)):
                            _relax(exits, row, entries, origin, size, shift - lag, weight, 0, size - 1, 0)
                    entry += 1
                if settings[at.COUNTS_DOWN] and total + blur >= limits[resource, at.LEAST]:
                    price = work_price(total + blur, view, limits) >> settings[at.VALUE_BITS]
                    _relax(exits, row, best, 0, size, -difference, price, max(0, difference), size - 1, 0)
