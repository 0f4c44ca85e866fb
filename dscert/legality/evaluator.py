"""Is a duty legal, why not, and what does it cost?"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from dscert.errors import InternalFaultError
from dscert.legality.crediting import Credit, creditings
from dscert.legality.driving import driving_shortfall
from dscert.legality.duty_breaks import is_on_duty_for, lacking
from dscert.legality.groups import mixing_violations
from dscert.legality.limits import (
    Measure,
    Violation,
    limit_violation,
    measures_with_report,
    path_violations,
    position_violations,
)
from dscert.legality.pay import paid_beside_work, unpaid_rests
from dscert.legality.premiums import Charge, clock_charges, lesser_premium
from dscert.legality.segments import (
    Segment,
    Shortfall,
    Span,
    longest_rest,
    segments_of,
    total_length,
    whole_day,
    with_report_and_clear,
)
from dscert.legality.shortfall import shortfall, without_limits
from dscert.model import NO_BREAKS, BreakRule, Duty, DutyBreak, DutyType, Instance
from dscert.model.text import duration_text


@dataclass(frozen=True)
class PartCrediting:
    rule: str
    credits: tuple[Credit, ...]


@dataclass(frozen=True)
class Evaluation:
    """A legal duty has a cost and one crediting for each part; an illegal one has violations.

    `unpaid` are the rests that a pay rule leaves unpaid. `measures` are the figures that were limited and priced.
    Paid time is there in whole seconds, and in `paid_time` exactly. `charges` are what other clauses add to the cost.
    """

    cost: Fraction | None
    parts: tuple[PartCrediting, ...] = ()
    violations: tuple[Violation, ...] = ()
    unpaid: tuple[Span, ...] = ()
    measures: tuple[Measure, ...] = field(default=(), compare=False, repr=False)
    paid_time: int | Fraction = field(default=0, compare=False, repr=False)
    charges: tuple[Charge, ...] = ()

    @property
    def legal(self) -> bool:
        return self.cost is not None

    @property
    def nearest_violations(self) -> list[Violation]:
        """Of the break rules that a part may choose from, only the one that it misses by least."""
        of_breaks = [violation for violation in self.violations if violation.rule == "break_rules"]
        of_breaks.sort(key=lambda violation: violation.miss)
        nearest = {violation.part: violation for violation in reversed(of_breaks)}
        return [
            violation
            for violation in self.violations
            if violation.rule != "break_rules" or violation is nearest[violation.part]
        ]

    @property
    def credited(self) -> list[Span]:
        """The rests that count as breaks, and so not as work."""
        return [Span(credit.start, credit.end) for part in self.parts for credit in part.credits]

    def measure(self, key: str) -> int:
        """A figure of the whole duty, by its key in a duty type. An illegal duty has no `work` and no `paid_time`."""
        return next(measure.value for measure in self.measures if measure.key == key)

    def not_paid(self, duty_type: DutyType) -> list[Span]:
        """The rests within parts that lie outside the time which the type pays for."""
        if duty_type.pay_rule:
            return list(self.unpaid)
        return [] if duty_type.pays_breaks else self.credited


_Totals = Mapping[int, tuple[PartCrediting, ...]]
"""Crediting reaches a duty's cost and limits only through the seconds credited, so one way to each total is enough."""
_NOTHING_CREDITED: _Totals = {0: ()}


def evaluate(instance: Instance, duty: Duty, rules: Sequence[BreakRule] | None = None) -> Evaluation:
    """Judge a duty under its cheapest legal crediting. `rules` holds each part to one break rule."""
    return _judge(instance, duty, rules, explain=True)


def legal_cost(instance: Instance, duty: Duty, rules: Sequence[BreakRule] | None = None) -> Fraction | None:
    """The cost that `evaluate` gives, without the work of explaining why a duty is illegal."""
    return _judge(instance, duty, rules, explain=False).cost


def known_cost(instance: Instance, duty: Duty) -> Fraction:
    """The cost of a duty that has already been found legal."""
    cost = legal_cost(instance, duty)
    if cost is None:
        raise InternalFaultError(f"the duty {duty} was held to be legal, and is not")
    return cost


