"""The plans in hand: the certificate's own, and the one that it is taken to be about."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from dscert.certificate.claims import Certificate
from dscert.legality import check
from dscert.model import Duty, Solution
from dscert.model.text import decimal_text


def is_same_solution(one: Solution, other: Solution) -> bool:
    """Whatever their duties are called, and whatever their duals."""
    return _shares(one) == _shares(other)


def _shares(solution: Solution) -> Counter[tuple[Duty, Fraction]]:
    return Counter((column.duty, column.value) for column in solution.columns if column.value)


def cheaper_plans(certificate: Certificate, other: Solution | None) -> Iterator[str]:
    """A fractional solution refutes nothing: it may miss a row by the tolerance, and a bound may be past the LP."""
    costs = {"its own plan": certificate.rmlp_value if certificate.solution.is_plan else None}
    if other is not None and other.is_plan:
        costs["the plan beside it"] = _cost_given_the_fixed_duties(certificate, other)
    for name, cost in costs.items():
        if cost is not None and cost < certificate.lower_bound:
            bound = decimal_text(certificate.lower_bound, rounding="up")
            yield f"its lower_bound is {bound}, but {name} is legal and costs {decimal_text(cost, rounding='down')}"


def _cost_given_the_fixed_duties(certificate: Certificate, plan: Solution) -> Fraction | None:
    """None if it lacks one of them or is not legal, with no waivers but the certificate's."""
    fixed = [column for column in certificate.solution.columns if column.fixed]
    unmatched, free = Counter(column.duty for column in fixed), []
    for column in (column for column in plan.columns if column.value):
        if unmatched[column.duty]:
            unmatched[column.duty] -= 1
        else:
            free.append(replace(column, fixed=False, waived=False))
    report = check(certificate.instance, Solution(tuple(replace(column, cost=None) for column in (*fixed, *free))))
    return report.value if report.legal and not unmatched.total() else None
