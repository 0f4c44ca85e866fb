"""Questions that divide the plans in two, and the instance that is left once some are answered.

Each answer only takes duties away or adds a row, so pricing stays exact. Whatever a question names, every plan remains
on the side of its true answer. "Yes" therefore restricts only an element that is covered exactly once.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from dscert.model.fixing import without_fixed
from dscert.model.instance import Instance, position_bit
from dscert.model.rules import BaseConstraint
from dscert.model.solution import Duty


@dataclass(frozen=True)
class AtMost:
    """Are there at most `count` duties of the type, or in all if that is None? Those that are taken do not count."""

    duty_type: str | None
    count: int


@dataclass(frozen=True)
class Follows:
    """Does a duty use the link?"""

    source: str
    target: str


@dataclass(frozen=True)
class OfType:
    """Does a duty of the type work the element?"""

    element: str
    duty_type: str


@dataclass(frozen=True)
class InPart:
    """Is the element worked after so many parts? 2 stands for 2 or more."""

    element: str
    parts_before: int


@dataclass(frozen=True)
class Uses:
    """Is there such a duty, beside those that the branch has taken? Only enumeration can price the answer no."""

    duty: Duty


Question = AtMost | Follows | OfType | InPart | Uses


class Decision(NamedTuple):
    question: Question
    answer: bool


class Branch:
    """Its plans are the `taken` duties with a plan of `instance` that has no `banned` duty."""

    def __init__(self, root: Instance, path: Iterable[Decision]) -> None:
        self._root, self.instance = root, root
        self.taken: list[Duty] = []
        self.banned: set[Duty] = set()
        for question, answer in path:
            match question:
                case AtMost(duty_type, count) if answer:
                    self._count(duty_type, least=None, most=count)
                case AtMost(duty_type, count):
                    self._count(duty_type, least=count + 1, most=None)
                case Follows(source, target):
                    self._link(source, target, answer)
                case OfType(name, duty_type) if self._decides(name, answer):
                    types = filter(self.instance.elements[name].admits, root.rules.duty_types)
                    left = frozenset(other for other in types if (other == duty_type) == answer)
                    self._change(name, duty_types=left)
                case InPart(name, count) if self._decides(name, answer):
                    mask = position_bit(count) if answer else ~position_bit(count)
                    self._change(name, parts_before=self.instance.elements[name].parts_before & mask)
                case Uses(duty) if answer:
                    self.taken.append(duty)
                    self.instance = without_fixed(self.instance, [duty])
                case Uses(duty):
                    self.banned.add(duty)

    def admits(self, duty: Duty) -> bool:
        """Whether a duty that is legal at the root is legal in this branch too."""
        if duty in self.banned:
            return False
        elements, links = self.instance.elements, self.instance.links
        for count, part in enumerate(duty.parts):
            bit = position_bit(count)
            for name in part:
                if not (name in elements and elements[name].admits(duty.type) and elements[name].parts_before & bit):
                    return False
        if not all(elements[path[0]].can_start and elements[path[-1]].can_end for path in duty.paths(self.instance)):
            return False
        return all(pair in links for pair in duty.pairs(self.instance))

    def _decides(self, name: str, answer: bool) -> bool:
        return name in self.instance.elements and (not answer or self.instance.elements[name].cover == "once")

    def _change(self, name: str, **changes: Any) -> None:
        elements = self.instance.elements
        self.instance = replace(self.instance, elements={**elements, name: replace(elements[name], **changes)})

    def _link(self, source: str, target: str, is_used: bool) -> None:
        """A link that is used becomes the only way out of its source, and the only way into its target."""
        only_out = is_used and self._decides(source, True)
        only_in = is_used and self._decides(target, True)
        links = dict(self.instance.links)
        if not is_used:
            links.pop((source, target), None)
        if only_out:
            for other_way_out in [(start, end) for start, end in links if start == source and end != target]:
                del links[other_way_out]
        if only_in:
            for other_way_in in [(start, end) for start, end in links if end == target and start != source]:
                del links[other_way_in]
        self.instance = replace(self.instance, links=links)
        if only_out:
            self._change(source, can_end=False)
        if only_in:
            self._change(target, can_start=False)

    def _count(self, duty_type: str | None, least: int | None, most: int | None) -> None:
        """Both limits on one count share a row, whose name is none of the user's."""
        rules = self.instance.rules
        name = "#duties" if duty_type is None else f"#duties of {duty_type}."
        while name in self._root.elements or name in self._root.rules.base_constraints:
            name += "+"
        weights = {counted: Fraction(1) for counted in rules.duty_types if duty_type in (None, counted)}
        row = rules.base_constraints.get(name, BaseConstraint(name, weights, None, None))
        if least is not None:
            row = replace(row, min=Fraction(least) if row.min is None else max(Fraction(least), row.min))
        if most is not None:
            row = replace(row, max=Fraction(most) if row.max is None else min(Fraction(most), row.max))
        self.instance = self.instance.under(replace(rules, base_constraints={**rules.base_constraints, name: row}))
