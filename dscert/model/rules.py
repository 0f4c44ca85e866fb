"""What `rules.toml` says: duty types, the rules that they name, and base constraints."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from dscert.model.instance import Instance
    from dscert.model.solution import Duty


@dataclass(frozen=True)
class Limit:
    """Inclusive limits on a count or a number of seconds, and its price per unit (so per second for a time)."""

    min: int | None = None
    max: int | None = None
    rate: Fraction = Fraction(0)
    target: int = 0
    under: Fraction = Fraction(0)
    over: Fraction = Fraction(0)

    @cached_property
    def is_bounded(self) -> bool:
        return self.min is not None or self.max is not None

    @cached_property
    def is_priced(self) -> bool:
        return bool(self.rate or self.under or self.over)

    def allows(self, value: int) -> bool:
        return (self.min is None or value >= self.min) and (self.max is None or value <= self.max)

    def excess(self, value: int) -> int:
        """How far the value lies outside the limits."""
        under = 0 if self.min is None else self.min - value
        over = 0 if self.max is None else value - self.max
        return max(0, under, over)

    def price(self, value: int) -> Fraction:
        if not (self.under or self.over):
            return self.rate * value
        penalty = self.under * (self.target - value) if value < self.target else self.over * (value - self.target)
        return self.rate * value + penalty


@dataclass(frozen=True)
class DrivingRule:
    """No more than `max_driving` between two resets. A pause that completes a pattern of `pauses` may be one."""

    name: str
    max_driving: int
    pauses: tuple[tuple[int, ...], ...]
    in_order: bool = False
    forced: bool = False  # such a pause always resets, even where a later reset would suit the duty better
    whole_gap: bool = False  # a link's pause is its gap, and not only its rest


@dataclass(frozen=True)
class DutyBreak:
    """What a duty needs once its `basis` is above `over`. A break is any rest of `min_break` or more."""

    name: str
    over: int = -1
    basis: Literal["work", "paid_time"] = "work"
    min_break: int = 0
    total: int = 0
    one_break: int = 0  # the least length of the longest
    first_by: int | None = None  # the most duty time before the first
    between_parts: bool = True  # whether the gap between two parts is a rest too


@dataclass(frozen=True)
class Window:
    """The stretch of a duty from `after_start` past its start to `before_end` short of its end.

    What lies within it of a rest counts if that is `min_rest` or more. No more than `cap` counts in all.
    """

    min_rest: int = 0
    after_start: int = 0
    before_end: int = 0
    cap: int | None = None


@dataclass(frozen=True)
class PayRule:
    """The rests within parts that count in the window `unpaid` are not paid.

    If any rest counts in the window `well_placed`, the cap of that window holds instead of the other's.
    """

    name: str
    unpaid: Window = Window()
    well_placed: Window | None = None
    only_if: DutyBreak | None = None  # a duty that lacks these breaks is paid throughout

    @property
    def top_cap(self) -> int | None:
        return (self.well_placed or self.unpaid).cap


@dataclass(frozen=True)
class BreakRule:
    name: str
    kind: Literal["none", "block", "quotient"] = "none"
    blocks: tuple[int, ...] = ()
    quotient: Fraction = Fraction(0)
    min_break: int = 0
    basis: Literal["work", "driving"] = "work"
    optional_break: int | None = None
    part_work: Limit = Limit()
    work_before: Limit = Limit()
    work_between: Limit = Limit()
    work_after: Limit = Limit()
    continuous_work: Limit = Limit()
    continuous_driving: Limit = Limit()
    driving_rules: tuple[DrivingRule, ...] = ()  # for the part by itself


NO_BREAKS = BreakRule("-")
"""Stands in for the rule of a duty type that names none: nothing is credited or required."""


@dataclass(frozen=True)
class DutyType:
    name: str
    cost: Fraction = Fraction(0)
    break_rules: tuple[BreakRule, ...] = (NO_BREAKS,)
    parts: Limit = Limit(max=1)
    pieces: Limit = Limit()
    spread: Limit = Limit()
    duty_time: Limit = Limit()
    work: Limit = Limit()
    driving: Limit = Limit()
    part_duration: Limit = Limit()
    part_pieces: Limit = Limit()
    piece_duration: Limit = Limit()
    part_gap: Limit = Limit()
    start: Limit = Limit()
    end: Limit = Limit()
    paid_time: Limit = Limit()
    pay_rule: PayRule | None = None
    driving_rules: tuple[DrivingRule, ...] = ()
    duty_breaks: tuple[DutyBreak, ...] = ()
    linked_parts: bool = False
    break_duration: Limit = Limit()  # a max for each rest within a part, credited or not
    depot: str = ""

    @property
    def part_counts(self) -> range:
        return range(max(1, self.parts.min or 1), self.most_parts + 1)

    @property
    def most_parts(self) -> int:
        return 1 if self.parts.max is None else self.parts.max

    @property
    def paid_measure(self) -> Literal["paid_time", "duty_time", "work"]:
        """The time that the type pays for."""
        if self.pay_rule:
            return "paid_time"
        return "duty_time" if self.duty_time.rate and not self.work.rate else "work"

    @property
    def has_guarantee(self) -> bool:
        return bool(self.work.under or self.duty_time.under or self.paid_time.under)

    @property
    def all_driving_rules(self) -> tuple[DrivingRule, ...]:
        of_parts = (rule for break_rule in self.break_rules for rule in break_rule.driving_rules)
        return (*self.driving_rules, *of_parts)

    @property
    def all_duty_breaks(self) -> tuple[DutyBreak, ...]:
        """With the one that only pay depends on."""
        gate = self.pay_rule and self.pay_rule.only_if
        return (*self.duty_breaks, gate) if gate and gate not in self.duty_breaks else self.duty_breaks


class Flaw(NamedTuple):
    key: str
    message: str
    remedy: str


def pay_flaws(duty_type: DutyType) -> Iterator[Flaw]:
    """The searches rest on this: more unpaid rest never makes a duty dearer or illegal."""
    paid, rule = duty_type.paid_time, duty_type.pay_rule
    if paid.min:
        yield Flaw("paid_time", "takes no min", "Guarantee pay with target and under, or give duty_time a min")
    if paid.under > paid.rate:
        yield Flaw("paid_time", "under is above rate, so that more time would cost less", "Lower under to the rate")
    if rule is None:
        if paid != Limit() or any(duty_break.basis == "paid_time" for duty_break in duty_type.duty_breaks):
            yield Flaw("pay_rule", "is missing, so paid_time has no meaning", "Name one, or use duty_time or work")
    elif placed := rule.well_placed:
        usual = rule.unpaid
        if usual.cap is None or placed.cap is None or placed.cap < usual.cap:
            yield Flaw("pay_rule", f"well_placed of {rule.name} does not raise a cap", "Give both a cap, it the higher")
        if any(getattr(placed, key) < getattr(usual, key) for key in ("min_rest", "after_start", "before_end")):
            yield Flaw("pay_rule", f"well_placed of {rule.name} takes in rests that are paid", "Raise its limits")


PRICED_COUNTS = ("parts", "pieces", "part_pieces")
PRICED_TIMES = ("spread", "duty_time", "work", "driving", "part_duration", "paid_time")


@dataclass(frozen=True)
class BaseConstraint:
    """Limits on the weighted count of duties in a plan. A type that `weights` leaves out weighs 0."""

    name: str
    weights: Mapping[str, Fraction]
    min: Fraction | None = None
    max: Fraction | None = None

    def weight_of(self, duty: "Duty", instance: "Instance") -> Fraction | int:
        return self.weights.get(duty.type, 0)

    @property
    def usual_weight(self) -> Fraction | int:
        """The size of its weights, by which a solver's row is divided."""
        return max(map(abs, self.weights.values()), default=0) or 1


@dataclass(frozen=True)
class Rules:
    name: str
    duty_types: Mapping[str, DutyType]
    base_constraints: Mapping[str, BaseConstraint] = field(default_factory=dict)
    fitted: bool = False  # the limits were taken from a plan, and not from an agreement
    cost_unit: str = ""  # for reports
