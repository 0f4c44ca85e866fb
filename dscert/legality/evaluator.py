"""Is a duty legal, why not, and what does it cost?"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from dscert.legality.crediting import Credit, creditings, segments_of, why_rule_fails
from dscert.legality.limits import Measure, Violation, limit_violation, measures, path_violations, position_violations
from dscert.model import BreakRule, Duty, Instance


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


def evaluate(instance: Instance, duty: Duty, rules: Sequence[BreakRule] | None = None) -> Evaluation:
    """Judge a duty under its cheapest legal crediting. `rules` holds each part to one break rule."""
    return _judge(instance, duty, rules, explain=True)


def legal_cost(instance: Instance, duty: Duty, rules: Sequence[BreakRule] | None = None) -> Fraction | None:
    """The cost that `evaluate` gives, without the work of explaining why a duty is illegal."""
    return _judge(instance, duty, rules, explain=False).cost


def _judge(instance: Instance, duty: Duty, rules: Sequence[BreakRule] | None, explain: bool) -> Evaluation:
    duty_type = instance.rules.duty_types[duty.type]
    measured = measures(instance, duty)
    violations = [*path_violations(instance, duty), *position_violations(instance, duty)]
    violations += [
        limit_violation(m, limit) for m in measured if not (limit := getattr(duty_type, m.key)).allows(m.value)
    ]

    # Crediting reaches the duty's cost and limits only through the total credited, so one way to each total is enough.
    totals: dict[int, tuple[PartCrediting, ...]] = {0: ()}
    for index, part in enumerate(duty.parts):
        segments = segments_of(instance, part)
        choices = duty_type.break_rules if rules is None else (rules[index],)
        ways = {
            credited: PartCrediting(rule.name, credits)
            for rule in reversed(choices)
            for credited, credits in creditings(segments, rule).items()
        }
        if not explain and (violations or not ways):
            return Evaluation(None)
        if not ways:
            reasons = (f"break rule {rule.name}: {why_rule_fails(segments, rule)}" for rule in choices)
            violations += [Violation("break_rules", reason, index) for reason in reasons]
        totals = {total + more: (*so_far, way) for total, so_far in totals.items() for more, way in ways.items()}

    duty_time = next(m.value for m in measured if m.key == "duty_time")
    work = duty_type.work
    legal_totals = [total for total in sorted(totals) if work.allows(duty_time - total)]
    if totals and not legal_totals:
        ends = [end for end in (work.min, work.max) if end is not None]
        nearest = min((duty_time - total for total in totals), key=lambda value: min(abs(value - end) for end in ends))
        violations.append(limit_violation(Measure("work", nearest), work))
    if violations:
        return Evaluation(None, violations=tuple(violations))

    best = min(legal_totals, key=lambda total: work.price(duty_time - total))
    costs = [duty_type.cost, work.price(duty_time - best)]
    costs += [limit.price(m.value) for m in measured if (limit := getattr(duty_type, m.key)).is_priced]
    costs += [instance.elements[name].cost for name in duty.elements]
    costs += [instance.links[pair].cost for part in duty.parts for pair in pairwise(part)]
    return Evaluation(sum(filter(None, costs), Fraction(0)), totals[best])
