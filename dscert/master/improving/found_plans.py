"""The legal plans that `improve` has found, and the best that a MIP makes of their duties."""

from fractions import Fraction
from typing import NamedTuple

from dscert.legality import legal_cost
from dscert.master.planning.archive import ColumnArchive, meets_rows
from dscert.master.planning.budget import ChangeBudget, count_changed
from dscert.model import Duty
from dscert.runtime.stop import Stop


class _Found(NamedTuple):
    plan: list[Duty]
    changed: int
    cost: Fraction


class FoundPlans:
    """The first is the given plan. The archive holds the duties of them all."""

    def __init__(self, archive: ColumnArchive, given: list[Duty]) -> None:
        self._archive = archive
        self.given = given
        self._found = [_Found(given, 0, archive.cost(given))]
        self._duties = dict.fromkeys(given)  # a set that keeps its order

    def add(self, plan: list[Duty] | None) -> bool:
        """Keep the plan if it is legal, which a solver's tolerances do not ensure. Returns whether a duty is new."""
        if not plan or any(plan == found.plan for found in self._found):
            return False
        instance = self._archive.instance
        new_duties = [duty for duty in plan if duty not in self._duties]
        are_legal = all(legal_cost(instance, duty) is not None for duty in new_duties)
        if not (are_legal and meets_rows(instance, plan, instance.rows)):
            return False
        self._archive.add_plan(plan)
        self._found.append(_Found(plan, count_changed(self.given, plan), self._archive.cost(plan)))
        self._duties |= dict.fromkeys(new_duties)
        return bool(new_duties)

    def within(self, most_changed: int) -> list[list[Duty]]:
        return [found.plan for found in self._found if found.changed <= most_changed]

    def best_within(self, most_changed: int) -> list[Duty]:
        allowed = (found for found in self._found if found.changed <= most_changed)
        return min(allowed, key=lambda found: found.cost).plan

    def combine(self, most_changed: int, stop: Stop) -> list[Duty]:
        """Let a MIP put together the best exchanges of all these plans. Returns the best plan within the limit."""
        if not stop.due:
            budget = ChangeBudget(self.given, most_changed)
            self.add(self._archive.only(self._duties).complete([], self.best_within(most_changed), stop, budget))
        return self.best_within(most_changed)
