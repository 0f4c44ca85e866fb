"""The table for a duty type with a pay rule. The views know no cap on unpaid rest and no window, and this one does.

It is indexed by node, by what the duty still needs, by the unpaid rest that it still has room for, and by a bucket of
the paid time that is still to come, cut on `clock + paid time`. Its paths take as much unpaid rest as they can. Room is
rounded up and the window at the start is dropped, so they get no less than the true ones, which never hurts.

A duty's last ticks before its end are all paid, so the paid time to come tells whether a rest lies too near the end.
"""

from typing import NamedTuple

from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import NO_BOUND, UNLIMITED, UNREACHABLE, Graph, Ints, Junction, Table
from dscert.pricing.labels.rules import duty_breaks
from dscert.pricing.labels.rules.pay import UNPAID, UNTIL_END, UNTIL_PLACED, UNTIL_WHOLE, Pay
from dscert.pricing.labels.rules.totals import TIME
from dscert.runtime.compiler import helper, kernel
from dscert.runtime.compiler.vectors import (
    LANES,
    add,
    greater,
    item,
    least,
    lesser,
    load,
    lower,
    ramp,
    subtract,
    within,
)

NOTHING, PLACED_REST, LONG_REST = range(3)
"""What a duty may need for its unpaid rest to count."""

NEED, LEVEL, ROOM = range(3)
"""The columns of a state."""

ALL_PAID, USUAL_CAP, HIGHER_CAP = range(3)
"""How much of its rest a duty may end up not being paid for."""


class Axes(NamedTuple):
    """`states` lists each one's need, level and room, a need's from `first[need]` on. A level is `step` ticks."""

    states: Ints
    first: Ints
    step: int
    bucket_bits: int
    value_bits: int
    long_rest: int
    long_gap: int  # the least gap between parts that serves as a long rest


class PayGuide(NamedTuple):
    """A label's pay bound rises by at least the detour of each arc or gate that it takes, in the table's units.

    Filling skips those whose detour is `UNREACHABLE` already.
    """

    table: Table
    detours: Table
    gate_detours: Table
    axes: Axes
    pay: Pay
    breaks: duty_breaks.DutyBreaks


class _Step(NamedTuple):
    """From a tail's rows at the time `since` to a head's at `clock`. With `measures`, the tail's are only compared."""

    tail: int
    head: int
    since: int
    clock: int
    weight: int
    measures: bool


class _Rest(NamedTuple):
    """An arc's rest, which ends `post` before the arc does."""

    length: int
    post: int


class _Reading(NamedTuple):
    """Where a label reads its bound under one `cap`, for paid time to come from `soonest` to `latest`.

    A duty that goes on for less than `cut` loses unpaid rest.
    """

    row: int
    cap: int
    soonest: int
    latest: int
    cut: int


@helper
def paid_bucket(clock: int, paid: int, bits: int) -> int:
    return ((clock + paid) >> bits) - (clock >> bits)


