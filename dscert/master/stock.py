"""Every duty met in the search for a plan, and the smaller problems that are left once some are fixed."""

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np

from dscert.master.generation import DUAL_DIGITS, Generation
from dscert.master.highs import solve_mip
from dscert.master.pool import Floats, Pool
from dscert.master.pricer import Pricer
from dscert.model import Duals, Duty, Instance
from dscert.model.fixing import without_fixed
from dscert.options import Stop
from dscert.pricing.costs import Costs

MIP_SECONDS = 10.0


class Stock:
    def __init__(self, root: Pool, pricer: Pricer) -> None:
        self.instance, self.costs, self._pricer = root.instance, dict(root.costs), pricer

    def cost(self, duties: Iterable[Duty]) -> Fraction:
        return sum((self.costs[duty] for duty in duties), Fraction(0))

    def pool_given(self, fixed: list[Duty]) -> Pool:
        return pool_of(without_fixed(self.instance, fixed), self.costs)

    def generate(self, pool: Pool, duals: Duals, rounds: int | None, stop: Stop) -> Duals:
        """Add duties to the `pool` too, in a few rough rounds or up to its optimum, and return its new duals."""
        pricer = Pricer(Costs(pool.instance), self._pricer.labels, self._pricer.workers)
        generation = Generation(pool, pricer, pool.as_floats(duals), stop)
        generation.worst = 0
        for _ in generation.rounds() if rounds is None else generation.proximal_rounds(rounds):
            self.costs |= pool.costs
        self.costs |= pool.costs  # meeting the rows adds duties outside any round
        return pool.as_fractions(generation.duals, DUAL_DIGITS)

    def completed(self, fixed: list[Duty], plan: list[Duty] | None, stop: Stop) -> list[Duty] | None:
        """The best way that a MIP finds to go on from `fixed`, with which `plan` begins. It is never a dearer one."""
        pool = self.pool_given(fixed)
        if not pool.costs:
            return fixed if needs_no_duty(pool) else None
        counts = Counter(plan[len(fixed) :] if plan else ())
        start = np.array([counts[duty] for duty in pool.costs], np.float64) if plan else None
        values = solve_mip(pool, start, MIP_SECONDS, stop).values
        found = None if values is None else fixed + chosen(pool, values)
        return min((duties for duties in (found, plan) if duties is not None), key=self.cost, default=None)


def pool_of(instance: Instance, costs: Mapping[Duty, Fraction]) -> Pool:
    pool = Pool(instance)
    pool.add(pair for pair in costs.items() if all(name in instance.elements for name in pair[0].elements))
    return pool


def needs_no_duty(pool: Pool) -> bool:
    return bool((pool.lower <= 0).all() and (pool.upper >= 0).all())


def chosen(pool: Pool, values: Floats) -> list[Duty]:
    return [duty for duty, times in zip(pool.costs, values, strict=True) for _ in range(int(times))]
