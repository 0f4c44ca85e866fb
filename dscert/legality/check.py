"""Check a solution: every duty legal, every row met."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from dscert.legality.evaluator import Evaluation, evaluate
from dscert.model import TRIPPER, Column, Instance, Solution
from dscert.model.solution import TOLERANCE
from dscert.model.text import decimal_text


@dataclass(frozen=True)
class DutyReport:
    """A tripper's evaluation holds its stated cost and no parts."""

    column: Column
    evaluation: Evaluation


@dataclass(frozen=True)
class RowViolation:
    row: str
    activity: Fraction
    message: str


@dataclass(frozen=True)
class CheckReport:
    duties: tuple[DutyReport, ...]
    broken_rows: tuple[RowViolation, ...]

    @property
    def legal(self) -> bool:
        return not self.broken_rows and all(duty.evaluation.legal for duty in self.duties)

    @property
    def value(self) -> Fraction | None:
        """The solution's cost; None if it holds an illegal duty."""
        if not all(duty.evaluation.legal for duty in self.duties):
            return None
        return sum((duty.column.value * (duty.evaluation.cost or 0) for duty in self.duties), Fraction(0))

    def findings(self) -> Iterator[str]:
        for duty in self.duties:
            for violation in duty.evaluation.violations:
                yield f"duty {duty.column.id} ({duty.column.duty.type}): {violation}"
        for row in self.broken_rows:
            yield row.message


def check(instance: Instance, solution: Solution) -> CheckReport:
    duties = tuple(DutyReport(column, _evaluate_column(instance, column)) for column in solution.columns)
    activities = row_activities(instance, solution)
    broken = []
    for name, row in instance.rows.items():
        activity = activities[name]
        too_low = row.min is not None and activity < row.min - TOLERANCE
        if too_low or (row.max is not None and activity > row.max + TOLERANCE):
            broken.append(RowViolation(name, activity, _describe(instance, solution, name, activity, too_low)))
    return CheckReport(duties, tuple(broken))


def row_activities(instance: Instance, solution: Solution) -> dict[str, Fraction]:
    activities = defaultdict[str, Fraction](Fraction)
    for column in solution.columns:
        if column.value:
            for row, weight in column.duty.coefficients(instance).items():
                activities[row] += weight * column.value
    return activities


def _evaluate_column(instance: Instance, column: Column) -> Evaluation:
    if column.duty.type == TRIPPER:
        return Evaluation(column.cost)
    evaluation = evaluate(instance, column.duty)
    if column.cost is not None and evaluation.cost is not None and abs(column.cost - evaluation.cost) > TOLERANCE:
        logging.getLogger("dscert").warning(
            "duty %s states a cost of %s; its recomputed cost, %s, is used",
            column.id,
            decimal_text(column.cost, 6),
            decimal_text(evaluation.cost, 6),
        )
    return evaluation


def _describe(instance: Instance, solution: Solution, name: str, activity: Fraction, too_low: bool) -> str:
    amount = decimal_text(activity, 7)
    if name not in instance.elements:
        row = instance.rows[name]
        limit = row.min if too_low else row.max
        assert limit is not None
        side = "under the min" if too_low else "over the max"
        excess = decimal_text(abs(activity - limit), 7)
        return f"base constraint {name} is {amount}, {excess} {side} of {decimal_text(limit)}"
    kind = instance.elements[name].kind
    if not activity:
        return f"{kind} {name} is uncovered"
    duties = ", ".join(c.id for c in solution.columns if c.value and name in c.duty.elements)
    return f"{kind} {name} is covered {'only ' if too_low else ''}{amount} times, by {duties}"
