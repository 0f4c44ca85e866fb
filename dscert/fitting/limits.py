"""The tightest duty types, break rules and shares that a plan meets."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from dscert.files.rules.limits import CLOCK_LIMITS
from dscert.files.rules.writing import Comments
from dscert.files.values.times import seconds_text
from dscert.fitting.practice import Parts
from dscert.fitting.sample import Sample
from dscert.fitting.whole_duty import WholeDuty
from dscert.legality import with_best_type
from dscert.legality.limits import measures
from dscert.legality.segments import segments_of, whole_day
from dscert.legality.workload import LONG_GAP, reaches_into_night
from dscert.model import BaseConstraint, BreakRule, Column, Duty, DutyType, Instance, Limit, Rules
from dscert.model.rules import PRICED_COUNTS, PRICED_TIMES
from dscert.model.text import clock_text

SHORTEST_MEAL = 30 * 60
SHORTEST_SPLIT = LONG_GAP

_Sides = Mapping[str, tuple[Literal["min", "max"], ...]]
_ANY_DUTY: _Sides = {
    "pieces": ("max",),
    "duty_time": ("min", "max"),
    "work": ("max",),
    "driving": ("max",),
    "piece_duration": ("min",),
    "break_duration": ("max",),
}
_SPLIT_DUTY: _Sides = {
    **_ANY_DUTY,
    "parts": ("min", "max"),
    "spread": ("max",),
    "part_duration": ("min", "max"),
    "part_gap": ("min", "max"),
}
_WITH_LONG_GAP: _Sides = {"start": ("min",), "end": ("max",)}
_NO_MEAL, _MEAL = "no_meal", "meal"
_RULE_SIDES: Mapping[str, _Sides] = {
    _NO_MEAL: {"part_work": ("max",)},
    _MEAL: {"work_before": ("max",), "work_after": ("max",)},
}
_PAID_MINUTES = DutyType("", work=Limit(rate=Fraction(1, 60)))


class _Meal(NamedTuple):
    work_before: int
    length: int
    work_after: int


def shape_of(instance: Instance, parts: Parts) -> str:
    """A type's name for a duty that comes without one."""
    if len(parts) > 1:
        shape = "split" if len(parts) == 2 else f"split_{len(parts)}"
    elif (meal := _meal(instance, parts[0])) is None:
        return "unbroken"
    elif meal.length < SHORTEST_SPLIT:
        return "straight"
    else:
        shape = "spreadover"
    # Or the long gaps of the day would be offered at night too.
    day = whole_day(instance, Duty("", parts), [segments_of(instance, part) for part in parts])
    is_at_night = any(segment.rest >= SHORTEST_SPLIT and reaches_into_night(segment.resting) for segment in day)
    return f"night_{shape}" if is_at_night else shape


def _meal(instance: Instance, part: Sequence[str]) -> _Meal | None:
    """Of the rests that are long enough, the one that leaves the shortest stretch of work."""
    start, end = instance.elements[part[0]].start, instance.elements[part[-1]].end
    rests = (segment for segment in segments_of(instance, part) if segment.rest >= SHORTEST_MEAL)
    meals = (_Meal(rest.end - rest.rest - start, rest.rest, end - rest.end) for rest in rests)
    return min(meals, key=lambda meal: (max(meal.work_before, meal.work_after), -meal.length), default=None)


