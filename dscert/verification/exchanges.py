"""What `improve` says of the plan that it was given."""

from collections import Counter
from collections.abc import Iterator, Sequence

from dscert.certificate.claims import Certificate, Exchange, Improvement
from dscert.legality import CheckReport, check
from dscert.legality.safeguards import broken_safeguards
from dscert.legality.workload import Workload, workload_of
from dscert.model import Column, Instance, Solution
from dscert.model.solution import without_stated_costs
from dscert.verification.rows import ZERO, differing, is_known


def false_exchanges(certificate: Certificate, improvement: Improvement) -> Iterator[str]:
    exchanges = improvement.exchanges
    every_exchange = [*exchanges, *(step.exchange for step in improvement.steps)]
    # A waiver would pass any duty as legal, and a fixed duty narrows what the bound is about.
    if held := [column for exchange in every_exchange for column in exchange.added if column.fixed]:
        yield from (f"an exchange brings in duty {column.id} as waived or fixed, not as a legal one" for column in held)
        return
    kept = Counter(certificate.solution.columns)
    kept.subtract(column for exchange in exchanges for column in exchange.added)
    named = [column for exchange in every_exchange for column in (*exchange.removed, *exchange.added)]
    is_sound = all(is_known(certificate.instance, column.duty) and not column.fixed for column in named)
    if (
        min(kept.values(), default=0) < 0
        or not is_sound
        or not Solution((*certificate.solution.columns, *named)).is_plan
    ):
        yield "its exchanges do not lead from a plan to its solution"
        return
    given = _GivenPlan(
        certificate.instance, kept + Counter(column for exchange in exchanges for column in exchange.removed)
    )
    if given.report is None or given.report.value != improvement.given_cost:
        yield "the plan before its exchanges is not legal, or does not cost given_cost"
        return
    for number, exchange in enumerate(exchanges, 1):
        is_safeguarded = improvement.safeguarded and not exchange.needs_others
        yield from given.faults(f"exchange {number} alone", [exchange], is_safeguarded)
    for step in improvement.steps:
        yield from given.faults(f"the step of {step.most_changed}", [step.exchange], improvement.safeguarded)
        if len(step.exchange.removed) > step.most_changed:
            yield f"the step of {step.most_changed} changes more duties than that"
    if exchanges and improvement.safeguarded:
        yield from given.faults("the new plan", exchanges, is_safeguarded=True)
    savings = sum((exchange.saving for exchange in exchanges), ZERO)
    yield from differing("the sum of the savings", savings, improvement.given_cost - certificate.rmlp_value)


class _GivenPlan:
    def __init__(self, instance: Instance, columns: Counter[Column]) -> None:
        self._instance, self._columns = instance, columns
        self.report = self._checked(columns)

    def faults(self, subject: str, exchanges: Sequence[Exchange], is_safeguarded: bool) -> Iterator[str]:
        assert self.report and self.report.value is not None
        removed = Counter(column for exchange in exchanges for column in exchange.removed)
        added = Counter(column for exchange in exchanges for column in exchange.added)
        saving = sum(exchange.saving for exchange in exchanges)
        report = self._checked(self._columns - removed + added)
        if not removed <= self._columns or saving <= 0 or report is None or report.value != self.report.value - saving:
            yield f"{subject} does not leave a legal plan that is cheaper by its saving"
        elif is_safeguarded and (broken := broken_safeguards(self._workloads(self.report), self._workloads(report))):
            yield f"{subject} breaks the safeguard of {', '.join(broken)}"

    def _checked(self, columns: Counter[Column]) -> CheckReport | None:
        report = check(self._instance, without_stated_costs(Solution(tuple(columns.elements()))))
        return report if report.legal else None

    def _workloads(self, report: CheckReport) -> list[Workload]:
        free = (duty for duty in report.duties if duty.column.value and not duty.column.fixed)
        return [workload_of(self._instance, duty.column.duty, duty.evaluation) for duty in free]
