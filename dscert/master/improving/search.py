"""The search of `improve`: first small exchanges, then ever larger ones, and last the best plan that is allowed."""

import random
from typing import NamedTuple

from dscert.master.improving.few_changes import FewChangesSearch
from dscert.master.improving.found_plans import FoundPlans
from dscert.master.improving.pricer import TermsPricer
from dscert.master.improving.terms import Terms
from dscert.master.improving.tidying import Tidying
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.search import PlanningStart, PlanSearch
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.model import Duty
from dscert.options import CHANGE_LIMITS
from dscert.runtime.stop import Stop


class ImprovedPlans(NamedTuple):
    """Each keeps the terms, and is no dearer than the given plan."""

    best: list[Duty]
    by_changes: dict[int, list[Duty]]  # the best that was found within each step's number of changed duties


class ImprovingSearch:
    """`most_changed` is fewer than the given duties, or None if they may all change. It draws on `archive`."""

    def __init__(self, under_rules: PlanningStart, terms: Terms, most_changed: int | None, stop: Stop) -> None:
        self._params = params = under_rules.master.tuning.improving
        self._terms = terms
        self._most_changed = most_changed
        self._limit = len(terms.given) if most_changed is None else most_changed
        self._sizes = [size for size in CHANGE_LIMITS if size < self._limit]
        self.start = under_rules
        if not terms.are_the_rules:
            self.start = _under_terms(under_rules, terms, stop.share(params.terms_time_share))
        self.archive = ColumnArchive.of(self.start.master, terms.given)
        self._found = FoundPlans(self.archive, terms.given)
        self._few_changes = FewChangesSearch(self.start, self.archive, self._found)

    def run(self, stop: Stop) -> ImprovedPlans:
        params, found, given = self._params, self._found, self._terms.given
        steps_stop = stop.share(params.steps_time_share)
        for done, size in enumerate(self._sizes):
            step_stop = steps_stop.share(1 / (len(self._sizes) - done))
            self._few_changes.run(size, params.step_patience, step_stop, params.least_step_share)

        best_stop = stop.share(params.best_time_share)
        if self._most_changed is None:
            self._search_all(found.best_within(self._limit), best_stop)
        else:
            self._few_changes.run(self._most_changed, params.patience_under_budget, best_stop)
            if (
                found.best_within(self._limit) == given
            ):  # The best plan of all may hold an exchange that is small enough.
                self._search_all(given, best_stop)
                found.add(Tidying(self.archive, found).without_needless_changes(found.best_within(len(given)), stop))
                found.combine(self._most_changed, stop)
        return self._plans(stop)

    def go_on(self, spare: Stop, stop: Stop) -> ImprovedPlans:
        """Search on within the limit on changes, until `spare` is due or nothing is left to try."""
        self._few_changes.run(self._limit, self.start.master.tuning.spare.patience_under_budget, spare)
        return self._plans(stop)

    def with_plan(self, plan: list[Duty], stop: Stop) -> ImprovedPlans:
        """The plans once another search has added this one, whose duties are in the archive."""
        self._found.add(plan)
        return self._plans(stop)

    def _search_all(self, to_beat: list[Duty], stop: Stop) -> None:
        time_share = self.start.master.tuning.time_shares.first_neighbourhoods
        self._found.add(PlanSearch(self.start, self.archive, to_beat).run(self._params.patience, stop, time_share))

    def _plans(self, stop: Stop) -> ImprovedPlans:
        found = self._found
        by_changes = {size: found.combine(size, stop) for size in self._sizes}
        best = found.best_within(self._limit)
        if not self._terms.are_the_rules:  # Under the rules alone the cheapest plan is the answer, whatever it changes.
            tidying = Tidying(self.archive, found)
            best = tidying.without_needless_changes(best, stop)
            if self._most_changed is None:
                best = tidying.around(found.best_within(CHANGE_LIMITS[0]), best, stop)
        return ImprovedPlans(best, by_changes)


def _under_terms(under_rules: PlanningStart, terms: Terms, stop: Stop) -> PlanningStart:
    """The same start with a master of the terms' instance, and with duals that suit it."""
    of_rules = under_rules.master
    tuning = of_rules.tuning
    admitted = {duty: cost for duty, cost in of_rules.pool.costs.items() if not stop.due and terms.admits(duty)}
    pool = ColumnPool.of(terms.instance, admitted | {duty: terms.cost(duty) for duty in terms.given})
    pricer = TermsPricer(terms, terms.instance, of_rules.pricer, tuning.improving, random.Random(tuning.seed))
    master = Master(pool, pricer, of_rules.highs, tuning)
    duals = ColumnArchive.of(master).generate(pool, under_rules.duals, tuning.improving.rounds_under_terms, stop)
    return under_rules._replace(master=master, duals=duals)
