"""Fit the driving rules and duty breaks that a duty type names. A plan cannot show their patterns, so those stay."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from dscert.files.rules.writing import Comments
from dscert.fitting.sample import Sample
from dscert.legality.driving import driven, driving_shortfall
from dscert.legality.duty_breaks import breaks_of, is_on_duty_for
from dscert.legality.pay import unpaid_rests
from dscert.legality.segments import Segment, day_of, total_length, with_report_and_clear
from dscert.model import Column, DrivingRule, DutyBreak, DutyType, Instance, PayRule


class WholeDuty:
    """`works` holds the work of each column of the type, under the fitted break rules."""

    def __init__(self, instance: Instance, duty_type: DutyType, works: Mapping[Column, int]) -> None:
        self._type = duty_type
        self._stated = instance.rules.duty_types.get(duty_type.name, DutyType(""))
        self._comments: dict[tuple[str, ...], str] = {}
        self._days = {column.id: with_report_and_clear(day_of(instance, column.duty), duty_type) for column in works}
        reporting = duty_type.shifts_by_report["work"]
        self._bases = {"work": {column.id: work + reporting for column, work in works.items()}}
        if pay_rule := duty_type.pay_rule:
            self._bases["paid_time"] = {name: _paid_time(day, pay_rule) for name, day in self._days.items()}

    def fitted(self) -> tuple[DutyType, Comments]:
        paid_time = self._type.paid_time
        if "paid_time" in self._bases:
            paid = Sample.of(self._bases["paid_time"])
            paid_time = replace(paid_time, max=paid.max)
            self._comments["duty_types", self._type.name, "paid_time"] = paid.origin("max")
        duty_type = replace(
            self._type,
            paid_time=paid_time,
            linked_parts=self._stated.linked_parts,
            driving_rules=tuple(map(self._driving_rule, self._stated.driving_rules)),
            duty_breaks=tuple(fitted for rule in self._stated.duty_breaks for fitted in self._duty_break(rule)),
        )
        return duty_type, self._comments

    def _name(self, stated: str) -> str:
        """Each type has its own figures. A rule that pay depends on keeps its name, and is not fitted."""
        return f"{self._type.name}_{stated.removeprefix(self._type.name + '_')}"

    def _driving_rule(self, rule: DrivingRule) -> DrivingRule:
        tightest, name = replace(rule, max_driving=0), self._name(rule.name)
        longest = Sample.of({duty: driven(day, tightest).longest for duty, day in self._days.items()})
        self._comments["driving_rules", name, "max_driving"] = longest.origin("max")
        fitted = replace(rule, name=name, max_driving=longest.max)
        is_kept = not any(driving_shortfall(day, fitted) for day in self._days.values())
        return fitted if is_kept else replace(fitted, long_stretch=None)

    def _duty_break(self, rule: DutyBreak) -> Iterator[DutyBreak]:
        """None if a duty that would need it has no such break at all."""
        name = self._name(rule.name)
        basis = rule.basis if rule.basis in self._bases else "work"
        while (pay := self._type.pay_rule) and pay.only_if and pay.only_if.name == name:
            name += "_"
        if rule.penalty is not None:  # no duty is illegal for it
            yield replace(rule, name=name, basis=basis)
            return
        long_days = {duty: self._days[duty] for duty, value in self._bases[basis].items() if value > rule.over}
        had = {duty: breaks_of(day, rule) for duty, day in long_days.items() if is_on_duty_for(rule, day)}
        demands: dict[str, Any] = {}
        for key, figure in (("total", "total"), ("one_break", "longest"), ("first_by", "first_after")):
            if had and getattr(rule, key) != getattr(DutyBreak, key):
                sample = Sample.of({duty: getattr(breaks, figure) for duty, breaks in had.items()})
                demands[key] = sample.max if key == "first_by" else sample.min
                self._comments["duty_breaks", name, key] = sample.origin("max" if key == "first_by" else "min")
        if all(breaks.spans for breaks in had.values()):
            yield replace(rule, name=name, basis=basis, **demands)


def _paid_time(day: list[Segment], pay_rule: PayRule) -> int:
    work = sum(segment.work for segment in day)
    rests_within_parts = sum(segment.rest for segment in day if not segment.is_between_parts)
    return work + rests_within_parts - total_length(unpaid_rests(day, pay_rule))
