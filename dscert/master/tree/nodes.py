"""Solve the master problem of one branch, starting from its parent's duties and duals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dscert.bound.formulas import best_bound, dual_value, duty_cap, farley_bound, largest_ratio, rounded_up
from dscert.bound.proof import KnownLimits
from dscert.certificate.claims import Leaf
from dscert.master.generation.feasibility import RowsUnmetError
from dscert.master.generation.loop import ColumnGeneration
from dscert.master.generation.tightening import Candidate, limits_proven_by
from dscert.master.matrix import Floats
from dscert.master.pool import NEGLIGIBLE_VALUE, ColumnPool
from dscert.master.problem import Master
from dscert.model import Duals, Duty, Instance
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
    is_cut_short: bool = False  # whether a limit of time or work is why it was not
    children: tuple["Node", ...] = ()

    def split_into(self, children: tuple["Node", ...]) -> None:
        """What only the children needed is let go."""
        self.children = children
        self.duals = {}
        self.duties = {}


class _Proven(NamedTuple):
    """What one search has proven. A leaf may claim it only in a form that one trial can prove again."""

    prices: Prices
    known: KnownLimits

    def verifiable_ratio(self) -> Fraction | None:
        prices = self.prices
        ratio = largest_ratio(self.known.ratios.values())
        if ratio is None or not prices.duals:
            return ratio
        least_cost = min(map(prices.costs.least_cost, prices.instance.rules.duty_types.values()))
        return prices.verifiable_ratio(ratio, least_cost)

    def verifiable_floor(self) -> Fraction | None:
        floor = self.known.least_reduced_cost
        return floor if floor is not None and self.prices.with_gains_lowered(-floor).tests_reduced_costs() else None


class NodeSolver:
    """Its bounds include `fixed_cost`, and are rounded up to `grid`. `rounds` counts the pricing that it has done."""

    def __init__(self, root: Master, fixed_cost: Fraction) -> None:
        self._root = root
        self._instance = root.pool.instance
        self._params = root.tuning.tree
        self._fixed_cost = fixed_cost
        self.grid = cost_grid(self._instance)
        self.rounds = 0

    def root_leaf(self, best: Candidate) -> Leaf:
        proven = _Proven(Prices(self._root.pricer.costs, best.duals), best.known)
        return self._leaf((), self._instance, best.duals, [proven])

    def solve(self, path: Path, parent: Node, goal: Fraction | None, most_rounds: float, stop: Stop) -> Node:
        """Solve a branch. It ends early when its bound reaches the goal, or `rounds` reaches the limit."""
        branch = Branch(self._instance, path)
        self.rounds += self._params.rounds_to_set_out
        pool = ColumnPool(branch.instance)
        pool.add((duty, cost) for duty, cost in parent.duties.items() if branch.admits(duty))
        master = self._root.with_pool(pool)
        generation = ColumnGeneration(master, pool.signed(pool.as_floats(parent.duals)), stop, is_warm=True)
        uses_simplex = pool.row_count <= self._params.most_rows_for_simplex
        best = Leaf(path, {}, bound=self._fixed_cost)
        try:
            for duals, result in generation.boxed_rounds(self._params.first_radius, uses_simplex):
                self.rounds += 1
                cases = [_Proven(case.prices, limits_proven_by(case)) for case in result.cases or [result]]
                leaf = self._leaf(path, branch.instance, duals, cases)
                assert leaf.bound is not None and best.bound is not None
                if leaf.bound >= best.bound:
                    best = leaf
                if goal is not None and leaf.bound >= goal:
                    return Node(best)
                if self.rounds >= most_rounds:
                    return Node(best, duals, parent.duties, is_cut_short=True)
        except RowsUnmetError as error:
            return Node(Leaf(path, error.ray, bound=None))
        if generation.feasible_value is None or stop.due:
            return Node(best, parent.duals, parent.duties, is_cut_short=stop.due)
        return self.solved_node(best, pool, generation.duals, stop)

    def solved_node(self, leaf: Leaf, pool: ColumnPool, duals: Floats, stop: Stop) -> Node:
        """The node of a pool that holds an optimal solution, with a vertex to branch on."""
        duties = list(pool.costs)
        in_use = np.flatnonzero(pool.values > NEGLIGIBLE_VALUE)
        inherited = np.union1d(in_use, pool.cheapest_columns(duals, self._params.inherited_per_row * pool.row_count))
        values = None
        for columns in (in_use, inherited):
            if vertex := self._root.highs.solve_lp(pool, pool.matrix.take(columns), "vertex", stop):
                by_column = zip(columns, vertex.values, strict=True)
                values = {duties[column]: value for column, value in by_column if value > NEGLIGIBLE_VALUE}
                break
        costs = {duties[column]: pool.costs[duties[column]] for column in inherited}
        return Node(leaf, pool.as_fractions(duals), costs, values, is_cut_short=stop.due)

    def _leaf(self, path: Path, instance: Instance, duals: Duals, cases: Sequence[_Proven]) -> Leaf:
        """It claims the better of Farley's and the Lagrangian bound, each as far as it holds in every case."""
        ratio = largest_ratio(case.verifiable_ratio() for case in cases)
        floors = [floor for case in cases if (floor := case.verifiable_floor()) is not None]
        floor = min(floors) if len(floors) == len(cases) else None
        value = dual_value(instance, duals)
        bound = best_bound(value, ratio, duty_cap(instance), floor)
        is_farleys = bound == farley_bound(value, ratio)
        return Leaf(
            path=path,
            duals=duals if bound else {},
            bound=self._fixed_cost + rounded_up(bound, self.grid),
            delta=ratio - 1 if is_farleys and ratio and bound else None,
            least_reduced_cost=None if is_farleys else floor,
        )
