"""The best plan so far, which several searches change at once."""

import threading
from collections import Counter
from fractions import Fraction

from dscert.master.planning.archive import plan_cost, total_cost
from dscert.model import Duty, Instance


class Incumbent:
    """`plan` is always legal, and its `cost` never rises. Both leave out the fixed duties."""

    def __init__(self, instance: Instance, plan: list[Duty]) -> None:
        self._instance = instance
        self._lock = threading.Lock()
        self.plan = plan
        self.cost = total_cost(instance, plan)

    def offer(self, before: list[Duty], after: list[Duty]) -> Fraction:
        """Make the change from one plan to the other, if it still fits and is no loss. Returns what that saves."""
        removed = Counter(before) - Counter(after)
        added = Counter(after) - Counter(before)
        if not removed and not added:
            return Fraction(0)
        with self._lock:
            cost_before = self.cost
            now = Counter(self.plan)
            if not (removed <= now and self._take(list((now - removed + added).elements()))):
                self._take(after)
            return cost_before - self.cost

    def _take(self, plan: list[Duty]) -> bool:
        """A solver's tolerances, or another change, may have made it illegal."""
        cost = plan_cost(self._instance, plan)
        if cost is None or cost > self.cost:
            return False
        self.plan, self.cost = plan, cost
        return True
