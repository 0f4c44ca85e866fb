"""Every duty met in the search for a plan, and the smaller problems that are left once some are fixed."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from copy import copy
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from dscert.legality import check, legal_cost
from dscert.master.generation.feasibility import cover_every_task
from dscert.master.generation.loop import DUAL_DIGITS, Generation
from dscert.master.highs import MIP_GAP, Quota, solve_mip
from dscert.master.pool import ColumnPool, Floats
from dscert.master.rounds import RestrictablePricer
from dscert.model import Column, Duals, Duty, Instance, Solution
from dscert.model.fixing import without_fixed
from dscert.runtime.stop import Stop

MIP_SECONDS = 10.0


class ChangeBudget(NamedTuple):
    """A plan may lack at most so many of the given duties."""

    given: list[Duty]
    most_changed: int

    def changed(self, plan: Iterable[Duty]) -> int:
        return (Counter(self.given) - Counter(plan)).total()

    def quota(self, pool: ColumnPool, fixed: list[Duty]) -> Quota:
        given = set(self.given)
        return Quota(np.flatnonzero([duty in given for duty in pool.costs]), self.changed(fixed) - self.most_changed)


class ColumnArchive:
    def __init__(
        self, root: ColumnPool, pricer: RestrictablePricer, plan: list[Duty] | None = None, mip_gap: float = MIP_GAP
    ) -> None:
        self._mip_gap = mip_gap
        self.instance, self.costs, self._pricer = root.instance, dict(root.costs), pricer
        self.costs |= {duty: legal_cost(self.instance, duty) or Fraction(0) for duty in plan or ()}

    def cost(self, duties: Iterable[Duty]) -> Fraction:
        return sum((self.costs[duty] for duty in duties), Fraction(0))

    def favouring(self, duties: Container[Duty], bonus: Fraction) -> Self:
        """A copy in which these cost less. Its MIPs leave no gap, as the bonus is small."""
        other = copy(self)
        other.costs = {duty: cost - bonus if duty in duties else cost for duty, cost in self.costs.items()}
        other._mip_gap = 0
        return other

    def pool_given(self, fixed: list[Duty]) -> ColumnPool:
        return pool_of(without_fixed(self.instance, fixed), self.costs)

    def generate(self, pool: ColumnPool, duals: Duals, rounds: int | None, stop: Stop) -> Duals:
        """Add duties to the `pool` too, in a few rough rounds or up to its optimum, and return its new duals."""
        pricer = self._pricer.of(pool.instance)
        generation = Generation(pool, pricer, pool.as_floats(duals), stop)
        generation.worst = 0
        for _ in generation.rounds() if rounds is None else generation.proximal_rounds(rounds):
            self.costs |= pool.costs
        self.costs |= pool.costs  # meeting the rows adds duties outside any round
        return pool.as_fractions(generation.duals, DUAL_DIGITS)

    def cover(self, pool: ColumnPool, stop: Stop) -> None:
        """Add duties to the `pool` too, until each task has one."""
        try:
            cover_every_task(pool, self._pricer.of(pool.instance), stop)
        finally:
            self.costs |= pool.costs

    def completed(
        self,
        fixed: list[Duty],
        plan: list[Duty] | None,
        stop: Stop,
        loyalty: ChangeBudget | None = None,
        among: Iterable[Duty] | None = None,
    ) -> list[Duty] | None:
        """The best way that a MIP finds to go on from `fixed`, with which `plan` begins. It is never a dearer one."""
        costs = self.costs if among is None else {duty: self.costs[duty] for duty in among}
        pool = pool_of(without_fixed(self.instance, fixed), costs)
        if not pool.costs:
            return fixed if needs_no_duty(pool) else None
        counts = Counter(plan[len(fixed) :] if plan else ())
        start = np.array([counts[duty] for duty in pool.costs], np.float64) if plan else None
        values = solve_mip(pool, start, MIP_SECONDS, stop, loyalty and loyalty.quota(pool, fixed), self._mip_gap).values
        found = None if values is None else fixed + chosen(pool, values)
        if found is not None and loyalty and loyalty.changed(found) > loyalty.most_changed:
            found = None
        return self.cheapest(plan, found)

    def cheapest(self, *plans: list[Duty] | None) -> list[Duty] | None:
        """The first of those that cost least."""
        return min((plan for plan in plans if plan is not None), key=self.cost, default=None)


def plan_cost(instance: Instance, plan: Iterable[Duty]) -> Fraction | None:
    """Exact, where the stock's costs may be rounded. None if it is no legal plan."""
    report = check(instance, Solution(tuple(Column("", duty) for duty in plan)))
    return report.value if report.legal else None


def pool_of(instance: Instance, costs: Mapping[Duty, Fraction]) -> ColumnPool:
    pool = ColumnPool(instance)
    pool.add(pair for pair in costs.items() if all(name in instance.elements for name in pair[0].elements))
    return pool


def needs_no_duty(pool: ColumnPool) -> bool:
    return bool((pool.lower <= 0).all() and (pool.upper >= 0).all())


def chosen(pool: ColumnPool, values: Floats) -> list[Duty]:
    return [duty for duty, times in zip(pool.costs, values, strict=True) for _ in range(int(times))]
