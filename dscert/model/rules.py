"""What `rules.toml` says: the duty types, and the base constraints on how many duties of each kind a plan has."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from dscert.model.duty_types import DutyType, Limit

if TYPE_CHECKING:
    from dscert.model.instance import Instance
    from dscert.model.solution import Duty

ShareKey = Literal["spread", "start", "end", "parts"]
NO_LIMIT = Limit()


@dataclass(frozen=True)
class DutyShare:
    """Of a plan's duties of the types `of`, those of the `types` make up at most, or at least, this `ratio`.

    With a `key`, only those count whose figure of that name lies within `limit`.
    """

    types: tuple[str, ...]
    of: tuple[str, ...]
    ratio: Fraction
    is_max: bool
    key: ShareKey | None = None
    limit: Limit = NO_LIMIT

    def depends_on_duty(self, duty_type: str) -> bool:
        """Whether some duties of the type may count, and others not."""
        return self.key is not None and duty_type in self.types

    def counts(self, duty: "Duty", instance: "Instance") -> bool:
        if not self.depends_on_duty(duty.type):
            return duty.type in self.types
        duty_type = instance.rules.duty_types[duty.type]
        start = instance.elements[duty.parts[0][0]].start - duty_type.report
        end = instance.elements[duty.parts[-1][-1]].end + duty_type.clear
        figures = {"spread": end - start, "start": start, "end": end, "parts": len(duty.parts)}
        assert self.key
        return self.limit.allows(figures[self.key])

    def weight(self, is_counted: bool) -> Fraction:
        """`counted - ratio * all` in whole numbers, for a duty of a type that the share is taken `of`."""
        of_all = -self.ratio.numerator
        return Fraction(of_all + self.ratio.denominator if is_counted else of_all)

    def as_row(self, name: str) -> "BaseConstraint":
        weights = {duty_type: self.weight(duty_type in self.types) for duty_type in self.of}
        if self.is_max:
            return BaseConstraint(name, weights, max=Fraction(0), share=self)
        return BaseConstraint(name, weights, min=Fraction(0), share=self)


@dataclass(frozen=True)
class BaseConstraint:
    """Limits on the weighted count of duties in a plan. A type that `weights` leaves out weighs 0.

    In the row of a `share`, a duty that misses the share's limit weighs less than its type does.
    """

    name: str
    weights: Mapping[str, Fraction]
    min: Fraction | None = None
    max: Fraction | None = None
    share: DutyShare | None = None

    def weight_of(self, duty: "Duty", instance: "Instance") -> Fraction | int:
        if self.share and duty.type in self.share.types:
            return self.share.weight(self.share.counts(duty, instance))
        return self.weights.get(duty.type, 0)

    def weights_of_type(self, duty_type: str) -> list[Fraction]:
        """Each weight that a duty of the type can have."""
        if self.share and self.share.depends_on_duty(duty_type):
            return [self.share.weight(is_counted=True), self.share.weight(is_counted=False)]
        return [self.weights.get(duty_type, Fraction(0))]

    @property
    def weighed_types(self) -> list[str]:
        return [duty_type for duty_type in self.weights if any(self.weights_of_type(duty_type))]

    @property
    def usual_weight(self) -> Fraction | int:
        """The size of its weights, by which a solver's row is divided."""
        return max((abs(weight) for name in self.weights for weight in self.weights_of_type(name)), default=0) or 1


@dataclass(frozen=True)
class Rules:
    name: str
    duty_types: Mapping[str, DutyType]
    base_constraints: Mapping[str, BaseConstraint] = field(default_factory=dict)
    fitted: bool = False  # the limits were taken from a plan, and not from an agreement
    cost_unit: str = ""  # for reports
    left_out: tuple[str, ...] = ()  # what the law or the agreement asks beyond these rules, for reports
