"""The legal plans that `improve` has found, and the best that a MIP makes of their duties."""

from dscert.master.planning.archive import ColumnArchive, plan_cost
from dscert.master.planning.budget import ChangeBudget
from dscert.model import Duty
from dscert.runtime.stop import Stop


class FoundPlans:
    """The first is the given plan. The archive holds the duties of them all."""

    def __init__(self, archive: ColumnArchive, given: list[Duty]) -> None:
        self._archive = archive
        self.given = given
        self._plans = [given]
        self._duties = dict.fromkeys(given)  # a set that keeps its order

    def add(self, plan: list[Duty] | None) -> bool:
        """Keep the plan if it is legal, which a solver's tolerances do not ensure. Returns whether a duty is new."""
        if not plan or plan in self._plans or plan_cost(self._archive.instance, plan) is None:
            return False
        has_new_duty = any(duty not in self._duties for duty in plan)
        self._archive.add_plan(plan)
        self._plans.append(plan)
        self._duties |= dict.fromkeys(plan)
        return has_new_duty

    def within(self, most_changed: int) -> list[list[Duty]]:
        budget = ChangeBudget(self.given, most_changed)
        return [plan for plan in self._plans if budget.allows(plan)]

    def best_within(self, most_changed: int) -> list[Duty]:
        return min(self.within(most_changed), key=self._archive.cost)

    def combine(self, most_changed: int, stop: Stop) -> list[Duty]:
        """Let a MIP put together the best exchanges of all these plans. Returns the best plan within the limit."""
        if not stop.due:
            budget = ChangeBudget(self.given, most_changed)
            self.add(self._archive.only(self._duties).complete([], self.best_within(most_changed), stop, budget))
        return self.best_within(most_changed)