class Fitting:
    """The columns keep their types, and waived ones set no limit. `costs` supplies prices alone.

    Besides the meal, every rest of `unpaid_from` seconds is unpaid. Rules that were fitted so keep that.
    """

    def __init__(
        self, instance: Instance, columns: Sequence[Column], costs: Rules | None, unpaid_from: int | None = None
    ) -> None:
        if unpaid_from is None and instance.rules.fitted:
            earlier = (rule.optional_break for kind in instance.rules.duty_types.values() for rule in kind.break_rules)
            unpaid_from = next(filter(None, earlier), None)
        self._unpaid_from = unpaid_from
        self._instance, self._columns, self._costs = instance, columns, costs
        self._samples = defaultdict[tuple[str, ...], Sample](Sample)
        self._rules_used = defaultdict[str, set[str]](set)
        self._works = defaultdict[str, dict[Column, int]](dict)
        self._comments: dict[tuple[str, ...], str] = {}
        for column in columns:
            if not column.waived:
                self._measure(column)

    def rules(self, name: str, other_types: Iterable[str]) -> tuple[Rules, Comments]:
        """`other_types` are those that the files name. One that sets no limit is closed by its share."""
        break_rules = {rule: self._break_rule(rule) for rule in set().union(*self._rules_used.values())}
        types = {kind: self._duty_type(kind, break_rules) for kind in sorted(self._rules_used)}
        unmeasured = {*other_types, *(column.duty.type for column in self._columns)} - types.keys()
        types |= {kind: self._priced(DutyType(kind)) for kind in sorted(unmeasured)}
        bases = (self._most_duties(types), *self._shares(types))
        return Rules(name, types, {base.name: base for base in bases}, fitted=True), self._comments

    def _measure(self, column: Column) -> None:
        duty_type = column.duty.type
        values = [(measure.key, measure.value) for measure in measures(self._instance, column.duty)]
        work = dict(values)["duty_time"]
        for part in column.duty.parts:
            meal = _meal(self._instance, part)
            length = self._instance.elements[part[-1]].end - self._instance.elements[part[0]].start
            rests = [segment.rest for segment in segments_of(self._instance, part)]
            values.append(("break_duration", max(rests)))
            if meal:
                rests.remove(meal.length)
            unpaid = sum(rest for rest in rests if self._unpaid_from and rest >= self._unpaid_from)
            work -= unpaid + (meal.length if meal else 0)
            rule = _MEAL if meal else _NO_MEAL
            self._rules_used[duty_type].add(rule)
            for key, value in (meal._asdict() if meal else {"part_work": length - unpaid}).items():
                self._samples["break_rules", rule, key].add(max(0, value), column.id)
        self._works[duty_type][column] = work
        for key, value in (*values, ("work", work)):
            self._samples["duty_types", duty_type, key].add(value if key in CLOCK_LIMITS else max(0, value), column.id)

    def _limits(self, table: tuple[str, str], keys: _Sides) -> dict[str, Any]:
        limits = {}
        for key, sides in keys.items():
            sample, show = self._samples[*table, key], clock_text if key in CLOCK_LIMITS else seconds_text
            limits[key] = Limit(**{side: getattr(sample, side) for side in sides})
            self._comments[*table, key] = sample.origins(sides, str if key in PRICED_COUNTS else show)
        return limits

    def _break_rule(self, name: str) -> BreakRule:
        limits = self._limits(("break_rules", name), _RULE_SIDES[name])
        if self._unpaid_from:
            limits["optional_break"] = self._unpaid_from
            self._comments["break_rules", name, "optional_break"] = "the shortest break that the plan calls unpaid"
        if name == _NO_MEAL:
            self._comments["break_rules", name] = f"The parts with no rest of {seconds_text(SHORTEST_MEAL)} minutes."
            return BreakRule(name, "block" if self._unpaid_from else "none", **limits)
        lengths = self._samples["break_rules", name, "length"]
        self._comments["break_rules", name, "blocks"] = lengths.origin("min")
        return BreakRule(name, "block", (lengths.min,), **limits)

    def _duty_type(self, name: str, break_rules: Mapping[str, BreakRule]) -> DutyType:
        keys = _SPLIT_DUTY if self._samples["duty_types", name, "parts"].max > 1 else _ANY_DUTY
        if keys is _SPLIT_DUTY or self._samples["duty_types", name, "break_duration"].max >= SHORTEST_SPLIT:
            keys = {**keys, **_WITH_LONG_GAP}
        rules = tuple(break_rules[rule] for rule in sorted(self._rules_used[name]))
        limits = self._limits(("duty_types", name), keys)
        if limits["break_duration"].max < SHORTEST_MEAL:
            limits["break_duration"] = Limit(max=SHORTEST_MEAL - 60)
            self._comments["duty_types", name, "break_duration"] = "no duty has a rest that is long enough for a meal"
        priced = self._priced(DutyType(name, break_rules=rules, **limits))
        return WholeDuty(self._instance, priced, self._works[name], self._comments).fitted()

    def _priced(self, duty_type: DutyType) -> DutyType:
        model, changes = _PAID_MINUTES, dict[str, Any]()
        if (stated := self._instance.rules.duty_types.get(duty_type.name)) and stated.pay_rule:
            model = DutyType("", paid_time=_PAID_MINUTES.work, pay_rule=stated.pay_rule)
        if self._costs:
            model = self._costs.duty_types.get(duty_type.name) or self._nearest_type(duty_type.name, self._costs)
            self._comments["duty_types", duty_type.name, "cost"] = f"this and the rates are those of {model.name}"
        for key in (*PRICED_COUNTS, *PRICED_TIMES):
            limit = getattr(duty_type, key)
            changes[key] = replace(getattr(model, key), min=limit.min, max=limit.max)
        return replace(duty_type, cost=model.cost, pay_rule=model.pay_rule, **changes)

    def _nearest_type(self, name: str, costs: Rules) -> DutyType:
        """The type that most of these duties would have under those rules."""
        instance = replace(self._instance, rules=costs)
        votes = Counter(with_best_type(instance, c.duty.parts).type for c in self._columns if c.duty.type == name)
        return costs.duty_types[max(costs.duty_types, key=votes.__getitem__)]

    def _most_duties(self, types: Iterable[str]) -> BaseConstraint:
        name, count = self._row_name("duties"), math.ceil(sum(column.value for column in self._columns))
        self._comments["base_constraints", name] = "No more drivers than the plan has."
        return BaseConstraint(name, dict.fromkeys(types, Fraction(1)), max=Fraction(count))

    def _row_name(self, name: str) -> str:
        while name in self._instance.elements:
            name += "_"
        return name

    def _shares(self, types: Mapping[str, DutyType]) -> Iterable[BaseConstraint]:
        """Every type is held to its share of the plan, but for the commonest of one part."""
        counts = {name: sum((c.value for c in self._columns if c.duty.type == name), Fraction(0)) for name in types}
        total = math.floor(sum(counts.values()))
        plainest = max(types, key=lambda name: (name in self._rules_used, types[name].parts.max == 1, counts[name]))
        for duty_type in (name for name in types if name != plainest):
            name, count = self._row_name(f"{duty_type}_share"), math.ceil(counts[duty_type])
            if duty_type not in self._rules_used:
                self._comments["base_constraints", name] = f"No duty sets limits for {duty_type}, so none may be added."
                yield BaseConstraint(name, {duty_type: Fraction(1)}, max=Fraction(count))
            elif count < total:
                self._comments["base_constraints", name] = (
                    f"The type {duty_type} has at most {count} in {total} duties."
                )
                weights = {other: Fraction(total - count if other == duty_type else -count) for other in types}
                yield BaseConstraint(name, weights, max=Fraction(0))
