"""Questions that divide the plans in two, and the instance that is left once some are answered.

Each answer only takes duties away or adds a row, so pricing stays exact. Whatever a question names, every plan remains
on the side of its true answer. "Yes" therefore restricts only an element that is covered exactly once.
"""

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from dscert.model.fixing import without_fixed
from dscert.model.instance import Instance, position_bit
from dscert.model.rules import BaseConstraint
from dscert.model.solution import Duty

LAST_POSITION = 2  # the third part and all later ones share one position


@dataclass(frozen=True)
class AtMost:
    """Are there at most `count` duties of the type, or in all if that is None? Those that are taken do not count."""

    duty_type: str | None
    count: int

    def counts(self, duty: Duty, _: Instance) -> bool:
        return self.duty_type in (None, duty.type)


@dataclass(frozen=True)
class OnLink:
    """Do at most `count` duties use the link?"""

    source: str
    target: str
    count: int

    def counts(self, duty: Duty, instance: Instance) -> bool:
        return (self.source, self.target) in duty.pairs(instance)


@dataclass(frozen=True)
class Working:
    """Do at most `count` duties work all of the elements? With a `duty_type`, only those of that type count."""

    elements: tuple[str, ...]
    duty_type: str | None
    count: int

    def counts(self, duty: Duty, _: Instance) -> bool:
        return self.duty_type in (None, duty.type) and set(self.elements).issubset(duty.elements)


@dataclass(frozen=True)
class Follows:
    """Does a duty use the link?"""

    source: str
    target: str

    def counts(self, duty: Duty, instance: Instance) -> bool:
        return (self.source, self.target) in duty.pairs(instance)


@dataclass(frozen=True)
class OfType:
    """Does a duty of the type work the element?"""

    element: str
    duty_type: str

    def counts(self, duty: Duty, _: Instance) -> bool:
        return duty.type == self.duty_type and self.element in duty.elements


@dataclass(frozen=True)
class InPart:
    """Is the element worked after so many parts? 2 stands for 2 or more."""

    element: str
    parts_before: int

    def counts(self, duty: Duty, _: Instance) -> bool:
        positions = (min(number, LAST_POSITION) for number, part in enumerate(duty.parts) if self.element in part)
        return self.parts_before in positions


@dataclass(frozen=True)
class Uses:
    """Is there such a duty, beside those that the branch has taken? Only enumeration can price the answer no.

    No run asks this, but stored certificates do.
    """

    duty: Duty


Count = AtMost | OnLink | Working
Question = Count | Follows | OfType | InPart | Uses


@dataclass(frozen=True, kw_only=True)
class CountRow(BaseConstraint):
    """The row of a question on a link or on elements. An engine can price it only by way of an `Unfolding`."""

    question: OnLink | Working

    def weight_of(self, duty: Duty, instance: Instance) -> int:
        return int(self.question.counts(duty, instance))


class Decision(NamedTuple):
    question: Question
    answer: bool


class Branch:
    """Its plans are the `taken` duties with a plan of `instance` that has no `banned` duty."""

    def __init__(self, root: Instance, path: Iterable[Decision]) -> None:
        self._root, self.instance = root, root
        self._row_names: dict[Count, str] = {}
        self.taken: list[Duty] = []
        self.banned: set[Duty] = set()
        for question, answer in path:
            match question:
                case OnLink(source, target, 0) if answer:
                    self._link(source, target, is_used=False)
                case AtMost() | OnLink() | Working():
                    self._limit(question, answer)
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

    def _limit(self, question: Count, is_at_most: bool) -> None:
        """All limits on one count share a row."""
        rules = self.instance.rules
        counted = replace(question, count=0)
        row = rules.base_constraints[self._row_names[counted]] if counted in self._row_names else self._new_row(counted)
        if is_at_most:
            most = Fraction(question.count)
            row = replace(row, max=most if row.max is None else min(most, row.max))
        else:
            least = Fraction(question.count + 1)
            row = replace(row, min=least if row.min is None else max(least, row.min))
        self.instance = self.instance.under(replace(rules, base_constraints={**rules.base_constraints, row.name: row}))

    def _new_row(self, counted: Count) -> BaseConstraint:
        rules = self.instance.rules
        name = self._row_names[counted] = unused_name(
            _row_name(counted), {*self._root.elements, *rules.base_constraints}
        )
        if isinstance(counted, AtMost):
            types = [duty_type for duty_type in rules.duty_types if counted.duty_type in (None, duty_type)]
            return BaseConstraint(name, dict.fromkeys(types, Fraction(1)))
        return CountRow(name, {}, question=counted)


def _row_name(counted: Count) -> str:
    if isinstance(counted, OnLink):
        return f"#duties on {counted.source} {counted.target}"
    of_type = "" if counted.duty_type is None else f" of {counted.duty_type}."
    working = f" working {' '.join(counted.elements)}" if isinstance(counted, Working) else ""
    return f"#duties{of_type}{working}"


def unused_name(wanted: str, taken: Container[str]) -> str:
    while wanted in taken:
        wanted += "+"
    return wanted
