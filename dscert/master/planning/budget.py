"""A limit on how many duties of a given plan may change."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dscert.master.pool import ColumnPool
from dscert.master.programs import ExtraRow
from dscert.model import Duty, Solution


def free_duties(plan: Solution) -> list[Duty]:
    """The duties that may change, which are those that are not fixed."""
    return [column.duty for column in plan.columns if column.value and not column.fixed]


def count_changed(given: Iterable[Duty], plan: Iterable[Duty]) -> int:
    """How many of the given duties the plan lacks."""
    return (Counter(given) - Counter(plan)).total()


class ChangeBudget(NamedTuple):
    given: list[Duty]
    most_changed: int

    def allows(self, plan: Iterable[Duty]) -> bool:
        return count_changed(self.given, plan) <= self.most_changed

    def after(self, fixed: list[Duty]) -> "ChangeBudget":
        """The budget for the duties that join these."""
        return self._replace(given=list((Counter(self.given) - Counter(fixed)).elements()))

    def quota(self, pool: ColumnPool) -> ExtraRow:
        """The row that keeps a MIP over the pool within the budget."""
        given = set(self.given)
        columns = np.flatnonzero([duty in given for duty in pool.costs])
        return ExtraRow(columns, least=len(self.given) - self.most_changed)
