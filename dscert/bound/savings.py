"""Where the money is: how the gap falls on the solution's duties and rows, and what could replace them."""

from collections.abc import Iterable
from fractions import Fraction

from dscert.bound.formulas import selected_limit
from dscert.certificate.claims import DearDuty, PricedDuty, Savings
from dscert.legality import CheckReport, legal_cost
from dscert.legality.check import row_activities
from dscert.model import Duals, Duty, Instance, Solution
from dscert.model.solution import TOLERANCE


def find_savings(
    instance: Instance,
    report: CheckReport,
    duals: Duals,
    ratio: Fraction | None,
    candidates: Iterable[Duty],
    suggestions: int,
) -> Savings:
    """`instance` is without the fixed duties. Duals are divided by `ratio`, which leaves no duty a negative excess."""
    scaled = {row: dual / ratio for row, dual in duals.items() if dual} if ratio else {}
    used = [duty for duty in report.duties if duty.column.value and not duty.column.fixed]
    dearest = []
    for duty in used:
        column, cost = duty.column, duty.evaluation.cost or Fraction(0)
        dearest.append(DearDuty(column, cost, column.value * (cost - column.duty.gain(instance, scaled))))
    dearest.sort(key=lambda dear: (-dear.excess, dear.column.id))

    activities = row_activities(instance, Solution(tuple(duty.column for duty in used)))
    slack = {row: y * (activities[row] - (selected_limit(instance.rows[row], y) or 0)) for row, y in scaled.items()}
    bases = instance.rules.base_constraints
    base_prices = {row: abs(dual) for row, dual in scaled.items() if row in bases and abs(dual) > TOLERANCE}

    lacking = set(candidates if suggestions else ()) - {duty.column.duty for duty in used}
    costs = {duty: legal_cost(instance, duty) for duty in lacking}
    priced = [PricedDuty(duty, cost, duty.gain(instance, duals)) for duty, cost in costs.items() if cost is not None]
    priced.sort(key=lambda duty: (duty.reduced_cost, duty.duty))
    return Savings(
        tuple(dearest), {r: cost for r, cost in slack.items() if cost}, tuple(priced[:suggestions]), base_prices
    )
