"""Solve the master problem of one branch, starting from its parent's duties and duals."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from dscert.bound.formulas import best_bound, dual_value, duty_cap, ratio_bound, rounded_up
from dscert.bound.proof import Known, largest
from dscert.certificate.claims import Leaf
from dscert.master.generation.feasibility import RowsUnmetError
from dscert.master.generation.loop import DUAL_DIGITS, Generation
from dscert.master.generation.tightening import proven_by
from dscert.master.highs import solve_lp
from dscert.master.pool import ColumnPool, Floats
from dscert.master.pricer import LabelPricer
from dscert.master.rounds import Pricer
from dscert.master.tree.listed import ListPricer
from dscert.model import Duals, Duty, Instance
from dscert.model.branching import Branch, Decision
from dscert.pricing.costs import Costs
from dscert.pricing.prices import Prices
from dscert.runtime.stop import Stop

INHERITED_PER_ROW = 6
ROUNDS_TO_SET_OUT = 2


@dataclass
class Node:
    """`leaf` is what it proves by itself. `values` are an optimal vertex, or None if it was not solved that far."""

    leaf: Leaf
    duals: Duals = field(default_factory=dict)
    duties: Mapping[Duty, Fraction] = field(default_factory=dict)
    values: Mapping[Duty, float] | None = None
    children: tuple["Node", ...] = ()


@dataclass
class NodeSolver:
    """Bounds include `fixed_cost`, and are rounded up to `grid`. `listed` gives all duties, where branches ban some."""

    root: Instance
    pricer: LabelPricer
    fixed_cost: Fraction
    grid: Fraction
    listed: Callable[[], Mapping[Duty, Fraction] | None]
    rounds: int = 0

    def child(self, parent: Node, decision: Decision, enough: Fraction | None, most_rounds: float, stop: Stop) -> Node:
        """It is solved until its bound is `enough`."""
        path = (*parent.leaf.path, decision)
        branch, self.rounds = Branch(self.root, path), self.rounds + ROUNDS_TO_SET_OUT
        pool = ColumnPool(branch.instance)
        pool.add(pair for pair in parent.duties.items() if branch.admits(pair[0]))
        generation = Generation(pool, self._pricer_for(branch), pool.signed(pool.as_floats(parent.duals)), stop)
        best = self.leaf(path, branch, {}, Known({}), self.pricer.costs)
        try:
            for duals, priced in generation.warm_rounds():
                self.rounds += 1
                leaf = self.leaf(path, branch, duals, proven_by(priced), priced.prices.costs, priced.prices)
                assert leaf.bound is not None and best.bound is not None
                best = leaf if leaf.bound >= best.bound else best
                if (enough is not None and leaf.bound >= enough) or self.rounds >= most_rounds:
                    return Node(best)
        except RowsUnmetError as error:
            return Node(Leaf(path, error.ray, None, proved_by=best.proved_by))
        return self.solved(best, pool, generation.duals, stop) if generation.feasible_value is not None else Node(best)

    def solved(self, leaf: Leaf, pool: ColumnPool, duals: Floats, stop: Stop) -> Node:
        duties, never = list(pool.costs), np.full(len(pool.lower), np.inf)
        is_kept = pool.values > 1e-9
        support = np.flatnonzero(is_kept)
        is_kept[np.argsort(pool.reduced_costs(duals), kind="stable")[: INHERITED_PER_ROW * len(pool.lower)]] = True
        kept = np.flatnonzero(is_kept)
        node = Node(leaf, pool.as_fractions(duals, DUAL_DIGITS), {duties[n]: pool.costs[duties[n]] for n in kept})
        for columns in (support, kept):
            if vertex := solve_lp(pool, pool.matrix.take(columns), never, -never, "vertex", stop):
                node.values = {
                    duties[n]: value for n, value in zip(columns, vertex.values, strict=True) if value > 1e-9
                }
                break
        return node

    def leaf(
        self,
        path: tuple[Decision, ...],
        branch: Branch,
        duals: Duals,
        known: Known,
        costs: Costs,
        prices: Prices | None = None,
    ) -> Leaf:
        """Of delta and the least reduced cost it claims the better, and only in a form that one trial can prove."""
        instance, prices = branch.instance, prices or Prices(costs, duals)
        value, ratio, floor = dual_value(instance, duals), largest(known.ratios.values()), known.least_reduced_cost
        if ratio is not None and duals:
            ratio = prices.testable(ratio, min(map(prices.costs.least_cost, instance.rules.duty_types.values())))
        if floor is not None and not prices.less(-floor).tests_reduced_costs():
            floor = None
        bound = best_bound(value, ratio, duty_cap(instance), floor)
        by_ratio = bound == ratio_bound(value, ratio)
        taken = sum((self._listed()[duty] for duty in branch.taken), Fraction(0))
        return Leaf(
            path,
            duals if bound else {},
            self.fixed_cost + rounded_up(taken + bound, self.grid),
            ratio - 1 if by_ratio and ratio and bound else None,
            None if by_ratio else floor,
            "enumeration" if branch.banned else "labels",
        )

    def _listed(self) -> Mapping[Duty, Fraction]:
        duties = self.listed()
        assert duties is not None
        return duties

    def _pricer_for(self, branch: Branch) -> Pricer:
        if not branch.banned:
            return self.pricer.of(branch.instance)
        return ListPricer(Costs(branch.instance), {d: cost for d, cost in self._listed().items() if branch.admits(d)})
