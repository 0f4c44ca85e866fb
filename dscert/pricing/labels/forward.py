"""The kernel that sets labels through one layer, node by node. It names no rule.

A label goes for one of three reasons. It breaks a limit that later arcs cannot mend; its bound shows that no duty
which begins so is below the threshold; or another label at its node dominates it. With a beam it may also go for being
among the worst, and the result then says that it proves nothing.
"""

from typing import NamedTuple

from dscert.pricing.labels import dominance
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.completion import paid, views
from dscert.pricing.labels.dominance import CUTOFF, FIRST_LABEL, KEY_NODE, KEYS, NO_LABEL, Lists
from dscert.pricing.labels.layout import NO_BOUND, UNREACHABLE, WAYS, Graph, Ints, Junction, Move
from dscert.pricing.labels.rules import breaks, part
from dscert.pricing.labels.rules import day as days
from dscert.pricing.labels.rules.day import DayRules
from dscert.pricing.labels.rules.part import Rules
from dscert.pricing.labels.rules.pay import PAY_BOUND
from dscert.pricing.labels.rules.totals import TIME
from dscert.runtime.compiler import helper, kernel


class Prefixes(NamedTuple):
    """The labels that ended the part before, exit e's from `first[e]` on, with their numbers and when they did."""

    labels: Ints
    numbers: Ints
    first: Ints
    times: Ints


class LayerSweep(NamedTuple):
    """One layer's sweep. It fills `pool` with the labels below `threshold`, node v's from `first_label[v]` on.

    Unless `arc_bounds` is empty, it gets the least bound that a label had on each arc. Of the finished duties with the
    same last arc, up to `variants` stay, and the best is among them.
    """

    graph: Graph
    junction: Junction
    rules: Rules
    guide: views.Guide
    prefixes: Prefixes
    pool: Ints
    first_label: Ints
    lists: Lists
    threshold: int
    interrupted: Ints
    arc_bounds: Ints
    variants: int


class _Attempt(NamedTuple):
    """A move into `node`. `gap` is the time off duty before it, if it leads through a gate."""

    node: int
    move: Move
    gap: int


@kernel
def set_labels(sweep: LayerSweep, day: DayRules | None, pay_guide: paid.PayGuide | None) -> int:
    """Extend every label along every move, and return the outcome."""
    graph, pool, first_label = sweep.graph, sweep.pool, sweep.first_label
    outcome, new = at.EXACT, 0
    for node in range(len(graph.nodes) - 1):
        first_label[node] = new
        source = sweep.prefixes.labels if node < graph.entries else pool
        for turn in _turns(node, sweep):
            begin, end = _sources(node, turn, sweep)
            if begin == end:
                continue
            if sweep.interrupted[0]:
                return at.INTERRUPTED
            move = _move(node, turn, sweep)
            too_high = sweep.threshold - _detour(move, pay_guide)
            for old in range(begin, end):
                if pay_guide is not None:  # noqa: SIM102 - numba drops only a test that stands alone
                    if source[old, PAY_BOUND] >= too_high:
                        if move.is_gate:
                            continue
                        break  # a node's labels are sorted by that bound
                attempt = _Attempt(node, move, _gap(old, move, sweep))
                new, fate = _extend(source, old, attempt, new, sweep, day, pay_guide)
                if fate == at.OUT_OF_MEMORY:
                    return fate
                outcome = max(outcome, fate)
        new = dominance.drop_dominated(pool, first_label[node], new, day)
        if pay_guide is not None:
            dominance.sort_labels(pool, first_label[node], new, PAY_BOUND, day)
    first_label[len(graph.nodes) - 1] = new
    return outcome


@helper
def _turns(node: int, sweep: LayerSweep) -> range:
    """Number the moves into a node: an entry's gates, or else each arc with each way to credit its rest."""
    nodes, first_gate = sweep.graph.nodes, sweep.junction.first_gate
    if node < sweep.graph.entries:
        return range(first_gate[node], first_gate[node + 1])
    return range(WAYS * nodes[node, at.FIRST_ARC], WAYS * nodes[node + 1, at.FIRST_ARC])


@helper
def _sources(node: int, turn: int, sweep: LayerSweep) -> tuple[int, int]:
    """The range of the labels, or of the prefixes, that take the turn."""
    graph, gates, first_prefix = sweep.graph, sweep.junction.gates, sweep.prefixes.first
    if node < graph.entries:
        return first_prefix[gates[turn, at.FIRST_EXIT]], first_prefix[gates[turn, at.BEYOND_EXIT]]
    arc, way = turn // WAYS, turn % WAYS
    tail = graph.arcs[arc, at.TAIL]
    begin, end = sweep.first_label[tail], sweep.first_label[tail + 1]
    if begin < end and graph.is_open[arc] and breaks.is_worth_trying(way, graph.arcs[arc, at.REST], sweep.rules.breaks):
        return begin, end
    return begin, begin


@helper
def _move(node: int, turn: int, sweep: LayerSweep) -> Move:
    graph, clock = sweep.graph, sweep.graph.nodes[node, at.CLOCK]
    if node < graph.entries:
        gate = sweep.junction.gates[turn]
        return Move(
            is_gate=True,
            number=turn,
            way=at.NOT_CREDITED,
            clock=clock,
            length=gate[at.GATE_WORK],
            rest=0,
            credited=0,
            post=gate[at.GATE_POST],
            drive=0,
            change=1,
            weight=sweep.junction.weights[turn],
        )
    number, way = turn // WAYS, turn % WAYS
    arc = graph.arcs[number]
    credited = 0 if way == at.NOT_CREDITED else arc[at.REST]
    return Move(
        is_gate=False,
        number=number,
        way=way,
        clock=clock,
        length=clock - graph.nodes[arc[at.TAIL], at.CLOCK],
        rest=arc[at.REST],
        credited=credited,
        post=arc[at.POST],
        drive=arc[at.DRIVE],
        change=arc[at.CHANGE],
        weight=graph.weights[number] - sweep.rules.work_rate * credited,
    )


