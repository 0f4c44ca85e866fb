"""A solution as a scheduler counts it: hours, the cost by kind, and each duty's times."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, get_args

from dscert.legality.check import CheckReport, DutyReport
from dscert.legality.evaluator import waived_evaluation
from dscert.legality.limits import Measure, measures
from dscert.legality.segments import Span
from dscert.model import TRIPPER, Column, DutyType, Instance

CostKind = Literal["fixed", "time", "guarantee", "overtime", "spread", "changes", "other"]

_KIND_OF_KEY: dict[str, CostKind] = {
    "spread": "spread",
    "parts": "spread",
    "pieces": "changes",
    "part_pieces": "changes",
}


class DutyTimes(NamedTuple):
    """In seconds. `breaks` are the rests that are credited or unpaid."""

    column: Column
    sign_on: int
    sign_off: int
    work: int
    driving: int
    paid: int
    breaks: tuple[Span, ...]

    @property
    def spread(self) -> int:
        return self.sign_off - self.sign_on


@dataclass(frozen=True)
class Schedule:
    """Each duty counts by its value, and an illegal one as if waived. The kinds of cost add up to the solution's."""

    duties: tuple[DutyTimes, ...]
    costs: dict[CostKind, Fraction]

    @property
    def counts(self) -> dict[str, Fraction]:
        counts: dict[str, Fraction] = {}
        for duty in sorted(self.duties, key=lambda own: own.column.duty.type):
            counts[duty.column.duty.type] = counts.get(duty.column.duty.type, 0) + duty.column.value
        return counts

    def hours(self, key: Literal["paid", "work", "driving"]) -> Fraction:
        return sum((duty.column.value * getattr(duty, key) for duty in self.duties), Fraction(0)) / 3600

    @property
    def paid_over_driving(self) -> Fraction | None:
        return self.hours("paid") / driving if (driving := self.hours("driving")) else None


def schedule_of(instance: Instance, report: CheckReport) -> Schedule:
    """Trippers have no times, and their cost is `other`, as is that of elements."""
    duties, costs = [], dict.fromkeys(get_args(CostKind), Fraction(0))
    for duty in (own for own in report.duties if own.column.value):
        if duty.column.duty.type == TRIPPER:
            costs["other"] += duty.column.value * (duty.column.cost or 0)
            continue
        times, measured = _times(instance, duty)
        duties.append(times)
        for kind, amount in _costs(instance, duty.column, measured):
            costs[kind] += duty.column.value * amount if amount else 0
    return Schedule(tuple(duties), costs)


def _times(instance: Instance, report: DutyReport) -> tuple[DutyTimes, list[Measure]]:
    duty = report.column.duty
    evaluation = report.evaluation if report.evaluation.legal else waived_evaluation(instance, duty)
    credited = [Span(credit.start, credit.end) for part in evaluation.parts for credit in part.credits]
    measured = measures(instance, duty)
    time = next(measure.value for measure in measured if measure.key == "duty_time")
    for key, spans in (("work", credited), ("paid_time", evaluation.unpaid)):
        measured.append(Measure(key, time - sum(end - start for start, end in spans)))
    values = {measure.key: measure.value for measure in measured}
    others = (own for own in evaluation.unpaid if not any(span.start <= own.start < span.end for span in credited))
    paid, breaks = _paid(instance.rules.duty_types[duty.type], values), tuple(sorted([*credited, *others]))
    return DutyTimes(
        report.column, values["start"], values["end"], values["work"], values["driving"], paid, breaks
    ), measured


def _paid(duty_type: DutyType, values: dict[str, int]) -> int:
    """The time that the type pays for, made up to its guarantee."""
    limit = getattr(duty_type, duty_type.paid_measure)
    return max(values[duty_type.paid_measure], limit.target if limit.under >= limit.rate > 0 else 0)


def _costs(instance: Instance, column: Column, measured: list[Measure]) -> Iterator[tuple[CostKind, Fraction]]:
    duty, duty_type = column.duty, instance.rules.duty_types[column.duty.type]
    yield "fixed", duty_type.cost
    for key, value, _ in measured:
        if (limit := getattr(duty_type, key)).is_priced:
            price, at_rate = limit.price(max(0, value)), limit.rate * max(0, value)
            yield _KIND_OF_KEY.get(key, "time"), at_rate
            yield _KIND_OF_KEY.get(key, "guarantee" if value < limit.target else "overtime"), price - at_rate
    yield from (("changes", link.cost) for pair in duty.pairs(instance) if (link := instance.links.get(pair)))
    yield from (("other", instance.elements[name].cost) for name in duty.elements)
