"""A solution as a scheduler counts it: hours, the cost by kind, and each duty's times."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, get_args

from dscert.legality.check import CheckReport
from dscert.legality.evaluator import Evaluation, waived_evaluation
from dscert.legality.segments import Span, starts_within
from dscert.model import TRIPPER, Column, DutyType, Instance, Limit
from dscert.model.duty_types import PREMIUM_TIMES
from dscert.model.units import HOUR

CostKind = Literal["fixed", "time", "guarantee", "overtime", "spread", "changes", "other", "premiums"]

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
        for duty in sorted(self.duties, key=lambda times: times.column.duty.type):
            counts[duty.column.duty.type] = counts.get(duty.column.duty.type, 0) + duty.column.value
        return counts

    def hours(self, key: Literal["paid", "work", "driving"]) -> Fraction:
        return sum((duty.column.value * getattr(duty, key) for duty in self.duties), Fraction(0)) / HOUR

    @property
    def paid_over_driving(self) -> Fraction | None:
        return self.hours("paid") / driving if (driving := self.hours("driving")) else None


def schedule_of(instance: Instance, report: CheckReport) -> Schedule:
    """Trippers have no times, and their cost is `other`, as is that of elements."""
    duties = []
    costs = dict.fromkeys(get_args(CostKind), Fraction(0))
    for checked in report.duties:
        column, evaluation = checked.column, checked.evaluation
        if not column.value:
            continue
        if column.duty.type == TRIPPER:
            costs["other"] += column.value * (column.cost or 0)
            continue
        if not evaluation.legal:
            evaluation = waived_evaluation(instance, column.duty)
        duties.append(_times(column, instance.rules.duty_types[column.duty.type], evaluation))
        for kind, amount in _costs(instance, column, evaluation):
            if amount:
                costs[kind] += column.value * amount
    if not costs["premiums"]:
        del costs["premiums"]  # only some agreements have any
    return Schedule(tuple(duties), costs)


def _times(column: Column, duty_type: DutyType, evaluation: Evaluation) -> DutyTimes:
    credited = evaluation.credited
    only_unpaid = [rest for rest in evaluation.unpaid if not starts_within(rest, credited)]
    return DutyTimes(
        column,
        sign_on=evaluation.measure("start"),
        sign_off=evaluation.measure("end"),
        work=evaluation.measure("work"),
        driving=evaluation.measure("driving"),
        paid=_paid(duty_type, evaluation),
        breaks=tuple(sorted([*credited, *only_unpaid])),
    )


def _paid(duty_type: DutyType, evaluation: Evaluation) -> int:
    """The time that the type pays for, made up to its guarantee."""
    limit: Limit = getattr(duty_type, duty_type.paid_measure)
    guarantee = limit.target if limit.under >= limit.rate > 0 else 0
    return max(evaluation.measure(duty_type.paid_measure), guarantee)


def _costs(instance: Instance, column: Column, evaluation: Evaluation) -> Iterator[tuple[CostKind, Fraction]]:
    duty, duty_type = column.duty, instance.rules.duty_types[column.duty.type]
    yield "fixed", duty_type.cost
    for key, seconds, _ in evaluation.measures:
        value = evaluation.paid_time if key == "paid_time" else seconds
        if (limit := getattr(duty_type, key)).is_priced:
            price, at_rate = limit.price(max(0, value)), limit.rate * max(0, value)
            yield _KIND_OF_KEY.get(key, "time"), at_rate
            yield _KIND_OF_KEY.get(key, "guarantee" if value < limit.target else "overtime"), price - at_rate
    for charge in evaluation.charges:
        is_of_a_limit = charge.key == "greater_of" and charge.name in PREMIUM_TIMES
        yield _KIND_OF_KEY.get(charge.name, "overtime") if is_of_a_limit else "premiums", charge.amount
    yield from (("changes", link.cost) for pair in duty.pairs(instance) if (link := instance.links.get(pair)))
    yield from (("other", instance.elements[name].cost) for name in duty.elements)
