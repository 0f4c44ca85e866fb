"""The search of `improve`: first small exchanges, then ever larger ones, and last the best plan that is allowed."""

import random
from typing import NamedTuple

from dscert.master.improving.few_changes import FewChangesSearch
from dscert.master.improving.found_plans import FoundPlans
from dscert.master.improving.pricer import TermsPricer
from dscert.master.improving.terms import Terms
from dscert.master.improving.tidying import Tidying
from dscert.master.planning.archive import ColumnArchive, total_cost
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


def search_plans(under_rules: PlanningStart, terms: Terms, most_changed: int | None, stop: Stop) -> ImprovedPlans:
    """`most_changed` is fewer than the given duties, or None if they may all change."""
    params = under_rules.master.tuning.improving
    given = terms.given
    is_optimal = total_cost(under_rules.master.pool.instance, given) <= under_rules.least_cost
    if most_changed == 0 or is_optimal:
        return ImprovedPlans(given, {})
    start = under_rules
    if not terms.are_the_rules:
        start = _under_terms(under_rules, terms, stop.share(params.terms_time_share))
    archive = ColumnArchive.of(start.master, given)
    found = FoundPlans(archive, given)
    few_changes = FewChangesSearch(start, archive, found)

    limit = len(given) if most_changed is None else most_changed
    sizes = [size for size in CHANGE_LIMITS if size < limit]
    steps_stop = stop.share(params.steps_time_share)
    for done, size in enumerate(sizes):
        few_changes.run(size, params.step_patience, steps_stop.share(1 / (len(sizes) - done)))

    best_stop = stop.share(params.best_time_share)
    patience = params.patience if terms.are_the_rules else params.patience_under_terms
    if most_changed is None:
        found.add(PlanSearch(start, archive, to_beat=found.best_within(limit)).run(patience, best_stop))
    else:
        few_changes.run(most_changed, params.patience, best_stop)
        if found.best_within(limit) == given:  # The best plan of all may still hold an exchange that is small enough.
            found.add(PlanSearch(start, archive, to_beat=given).run(patience, best_stop))
            found.add(Tidying(archive, found).without_needless_changes(found.best_within(len(given)), stop))
            found.combine(most_changed, stop)

    by_changes = {size: found.combine(size, stop) for size in sizes}
    best = found.best_within(limit)
    if not terms.are_the_rules:  # Under the rules alone the cheapest plan is the answer, whatever it changes.
        tidying = Tidying(archive, found)
        best = tidying.without_needless_changes(best, stop)
        if most_changed is None:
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
