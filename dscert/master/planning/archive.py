"""The column archive: every duty met in the search for a plan.

Fixing some duties leaves a smaller master. Its pool is filled from the archive, and what it generates goes back there.
"""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from fractions import Fraction
from typing import Self

import numpy as np

from dscert.legality import check, known_cost
from dscert.master.generation.feasibility import cover_every_task
from dscert.master.generation.loop import ColumnGeneration
from dscert.master.planning.budget import ChangeBudget
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.master.programs import MipLimits, integer_program
from dscert.model import Column, Duals, Duty, Instance, Solution
from dscert.model.fixing import without_fixed
from dscert.runtime.stop import Stop


class ColumnArchive:
    """`root` is the master with no duty fixed. The archive's MIPs stop at the relative gap `mip_gap`."""

    def __init__(self, root: Master, costs: Mapping[Duty, Fraction], mip_gap: float) -> None:
        self.root = root
        self.instance = root.pool.instance
        self._costs = dict(costs)
        params = root.tuning.planning
        self._mip_limits = MipLimits(params.mip_nodes, mip_gap, params.mip_seconds)

    @classmethod
    def of(cls, root: Master, plan: Iterable[Duty] = ()) -> Self:
        """An archive of the duties in the root's pool and in a legal plan."""
        of_plan = {duty: known_cost(root.pool.instance, duty) for duty in plan}
        return cls(root, root.pool.costs | of_plan, root.tuning.planning.mip_gap)

    @property
    def costs(self) -> Mapping[Duty, Fraction]:
        return self._costs

    def add(self, costs: Mapping[Duty, Fraction]) -> None:
        self._costs.update(costs)

    def cost(self, duties: Iterable[Duty]) -> Fraction:
        return sum((self._costs[duty] for duty in duties), Fraction(0))

    def cheapest(self, *plans: list[Duty] | None) -> list[Duty] | None:
        """The first of the plans that cost least."""
        return min((plan for plan in plans if plan is not None), key=self.cost, default=None)

    def favouring(self, duties: Container[Duty], bonus: Fraction) -> "ColumnArchive":
        """A copy in which these duties cost less. Its MIPs leave no gap, as the bonus is small."""
        costs = {duty: cost - bonus if duty in duties else cost for duty, cost in self._costs.items()}
        return ColumnArchive(self.root, costs, mip_gap=0)

    def pool_without(self, fixed: list[Duty]) -> ColumnPool:
        """The pool of what is left to plan once these duties are fixed."""
        return ColumnPool.of(without_fixed(self.instance, fixed), self._costs)

    def generate(self, pool: ColumnPool, duals: Duals, rounds: int | None, stop: Stop) -> Duals:
        """Generate duties for the pool in a few rough `rounds`, or with None to its optimum. Returns its new duals."""
        generation = ColumnGeneration(self.root.with_pool(pool), pool.as_floats(duals), stop, is_warm=True)
        for _ in generation.rounds() if rounds is None else generation.rough_rounds(rounds):
            self.add(pool.costs)  # before the next step purges them
        self.add(pool.costs)  # meeting the rows adds duties outside any round
        return pool.as_fractions(generation.duals)

    def cover(self, pool: ColumnPool, stop: Stop) -> None:
        """Generate duties for the pool until each of its tasks has one."""
        try:
            cover_every_task(self.root.with_pool(pool), stop)
        finally:
            self.add(pool.costs)

    def complete(
        self, fixed: list[Duty], to_beat: list[Duty] | None, stop: Stop, budget: ChangeBudget | None = None
    ) -> list[Duty] | None:
        """The best plan that a MIP makes of the `fixed` duties and archived ones, or None if it finds none.

        The plan `to_beat` must begin with the fixed duties. It is returned unless a cheaper one is found.
        """
        pool = self.pool_without(fixed)
        if not pool.costs:
            return fixed if pool.needs_no_duty else None
        start = None
        if to_beat:
            counts = Counter(to_beat[len(fixed) :])
            start = np.array([counts[duty] for duty in pool.costs], np.float64)
        quota = budget.quota(pool, fixed) if budget else None
        values = self.root.highs.solve_mip(integer_program(pool), self._mip_limits, stop, start, quota).values
        if values is None:
            return to_beat
        found = fixed + pool.duties_at(values)
        if budget and not budget.allows(found):
            return to_beat
        return self.cheapest(to_beat, found)

    def only(self, duties: Iterable[Duty]) -> "ColumnArchive":
        """A copy that holds just these duties."""
        return ColumnArchive(self.root, {duty: self._costs[duty] for duty in duties}, self._mip_limits.gap)


def plan_cost(instance: Instance, plan: Iterable[Duty]) -> Fraction | None:
    """The exact cost, whereas an archive's may be rounded. Returns None if the duties are no legal plan."""
    report = check(instance, Solution(tuple(Column("", duty) for duty in plan)))
    return report.value if report.legal else None


def total_cost(instance: Instance, duties: Iterable[Duty]) -> Fraction:
    """The cost of duties that have already been found legal. They need not make a plan."""
    return sum((known_cost(instance, duty) for duty in duties), Fraction(0))
