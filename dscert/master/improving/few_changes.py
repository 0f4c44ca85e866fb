"""Large-neighbourhood search under a limit on the duties that change. The result need not be the best within it."""

from fractions import Fraction

from dscert.master.improving.found_plans import FoundPlans
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.budget import ChangeBudget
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

    def run(self, most_changed: int, patience: int, stop: Stop, least_share: float = 0) -> None:
        """A walk is in vain unless it adds more than `least_share` to what is saved so far."""
        archive = self._archive
        given = self._found.given
        budget = ChangeBudget(given, most_changed)
        patience *= max(1, self._params.usual_exchange // max(SMALLEST_EXCHANGE, most_changed))
        best = self._found.best_within(most_changed)
        idle_walks = 0
        has_news = False  # whether some duty was found after the plans were last combined
        while idle_walks < patience and not stop.due and archive.cost(best) > self._start.least_cost:
            worth_while = archive.cost(best) - Fraction(least_share) * (archive.cost(given) - archive.cost(best))
            origin = best if idle_walks % 2 == 0 else given
            plan = self._neighbourhoods.improve_within(budget, origin, stop)
            if archive.cost(plan) < archive.cost(origin) and self._found.add(plan):
                has_news = True
            idle_walks += 1
            if has_news and (idle_walks % self._params.walks_between_mips == 0 or idle_walks == patience):
                self._found.combine(most_changed, stop)
                has_news = False
            best = self._found.best_within(most_changed)
            if archive.cost(best) < worth_while:
                idle_walks = 0
            self._start.report_try(idle_walks, patience, archive.cost(best))
        if len(archive.costs) <= self._params.duties_for_one_mip and not stop.due:
            self._found.add(archive.complete([], best, stop, budget))
