"""Large-neighbourhood search under a limit on the duties that change. The result need not be the best within it."""

from dscert.master.improving.found_plans import FoundPlans
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.budget import ChangeBudget, count_changed
from dscert.master.planning.neighbourhoods import NeighbourhoodSearch
from dscert.master.planning.search import PlanningStart
from dscert.runtime.stop import Stop

SMALLEST_EXCHANGE = 2  # duties


class FewChangesSearch:
    """It looks for exchanges in the given plan and in the best one by turns, and adds them to the plans `found`."""

    def __init__(self, start: PlanningStart, archive: ColumnArchive, found: FoundPlans) -> None:
        self._start = start
        self._archive = archive
        self._found = found
        self._params = start.master.tuning.improving
        self._neighbourhoods = NeighbourhoodSearch(archive, start.duals)

    def run(self, most_changed: int, patience: int, stop: Stop) -> None:
        archive = self._archive
        given = self._found.given
        budget = ChangeBudget(given, most_changed)
        patience *= max(1, self._params.usual_exchange // max(SMALLEST_EXCHANGE, most_changed))
        best = self._found.best_within(most_changed)
        idle_tries = 0
        while idle_tries < patience and not stop.due and archive.cost(best) > self._start.least_cost:
            is_turn_of_best = idle_tries % 2 == 1 and count_changed(given, best) < most_changed
            origin = best if is_turn_of_best else given
            plan = self._neighbourhoods.improve(origin, stop, budget)
            cost_before = archive.cost(best)
            if archive.cost(plan) < archive.cost(origin) and self._found.add(plan):
                best = self._found.combine(most_changed, stop)
            idle_tries = 0 if archive.cost(best) < cost_before else idle_tries + 1
            self._start.report_try(idle_tries, patience, archive.cost(best))
        if len(archive.costs) <= self._params.duties_for_one_mip and not stop.due:
            self._found.add(archive.complete([], best, stop, budget))
