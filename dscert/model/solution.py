"""Duties, and a solution of the restricted master problem."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from dscert.model.instance import Instance

TRIPPER = "tripper"
TOLERANCE = Fraction(1, 10**6)
"""How far a row, a value or a dual's sign may be off."""

Duals = Mapping[str, Fraction]


@dataclass(frozen=True, slots=True, order=True)
class Duty:
    type: str
    parts: tuple[tuple[str, ...], ...]

    def __str__(self) -> str:
        return " | ".join(" ".join(part) for part in self.parts)

    @property
    def elements(self) -> Iterator[str]:
        return (name for part in self.parts for name in part)

    def is_linked(self, instance: Instance) -> bool:
        """A tripper is not, nor is a duty whose type is yet to be fitted."""
        return self.type in instance.rules.duty_types and instance.rules.duty_types[self.type].linked_parts

    def paths(self, instance: Instance) -> tuple[tuple[str, ...], ...]:
        """The runs of elements that follow links: each part, or with linked parts the whole duty."""
        return (tuple(self.elements),) if self.is_linked(instance) else self.parts

    def pairs(self, instance: Instance) -> Iterator[tuple[str, str]]:
        """Each of them needs a link."""
        return (pair for path in self.paths(instance) for pair in pairwise(path))

    def coefficients(self, instance: Instance) -> dict[str, Fraction | int]:
        """This duty's column in the master problem."""
        column: dict[str, Fraction | int] = {}
        for name in self.elements:
            if name in instance.rows:
                column[name] = column.get(name, 0) + 1
        for name, base in instance.rules.base_constraints.items():
            if weight := base.weight_of(self, instance):
                column[name] = weight
        return column

    def gain(self, instance: Instance, duals: Duals) -> Fraction:
        return Fraction(sum(duals.get(row, 0) * weight for row, weight in self.coefficients(instance).items()))


@dataclass(frozen=True, slots=True)
class Column:
    """A row of `duties.csv`. A fixed column has value 1 and is no tripper; a tripper always states its cost.

    A waived duty is a known exception to the rules. It is always fixed.
    """

    id: str
    duty: Duty
    value: Fraction = Fraction(1)
    fixed: bool = False
    cost: Fraction | None = None
    waived: bool = False

    def __post_init__(self) -> None:
        if self.waived:
            object.__setattr__(self, "fixed", True)


@dataclass(frozen=True)
class Solution:
    columns: tuple[Column, ...]
    duals: Duals | None = None

    @property
    def is_plan(self) -> bool:
        """Whether it consists of whole duties alone."""
        return all(column.value == 1 and column.duty.type != TRIPPER for column in self.columns if column.value)


def without_stated_costs(solution: Solution) -> Solution:
    """Its columns alone. A stated cost binds only a tripper, and `check` would warn again of any other."""
    columns = (column if column.duty.type == TRIPPER else replace(column, cost=None) for column in solution.columns)
    return Solution(tuple(columns))
