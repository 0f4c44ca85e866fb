"""Duty types, and the rules that they name."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from dscert.model.clauses import ClockPay, GapBand, Hours, Unmixed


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

    def allows(self, value: int | Fraction) -> bool:
        return (self.min is None or value >= self.min) and (self.max is None or value <= self.max)

    def excess(self, value: int) -> int:
        """How far the value lies outside the limits."""
        under = 0 if self.min is None else self.min - value
        over = 0 if self.max is None else value - self.max
        return max(0, under, over)

    def price(self, value: int | Fraction) -> Fraction:
        if not (self.under or self.over):
            return self.rate * value
        penalty = self.under * (self.target - value) if value < self.target else self.over * (value - self.target)
        return self.rate * value + penalty

    def premium(self, value: int | Fraction) -> Fraction:
        """The part of the price that `over` makes."""
        return self.over * max(0, value - self.target)


@dataclass(frozen=True)
class LongStretch:
    """What a driving rule asks of a stretch between two resets whose driving is above `over`.

    The pauses between its first driving and its last add up to `breaks`, and with its driving to no more than `within`.
    The pause that ends it is at least `then` long.
    """

    over: int
    breaks: int = 0
    within: int | None = None
    then: int = 0


@dataclass(frozen=True)
class DrivingRule:
    """No more than `max_driving` between two resets. A pause that completes a pattern of `pauses` may be one."""

    name: str
    max_driving: int
    pauses: tuple[tuple[int, ...], ...]
    in_order: bool = False
    forced: bool = False  # such a pause always resets, even where a later reset would suit the duty better
    whole_gap: bool = False  # a link's pause is its gap, and not only its rest
    long_stretch: LongStretch | None = None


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
    within: Hours | None = None  # only the piece of a rest that lies in them counts
    at: tuple[str, ...] = ()  # the places at which a rest within a part counts; empty: all
    if_on_duty: Hours | None = None  # only a duty whose spread holds these hours needs the breaks
    penalty: Fraction | None = None  # a duty that lacks them is legal, and costs this more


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

    @cached_property
    def shortest_credit(self) -> int | None:
        """The shortest rest that it can credit in any way."""
        if self.kind == "none":
            return None
        lengths = list(self.blocks) if self.kind == "block" else [self.min_break]
        if self.optional_break is not None:
            lengths.append(self.optional_break)
        return max(1, min(lengths)) if lengths else None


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
    later_part_start: Limit = Limit()  # the clock time at which each part but the first starts
    earlier_part_end: Limit = Limit()  # and at which each but the last ends
    report: int = 0  # work before the first part, once a duty
    clear: int = 0  # and after the last
    clock_pay: tuple[ClockPay, ...] = ()
    gap_pay: tuple[GapBand, ...] = ()
    paid_breaks: bool = False  # credited rests count in `paid_time`
    unpaid_travel: bool = False  # travel to another vehicle or part does not
    greater_of: tuple[str, ...] = ()  # two premiums, of which only the greater is paid
    unmixed: tuple[Unmixed, ...] = ()

    @property
    def part_counts(self) -> range:
        return range(max(1, self.parts.min or 1), self.most_parts + 1)

    @property
    def most_parts(self) -> int:
        return 1 if self.parts.max is None else self.parts.max

    @property
    def paid_measure(self) -> Literal["paid_time", "duty_time", "work"]:
        """The time that the type pays for."""
        if self.pay_rule or self.counts_paid_total:
            return "paid_time"
        return "duty_time" if self.duty_time.rate and not self.work.rate else "work"

    @property
    def pays_breaks(self) -> bool:
        """Whether credited rests lie within the time that it pays for."""
        return self.paid_breaks or self.paid_measure == "duty_time"

    @cached_property
    def counts_paid_total(self) -> bool:
        """Whether it has a `paid_time` that follows from its work and its gaps, and not from a pay rule."""
        return not self.pay_rule and (self.paid_time.is_priced or self.paid_time.is_bounded)

    @property
    def shifts_by_report(self) -> dict[str, int]:
        """What reporting and clearing add to each measure."""
        both = dict.fromkeys(("spread", "duty_time", "work", "paid_time"), self.report + self.clear)
        return both | {"start": -self.report, "end": self.clear}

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


def flaws_of(duty_type: DutyType) -> Iterator[Flaw]:
    """What the searches cannot take. Above all they rest on this: more unpaid rest makes no duty dearer or illegal."""
    paid, rule = duty_type.paid_time, duty_type.pay_rule
    if paid.min:
        yield Flaw("paid_time", "takes no min", "Guarantee pay with target and under, or give duty_time a min")
    if paid.under > paid.rate:
        yield Flaw("paid_time", "under is above rate, so that more time would cost less", "Lower under to the rate")
    for key in PAID_TOTAL_KEYS:
        if getattr(duty_type, key) and rule:
            yield Flaw(key, "cannot stand beside a pay_rule", "Let the break rules decide which rests are unpaid")
    yield from _flaws_of_premiums(duty_type)
    for driving in duty_type.all_driving_rules:
        if driving.forced and driving.long_stretch:
            yield Flaw("driving_rules", f"{driving.name} has both forced and long_stretch", "Remove one of the two")
    if rule is None:
        if any(duty_break.basis == "paid_time" for duty_break in duty_type.duty_breaks):
            yield Flaw("pay_rule", "is missing, and a duty break with basis paid_time needs one", "Name one")
    elif placed := rule.well_placed:
        usual = rule.unpaid
        if usual.cap is None or placed.cap is None or placed.cap < usual.cap:
            yield Flaw("pay_rule", f"well_placed of {rule.name} does not raise a cap", "Give both a cap, it the higher")
        if any(getattr(placed, key) < getattr(usual, key) for key in ("min_rest", "after_start", "before_end")):
            yield Flaw("pay_rule", f"well_placed of {rule.name} takes in rests that are paid", "Raise its limits")


def _flaws_of_premiums(duty_type: DutyType) -> Iterator[Flaw]:
    named = duty_type.greater_of
    known = [*PREMIUM_TIMES, *(pay.name for pay in duty_type.clock_pay)]
    if named and (len(named) != 2 or named[0] == named[1] or not all(name in known for name in named)):
        yield Flaw("greater_of", "must name two different premiums", f"Choose from {', '.join(known)}")
    if "paid_time" in named and duty_type.pay_rule:
        yield Flaw("greater_of", "cannot name the paid_time of a pay_rule", "Put the premium on work or duty_time")


CLOCK_LIMITS = ("start", "end", "later_part_start", "earlier_part_end")
PAID_TOTAL_KEYS = ("gap_pay", "paid_breaks", "unpaid_travel")
PREMIUM_TIMES = ("spread", "duty_time", "work", "driving", "paid_time")
PRICED_COUNTS = ("parts", "pieces", "part_pieces")
PRICED_TIMES = ("spread", "duty_time", "work", "driving", "part_duration", "paid_time")
