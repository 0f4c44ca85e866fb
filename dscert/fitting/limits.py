"""The tightest duty types and break rules that a plan meets."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from dscert.files.rules.writing import Comments
from dscert.files.values.times import seconds_text
from dscert.fitting.prices import nearest_type, paid_minutes, with_prices_of
from dscert.fitting.sample import Sample
from dscert.fitting.shapes import SHORTEST_MEAL, SHORTEST_SPLIT, meal_of
from dscert.fitting.shares import fitted_shares
from dscert.fitting.whole_duty import WholeDuty
from dscert.legality.limits import measures
from dscert.legality.segments import segments_of
from dscert.model import BreakRule, Column, DutyType, Instance, Limit, Rules
from dscert.model.duty_types import CLOCK_LIMITS, PRICED_COUNTS
from dscert.model.text import clock_text
from dscert.model.units import MINUTE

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


class Fitting:
    """Measures a plan's duties, and gives the rules that just admit them.

    The columns keep their types, and waived ones set no limit. `costs` supplies prices alone.
    Besides the meal, every rest of `unpaid_from` seconds or more is unpaid. A second fit keeps the first one's figure.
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
        bases = {}
        for base, comment in fitted_shares(types, self._rules_used, self._columns, self._instance.elements):
            bases[base.name] = base
            self._comments["base_constraints", base.name] = comment
        return Rules(name, types, bases, fitted=True), self._comments

    def _measure(self, column: Column) -> None:
        values = [(measure.key, measure.value) for measure in measures(self._instance, column.duty)]
        work = dict(values)["duty_time"]
        for part in column.duty.parts:
            rests = [segment.rest for segment in segments_of(self._instance, part)]
            values.append(("break_duration", max(rests)))
            work -= self._measure_breaks(column, part, rests)
        values.append(("work", work))
        self._works[column.duty.type][column] = work
        for key, value in values:
            sample = self._samples["duty_types", column.duty.type, key]
            sample.add(value if key in CLOCK_LIMITS else max(0, value), column.id)

    def _measure_breaks(self, column: Column, part: Sequence[str], rests: list[int]) -> int:
        """Take the part's figures for the break rule that it falls under. The result is its seconds of unpaid rest."""
        unpaid = [rest for rest in rests if self._unpaid_from and rest >= self._unpaid_from]
        if meal := meal_of(self._instance, part):
            rule, values = _MEAL, meal._asdict()
            if meal.length not in unpaid:
                unpaid.append(meal.length)
        else:
            length = self._instance.elements[part[-1]].end - self._instance.elements[part[0]].start
            rule, values = _NO_MEAL, {"part_work": length - sum(unpaid)}
        self._rules_used[column.duty.type].add(rule)
        for key, value in values.items():
            self._samples["break_rules", rule, key].add(max(0, value), column.id)
        return sum(unpaid)

    def _limits(self, table: tuple[str, str], keys: _Sides) -> dict[str, Any]:
        limits = {}
        for key, sides in keys.items():
            sample = self._samples[*table, key]
            show = clock_text if key in CLOCK_LIMITS else seconds_text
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
            limits["break_duration"] = Limit(max=SHORTEST_MEAL - MINUTE)
            self._comments["duty_types", name, "break_duration"] = "no duty has a rest that is long enough for a meal"
        priced = self._priced(DutyType(name, break_rules=rules, **limits))
        fitted, comments = WholeDuty(self._instance, priced, self._works[name]).fitted()
        self._comments.update(comments)
        return fitted

    def _priced(self, duty_type: DutyType) -> DutyType:
        name = duty_type.name
        if not self._costs:
            return with_prices_of(paid_minutes(self._instance.rules.duty_types.get(name)), duty_type)
        duties = (column.duty for column in self._columns if column.duty.type == name)
        model = self._costs.duty_types.get(name) or nearest_type(self._instance, duties, self._costs)
        self._comments["duty_types", name, "cost"] = f"this and the rates are those of {model.name}"
        return with_prices_of(model, duty_type)
