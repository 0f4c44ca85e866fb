"""Split the weakest branch, again and again. What is proven so far can be read at any moment."""

import heapq
import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import count

from dscert.certificate.claims import Leaf
from dscert.files.size_limits import JSON_VALUES
from dscert.master.generation.tightening import Tightening
from dscert.master.planning.archive import ColumnArchive, plan_cost
from dscert.master.tree.listed import all_duties
from dscert.master.tree.nodes import Node, NodeSolver
from dscert.master.tree.questions import WHOLE, open_questions
from dscert.model import Duty
from dscert.model.branching import Branch, Decision
from dscert.model.grids import cost_grid
from dscert.runtime.stop import Stop

HAIR = Fraction(1, 10**7)
"""A bound this near to the goal is as near as duals from a solver get."""

VALUES_PER_DECISION = 8
OVERDRAFT = 1.5  # of the rounds allowed, to finish a split that is begun


class Tree:
    """Costs include the fixed duties. `plan` is the best one known, without them."""

    def __init__(self, tightening: Tightening, plan: list[Duty] | None, stop: Stop) -> None:
        self._tightening, self._stop, self._instance = tightening, stop, tightening.pool.instance
        self.plan: list[Duty] | None = None
        self.cost: Fraction | None = None
        self.grid = cost_grid(self._instance)
        self.stopped_by: str | None = None
        listed = cache(lambda: all_duties(self._instance, stop))
        self._solver = NodeSolver(self._instance, tightening.pricer, tightening.fixed_cost, self.grid, listed)
        best = tightening.best
        self._root = Node(
            self._solver.leaf((), Branch(self._instance, ()), best.duals, best.known, tightening.pricer.costs)
        )
        self.offer(plan)

    def offer(self, plan: list[Duty] | None) -> None:
        if plan is not None and (cost := plan_cost(self._instance, plan)) is not None:
            cost += self._tightening.fixed_cost
            if self.cost is None or cost < self.cost:
                self.plan, self.cost = plan, cost

    def grow(self, subject: Fraction | None, max_gap: Fraction | None, most_rounds: float) -> None:
        """Until the gap of a solution that costs `subject` is 0 or decided. With none, that of the best plan."""
        tightening, solver, order = self._tightening, self._solver, count()
        stock = ColumnArchive(tightening.pool, tightening.pricer)
        self._root = solver.solved(
            self._root.leaf, tightening.pool, tightening.pool.as_floats(tightening.best.duals), self._stop
        )
        waiting, size = [(self._root.leaf.bound or Fraction(0), next(order), self._root)], 0
        for splits in count(1):
            needed = self.cost if subject is None else subject
            needed = needed and needed / (1 + (max_gap or 0))
            goal = min((cost for cost in (needed, self.cost) if cost is not None), default=None)
            is_out_of_reach = max_gap is not None and goal != needed
            if not waiting or is_out_of_reach or (goal is not None and waiting[0][0] >= goal * (1 - HAIR)):
                return
            if self._stop.due or solver.rounds >= most_rounds or size > JSON_VALUES // 2:
                self.stopped_by = self._stop.reason or ("work limit" if solver.rounds >= most_rounds else "size limit")
                return
            bound, _, node = waiting[0]
            tightening.progress.bound, tightening.progress.cost = bound, self.cost if subject is None else subject
            tightening.progress("proving past the LP, branch", splits, None)
            if not (decisions := self._decisions(node)):
                if self.cost is None or bound < self.cost * (1 - HAIR):
                    self.stopped_by = self._stop.reason or "branching limit"
                return
            heapq.heappop(waiting)
            node.children = tuple(solver.child(node, d, goal, OVERDRAFT * most_rounds, self._stop) for d in decisions)
            node.duties, node.duals = {}, {}
            for child in node.children:
                size += len(child.leaf.duals) + VALUES_PER_DECISION * (len(child.leaf.path) + 1)
                stock.costs |= child.duties
                self._offer_if_whole(child)
                if child.leaf.bound is not None:
                    heapq.heappush(waiting, (max(bound, child.leaf.bound), -next(order), child))
            if most_rounds == math.inf and splits >= 8 and splits.bit_count() == 1:
                self.offer(stock.completed([], None, self._stop))

    def leaves(self) -> list[Leaf]:
        """As few as prove the bound. A branch that is not solved yet falls back on its parent's proof."""
        nodes, proven = [self._root], dict[int, float | Fraction]()
        for node in nodes:
            nodes += node.children
        for node in reversed(nodes):
            below = min((proven[id(child)] for child in node.children), default=0)
            proven[id(node)] = max(_own_bound(node), below)
        leaves, waiting = [], [self._root]
        while waiting:
            node = waiting.pop()
            if _own_bound(node) >= proven[id(self._root)]:
                leaves.append(node.leaf)
            else:
                waiting += reversed(node.children)
        return leaves

    def _decisions(self, node: Node) -> list[Decision]:
        self._offer_if_whole(node)
        if node.values is None:
            return []
        instance = Branch(self._instance, node.leaf.path).instance
        questions = open_questions(instance, node.values, False)
        if not questions and not _is_whole(node.values.values()) and self._solver.listed() is not None:
            questions = open_questions(instance, node.values, True)
        return [Decision(question, answer) for question in questions[:1] for answer in (True, False)]

    def _offer_if_whole(self, node: Node) -> None:
        if node.values is not None and _is_whole(node.values.values()):
            own = [duty for duty, value in node.values.items() for _ in range(round(value))]
            self.offer(Branch(self._instance, node.leaf.path).taken + own)


def _is_whole(values: Iterable[float]) -> bool:
    return all(abs(value - round(value)) <= WHOLE for value in values)


def _own_bound(node: Node) -> float | Fraction:
    return math.inf if node.leaf.bound is None else node.leaf.bound
