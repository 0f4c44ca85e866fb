"""First small exchanges, then ever larger ones, and last a plan with no limit on the duties that change."""

import random
from fractions import Fraction
from typing import NamedTuple

from dscert.master.improving.pricer import WorkablePricer
from dscert.master.improving.terms import Terms
from dscert.master.planning.archive import ChangeBudget, ColumnArchive, plan_cost, pool_of
from dscert.master.planning.neighbourhoods import NeighbourhoodSearch
from dscert.master.planning.search import PATIENCE, PATIENCE_OF_IMPROVE, REPLANNING, Start, find_plan
from dscert.model import Duty
from dscert.options import STEPS
from dscert.runtime.stop import Stop

SHARE_OF_STEPS, SHARE_OF_WHOLE = 0.3, 0.93  # of the time that is left for the search
PATIENCE_OF_A_STEP = 15  # replannings in a row that save nothing
USUAL_EXCHANGE = 10  # duties. Fewer are quicker to replan and less likely to fit together, so they get more tries
ROUNDS_UNDER_TERMS = 20  # to move the bound's duals to those of the terms
WORTH_A_CHANGE = Fraction(1, 2000)  # of a duty's cost, so about 15 seconds of its time
DUTIES_FOR_ONE_MIP = 3500  # so few can all be weighed at once


class Plans(NamedTuple):
    """`steps` holds the best plan found within each number of changed duties."""

    best: list[Duty]
    steps: dict[int, list[Duty]]


def search_plans(of_rules: Start, terms: Terms, most_changed: int | None, stop: Stop) -> Plans:
    """Each keeps the terms and is no dearer than the given plan."""
    given = terms.given
    if most_changed == 0 or (plan_cost(of_rules.pool.instance, given) or 0) <= of_rules.least_cost:
        return Plans(given, {})
    start = of_rules if terms.are_the_rules else _under_terms(of_rules, terms, stop.share(SHARE_OF_STEPS))
    sizes = [size for size in STEPS if size < min(len(given), most_changed or len(given))]
    few = _FewChanges(start, given)
    early = stop.share(SHARE_OF_STEPS)
    for done, size in enumerate(sizes):
        few.search(size, PATIENCE_OF_A_STEP, early.share(1 / (len(sizes) - done)))
    is_free = most_changed is None or most_changed >= len(given)
    if is_free:
        patience = PATIENCE_OF_IMPROVE if terms.are_the_rules else PATIENCE
        found = find_plan(start, stop.share(SHARE_OF_WHOLE), few.best_within(len(given)), few.stock, patience)
        few.keep(found or given)
    elif most_changed:
        few.search(most_changed, PATIENCE_OF_IMPROVE, stop.share(SHARE_OF_WHOLE))
    steps = {size: few.combined(size, stop) for size in sizes}
    best = few.best_within(most_changed or len(given))
    if not terms.are_the_rules:  # there the cheapest plan is the answer, whatever it changes
        best = few.tidied(best, stop)
        best = few.around_smallest_step(best, stop) if is_free else best
    return Plans(best, steps)


def _under_terms(of_rules: Start, terms: Terms, stop: Stop) -> Start:
    root = of_rules.pool
    admitted = {duty: cost for duty, cost in root.costs.items() if not stop.due and terms.admits(duty)}
    pool = pool_of(terms.instance, admitted | {duty: terms.cost(duty) for duty in terms.given})
    pricer = WorkablePricer(terms, terms.instance, of_rules.pricer, random.Random(0))
    duals = ColumnArchive(pool, pricer).generate(pool, of_rules.duals, ROUNDS_UNDER_TERMS, stop)
    return of_rules._replace(pool=pool, pricer=pricer, duals=duals)


