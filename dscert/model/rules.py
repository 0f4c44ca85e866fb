"""What `rules.toml` says: duty types, break rules and base constraints."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal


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
        return max(0, 0 if self.min is None else self.min - value, 0 if self.max is None else value - self.max)

    def price(self, value: int) -> Fraction:
        if not (self.under or self.over):
            return self.rate * value
        penalty = self.under * (self.target - value) if value < self.target else self.over * (value - self.target)
        return self.rate * value + penalty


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

    @property
    def part_counts(self) -> range:
        return range(max(1, self.parts.min or 1), (1 if self.parts.max is None else self.parts.max) + 1)


PRICED_COUNTS = ("parts", "pieces", "part_pieces")
PRICED_TIMES = ("spread", "duty_time", "work", "driving", "part_duration")


@dataclass(frozen=True)
class BaseConstraint:
    """Limits on the weighted count of duties in a plan. A type that `weights` leaves out weighs 0."""

    name: str
    weights: Mapping[str, Fraction]
    min: Fraction | None = None
    max: Fraction | None = None


@dataclass(frozen=True)
class Rules:
    name: str
    duty_types: Mapping[str, DutyType]
    base_constraints: Mapping[str, BaseConstraint] = field(default_factory=dict)
    fitted: bool = False  # the limits were taken from a plan, and not from an agreement
