"""The runs under one set of rules, of which there is one for each group of depots, and what they add up to."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from dscert.apart.division import solution_at
from dscert.apart.joining import Whole, joined
from dscert.bound.assembly import with_duals
from dscert.certificate.claims import Certificate
from dscert.legality import check
from dscert.master.improving.numbering import numbered
from dscert.master.jobs.costing.job import Costing
from dscert.model import Column, Duty, Instance, Solution
from dscert.options import Options


class DepotRun(NamedTuple):
    share: Instance
    fixed: tuple[Column, ...]
    costing: Costing

    def overlaps(self, share: Instance) -> bool:
        return not self.share.elements.keys().isdisjoint(share.elements)

    def is_of(self, share: Instance, fixed: tuple[Column, ...]) -> bool:
        """Whether it has solved that very problem."""
        return (
            self.holds(fixed) and replace(share, rules=replace(share.rules, name=self.share.rules.name)) == self.share
        )

    def holds(self, fixed: tuple[Column, ...]) -> bool:
        return [column.duty for column in fixed] == [column.duty for column in self.fixed]


class RunTotals(NamedTuple):
    """Of some runs, with their fixed duties. `bound` is None if one was stopped before it had proven anything."""

    bound: Fraction | None
    cost: Fraction | None
    lp_value: Fraction | None
    fixed_cost: Fraction
    duties: int | None
    stopped_by: str | None
    rounds: int


NOT_RUN = RunTotals(None, None, None, Fraction(0), None, None, 0)


def totals_of(runs: Iterable[DepotRun]) -> RunTotals:
    runs = list(runs)
    costings = [run.costing for run in runs]
    has_bounds = all(costing.bound > costing.fixed_cost or not costing.stopped_by for costing in costings)
    has_plans = all(costing.cost is not None for costing in costings)
    stopped_by = next(filter(None, (costing.stopped_by for costing in reversed(costings))), None)
    return RunTotals(
        bound=_sum(costing.bound for costing in costings) if has_bounds else None,
        cost=_sum(costing.cost or Fraction(0) for costing in costings) if has_plans else None,
        lp_value=_sum(costing.lp_value for costing in costings) if all(c.has_lp_value for c in costings) else None,
        fixed_cost=_sum(costing.fixed_cost for costing in costings),
        duties=sum(len(run.fixed) + len(run.costing.best.duties or ()) for run in runs) if has_plans else None,
        stopped_by=stopped_by,
        rounds=sum(costing.rounds for costing in costings),
    )


def _sum(amounts: Iterable[Fraction]) -> Fraction:
    return sum(amounts, Fraction(0))


def certificate_of(
    instance: Instance, runs: Sequence[DepotRun], given: Solution, options: Options
) -> Certificate | None:
    """None unless each run has a plan. The runs must have been proven."""
    began = time.perf_counter()
    if any(run.costing.best.duties is None for run in runs):
        return None
    plan = _named_after(instance, given, [duty for run in runs for duty in run.costing.best.duties or ()])
    if len(runs) == 1:
        return replace(runs[0].costing.certificate(plan), instance=instance)
    results = [run.costing.certificate(solution_at(run.share, plan)) for run in runs]
    duals = {row: dual for result in results for row, dual in result.duals.items()}
    whole = Whole(instance, options, with_duals(instance, plan, duals), check(instance, plan), None, (), began)
    return joined(whole, results)


def _named_after(instance: Instance, given: Solution, duties: list[Duty]) -> Solution:
    """With the fixed duties. A duty of the given plan keeps its id, and a new one takes that of its forerunner."""
    left = Counter(duties)
    kept, removed = [], []
    for column in given.columns:
        if column.fixed:
            kept.append(column)
        elif left[column.duty]:
            left[column.duty] -= 1
            kept.append(replace(column, value=Fraction(1)))
        elif column.value == 1:
            removed.append(column)
    taken = {column.id for column in given.columns}
    return Solution((*kept, *numbered(instance, removed, list(left.elements()), taken)))