def waived_evaluation(instance: Instance, duty: Duty) -> Evaluation:
    """Price a duty as if it were legal. A part that meets no break rule is credited with no regard to their limits."""
    day = _Day(instance, duty)
    totals, rules = _NOTHING_CREDITED, day.type.break_rules
    for segments in day.parts:
        ways = _ways(segments, rules) or _ways(segments, [*map(without_limits, rules)])
        totals = _combined(totals, ways or _ways(segments, [NO_BREAKS]))
    return day.cheapest(day.within_work(totals) or totals)


class _Day:
    """All that is known of a duty before any rest is credited. A `total` is the seconds that then are."""

    def __init__(self, instance: Instance, duty: Duty) -> None:
        self._instance, self._duty = instance, duty
        self.type = duty_type = instance.rules.duty_types[duty.type]
        self.parts = [segments_of(instance, part) for part in duty.parts]
        is_read_whole = duty_type.pay_rule or duty_type.driving_rules or duty_type.duty_breaks or duty_type.clock_pay
        segments = whole_day(instance, duty, self.parts) if is_read_whole else []
        self._clock_charges = clock_charges(segments, duty_type)
        self._segments = with_report_and_clear(segments, duty_type) if segments else []
        self._measures = measures_with_report(instance, duty)
        self._duty_time = next(measure.value for measure in self._measures if measure.key == "duty_time")
        self._unpaid = unpaid_rests(self._segments, duty_type.pay_rule) if duty_type.pay_rule else ()
        self._paid_with_no_credit: int | Fraction = self._duty_time - total_length(self._unpaid)
        if duty_type.gap_pay or duty_type.unpaid_travel:
            self._paid_with_no_credit += paid_beside_work(instance, duty)
        if duty_type.break_duration.is_bounded:
            self._measures += [Measure("break_duration", longest_rest(part), at) for at, part in enumerate(self.parts)]
        self._lacking = list(self._lacking_breaks())

    def violations(self) -> Iterator[Violation]:
        """Those that no crediting can mend."""
        yield from path_violations(self._instance, self._duty)
        yield from position_violations(self._instance, self._duty)
        yield from mixing_violations(self._instance, self._duty)
        for measure in self._measures:
            if not (limit := getattr(self.type, measure.key)).allows(measure.value):
                yield limit_violation(measure, limit)
        if self.type.pay_rule:
            yield from self._too_much_paid(total=0)
        for rule in self.type.driving_rules:
            if miss := driving_shortfall(self._segments, rule):
                yield Violation("driving_rules", miss.reason, None, miss.seconds)
        yield from self._banned_breaks("paid_time", total=0)

    def work_violations(self, totals: _Totals) -> Iterator[Violation]:
        """Where no total is `within_work`: those of the one that comes nearest to the limit on work."""
        return self._under(min(totals, key=lambda total: (self.type.work.excess(self._duty_time - total), -total)))

    def within_work(self, totals: _Totals) -> _Totals:
        has_more_to_ask = self._lacking or self.type.counts_paid_total
        return {
            total: parts
            for total, parts in totals.items()
            if self.type.work.allows(self._duty_time - total)
            if not has_more_to_ask or not any(self._under(total))
        }

    def cheapest(self, totals: _Totals) -> Evaluation:
        """A waived duty may lack a link, or be so out of order that a length is negative. That counts as 0."""
        instance, duty = self._instance, self._duty
        price_by_crediting, best = min((self._price_under(total), total) for total in totals)
        costs = [self.type.cost, price_by_crediting]
        for key, value, _ in self._measures:
            if (limit := getattr(self.type, key)).is_priced:
                costs.append(limit.price(max(0, value)))
        costs += [instance.elements[name].cost for name in duty.elements]
        costs += [link.cost for pair in duty.pairs(instance) if (link := instance.links.get(pair))]
        cost = sum(filter(None, costs), Fraction(0))  # most are 0, and adding fractions is slow
        paid = self._paid(best)
        measured = (*self._measures, Measure("paid_time", math.ceil(paid)), Measure("work", self._duty_time - best))
        return Evaluation(cost, totals[best], (), self._unpaid, measured, paid, tuple(self._charges(best)))

    def illegal(self, violations: Sequence[Violation]) -> Evaluation:
        return Evaluation(None, violations=tuple(violations), measures=tuple(self._measures))

    def _paid(self, total: int) -> int | Fraction:
        takes_no_notice_of_credit = self.type.pay_rule or self.type.paid_breaks
        return self._paid_with_no_credit if takes_no_notice_of_credit else self._paid_with_no_credit - total

    def _basis(self, rule: DutyBreak, total: int) -> int:
        return self._duty_time - total if rule.basis == "work" else int(self._paid(total))

    def _price_under(self, total: int) -> Fraction:
        price = self.type.work.price(max(0, self._duty_time - total))
        if self.type.paid_time.is_priced:
            price += self.type.paid_time.price(max(0, self._paid(total)))
        for charge in self._charges(total):
            price += charge.amount
        return price

    def _charges(self, total: int) -> list[Charge]:
        charges = list(self._clock_charges)
        for rule, _ in self._lacking:
            if rule.penalty is not None and self._basis(rule, total) > rule.over:
                charges.append(Charge("duty_breaks", rule.name, rule.penalty))
        if self.type.greater_of:
            times: dict[str, int | Fraction] = {key: value for key, value, _ in self._measures}
            times |= {"work": self._duty_time - total, "paid_time": self._paid(total)}
            charges.append(lesser_premium(self.type, times, charges))
        return charges

    def _under(self, total: int) -> Iterator[Violation]:
        """Those that depend on the crediting."""
        work = self._duty_time - total
        if not self.type.work.allows(work):
            yield limit_violation(Measure("work", work), self.type.work)
        if not self.type.pay_rule:
            yield from self._too_much_paid(total)
        yield from self._banned_breaks("work", total)

    def _too_much_paid(self, total: int) -> Iterator[Violation]:
        paid = self._paid(total)
        if not self.type.paid_time.allows(paid):
            yield limit_violation(Measure("paid_time", math.ceil(paid)), self.type.paid_time)

    def _lacking_breaks(self) -> Iterator[tuple[DutyBreak, Shortfall]]:
        """The rules that the duty would miss if it were long enough to need them."""
        for rule in self.type.duty_breaks:
            if is_on_duty_for(rule, self._segments) and (miss := lacking(self._segments, rule)):
                yield rule, miss

    def _banned_breaks(self, basis: str, total: int) -> Iterator[Violation]:
        for rule, miss in self._lacking:
            value = self._basis(rule, total)
            if rule.basis == basis and rule.penalty is None and value > rule.over:
                message = f"duty break {rule.name}: with {duration_text(value)} of {basis} it needs {miss.reason}"
                yield Violation("duty_breaks", message, None, miss.seconds)