@helper
def _gap(old: int, move: Move, sweep: LayerSweep) -> int:
    if move.is_gate and sweep.rules.part > 0:
        return int(move.clock - move.length - sweep.prefixes.times[old])
    return 0


@helper
def _detour(move: Move, pay_guide: paid.PayGuide | None) -> int:
    """The least by which the move raises a label's bound from the table of paid time."""
    if pay_guide is None:
        return 0
    detour: int = pay_guide.gate_detours[move.number] if move.is_gate else pay_guide.detours[move.number]
    return min(detour, UNREACHABLE) << pay_guide.axes.value_bits


@helper
def _extend(
    source: Ints,
    old: int,
    attempt: _Attempt,
    new: int,
    sweep: LayerSweep,
    day: DayRules | None,
    pay_guide: paid.PayGuide | None,
) -> tuple[int, int]:
    """Take one label through the move, and file what comes of it at `new`. Returns the next free row and an outcome."""
    node, move, gap = attempt
    rules, pool, lists = sweep.rules, sweep.pool, sweep.lists
    is_exit = node >= sweep.graph.exits
    ahead = part.preview(source, old, move, gap, rules)
    row = views.row_of(source, old, node, move, ahead, rules, sweep.guide)
    if ahead.left < 0 or row < 0:
        return new, at.EXACT

    # Most labels fail their bound, so it is read before they are built.
    time_group = (source[old, TIME] + move.length) >> lists.key_bits
    key = (ahead.stage + len(rules.breaks.stages) * time_group) & (KEYS - 1)
    is_crowded = lists.beam and lists.keys[key, KEY_NODE] == node and not is_exit
    cutoff = min(sweep.threshold, lists.keys[key, CUTOFF]) if is_crowded else sweep.threshold
    cost = source[old, at.COST] + move.weight + sweep.junction.rate * gap
    least_cost = cost - days.most_saved(move, day)
    lookup = views.Lookup(row, ahead, gap, cutoff - least_cost)
    bound = least_cost + views.to_go(source, old, move, lookup, rules, sweep.guide)
    if len(sweep.arc_bounds) and not move.is_gate:
        sweep.arc_bounds[move.number] = min(sweep.arc_bounds[move.number], bound)
    if bound >= cutoff:
        return new, at.EXACT

    outcome, forks = at.EXACT, days.forks(source, old, move, gap, day)
    for declined in range(forks + 1):  # each subset of the bits of `forks`
        if declined & ~forks:
            continue
        if new + 1 >= len(pool):
            return new, at.OUT_OF_MEMORY
        dominance.copy(pool, new, source, old, day)
        pool[new, at.COST], pool[new, at.BOUND] = cost, bound
        pool[new, at.PARENT] = -1 - sweep.prefixes.numbers[old] if move.is_gate else old
        pool[new, at.ARC] = at.NO_ARC if move.is_gate else move.number
        if _is_built(new, attempt, declined, sweep, day, pay_guide) and pool[new, at.BOUND] < cutoff:
            if is_exit and rules.is_last:
                key = move.number * sweep.variants + old % sweep.variants
            fate = _file(new, node, key, sweep, day)
            if fate == dominance.ADDED:
                new += 1
            elif fate == dominance.CROWDED:
                outcome = at.NARROWED
    return new, outcome


@helper
def _is_built(
    new: int, attempt: _Attempt, declined: int, sweep: LayerSweep, day: DayRules | None, pay_guide: paid.PayGuide | None
) -> bool:
    """Let the rules make their step, and at an exit close. False if the label breaks one."""
    node, move, gap = attempt
    rules, pool = sweep.rules, sweep.pool
    if not part.step(pool, new, move, gap, sweep.graph.arcs, rules):
        return False
    if not days.step(pool, new, move, gap, declined, day):
        return False
    if pay_guide is not None:
        pool[new, at.LEFT] = part.duty_left(pool, new, move.clock, rules)
        pool[new, PAY_BOUND] = paid.pay_bound(pool, new, node, move.clock, rules.is_last, pay_guide)
        pool[new, at.BOUND] = max(pool[new, at.BOUND], pool[new, PAY_BOUND])
    if node >= sweep.graph.exits:
        if not (days.close(pool, new, rules.is_last, day) and part.close(pool, new, rules)):
            return False
        if rules.is_last:
            pool[new, at.BOUND] = pool[new, at.COST]
    pool[new, at.LEFT] = part.duty_left(pool, new, move.clock, rules)
    return True


@helper
def _file(new: int, node: int, key: int, sweep: LayerSweep, day: DayRules | None) -> int:
    lists, pool = sweep.lists, sweep.pool
    key = (key if lists.beam else days.finer_key(pool, new, key, day)) & (KEYS - 1)
    if lists.keys[key, KEY_NODE] != node:
        lists.keys[key, KEY_NODE] = node
        lists.keys[key, FIRST_LABEL] = NO_LABEL
        lists.keys[key, CUTOFF] = NO_BOUND
    return dominance.file_label(pool, new, key, sweep.first_label[node], lists, sweep.rules, day)
