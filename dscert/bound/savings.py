"""Where the money is: how the gap falls on the solution's duties and rows, and what could replace them."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from dscert.bound.formulas import selected_limit
from dscert.certificate.claims import DearDuty, PricedDuty, Savings
from dscert.legality import CheckReport, legal_cost
from dscert.legality.check import row_activities
from dscert.model import Column, Duals, Duty, Instance, Solution
from dscert.model.solution import TOLERANCE


def find_savings(
    instance: Instance,
    report: CheckReport,
    duals: Duals,
    ratio: Fraction | None,
    candidates: Iterable[Duty],
    suggestions: int,
) -> Savings:
    """`instance` is without the fixed duties. Of the `candidates`, at most so many `suggestions` are made."""
    # Dividing the duals by the ratio leaves no duty a negative excess.
    feasible = {row: dual / ratio for row, dual in duals.items() if dual} if ratio else {}
    used = [duty for duty in report.duties if duty.column.value and not duty.column.fixed]
    columns = [duty.column for duty in used]
    dearest = [_dear_duty(instance, duty.column, duty.evaluation.cost or Fraction(0), feasible) for duty in used]
    dearest.sort(key=lambda dear: (-dear.excess, dear.column.id))
    lacking = set(candidates) - {column.duty for column in columns} if suggestions else set()
    bases = instance.rules.base_constraints
    return Savings(
        dearest=tuple(dearest),
        slack=_slack_costs(instance, columns, feasible),
        suggestions=tuple(_by_reduced_cost(instance, lacking, duals)[:suggestions]),
        base_prices={row: abs(dual) for row, dual in feasible.items() if row in bases and abs(dual) > TOLERANCE},
    )


def _dear_duty(instance: Instance, column: Column, cost: Fraction, duals: Duals) -> DearDuty:
    reduced_cost = cost - column.duty.gain(instance, duals)
    return DearDuty(column, cost, column.value * reduced_cost)


def _slack_costs(instance: Instance, columns: Sequence[Column], duals: Duals) -> dict[str, Fraction]:
    activities = row_activities(instance, Solution(tuple(columns)))
    costs = {}
    for row, dual in duals.items():
        slack = activities[row] - (selected_limit(instance.rows[row], dual) or 0)
        if slack:
            costs[row] = dual * slack
    return costs


def _by_reduced_cost(instance: Instance, duties: Iterable[Duty], duals: Duals) -> list[PricedDuty]:
    """Those of the duties that are legal, the best first."""
    costs = {duty: legal_cost(instance, duty) for duty in duties}
    priced = [PricedDuty(duty, cost, duty.gain(instance, duals)) for duty, cost in costs.items() if cost is not None]
    return sorted(priced, key=lambda duty: (duty.reduced_cost, duty.duty))