def _judge(instance: Instance, duty: Duty, rules: Sequence[BreakRule] | None, explain: bool) -> Evaluation:
    day, totals = _Day(instance, duty), _NOTHING_CREDITED
    violations = list(day.violations())
    for index, segments in enumerate(day.parts):
        choices = day.type.break_rules if rules is None else (rules[index],)
        ways = _ways(segments, choices)
        if not explain and (violations or not ways):
            return Evaluation(None)
        if not ways:
            for rule in choices:
                reason, seconds = shortfall(segments, rule)
                violations.append(Violation("break_rules", f"break rule {rule.name}: {reason}", index, seconds))
        totals = _combined(totals, ways)
    legal_totals = day.within_work(totals)
    if totals and not legal_totals:
        violations += day.work_violations(totals)
    return day.illegal(violations) if violations else day.cheapest(legal_totals)


def _ways(segments: Sequence[Segment], rules: Sequence[BreakRule]) -> dict[int, PartCrediting]:
    """One way to credit the part for each total of seconds. Where several rules give a total, the first is named."""
    return {
        credited: PartCrediting(rule.name, credits)
        for rule in reversed(rules)
        for credited, credits in creditings(segments, rule).items()
    }


def _combined(totals: _Totals, ways: Mapping[int, PartCrediting]) -> _Totals:
    return {total + more: (*so_far, way) for total, so_far in totals.items() for more, way in ways.items()}
