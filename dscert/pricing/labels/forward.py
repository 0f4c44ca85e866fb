"""The kernel that sets labels through one layer, node by node. It names no rule.

A label goes for one of three reasons. It breaks a limit that later arcs cannot mend; its bound shows that no duty
which begins so is below the threshold; or another label at its node dominates it. With a beam it may also go for being
among the worst, and the result then says that it proves nothing.
"""

from typing import NamedTuple

from dscert.pricing.labels import dominance
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.completion import paid, views
from dscert.pricing.labels.dominance import CUTOFF, FIRST_LABEL, KEY_NODE, KEYS, Lists
from dscert.pricing.labels.layout import NO_BOUND, UNREACHABLE, Graph, Ints, Junction, Move
from dscert.pricing.labels.rules import breaks, part
from dscert.pricing.labels.rules import day as days
from dscert.pricing.labels.rules.day import DayRules
from dscert.pricing.labels.rules.part import Rules
from dscert.pricing.labels.rules.pay import PAY_BOUND
from dscert.pricing.labels.rules.totals import TIME
from dscert.runtime.compiler import helper, kernel

WAYS = 3


class Prefixes(NamedTuple):
    """The labels that ended the part before, exit e's from `first[e]` on, with their numbers and when they did."""

    labels: Ints
    numbers: Ints
    first: Ints
    times: Ints


class LayerSweep(NamedTuple):
    """One layer's sweep. It fills `pool` with the labels below `threshold`, node v's from `first_label[v]` on.

    Unless `through` is empty, it gets the least bound that a label had on each arc. Of the finished duties with the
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
    through: Ints
    variants: int


@kernel
def set_labels(search: LayerSweep, day: DayRules | None, pay_guide: paid.PayGuide | None) -> int:
    """Returns the outcome."""
    graph, pool, first_label = search.graph, search.pool, search.first_label
    outcome, new = at.EXACT, 0
    for node in range(len(graph.nodes) - 1):
        first_label[node] = new
        source = search.prefixes.labels if node < graph.entries else pool
        for turn in _turns(node, search):
            begin, end = _sources(node, turn, search)
            if begin == end:
                continue
            if search.interrupted[0]:
                return at.INTERRUPTED
            move = _move(node, turn, search)
            too_high = search.threshold - _detour(move, pay_guide)
            for old in range(begin, end):
                if pay_guide is not None:  # noqa: SIM102 - numba drops only a test that stands alone
                    if source[old, PAY_BOUND] >= too_high:
                        if move.is_gate:
                            continue
                        break  # a node's labels are sorted by their hope
                new, fate = _extend(source, old, node, move, new, search, day, pay_guide)
                if fate == at.OUT_OF_MEMORY:
                    return fate
                outcome = max(outcome, fate)
        new = dominance.drop_dominated(pool, first_label[node], new, day)
        if pay_guide is not None:
            dominance.sort_labels(pool, first_label[node], new, PAY_BOUND, day)
    first_label[len(graph.nodes) - 1] = new
    return outcome


@helper
def _turns(node: int, search: LayerSweep) -> range:
    """An entry's gates, or else each arc in with each way to credit its rest."""
    nodes, first_gate = search.graph.nodes, search.junction.first_gate
    if node < search.graph.entries:
        return range(first_gate[node], first_gate[node + 1])
    return range(WAYS * nodes[node, at.FIRST_ARC], WAYS * nodes[node + 1, at.FIRST_ARC])


@helper
def _sources(node: int, turn: int, search: LayerSweep) -> tuple[int, int]:
    """The range of the labels, or of the prefixes, that take the turn."""
    graph, gates, first_prefix = search.graph, search.junction.gates, search.prefixes.first
    if node < graph.entries:
        return first_prefix[gates[turn, at.FIRST_EXIT]], first_prefix[gates[turn, at.BEYOND_EXIT]]
    arc, way = turn // WAYS, turn % WAYS
    begin, end = search.first_label[graph.arcs[arc, at.TAIL]], search.first_label[graph.arcs[arc, at.TAIL] + 1]
    is_open = begin < end and graph.is_open[arc]
    return begin, end if is_open and breaks.is_worth_trying(
        way, graph.arcs[arc, at.REST], search.rules.breaks
    ) else begin


@helper
def _move(node: int, turn: int, search: LayerSweep) -> Move:
    graph, clock = search.graph, search.graph.nodes[node, at.CLOCK]
    if node < graph.entries:
        gate, weight = search.junction.gates[turn], search.junction.weights[turn]
        return Move(True, turn, at.NOT_CREDITED, clock, gate[at.GATE_WORK], 0, 0, gate[at.GATE_POST], 0, 1, weight)
    number, way = turn // WAYS, turn % WAYS
    arc = graph.arcs[number]
    length, rest, credited = clock - graph.nodes[arc[at.TAIL], at.CLOCK], arc[at.REST], arc[at.REST] if way else 0
    weight = graph.weights[number] - search.rules.work_rate * credited
    return Move(False, number, way, clock, length, rest, credited, arc[at.POST], arc[at.DRIVE], arc[at.CHANGE], weight)


