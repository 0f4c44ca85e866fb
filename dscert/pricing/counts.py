"""Pricing in a branch whose rows count the duties that use a link, or that work several elements.

The engines know gains only on elements and on duty types. So a counted link leads to a *twin* of its target, which no
other way reaches, and the twin gains the row's dual. A row on several elements is no sum over them, but its dual's
part in a gain is the largest of a few such sums. Each choice of one for each row is a *case*, and is searched apart.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import product

from dscert.model import BaseConstraint, Duals, Duty, Instance
from dscert.model.branching import CountRow, OnLink, Working, unused_name

_Mark = list[str]
"""Elements and rows of the unfolded instance, of which a duty has one if it meets a condition, and otherwise none."""


class Unfolding:
    """`instance` has the branch's duties at the same costs, some with twins for elements, and none of its counts.

    A duty's gain in the branch is the largest that it has in any of the `cases`.
    """

    def __init__(self, branch: Instance) -> None:
        bases = branch.rules.base_constraints
        self._counts = {name: row.question for name, row in bases.items() if isinstance(row, CountRow)}
        self._twin_of_link: dict[tuple[str, str], str] = {}
        self._originals: dict[str, str] = {}
        self._row_of_type: dict[str, str] = {}
        self.instance = branch
        if not self._counts:
            return
        taken = {*branch.elements, *bases}

        def new_name(wanted: str) -> str:
            name = unused_name(wanted, taken)
            taken.add(name)
            return name

        for question in self._counts.values():
            if isinstance(question, OnLink) and (question.source, question.target) in branch.links:
                twin = new_name(f"after {question.source}: {question.target}")
                self._twin_of_link[question.source, question.target] = twin
                self._originals[twin] = question.target
        self._row_of_type = {name: new_name(f"#type {name}") for name in branch.rules.duty_types}
        self._versions = {name: [name] for name in branch.elements}
        for twin, original in self._originals.items():
            self._versions[original].append(twin)
        self.instance = self._unfolded(branch)

    def original(self, duty: Duty) -> Duty:
        """The branch's duty for one of `instance`."""
        originals = self._originals
        if not originals:
            return duty
        return Duty(duty.type, tuple([tuple([originals.get(name, name) for name in part]) for part in duty.parts]))

    def with_twins(self, names: Container[str]) -> Container[str]:
        """The elements of `instance` that stand for these."""
        if not self._originals:
            return names
        return {name for name in self.instance.elements if self._originals.get(name, name) in names}

    def cases(self, duals: Duals) -> Iterator[Duals]:
        """Duals for `instance`. There is always a case, and only one unless a row on several things has a dual."""
        if not self._counts:
            yield duals
            return
        shared = {name: dual for name, dual in duals.items() if name not in self._counts}
        shared |= {twin: duals[original] for twin, original in self._originals.items() if original in duals}
        choices = [
            self._sums_for(question, duals[name]) for name, question in self._counts.items() if duals.get(name, 0)
        ]
        for sums in product(*choices):
            case = defaultdict[str, Fraction](Fraction, shared)
            for gains in sums:
                for name, gain in gains.items():
                    case[name] += gain
            yield dict(case)

    def _sums_for(self, question: OnLink | Working, dual: Fraction) -> list[Mapping[str, Fraction]]:
        """Gains of which the largest sum is `dual` for a duty that has every mark, and 0 for any other."""
        marks = self._marks(question)
        if len(marks) == 1 or dual < 0:  # a duty escapes a loss by any mark that it lacks
            return [dict.fromkeys(mark, dual) for mark in marks]
        # Each mark gains the dual, and every duty pays for all but one of them.
        times = Counter(name for mark in marks for name in mark)
        times.subtract(dict.fromkeys(self._row_of_type.values(), len(marks) - 1))
        return [{}, {name: dual * factor for name, factor in times.items()}]

    def _marks(self, question: OnLink | Working) -> list[_Mark]:
        """At least one. That of something which the branch lacks is empty."""
        if isinstance(question, OnLink):
            twin = self._twin_of_link.get((question.source, question.target))
            return [[] if twin is None else [twin]]
        marks = [self._versions.get(name, []) for name in question.elements]
        if question.duty_type is not None:
            marks.append([row for name, row in self._row_of_type.items() if name == question.duty_type])
        return marks or [list(self._row_of_type.values())]

    def _unfolded(self, branch: Instance) -> Instance:
        """A twin has all the ways out that its original has. No part starts at it, but for one that its link joins."""
        twins = [replace(branch.elements[name], id=twin, can_start=False) for twin, name in self._originals.items()]
        links = []
        for pair, link in branch.links.items():
            target = self._twin_of_link.get(pair, link.target)
            for source in self._versions[link.source]:
                links.append(link if (source, target) == pair else replace(link, source=source, target=target))
        bases = {name: row for name, row in branch.rules.base_constraints.items() if name not in self._counts}
        bases |= {row: BaseConstraint(row, {name: Fraction(1)}) for name, row in self._row_of_type.items()}
        rules = replace(branch.rules, base_constraints=bases)
        return Instance.build([*branch.elements.values(), *twins], links, rules)