class _FewChanges:
    """It finds many exchanges, in the given plan and in the best one by turns. A MIP puts the best of them together."""

    def __init__(self, start: Start, given: list[Duty]) -> None:
        self._start, self._given = start, given
        self.stock = ColumnArchive(start.pool, start.pricer, given)
        self._replanner = NeighbourhoodSearch(self.stock, start.pool, start.duals)
        self._plans = [given]
        self._useful = dict.fromkeys(given)  # the duties of every plan met

    def best_within(self, most_changed: int) -> list[Duty]:
        loyalty = ChangeBudget(self._given, most_changed)
        return min((plan for plan in self._plans if loyalty.changed(plan) <= most_changed), key=self.stock.cost)

    def search(self, most_changed: int, patience: int, stop: Stop) -> None:
        stock, loyalty, progress = self.stock, ChangeBudget(self._given, most_changed), self._start.progress
        best, idle = self.best_within(most_changed), 0
        patience *= max(1, USUAL_EXCHANGE // max(2, most_changed))
        while idle < patience and not stop.due and stock.cost(best) > self._start.least_cost:
            has_room = loyalty.changed(best) < most_changed
            origin = best if has_room and idle % 2 else self._given
            plan, cost = self._replanner.replanned(origin, True, loyalty, stop) or origin, stock.cost(best)
            if stock.cost(plan) < stock.cost(origin) and self.keep(plan):
                best = self.combined(most_changed, stop)
            idle = 0 if stock.cost(best) < cost else idle + 1
            progress.cost = self._start.fixed_cost + stock.cost(best)
            progress(REPLANNING, idle, patience)
        if len(stock.costs) <= DUTIES_FOR_ONE_MIP and not stop.due:
            self.keep(stock.completed([], best, stop, loyalty) or best)

    def combined(self, most_changed: int, stop: Stop) -> list[Duty]:
        best = self.best_within(most_changed)
        if not stop.due:
            self.keep(
                self.stock.completed([], best, stop, ChangeBudget(self._given, most_changed), self._useful) or best
            )
        return self.best_within(most_changed)

    def tidied(self, plan: list[Duty], stop: Stop) -> list[Duty]:
        """With the given duties put back wherever changing them saves next to nothing."""
        given, loyalty = set(self._given), ChangeBudget(self._given, 0)
        favouring = self.stock.favouring(given, self._bonus())
        kept, changed = [duty for duty in plan if duty in given], [duty for duty in plan if duty not in given]
        if changed and not stop.due:
            self.keep(favouring.completed(kept, kept + changed, stop) or plan)
        within = (other for other in self._plans if loyalty.changed(other) <= loyalty.changed(plan))
        return min(within, key=favouring.cost)

    def around_smallest_step(self, plan: list[Duty], stop: Stop) -> list[Duty]:
        """A plan that holds the new duties of the smallest step, if that loses next to nothing.

        Otherwise one long chain of changes often swallows them, and a scheduler can adopt it only whole.
        """
        given, small = set(self._given), self.best_within(STEPS[0])
        new = [duty for duty in small if duty not in given]
        if set(new) <= set(plan) or stop.due:
            return plan
        is_small_stock = len(self.stock.costs) <= 2 * DUTIES_FOR_ONE_MIP
        fixed = new + [duty for duty in small if duty in given and duty in plan and not is_small_stock]
        bonus = self._bonus()
        start = fixed + [duty for duty in small if duty not in fixed]
        other = self.stock.favouring(given, bonus).completed(fixed, start, stop) or small
        loses_little = self.stock.cost(other) - self.stock.cost(plan) <= bonus * ChangeBudget(self._given, 0).changed(
            plan
        )
        return other if loses_little and plan_cost(self.stock.instance, other) is not None else plan

    def _bonus(self) -> Fraction:
        return WORTH_A_CHANGE * self.stock.cost(self._given) / len(self._given)

    def keep(self, plan: list[Duty]) -> bool:
        """Whether it holds a new duty. HiGHS has tolerances, so a plan that it gives may not be one."""
        if plan in self._plans or plan_cost(self.stock.instance, plan) is None:
            return False
        self._plans.append(plan)
        is_new = not self._useful.keys() >= set(plan)
        self._useful |= dict.fromkeys(plan)
        return is_new
