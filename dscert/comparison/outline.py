"""As much of a certified plan as a comparison needs. It holds no instance, so a summary can carry it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from dscert.certificate.claims import Certificate
from dscert.comparison.identity import described, problem_hash, rules_hash
from dscert.model import TRIPPER
from dscert.model.text import clock_text, natural_order


class Times(NamedTuple):
    """The lengths are seconds."""

    sign_on: str
    sign_off: str
    breaks: str
    paid: int
    work: int
    driving: int


class DutyOutline(NamedTuple):
    id: str
    type: str
    value: Fraction
    cost: Fraction | None  # a certificate by itself does not state that of each fixed duty
    times: Times | None  # the oldest certificates state none
    tasks: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Outline:
    cost: Fraction
    bound: Fraction
    bound_before_branching: Fraction
    is_plan: bool
    is_stopped: bool
    has_fitted_rules: bool
    has_links_in_doubt: bool
    fixed: int  # duties, with the waived ones
    cost_unit: str
    depots: tuple[str, ...]  # the names of those that have duties
    problem: str  # see `problem_hash`
    rules: str | None  # their hash, if it is known
    ids_of: str | None  # None if the tasks are described. Else they are ids, of the instance with this hash
    duties: tuple[DutyOutline, ...]

    @property
    def gap(self) -> Fraction | None:
        return gap_between(self.cost, self.bound)


def gap_between(cost: Fraction, bound: Fraction) -> Fraction | None:
    if bound:
        return cost / bound - 1
    return None if cost else Fraction(0)


def outline_of(certificate: Certificate, problem: str | None = None) -> Outline:
    """`problem` is its `problem_hash`, if that is at hand."""
    instance, solution = certificate.instance, certificate.solution
    return Outline(
        cost=certificate.rmlp_value,
        bound=certificate.lower_bound,
        bound_before_branching=certificate.rcsp_lower_bound if certificate.has_branched else certificate.lower_bound,
        is_plan=solution.is_plan,
        is_stopped=certificate.stopped_by is not None,
        has_fitted_rules=instance.rules.fitted,
        has_links_in_doubt=bool(certificate.link_warnings),
        fixed=sum(column.fixed for column in solution.columns),
        cost_unit=instance.rules.cost_unit,
        depots=tuple(sorted({instance.rules.duty_types[name].depot for name in certificate.schedule.counts} - {""})),
        problem=problem or problem_hash(instance, solution),
        rules=rules_hash(instance),
        ids_of=None,
        duties=_duties(certificate),
    )


def _duties(certificate: Certificate) -> tuple[DutyOutline, ...]:
    costs = {duty.column.id: duty.evaluation.cost for duty in certificate.report.duties}
    duties = []
    for duty in certificate.schedule.duties:
        column = duty.column
        assert column.duty.type != TRIPPER
        breaks = ", ".join(f"{clock_text(start)}-{clock_text(end)}" for start, end in duty.breaks)
        times = Times(clock_text(duty.sign_on), clock_text(duty.sign_off), breaks, duty.paid, duty.work, duty.driving)
        elements = (certificate.instance.elements[name] for name in column.duty.elements)
        tasks = tuple(described(element) for element in elements if element.kind == "task")
        duties.append(DutyOutline(column.id, column.duty.type, column.value, costs[column.id], times, tasks))
    return tuple(sorted(duties, key=lambda duty: natural_order(duty.id)))
