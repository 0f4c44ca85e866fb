"""Is a duty legal, why not, and what does it cost?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from dscert.legality.crediting import Credit, Segment, creditings, segments_of
from dscert.legality.limits import Measure, Violation, limit_violation, measures, path_violations, position_violations
from dscert.legality.shortfall import shortfall, without_limits
from dscert.model import NO_BREAKS, BreakRule, Duty, DutyType, Instance


@dataclass(frozen=True)
class PartCrediting:
    rule: str
    credits: tuple[Credit, ...]


@dataclass(frozen=True)
class Evaluation:
    """A legal duty has a cost and one crediting for each part; an illegal one has violations."""

    cost: Fraction | None
    parts: tuple[PartCrediting, ...] = ()
    violations: tuple[Violation, ...] = ()

    @property
    def legal(self) -> bool:
        return self.cost is not None

    @property
    def nearest_violations(self) -> list[Violation]:
        """Of the break rules that a part may choose from, only the one that it misses by least."""
        by_miss = sorted((v for v in self.violations if v.rule == "break_rules"), key=lambda violation: violation.miss)
        nearest = {violation.part: violation for violation in reversed(by_miss)}
        return [v for v in self.violations if v.rule != "break_rules" or v is nearest[v.part]]


_Totals = Mapping[int, tuple[PartCrediting, ...]]
"""Crediting reaches a duty's cost and limits only through the seconds credited, so one way to each total is enough."""
_NOTHING_CREDITED: _Totals = {0: ()}


def evaluate(instance: Instance, duty: Duty, rules: Sequence[BreakRule] | None = None) -> Evaluation:
    """Judge a duty under its cheapest legal crediting. `rules` holds each part to one break rule."""
    return _judge(instance, duty, rules, explain=True)


def legal_cost(instance: Instance, duty: Duty, rules: Sequence[BreakRule] | None = None) -> Fraction | None:
    """The cost that `evaluate` gives, without the work of explaining why a duty is illegal."""
    return _judge(instance, duty, rules, explain=False).cost


def waived_evaluation(instance: Instance, duty: Duty) -> Evaluation:
    """Price a duty as if it were legal. A part that meets no break rule is credited with no regard to their limits."""
    duty_type, totals = instance.rules.duty_types[duty.type], _NOTHING_CREDITED
    for part in duty.parts:
        segments = segments_of(instance, part)
        ways = _ways(segments, duty_type.break_rules) or _ways(segments, [*map(without_limits, duty_type.break_rules)])
        totals = _combined(totals, ways or _ways(segments, [NO_BREAKS]))
    measured = measures(instance, duty)
    return _cheapest(instance, duty, measured, _within_work(duty_type, measured, totals) or totals)


def _judge(instance: Instance, duty: Duty, rules: Sequence[BreakRule] | None, explain: bool) -> Evaluation:
    duty_type = instance.rules.duty_types[duty.type]
    measured = measures(instance, duty)
    violations = [*path_violations(instance, duty), *position_violations(instance, duty)]
    violations += [
        limit_violation(m, limit) for m in measured if not (limit := getattr(duty_type, m.key)).allows(m.value)
    ]
    totals = _NOTHING_CREDITED
    for index, part in enumerate(duty.parts):
        segments = segments_of(instance, part)
        choices = duty_type.break_rules if rules is None else (rules[index],)
        ways = _ways(segments, choices)
        if not explain and (violations or not ways):
            return Evaluation(None)
        for rule in () if ways else choices:
            reason, seconds = shortfall(segments, rule)
            violations.append(Violation("break_rules", f"break rule {rule.name}: {reason}", index, seconds))
        totals = _combined(totals, ways)

    legal_totals = _within_work(duty_type, measured, totals)
    if totals and not legal_totals:
        nearest = min((_duty_time(measured) - total for total in totals), key=duty_type.work.excess)
        violations.append(limit_violation(Measure("work", nearest), duty_type.work))
    if violations:
        return Evaluation(None, violations=tuple(violations))
    return _cheapest(instance, duty, measured, legal_totals)


def _ways(segments: Sequence[Segment], rules: Sequence[BreakRule]) -> dict[int, PartCrediting]:
    return {
        credited: PartCrediting(rule.name, credits)
        for rule in reversed(rules)
        for credited, credits in creditings(segments, rule).items()
    }


def _combined(totals: _Totals, ways: Mapping[int, PartCrediting]) -> _Totals:
    return {total + more: (*so_far, way) for total, so_far in totals.items() for more, way in ways.items()}


def _duty_time(measured: Sequence[Measure]) -> int:
    return next(m.value for m in measured if m.key == "duty_time")


def _within_work(duty_type: DutyType, measured: Sequence[Measure], totals: _Totals) -> _Totals:
    duty_time = _duty_time(measured)
    return {total: parts for total, parts in totals.items() if duty_type.work.allows(duty_time - total)}


def _cheapest(instance: Instance, duty: Duty, measured: Sequence[Measure], totals: _Totals) -> Evaluation:
    """A waived duty may lack a link, or be so out of order that a length is negative. That counts as 0."""
    duty_type, duty_time = instance.rules.duty_types[duty.type], _duty_time(measured)
    price_of_work, best = min((duty_type.work.price(max(0, duty_time - total)), total) for total in totals)
    costs = [duty_type.cost, price_of_work]
    costs += [limit.price(max(0, m.value)) for m in measured if (limit := getattr(duty_type, m.key)).is_priced]
    costs += [instance.elements[name].cost for name in duty.elements]
    costs += [link.cost for part in duty.parts for pair in pairwise(part) if (link := instance.links.get(pair))]
    return Evaluation(sum(filter(None, costs), Fraction(0)), totals[best])
