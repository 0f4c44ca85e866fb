"""The best plan so far, and the plan from which the search goes on. Several searches may change them at once."""

import threading
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache, partial

from dscert.legality import legal_cost
from dscert.master.planning.archive import meets_rows, total_cost
from dscert.master.planning.parameters import PlanningParams
from dscert.model import Duty, Instance


class Incumbent:
    """Both plans are always legal, and leave out the fixed duties. The `cost` of the `best` never rises.

    `current` may be a little dearer, as measured by the gap to `least_cost`.
    """

    def __init__(self, instance: Instance, plan: list[Duty], least_cost: Fraction, params: PlanningParams) -> None:
        self._instance = instance
        self.least_cost = least_cost
        self._params = params
        self._cost_of = cache(partial(legal_cost, instance))
        self._lock = threading.Lock()
        self.best = self.current = plan
        self.cost = self._current_cost = total_cost(instance, plan)
        self.idle_tries = 0  # since the cost last fell

    @property
    def gap(self) -> Fraction:
        return max(Fraction(0), self.cost - self.least_cost)

    def offer(self, before: list[Duty], after: list[Duty]) -> Fraction:
        """Make the change from one plan to the other, if it still fits. Returns what that saves on the best plan."""
        with self._lock:
            cost_before = self.cost
            if before is not after and not self._make_change(Counter(before), Counter(after)):
                self._move_to(Counter(after), dearest=self._current_cost)
            self.idle_tries = 0 if self.cost < cost_before else self.idle_tries + 1
            if self.idle_tries and self.idle_tries % self._params.tries_to_return == 0:
                self.current, self._current_cost = self.best, self.cost
            return cost_before - self.cost

    def _make_change(self, before: Counter[Duty], after: Counter[Duty]) -> bool:
        now, removed = Counter(self.current), before - after
        dearest = self.cost + Fraction(self._params.drift) * self.gap
        return removed <= now and self._move_to(now - removed + (after - before), dearest)

    def _move_to(self, plan: Counter[Duty], dearest: Fraction) -> bool:
        """A solver's tolerances, or another change, may have made it illegal."""
        times_added = plan.copy()
        times_added.subtract(self.current)
        cost = self._current_cost
        row_changes = defaultdict[str, Fraction | int](int)
        for duty, times in times_added.items():
            if times:
                if (cost_of_duty := self._cost_of(duty)) is None:
                    return False
                cost += times * cost_of_duty
                for row, weight in duty.coefficients(self._instance).items():
                    row_changes[row] += times * weight
        duties = list(plan.elements())
        changed_rows = [row for row, change in row_changes.items() if change]
        if cost > dearest or not meets_rows(self._instance, duties, changed_rows):
            return False
        self.current, self._current_cost = duties, cost
        if cost <= self.cost:
            self.best, self.cost = duties, cost
        return True
