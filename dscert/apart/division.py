"""Divide an instance by its depots, as far as its structure proves them independent."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dscert.model import TRIPPER, Column, Element, Instance, Link, Solution
from dscert.model.depots import depots_text
from dscert.model.text import natural_order


class Division(NamedTuple):
    """A duty of one share can use no element of another, and weighs nothing in its base constraints.

    `notes` say why depots stay together. If that is all of them, the only share is the instance itself.
    """

    shares: Sequence[Instance]
    notes: tuple[str, ...] = ()


def divided(instance: Instance, given: Solution | None) -> Division:
    """The depots' names only suggest where to cut: a user can write one on any type."""
    depot_of = {name: duty_type.depot for name, duty_type in instance.rules.duty_types.items()}
    if len(set(depot_of.values())) < 2:
        return Division([instance])
    groups = _Groups(depot_of.values())
    homes = _Homes(instance, depot_of)
    for name, depots in homes.of_bases.items():
        groups.tie(depots, f"the base constraint {name} weighs duties of more than one")
    for name, depots in homes.of_elements.items():
        groups.tie(depots, f"element {name} is open to duty types of more than one")
    for column in given.columns if given else ():
        groups.tie(homes.of_column(column), f"duty {column.id} holds work of more than one")
    notes = tuple(groups.notes())
    members = groups.members()
    if len(members) == 1:
        return Division([instance], notes)
    return Division(_shares(instance, homes, members), notes)


def solution_at(share: Instance, solution: Solution) -> Solution:
    columns = tuple(column for column in solution.columns if column.duty.parts[0][0] in share.elements)
    if solution.duals is None:
        return Solution(columns)
    return Solution(columns, {row: solution.duals[row] for row in share.rows if row in solution.duals})


class _Homes:
    """The depots that each element and base constraint concerns. What concerns none goes to the first."""

    def __init__(self, instance: Instance, depot_of: dict[str, str]) -> None:
        def depots(types: Iterable[str]) -> list[str]:
            return sorted({depot_of[name] for name in types if name in depot_of}) or [min(depot_of.values())]

        self._depot_of = depot_of
        admitted = {element.duty_types for element in instance.elements.values()}
        by_types = {types: depots(depot_of if types is None else types) for types in admitted}
        self.of_elements = {name: by_types[element.duty_types] for name, element in instance.elements.items()}
        self.of_bases = {name: depots(base.weighed_types) for name, base in instance.rules.base_constraints.items()}

    def of_column(self, column: Column) -> list[str]:
        """A tripper or a waived duty may hold any element."""
        depots = {self.of_elements[name][0] for name in column.duty.elements}
        if column.duty.type != TRIPPER:
            depots.add(self._depot_of[column.duty.type])
        return sorted(depots)


class _Groups:
    """The depots that must be solved together, with the first reason for each."""

    def __init__(self, depots: Iterable[str]) -> None:
        self._group_of = {depot: frozenset([depot]) for depot in sorted(depots, key=natural_order)}
        self._first_reasons: dict[str, str] = {}

    def tie(self, depots: Sequence[str], reason: str) -> None:
        if self._group_of[depots[0]].issuperset(depots):
            return
        group = frozenset[str]().union(*(self._group_of[depot] for depot in depots))
        for depot in group:
            self._group_of[depot] = group
            self._first_reasons.setdefault(depot, reason)

    def members(self) -> list[list[str]]:
        return [sorted(group) for group in dict.fromkeys(self._group_of.values())]

    def notes(self) -> Iterator[str]:
        for group in self.members():
            if len(group) > 1:
                reason = self._first_reasons[group[0]]
                yield f"The depots {depots_text(group)} are solved as one, which takes longer, because {reason}."


def _shares(whole: Instance, homes: _Homes, groups: list[list[str]]) -> list[Instance]:
    """Each keeps the order of the whole. No legal duty takes a link from one to another, so those are left out."""
    number_of = {depot: number for number, group in enumerate(groups) for depot in group}
    share_of = {name: number_of[depots[0]] for name, depots in homes.of_elements.items()}
    elements = [dict[str, Element]() for _ in groups]
    for name, element in whole.elements.items():
        elements[share_of[name]][name] = element
    links = [dict[tuple[str, str], Link]() for _ in groups]
    for pair, link in whole.links.items():
        number = share_of[link.source]
        if number == share_of[link.target]:
            links[number][pair] = link
    shares = []
    for group, its_elements, its_links in zip(groups, elements, links, strict=True):
        types = {name: kind for name, kind in whole.rules.duty_types.items() if kind.depot in group}
        bases = {name: base for name, base in whole.rules.base_constraints.items() if homes.of_bases[name][0] in group}
        rules = replace(whole.rules, duty_types=types, base_constraints=bases)
        shares.append(Instance(its_elements, its_links, rules, from_plan=whole.from_plan))
    return shares
