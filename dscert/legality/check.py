"""Check a solution: every duty legal, every row met."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from dscert.legality.evaluator import Evaluation, evaluate, waived_evaluation
from dscert.legality.limits import Violation
from dscert.model import TRIPPER, Column, DutyShare, Instance, Solution
from dscert.model.solution import TOLERANCE
from dscert.model.text import clock_text, decimal_text, natural_order, ratio_text

_COST_PLACES = 6  # those of TOLERANCE
_PERCENT_PLACES = 1
_ROW_PLACES = 7  # one more, so that a row which is missed never looks met


@dataclass(frozen=True)
class DutyReport:
    """A tripper's evaluation holds its stated cost and no parts. A waived duty's has a cost whatever is `waived`."""

    column: Column
    evaluation: Evaluation
    waived: tuple[Violation, ...] = ()


@dataclass(frozen=True)
class Waiver:
    """A waived duty's id and cost, and the `rule` of each of its violations."""

    duty: str
    cost: Fraction
    rules: tuple[str, ...]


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

    @property
    def by_id(self) -> list[DutyReport]:
        return sorted(self.duties, key=lambda duty: natural_order(duty.column.id))

    @property
    def waivers(self) -> tuple[Waiver, ...]:
        return tuple(_waiver(duty) for duty in self.by_id if duty.column.waived)

    def findings(self) -> Iterator[str]:
        for duty in self.by_id:
            yield from (finding(duty.column, violation) for violation in duty.evaluation.violations)
        for row in self.broken_rows:
            yield row.message


def finding(column: Column, violation: Violation) -> str:
    return f"duty {column.id} ({column.duty.type}): {violation}"


def check(instance: Instance, solution: Solution) -> CheckReport:
    duties = tuple(_duty_report(instance, column) for column in solution.columns)
    activities = row_activities(instance, solution)
    # A bound holds only for what meets the rows exactly. Whole duties can; a solver's fractions cannot.
    tolerance = 0 if solution.is_plan else TOLERANCE
    broken = []
    for name, row in instance.rows.items():
        activity = activities[name]
        too_low = row.min is not None and activity < row.min - tolerance
        too_high = row.max is not None and activity > row.max + tolerance
        if too_low or too_high:
            broken.append(RowViolation(name, activity, _describe(instance, solution, name, activity, too_low)))
    return CheckReport(duties, tuple(broken))


def row_activities(instance: Instance, solution: Solution) -> dict[str, Fraction]:
    activities = defaultdict[str, Fraction](Fraction)
    for column in solution.columns:
        if column.value:
            for row, weight in column.duty.coefficients(instance).items():
                activities[row] += weight * column.value
    return activities


def _waiver(duty: DutyReport) -> Waiver:
    broken_rules = sorted({violation.rule for violation in duty.waived})
    return Waiver(duty.column.id, duty.evaluation.cost or Fraction(0), tuple(broken_rules))


def _duty_report(instance: Instance, column: Column) -> DutyReport:
    if column.duty.type == TRIPPER:
        return DutyReport(column, Evaluation(column.cost))
    evaluation, waived = evaluate(instance, column.duty), tuple[Violation, ...]()
    if column.waived and not evaluation.legal:
        evaluation, waived = waived_evaluation(instance, column.duty), tuple(evaluation.nearest_violations)
    if column.cost is not None and evaluation.cost is not None and abs(column.cost - evaluation.cost) > TOLERANCE:
        logging.getLogger("dscert").warning(
            "duty %s states a cost of %s; its recomputed cost, %s, is used",
            column.id,
            decimal_text(column.cost, _COST_PLACES),
            decimal_text(evaluation.cost, _COST_PLACES),
        )
    return DutyReport(column, evaluation, waived)


def _describe(instance: Instance, solution: Solution, name: str, activity: Fraction, too_low: bool) -> str:
    amount = decimal_text(activity, _ROW_PLACES)
    if name not in instance.elements:
        if share := instance.rules.base_constraints[name].share:
            return f"share {name}: {_missed_share(instance, solution, share)}"
        row = instance.rows[name]
        limit = row.min if too_low else row.max
        assert limit is not None
        side = "under the min" if too_low else "over the max"
        excess = abs(activity - limit)
        if excess <= TOLERANCE:
            remedy = "A plan must meet it exactly: write a third under [shares], or with whole weights, 2 and -1"
            return f"base constraint {name} is a hair {side} of {decimal_text(limit)}. {remedy}"
        return (
            f"base constraint {name} is {amount}, {decimal_text(excess, _ROW_PLACES)} {side} of {decimal_text(limit)}"
        )
    element = instance.elements[name]
    where = f"{clock_text(element.start)}-{clock_text(element.end)}"
    if element.block:
        where += f", block {element.block}"
    if not activity:
        return f"{element.kind} {name} is uncovered ({where})"
    duties = sorted(
        (column.id for column in solution.columns if column.value and name in column.duty.elements), key=natural_order
    )
    return (
        f"{element.kind} {name} is covered {'only ' if too_low else ''}{amount} times, by {', '.join(duties)} ({where})"
    )


def _missed_share(instance: Instance, solution: Solution, share: DutyShare) -> str:
    among = [column for column in solution.columns if column.duty.type in share.of]
    whole = sum((column.value for column in among), Fraction(0))
    part = sum((column.value for column in among if share.counts(column.duty, instance)), Fraction(0))
    side = "over the max" if share.is_max else "under the min"
    found = decimal_text(100 * part / whole, _PERCENT_PLACES, "up" if share.is_max else "down")
    counts = f"{decimal_text(part, _ROW_PLACES)} of {decimal_text(whole, _ROW_PLACES)} duties count"
    return f"{counts}, which is {found}%, {side} of {ratio_text(share.ratio)}"
