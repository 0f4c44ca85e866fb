"""Solve the master problem of one branch, starting from its parent's duties and duals."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from dscert.bound.formulas import best_bound, dual_value, duty_cap, farley_bound, largest_ratio, rounded_up
from dscert.bound.proof import KnownLimits
from dscert.certificate.claims import Leaf
from dscert.master.generation.feasibility import RowsUnmetError
from dscert.master.generation.loop import ColumnGeneration
from dscert.master.generation.tightening import Candidate, limits_proven_by
from dscert.master.listing import ListPricer, all_duties
from dscert.master.pool import NEGLIGIBLE_VALUE, ColumnPool, Floats
from dscert.master.problem import Master
from dscert.model import Duals, Duty
from dscert.model.branching import Branch, Decision
from dscert.model.grids import cost_grid
from dscert.pricing.prices import Prices
from dscert.runtime.stop import Stop

Path = tuple[Decision, ...]


@dataclass
class Node:
    """`leaf` is what the branch proves by itself. Its children start from `duals` and `duties`."""

    leaf: Leaf
    duals: Duals = field(default_factory=dict)
    duties: Mapping[Duty, Fraction] = field(default_factory=dict)
    values: Mapping[Duty, float] | None = None  # an optimal vertex, if it was solved that far
    children: tuple["Node", ...] = ()

    def split_into(self, children: tuple["Node", ...]) -> None:
        """What only the children needed is let go."""
        self.children = children
        self.duals = {}
        self.duties = {}


class NodeSolver:
    """Its bounds include `fixed_cost`, and are rounded up to `grid`. `rounds` counts the pricing that it has done."""

    def __init__(self, root: Master, fixed_cost: Fraction, stop: Stop) -> None:
        self._root = root
        self._instance = root.pool.instance
        self._params = root.tuning.tree
        self._fixed_cost = fixed_cost
        self._stop = stop
        self.grid = cost_grid(self._instance)
        self.rounds = 0

    @cached_property
    def listed_duties(self) -> Mapping[Duty, Fraction] | None:
        """All legal duties of the root, or None if they are too many."""
        return all_duties(self._instance, self._root.tuning.most_listed_duties, self._stop)

    def root_leaf(self, best: Candidate) -> Leaf:
        return self._leaf((), Branch(self._instance, ()), Prices(self._root.pricer.costs, best.duals), best.known)

    def child(self, parent: Node, decision: Decision, goal: Fraction | None, most_rounds: float) -> Node:
        """Solve one side of a split. It ends early when its bound reaches the goal, or `rounds` reaches the limit."""
        path = (*parent.leaf.path, decision)
        branch = Branch(self._instance, path)
        self.rounds += self._params.rounds_to_set_out
        master = self._master_of(branch, parent.duties)
        pool = master.pool
        generation = ColumnGeneration(master, pool.signed(pool.as_floats(parent.duals)), self._stop, is_warm=True)
        best = self._leaf(path, branch, Prices(self._root.pricer.costs, {}), KnownLimits({}))
        try:
            for _, result in generation.boxed_rounds():
                self.rounds += 1
                leaf = self._leaf(path, branch, result.prices, limits_proven_by(result))
                assert leaf.bound is not None and best.bound is not None
                if leaf.bound >= best.bound:
                    best = leaf
                if (goal is not None and leaf.bound >= goal) or self.rounds >= most_rounds:
                    return Node(best)
        except RowsUnmetError as error:
            return Node(Leaf(path, error.ray, bound=None, proved_by=best.proved_by))
        if generation.feasible_value is None:
            return Node(best)
        return self.solved_node(best, pool, generation.duals)

    def solved_node(self, leaf: Leaf, pool: ColumnPool, duals: Floats) -> Node:
        """The node of a pool that holds an optimal solution, with a vertex to branch on."""
        duties = list(pool.costs)
        in_use = np.flatnonzero(pool.values > NEGLIGIBLE_VALUE)
        inherited = np.union1d(in_use, pool.cheapest_columns(duals, self._params.inherited_per_row * pool.row_count))
        values = None
        for columns in (in_use, inherited):
            if vertex := self._root.highs.solve_lp(pool, pool.matrix.take(columns), "vertex", self._stop):
                by_column = zip(columns, vertex.values, strict=True)
                values = {duties[column]: value for column, value in by_column if value > NEGLIGIBLE_VALUE}
                break
        costs = {duties[column]: pool.costs[duties[column]] for column in inherited}
        return Node(leaf, pool.as_fractions(duals), costs, values)

    def _master_of(self, branch: Branch, inherited: Mapping[Duty, Fraction]) -> Master:
        pool = ColumnPool(branch.instance)
        pool.add((duty, cost) for duty, cost in inherited.items() if branch.admits(duty))
        if not branch.banned:
            return self._root.with_pool(pool)
        admitted = {duty: cost for duty, cost in self._listed().items() if branch.admits(duty)}
        pricer = ListPricer(self._root.pricer.costs, admitted, self._params.listed_duties_per_round)
        return replace(self._root, pricer=pricer).with_pool(pool)

    def _leaf(self, path: Path, branch: Branch, prices: Prices, known: KnownLimits) -> Leaf:
        """It claims the better of Farley's and the Lagrangian bound, and only in a form that one trial can prove."""
        instance = branch.instance
        ratio = largest_ratio(known.ratios.values())
        if ratio is not None and prices.duals:
            ratio = prices.verifiable_ratio(
                ratio, min(map(prices.costs.least_cost, instance.rules.duty_types.values()))
            )
        floor = known.least_reduced_cost
        if floor is not None and not prices.with_gains_lowered(-floor).tests_reduced_costs():
            floor = None
        value = dual_value(instance, prices.duals)
        bound = best_bound(value, ratio, duty_cap(instance), floor)
        is_farleys = bound == farley_bound(value, ratio)
        taken_cost = sum((self._listed()[duty] for duty in branch.taken), Fraction(0))
        return Leaf(
            path=path,
            duals=prices.duals if bound else {},
            bound=self._fixed_cost + rounded_up(taken_cost + bound, self.grid),
            delta=ratio - 1 if is_farleys and ratio and bound else None,
            least_reduced_cost=None if is_farleys else floor,
            proved_by="enumeration" if branch.banned else "labels",
        )

    def _listed(self) -> Mapping[Duty, Fraction]:
        """A branch takes or bans a duty only if the list exists."""
        assert self.listed_duties is not None
        return self.listed_duties
