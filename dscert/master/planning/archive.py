"""The column archive: every duty met in the search for a plan.

Fixing some duties leaves a smaller master. Its pool is filled from the archive, and what it generates goes back there.
"""

import threading
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Self

import numpy as np

from dscert.bound.formulas import dual_value
from dscert.legality import check, known_cost
from dscert.master.generation.feasibility import cover_every_task
from dscert.master.generation.loop import ColumnGeneration
from dscert.master.planning.budget import ChangeBudget
from dscert.master.planning.catalogue import Catalogue
from dscert.master.planning.choosing import cheapest_choice
from dscert.master.planning.rechoosing import Attempt, Neighbourhood, Rechosen, rechoose
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.master.programs import MipLimits
from dscert.master.rounds import PricingRequest
from dscert.model import Column, Duals, Duty, Instance, Solution
from dscert.model.fixing import without_fixed
from dscert.runtime.stop import Stop


class ColumnArchive:
    """`root` is the master with no duty fixed. HiGHS stops at the relative gap `mip_gap`. Threads may share it.

    The `catalogue` holds its duties too.
    """

    def __init__(self, root: Master, pool: ColumnPool, mip_gap: float) -> None:
        self.root = root
        self.instance = root.pool.instance
        self._pool = pool
        self.catalogue = Catalogue(pool.copy())
        self._of_plans: dict[Duty, Fraction] = {}
        self._lock = threading.Lock()
        self._params = params = root.tuning.planning
        self._mip_limits = MipLimits(params.mip_nodes, mip_gap, params.mip_seconds)

    @classmethod
    def of(cls, root: Master, plan: Iterable[Duty] = (), mip_gap: float | None = None) -> Self:
        """An archive of the duties in the root's pool and in a legal plan."""
        archive = cls(root, root.pool.copy(), root.tuning.planning.mip_gap if mip_gap is None else mip_gap)
        archive.add_plan(plan)
        return archive

    @property
    def costs(self) -> Mapping[Duty, Fraction]:
        return self._pool.costs

    def add(self, costs: Mapping[Duty, Fraction]) -> None:
        self.catalogue.add(costs)
        with self._lock:
            self._pool.add(costs.items())

    def add_plan(self, plan: Iterable[Duty]) -> None:
        """Its duties stay for good."""
        costs = {duty: known_cost(self.instance, duty) for duty in plan if duty not in self._of_plans}
        self._of_plans.update(costs)
        self.add(costs)

    def cost(self, duties: Iterable[Duty]) -> Fraction:
        return sum((self._pool.costs[duty] for duty in duties), Fraction(0))

    def cheapest(self, *plans: list[Duty] | None) -> list[Duty] | None:
        """The first of the plans that cost least."""
        return min((plan for plan in plans if plan is not None), key=self.cost, default=None)

    def favouring(self, duties: Container[Duty], bonus: Fraction) -> "ColumnArchive":
        """A copy in which these duties cost less. Its MIPs leave no gap, as the bonus is small."""
        pool = self._pool.copy()
        pool.add((duty, cost - bonus) for duty, cost in self.costs.items() if duty in duties)
        return ColumnArchive(self.root, pool, mip_gap=0)

    def only(self, duties: Iterable[Duty]) -> "ColumnArchive":
        """A copy that holds just these duties."""
        pool = ColumnPool(self.instance)
        pool.add((duty, self.costs[duty]) for duty in duties)
        return ColumnArchive(self.root, pool, self._mip_limits.gap)

    def thin(self, duals: Duals, count: int) -> None:
        """Keep only the duties of plans, and so many that are cheapest under the duals. No search may be under way."""
        floats = self._pool.as_floats(duals)
        self._pool = self._pool.part(self.instance, self._pool.cheapest_columns(floats, count))
        self.catalogue = self.catalogue.thinned(floats, count)
        self.catalogue.absorb(self._pool)
        self.add(self._of_plans)

    def pool_without(self, fixed: list[Duty], duals: Duals | None = None, needed: Sequence[Duty] = ()) -> ColumnPool:
        """The pool of what is left to plan once these duties are fixed.

        With `duals` it holds only the duties that are cheapest under them, and the `needed` ones.
        """
        instance = without_fixed(self.instance, fixed)
        with self._lock:
            columns = self._pool.columns_left_in(instance)
            most = self._params.drawn_per_row * len(instance.rows)
            if duals is not None and len(columns) > most:
                of_open_rows = self._pool.as_floats({name: duals.get(name, Fraction(0)) for name in instance.rows})
                reduced_costs = self._pool.matrix.costs[columns] - self._pool.matrix.gains(of_open_rows, columns)
                columns = np.sort(columns[np.argsort(reduced_costs, kind="stable")[:most]])
            pool = self._pool.part(instance, columns)
        pool.add((duty, self.costs[duty]) for duty in needed)
        return pool

    def generate(self, pool: ColumnPool, duals: Duals, rounds: int | None, stop: Stop) -> Duals:
        """Generate duties for the pool in a few rough `rounds`, or with None to its optimum. Returns its new duals."""
        return self._generate(self.root.with_pool(pool), duals, rounds, stop)

    def cover(self, pool: ColumnPool, stop: Stop) -> None:
        """Generate duties for the pool until each of its tasks has one."""
        with self._keeping_additions(pool):
            cover_every_task(self.root.with_pool(pool), stop)

    def room(self, pool: ColumnPool, duals: Duals, freed: list[Duty]) -> float:
        """About the most that other duties of the pool could save on these, less what is not worth a search."""
        cost = float(self.cost(freed))
        return cost * (1 - self._mip_limits.gap) - float(dual_value(pool.instance, duals))

    def replan(
        self, kept: list[Duty], freed: list[Duty], duals: Duals, stop: Stop, budget: ChangeBudget | None = None
    ) -> list[Duty]:
        """Generate duties for the tasks of the `freed` ones, and let a MIP choose. The plan is no dearer."""
        params = self._params
        pool = self.pool_without(kept, duals, freed)
        master = self.root.with_pool(pool)
        duals = self._generate(master, duals, params.neighbourhood_rounds, stop)
        room = self.room(pool, duals, freed)
        if room <= 0:
            return kept + freed
        # Whole duties seldom fit together without a few that the LP has no use for.
        with self._keeping_additions(pool):
            for _ in range(params.wide_rounds):
                master.price(duals, PricingRequest(params.wide_beam, params.wide_share * room), stop)
        if pool.row_count > params.most_quick_rows:
            return self.complete(kept, kept + freed, stop, budget, duals) or kept + freed
        attempt = Attempt(self.root.pool.as_floats(duals), params.quick_duties_per_row, params.priced_work, budget)
        return self.rechoose(Neighbourhood(kept, freed), attempt, stop).plan or kept + freed

    def rechoose(self, neighbourhood: Neighbourhood, attempt: Attempt, stop: Stop) -> Rechosen:
        """Let the quick MIP choose from the catalogue. What it chooses is archived."""
        rechosen = rechoose(self.root.pool, self.catalogue.read(), neighbourhood, attempt, stop)
        if rechosen.plan is None or not meets_rows(self.instance, rechosen.plan, self.instance.rules.base_constraints):
            return rechosen._replace(plan=None)
        self.add({duty: self.catalogue.cost(duty) for duty in rechosen.plan[len(neighbourhood.kept) :]})
        return rechosen

    def complete(
        self,
        fixed: list[Duty],
        to_beat: list[Duty] | None,
        stop: Stop,
        budget: ChangeBudget | None = None,
        duals: Duals | None = None,
    ) -> list[Duty] | None:
        """The best plan that a MIP makes of the `fixed` duties and archived ones, or None if it finds none.

        The plan `to_beat` must begin with the fixed duties. It is returned unless a cheaper one is found.
        `duals` that suit what is left save time.
        """
        in_hand = None if to_beat is None else to_beat[len(fixed) :]
        pool = self.pool_without(fixed, duals, in_hand or ())
        if not pool.costs:
            return fixed if pool.needs_no_duty else None
        budget_left = budget.after(fixed) if budget else None
        chosen = cheapest_choice(self.root, pool, in_hand, budget_left, self._mip_limits, stop)
        if chosen is None or (budget and not budget.allows(fixed + chosen)):
            return to_beat
        return self.cheapest(to_beat, fixed + chosen)

    def _generate(self, master: Master, duals: Duals, rounds: int | None, stop: Stop) -> Duals:
        generation = ColumnGeneration(master, master.pool.as_floats(duals), stop, is_warm=True)
        with self._keeping_additions(master.pool):
            for _ in generation.rounds() if rounds is None else generation.rough_rounds(rounds):
                pass
        return master.pool.as_fractions(generation.duals)

    @contextmanager
    def _keeping_additions(self, pool: ColumnPool) -> Iterator[None]:
        with pool.noting_additions() as additions:
            try:
                yield
            finally:
                self.add(additions)


def meets_rows(instance: Instance, plan: Sequence[Duty], rows: Collection[str]) -> bool:
    """Whether the duties meet these rows exactly, which floats cannot tell."""
    bases = instance.rules.base_constraints
    has_tasks = any(row not in bases for row in rows)
    covers = Counter(name for duty in plan for name in duty.elements) if has_tasks else {}
    for row in rows:
        activity = sum(bases[row].weight_of(duty, instance) for duty in plan) if row in bases else covers[row]
        if not instance.rows[row].allows(activity):
            return False
    return True


def plan_cost(instance: Instance, plan: Iterable[Duty]) -> Fraction | None:
    """The exact cost, whereas an archive's may be rounded. Returns None if the duties are no legal plan."""
    report = check(instance, Solution(tuple(Column("", duty) for duty in plan)))
    return report.value if report.legal else None


def total_cost(instance: Instance, duties: Iterable[Duty]) -> Fraction:
    """The cost of duties that have already been found legal. They need not make a plan."""
    return sum((known_cost(instance, duty) for duty in duties), Fraction(0))
