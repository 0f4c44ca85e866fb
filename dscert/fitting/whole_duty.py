"""Fit the driving rules and duty breaks that a duty type names. A plan cannot show their patterns, so those stay."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from dscert.fitting.sample import Sample
from dscert.legality.driving import driven
from dscert.legality.duty_breaks import breaks_of
from dscert.legality.pay import unpaid_rests
from dscert.legality.segments import segments_of, whole_day
from dscert.model import Column, DrivingRule, DutyBreak, DutyType, Instance

_Comments = dict[tuple[str, ...], str]


class WholeDuty:
    """`works` holds the work of each column of the type, under the fitted break rules."""

    def __init__(
        self, instance: Instance, duty_type: DutyType, works: Mapping[Column, int], comments: _Comments
    ) -> None:
        self._type, self._comments = duty_type, comments
        self._stated = instance.rules.duty_types.get(duty_type.name, DutyType(""))
        self._days = {
            c.id: whole_day(instance, c.duty, [segments_of(instance, p) for p in c.duty.parts]) for c in works
        }
        self._bases = {"work": {column.id: work for column, work in works.items()}}
        if pay := duty_type.pay_rule:
            self._bases["paid_time"] = {
                name: sum(s.work + s.rest * (not s.is_between_parts) for s in day)
                - sum(end - start for start, end in unpaid_rests(day, pay))
                for name, day in self._days.items()
            }

    def fitted(self) -> DutyType:
        paid_time = self._type.paid_time
        if "paid_time" in self._bases:
            paid = Sample.of(self._bases["paid_time"])
            paid_time = replace(paid_time, max=paid.max)
            self._comments["duty_types", self._type.name, "paid_time"] = paid.origin("max")
        return replace(
            self._type,
            paid_time=paid_time,
            linked_parts=self._stated.linked_parts,
            driving_rules=tuple(map(self._driving_rule, self._stated.driving_rules)),
            duty_breaks=tuple(own for rule in self._stated.duty_breaks for own in self._duty_break(rule)),
        )

    def _name(self, stated: str) -> str:
        """Each type has its own figures. A rule that pay depends on keeps its name, and is not fitted."""
        return f"{self._type.name}_{stated.removeprefix(self._type.name + '_')}"

    def _driving_rule(self, rule: DrivingRule) -> DrivingRule:
        tightest, name = replace(rule, max_driving=0), self._name(rule.name)
        longest = Sample.of({duty: driven(day, tightest).longest for duty, day in self._days.items()})
        self._comments["driving_rules", name, "max_driving"] = longest.origin("max")
        return replace(rule, name=name, max_driving=longest.max)

    def _duty_break(self, rule: DutyBreak) -> Iterator[DutyBreak]:
        """None if a duty that would need it has no such break at all."""
        name, basis = self._name(rule.name), rule.basis if rule.basis in self._bases else "work"
        while (pay := self._type.pay_rule) and pay.only_if and pay.only_if.name == name:
            name += "_"
        had = {
            duty: breaks_of(self._days[duty], rule) for duty, value in self._bases[basis].items() if value > rule.over
        }
        demands: dict[str, Any] = {}
        for key, figure in (("total", "total"), ("one_break", "longest"), ("first_by", "first_after")):
            if had and getattr(rule, key) != getattr(DutyBreak, key):
                sample = Sample.of({duty: getattr(breaks, figure) for duty, breaks in had.items()})
                demands[key] = sample.max if key == "first_by" else sample.min
                self._comments["duty_breaks", name, key] = sample.origin("max" if key == "first_by" else "min")
        if all(breaks.spans for breaks in had.values()):
            yield replace(rule, name=name, basis=basis, **demands)