@helper
def _carry(
    to: Table, source: Table, step: _Step, states: tuple[int, int], unpaid: int, span: tuple[int, int], axes: Axes
) -> int:
    """Bring a `span` of the head's buckets back over the step, of which so much is `unpaid`. Returns the detour."""
    _, count, size = to.shape
    bits = axes.bucket_bits
    row, origin = (step.tail * count + states[0]) * size, (step.head * count + states[1]) * size
    shift = (step.clock >> bits) - (step.since >> bits) - (unpaid >> bits)
    blurs = int(unpaid & ((1 << bits) - 1) != 0)  # it may then lead one bucket lower as well
    low, high = span[0], min(span[1], size - 1)
    weight, detours = ramp(step.weight >> axes.value_bits, 0), ramp(UNREACHABLE, 0)
    beyond = min(high + shift + 1, size) if low <= high else 0
    for j in range(max(0, low + shift - blurs) & -LANES, beyond, LANES):
        values = within(load(source, origin + j - shift), ramp(j - shift, 1), low, high, UNREACHABLE)
        later = within(load(source, origin + j - shift + blurs), ramp(j - shift + blurs, 1), low, high, UNREACHABLE)
        values = add(lesser(values, later), weight)
        if step.measures:
            detours = lesser(detours, subtract(values, lesser(load(to, row + j), ramp(UNREACHABLE // 4, 0))))
        else:
            lower(to, row + j, values)
    return least(detours) if step.measures else 0


@helper
def _cut(table: Table, step: _Step, state: int, rest: _Rest, span: tuple[int, int], pay: Pay, axes: Axes) -> int:
    """Carry back the duties that end so soon that only the start of the rest is unpaid, by an amount in `span`."""
    _, count, size = table.shape
    bits = axes.bucket_bits
    margin = pay.unpaid.before_end - rest.post - rest.length
    low = paid_bucket(step.clock, max(0, margin + span[0]), bits)
    high = paid_bucket(step.clock, margin + span[1], bits)
    best = UNREACHABLE
    for j in range(low, min(high + 1, size)):
        unpaid = min(span[1], ((j + 1) << bits) - 1 - (step.clock & ((1 << bits) - 1)) - margin)
        entry = item(table, step.head * count * size + j)
        best = min(best, entry + ((step.weight - pay.slope * unpaid) >> axes.value_bits))
    j = paid_bucket(step.since, step.clock - step.since + margin, bits)
    if j >= size or best > UNREACHABLE // 2:
        return UNREACHABLE
    if not step.measures:
        table[step.tail, state, j] = min(table[step.tail, state, j], best)
    return int(best - table[step.tail, state, j])


@helper
def _along_arc(table: Table, step: _Step, rest: int, post: int, is_last: bool, pay: Pay, axes: Axes) -> int:
    """Carry each state back over an arc, and return the least detour."""
    usual, placed, bits = pay.unpaid, pay.placed, axes.bucket_bits
    detour = UNREACHABLE
    levels = 0 if placed.cap == UNLIMITED else rest // axes.step
    for state in range(len(axes.states)):
        need, level, room = axes.states[state, NEED], axes.states[state, LEVEL], axes.states[state, ROOM]
        unpaid = min(rest, room) if rest >= usual.min_rest else 0
        fewest = usual.before_end + unpaid - rest - post if unpaid else 0  # paid ticks after the head
        is_placed = need == PLACED_REST and rest >= placed.min_rest
        onward = NOTHING if is_placed or (need == LONG_REST and rest >= axes.long_rest) else need
        if unpaid == room:
            after = 0
        elif unpaid > 0:
            after = level - levels
        else:
            after = level
        if is_placed:
            fewest = max(fewest, placed.before_end + placed.min_rest - rest - post - axes.states[after, ROOM])
        low = paid_bucket(step.clock, max(0, fewest), bits) if is_last else 0
        cheaper = _Step(step.tail, step.head, step.since, step.clock, step.weight - pay.slope * unpaid, step.measures)
        states = state, axes.first[onward] + after
        detour = min(detour, _carry(table, table, cheaper, states, unpaid, (low, UNLIMITED), axes))
        # A duty that ends sooner has part of the rest unpaid, or none. It has no later one that counts.
        if is_last and unpaid and onward != PLACED_REST:
            least_part = placed.min_rest + placed.before_end - usual.before_end if is_placed else usual.min_rest
            if least_part < unpaid and usual.before_end + unpaid > rest + post:
                detour = min(detour, _cut(table, step, state, _Rest(rest, post), (least_part, unpaid), pay, axes))
            most = usual.before_end + usual.min_rest - 1 - rest - post
            if not is_placed and most >= 0:
                span = 0, paid_bucket(step.clock, most, bits)
                detour = min(detour, _carry(table, table, step, (state, axes.first[onward]), 0, span, axes))
    return detour


@helper
def _is_live(table: Table, node: int) -> bool:
    """Whether any duty can end from it."""
    cells, best = table.shape[1] * table.shape[2], ramp(UNREACHABLE, 0)
    for j in range(node * cells, (node + 1) * cells, LANES):
        best = lesser(best, load(table, j))
    return least(best) <= UNREACHABLE // 2


@kernel
def fill_paid(guide: PayGuide, graph: Graph, is_last: bool) -> None:
    """Fill the table from the exits' rows back to the entries'. A second pass measures the detours."""
    nodes, arcs, table, pay = graph.nodes, graph.arcs, guide.table, guide.pay
    for measures in (False, True):
        for head in range(len(nodes) - 2, -1, -1):
            is_live = _is_live(table, head)
            for arc in range(nodes[head, at.FIRST_ARC], nodes[head + 1, at.FIRST_ARC]):
                if not is_live:
                    guide.detours[arc] = UNREACHABLE
                elif guide.detours[arc] < UNREACHABLE:
                    tail = arcs[arc, at.TAIL]
                    step = _Step(tail, head, nodes[tail, at.CLOCK], nodes[head, at.CLOCK], graph.weights[arc], measures)
                    detour = _along_arc(table, step, arcs[arc, at.REST], arcs[arc, at.POST], is_last, pay, guide.axes)
                    guide.detours[arc] = detour


@kernel
def fill_paid_gaps(before: Table, guide: PayGuide, graph: Graph, junction: Junction, most_spread: int) -> None:
    """Carry the `guide`'s entries back to the exits in the table of the part `before`."""
    nodes, gates, axes = graph.nodes, junction.gates, guide.axes
    for measures in (False, True):
        for entry in range(graph.entries):
            is_live, clock = _is_live(guide.table, entry), nodes[entry, at.CLOCK]
            for gate in range(junction.first_gate[entry], junction.first_gate[entry + 1]):
                detour, first = UNREACHABLE, graph.exits + gates[gate, at.FIRST_EXIT]
                is_open = is_live and guide.gate_detours[gate] < UNREACHABLE
                for end in range(first, graph.exits + gates[gate, at.BEYOND_EXIT] if is_open else first):
                    since = nodes[end, at.CLOCK]
                    gap = clock - since - gates[gate, at.GATE_WORK]
                    step = _Step(end, entry, since, clock, junction.weights[gate] + junction.rate * gap, measures)
                    span = 0, paid_bucket(clock, most_spread - (clock - since), axes.bucket_bits)
                    for state in range(len(axes.states)):
                        is_met = axes.states[state, NEED] == LONG_REST and gap >= axes.long_gap
                        states = state, axes.states[state, LEVEL] if is_met else state
                        detour = min(detour, _carry(before, guide.table, step, states, gap, span, axes))
                guide.gate_detours[gate] = detour


@helper
def _least_with(pool: Ints, label: int, clock: int, reading: _Reading, guide: PayGuide) -> int:
    """The completion bound under one cap."""
    row, cap, soonest, latest, cut = reading
    pay, bits, value_bits = guide.pay, guide.axes.bucket_bits, guide.axes.value_bits
    lost = max(0, pool[label, UNPAID] - cap)
    first = paid_bucket(clock, soonest, bits)
    last = min(guide.table.shape[2] - 1, paid_bucket(clock, latest, bits))
    # Both prices fall along a line from bucket to bucket, and each alone is at most the true one.
    top = ((last + 1) << bits) - 1 - (clock & ((1 << bits) - 1))
    under = pay.target - (pool[label, TIME] - pool[label, UNPAID] + lost) - top
    prices = (pay.hinge * under) >> value_bits, (pay.slope * (cut - lost - top)) >> value_bits
    falls = (pay.hinge << bits) >> value_bits, (pay.slope << bits) >> value_bits
    entries = ramp(UNREACHABLE, 0)
    for j in range(first & -LANES, last + 1 if soonest <= latest else 0, LANES):
        guarantee = ramp(prices[0] + (last - j) * falls[0], -falls[0])
        price = greater(greater(guarantee, ramp(prices[1] + (last - j) * falls[1], -falls[1])), ramp(0, 0))
        entries = lesser(entries, within(add(load(guide.table, row + j), price), ramp(j, 1), first, last, UNREACHABLE))
    entry = least(entries)
    return (entry << value_bits) + pay.slope * lost if entry <= UNREACHABLE // 2 else NO_BOUND


@helper
def pay_bound(pool: Ints, label: int, node: int, clock: int, is_last: bool, guide: PayGuide) -> int:
    """No duty that begins so has a lower value: with no unpaid rest, under the usual cap, or under the higher one."""
    pay, breaks, axes = guide.pay, guide.breaks, guide.axes
    _, states, size = guide.table.shape
    gate, until_placed = breaks.gate, pool[label, UNTIL_PLACED]
    lacks_early_break = duty_breaks.lacks(pool, label, gate, duty_breaks.EARLY, breaks)
    first = USUAL_CAP if duty_breaks.is_met(pool, label, gate, breaks) else ALL_PAID
    if lacks_early_break and pool[label, TIME] > breaks.rules[gate, duty_breaks.FIRST_BY]:
        last = ALL_PAID
    elif pay.placed.min_rest == UNLIMITED:
        last = USUAL_CAP
    else:
        last = HIGHER_CAP
    best = NO_BOUND
    for option in range(first, last + 1):
        if option == USUAL_CAP and until_placed == 1:  # a rest is well placed already
            continue
        cap = 0
        if option != ALL_PAID:
            cap = pay.unpaid.cap if option == USUAL_CAP else pay.placed.cap
        room = max(0, cap - pool[label, UNPAID])
        level = 0 if cap == UNLIMITED else min((room + axes.step - 1) // axes.step, axes.first[PLACED_REST] - 1)
        need, most, soonest = NOTHING, pay.most, pool[label, UNTIL_END]
        if option == ALL_PAID and breaks.rules[gate, duty_breaks.BY_PAID]:
            most = min(most, breaks.rules[gate, duty_breaks.OVER])
        elif option == USUAL_CAP and duty_breaks.lacks(pool, label, gate, duty_breaks.LONG, breaks):
            need = LONG_REST
        elif option == HIGHER_CAP:
            need = NOTHING if until_placed else PLACED_REST
            soonest = max(soonest, until_placed - 1 - axes.states[level, ROOM])
        paid = pool[label, TIME] - min(cap, pool[label, UNPAID])
        reading = _Reading(
            row=(node * states + axes.first[need] + level) * size,
            cap=cap,
            soonest=soonest if is_last else 0,
            latest=min(pool[label, at.LEFT], most - paid),
            cut=pool[label, UNTIL_WHOLE] if is_last else 0,
        )
        best = min(best, _least_with(pool, label, clock, reading, guide))
    return best if best == NO_BOUND else int(best + pool[label, at.COST])


@kernel
def least_pay_bound(label: Ints, graph: Graph, junction: Junction, is_last: bool, guide: PayGuide) -> int:
    """The least pay bound of the one `label`, at any entry that has a gate."""
    best = NO_BOUND
    for entry in range(graph.entries):
        if junction.first_gate[entry] < junction.first_gate[entry + 1]:
            best = min(best, pay_bound(label, 0, entry, graph.nodes[entry, at.CLOCK], is_last, guide))
    return best
