"""Best-first search: split the branch of the weakest bound, again and again. What is proven can be read at any time."""

import heapq
import math
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from dscert.bound.context import JobContext
from dscert.bound.findings import TreeOutcome
from dscert.certificate.claims import Leaf
from dscert.master.generation.tightening import Tightening
from dscert.master.planning.archive import ColumnArchive, plan_cost
from dscert.master.tree import questions
from dscert.master.tree.choice import best_question
from dscert.master.tree.nodes import Node, NodeSolver, Path
from dscert.model import Duty
from dscert.model.branching import Decision
from dscert.runtime.stop import Stop

BOUND_TOLERANCE = Fraction(1, 10**7)
"""A branch is left once its bound is within this share of the goal, which is as near as a solver's duals get."""

VALUES_PER_DECISION = 8  # in a certificate's JSON


class _OpenBranch(NamedTuple):
    """They are ordered by their bounds, and of equal ones the newest comes first."""

    bound: Fraction
    age: int
    node: Node


class Tree:
    """`plan` is the best one that it knows, without the fixed duties. Its `cost` and `bound` include them."""

    def __init__(self, context: JobContext, tightening: Tightening, plan: list[Duty] | None, stop: Stop) -> None:
        self._context = context
        self._master = tightening.master
        self._params = tightening.master.tuning.tree
        self._root_duals = tightening.best.duals
        self._stop = stop
        self._solver = NodeSolver(self._master, context.fixed_cost)
        self._root = Node(self._solver.root_leaf(tightening.best))
        self._open: list[_OpenBranch] = []
        self._ages = count(0, -1)
        self._has_begun = False
        self._json_values = 0
        self._stopped_by: str | None = None
        self.bound = self._root.leaf.bound or Fraction(0)
        self.plan: list[Duty] | None = None
        self.cost: Fraction | None = None
        self.offer(plan)

    def grow(self, certified_cost: Fraction | None, most_rounds: float) -> None:
        """Split until the gap of a solution of this cost is 0, or `--max-gap` is decided for it.

        With None, that solution is whichever plan is the best so far.
        """
        archive = ColumnArchive.of(self._master)
        next_mip = self._params.splits_before_mip
        for splits in count(1):
            cost = self.cost if certified_cost is None else certified_cost
            self._context.progress("proving past the LP, branch", splits, None, bound=self.bound, cost=cost)
            if not self._split_weakest(cost, most_rounds, archive, self._stop):
                return
            if most_rounds == math.inf and splits == next_mip:
                next_mip *= self._params.growth_between_mips
                archive.add_plan(self.plan or ())
                self.offer(archive.complete([], self.plan, self._stop))

    def split_once(self, archive: ColumnArchive, stop: Stop) -> bool:
        """Go on after `grow`, or in its place. Returns False if the tree is finished, or has met a limit."""
        return self._split_weakest(self.cost, math.inf, archive, stop)

    def offer(self, plan: list[Duty] | None) -> None:
        """Keep the plan if it is legal, and the cheapest so far."""
        cost = None if plan is None or plan is self.plan else plan_cost(self._master.pool.instance, plan)
        if cost is not None and (self.cost is None or self._context.fixed_cost + cost < self.cost):
            self.plan = plan
            self.cost = self._context.fixed_cost + cost

    def leave_off(self, reason: str) -> None:
        """No more calls of `split_once` will come. Unless the tree is finished, something has stopped it."""
        self._stopped_by = None if self._is_decided(self.cost) else self._stopped_by or reason

    def outcome(self) -> TreeOutcome:
        return TreeOutcome(tuple(_fewest_leaves(self._root)), self._solver.grid, self.cost, self._stopped_by)

    def _needed_bound(self, cost: Fraction | None) -> Fraction | None:
        return None if cost is None else cost / (1 + (self._context.options.max_gap or 0))

    def _goal(self, cost: Fraction | None) -> Fraction | None:
        """The bound at which a branch can be left. None can rise above the best plan."""
        return min((bound for bound in (self._needed_bound(cost), self.cost) if bound is not None), default=None)

    def _is_decided(self, cost: Fraction | None) -> bool:
        goal = self._goal(cost)
        is_out_of_reach = self._context.options.max_gap is not None and goal != self._needed_bound(cost)
        return not self._open or is_out_of_reach or _reaches(self._open[0].bound, goal)

    def _limit_met(self, most_rounds: float, stop: Stop) -> str | None:
        if reason := stop.reason:
            return reason
        if self._solver.rounds >= most_rounds:
            return "work limit"
        if self._json_values > self._params.most_json_values:
            return "size limit"
        return None

    def _begin(self, stop: Stop) -> None:
        pool = self._master.pool
        self._root = self._solver.solved_node(self._root.leaf, pool, pool.as_floats(self._root_duals), stop)
        self._push(self._root, Fraction(0))
        self._has_begun = True

    def _split_weakest(self, cost: Fraction | None, most_rounds: float, archive: ColumnArchive, stop: Stop) -> bool:
        """Returns whether it has done so."""
        if not self._has_begun:
            self._begin(stop)
        self._stopped_by = None
        if self._is_decided(cost):
            return False
        self._stopped_by = self._limit_met(most_rounds, stop)
        if self._stopped_by:
            return False
        bound, _, node = self._open[0]
        self._offer_if_whole(node)
        goal = self._goal(cost)
        paths = self._paths_below(node, math.inf if goal is None else float(goal - bound), stop)
        if not paths:
            if not _reaches(bound, self.cost):
                self._stopped_by = stop.reason or "numerical limit"
            return False
        children = tuple(
            self._solver.solve(path, node, goal, self._params.overdraft * most_rounds, stop) for path in paths
        )
        node.split_into(children)
        heapq.heappop(self._open)
        for child in children:
            self._json_values += len(child.leaf.duals) + VALUES_PER_DECISION * (len(child.leaf.path) + 1)
            archive.add(child.duties)
            self._offer_if_whole(child)
            self._push(child, bound)
        limits = (self._open[0].bound if self._open else None, self.cost)
        self.bound = min((limit for limit in limits if limit is not None), default=bound)
        return True

    def _paths_below(self, node: Node, room: float, stop: Stop) -> list[Path]:
        """Its two sides, or the same branch again if a limit has cut its solving short."""
        path = node.leaf.path
        if node.values is None:
            return [path] if node.is_cut_short else []
        question = best_question(self._master, node, room, stop)
        return [] if question is None else [(*path, Decision(question, answer)) for answer in (True, False)]

    def _push(self, node: Node, parent_bound: Fraction) -> None:
        """A branch with no bound has no plan, so it is closed."""
        if node.leaf.bound is not None:
            heapq.heappush(self._open, _OpenBranch(max(parent_bound, node.leaf.bound), next(self._ages), node))

    def _offer_if_whole(self, node: Node) -> None:
        if node.values is not None and questions.is_whole(node.values):
            self.offer([duty for duty, value in node.values.items() for _ in range(round(value))])


def _reaches(bound: Fraction, goal: Fraction | None) -> bool:
    return goal is not None and bound >= goal * (1 - BOUND_TOLERANCE)


def _fewest_leaves(root: Node) -> list[Leaf]:
    """As few leaves as prove the tree's bound. A node stands for all below it if its own proof is good enough."""
    nodes = [root]
    for node in nodes:
        nodes += node.children
    proven: dict[int, float | Fraction] = {}
    for node in reversed(nodes):
        by_children = min((proven[id(child)] for child in node.children), default=0)
        proven[id(node)] = max(_leaf_bound(node), by_children)

    leaves = []
    waiting = [root]
    while waiting:
        node = waiting.pop()
        if _leaf_bound(node) >= proven[id(root)]:
            leaves.append(node.leaf)
        else:
            waiting += reversed(node.children)
    return leaves


def _leaf_bound(node: Node) -> float | Fraction:
    return math.inf if node.leaf.bound is None else node.leaf.bound