@helper
def _detour(move: Move, pay_guide: paid.PayGuide | None) -> int:
    if pay_guide is None:
        return 0
    detour: int = pay_guide.gate_detours[move.number] if move.is_gate else pay_guide.detours[move.number]
    return min(detour, UNREACHABLE) << pay_guide.axes.value_bits


@helper
def _extend(
    source: Ints,
    old: int,
    node: int,
    move: Move,
    new: int,
    search: LayerSweep,
    day: DayRules | None,
    pay_guide: paid.PayGuide | None,
) -> tuple[int, int]:
    """Take one label through the move, and file what comes of it at `new`. Returns the next free row and an outcome."""
    rules, pool, lists, is_exit = search.rules, search.pool, search.lists, node >= search.graph.exits
    gap = move.clock - move.length - search.prefixes.times[old] if move.is_gate and rules.part > 0 else 0
    stage, balance, left = part.preview(source, old, move, gap, rules)
    row = views.row_of(source, old, node, move, stage, balance, rules, search.guide)
    if left < 0 or row < 0:
        return new, at.EXACT

    # Most labels fail their bound, so it is read before they are built.
    key = (stage + len(rules.breaks.stages) * ((source[old, TIME] + move.length) >> lists.key_bits)) & (KEYS - 1)
    is_crowded = lists.beam and lists.keys[key, KEY_NODE] == node and not is_exit
    cutoff = min(search.threshold, lists.keys[key, CUTOFF]) if is_crowded else search.threshold
    cost = source[old, at.COST] + move.weight + search.junction.rate * gap
    hopeful = cost - days.most_saved(move, day)
    bound = hopeful + views.to_go(source, old, move, row, stage, left, cutoff - hopeful, rules, search.guide)
    if len(search.through) and not move.is_gate:
        search.through[move.number] = min(search.through[move.number], bound)
    if bound >= cutoff:
        return new, at.EXACT

    outcome, forks = at.EXACT, days.forks(source, old, move, gap, day)
    for declined in range(forks + 1):
        if declined & ~forks:
            continue
        if new + 1 >= len(pool):
            return new, at.OUT_OF_MEMORY
        dominance.copy(pool, new, source, old, day)
        pool[new, at.COST], pool[new, at.BOUND] = cost, bound
        pool[new, at.PARENT] = -1 - search.prefixes.numbers[old] if move.is_gate else old
        pool[new, at.ARC] = at.NO_ARC if move.is_gate else move.number
        if _is_built(new, node, move, gap, declined, search, day, pay_guide) and pool[new, at.BOUND] < cutoff:
            if is_exit and rules.is_last:
                key = move.number * search.variants + old % search.variants
            fate = _file(new, node, key, search, day)
            new += fate == dominance.ADDED
            outcome = at.NARROWED if fate == dominance.CROWDED else outcome
    return new, outcome


@helper
def _is_built(
    new: int,
    node: int,
    move: Move,
    gap: int,
    declined: int,
    search: LayerSweep,
    day: DayRules | None,
    pay_guide: paid.PayGuide | None,
) -> bool:
    """Let the rules make their step, and at an exit close. False if the label breaks one."""
    rules, pool = search.rules, search.pool
    if not (
        part.step(pool, new, move, gap, search.graph.arcs, rules) and days.step(pool, new, move, gap, declined, day)
    ):
        return False
    if pay_guide is not None:
        pool[new, at.LEFT] = part.duty_left(pool, new, move.clock, rules)
        pool[new, PAY_BOUND] = paid.hope(pool, new, node, move.clock, rules.is_last, pay_guide)
        pool[new, at.BOUND] = max(pool[new, at.BOUND], pool[new, PAY_BOUND])
    if node >= search.graph.exits:
        if not (days.close(pool, new, rules.is_last, day) and part.close(pool, new, rules)):
            return False
        if rules.is_last:
            pool[new, at.BOUND] = pool[new, at.COST]
    pool[new, at.LEFT] = part.duty_left(pool, new, move.clock, rules)
    return True


@helper
def _file(new: int, node: int, key: int, search: LayerSweep, day: DayRules | None) -> int:
    lists, pool = search.lists, search.pool
    key = (key if lists.beam else days.finer_key(pool, new, key, day)) & (KEYS - 1)
    if lists.keys[key, KEY_NODE] != node:
        lists.keys[key, KEY_NODE], lists.keys[key, FIRST_LABEL], lists.keys[key, CUTOFF] = node, -1, NO_BOUND
    return dominance.file_label(pool, new, key, search.first_label[node], lists, search.rules, day)
