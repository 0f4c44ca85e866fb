"""Depots, as duty types of their own that alone may work the depot's elements."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from dscert.files.linking.link_rules import LinkRules
from dscert.files.values.words import NOT_IN_AN_ID
from dscert.model import BaseConstraint, BreakRule, DrivingRule, DutyBreak, DutyType, Element, Link, PayRule, Rules
from dscert.model.duty_types import NO_BREAKS

DEPOT_COLUMN = "depot"

Named = TypeVar("Named", BreakRule, DrivingRule, DutyBreak, PayRule)
Item = TypeVar("Item", Element, Link)


class Depot(NamedTuple):
    """What holds at one depot. `rules` lack the base constraints of all depots together."""

    rules: Rules
    links: LinkRules | None
    starts_at: tuple[str, ...] = ()


def at_depot(depot: str, name: str) -> str:
    return f"{NOT_IN_AN_ID.sub('_', depot)}/{name}"


def plain_name(duty_type: DutyType) -> str:
    """Its name as rules.toml has it, without its depot's in front."""
    return duty_type.name.removeprefix(at_depot(duty_type.depot, "")) if duty_type.depot else duty_type.name


def type_names(rules: Rules) -> Collection[str]:
    """All that a file may call the duty types: their plain names, and those with the depot in front."""
    return dict.fromkeys([*map(plain_name, rules.duty_types.values()), *rules.duty_types])


def type_at(depot: str, duty_type: DutyType) -> DutyType:
    """The rules that it names are renamed too, as another depot may have others of the same name."""

    def renamed(rule: Named) -> Named:
        return replace(rule, name=at_depot(depot, rule.name))

    def break_rule(rule: BreakRule) -> BreakRule:
        if rule == NO_BREAKS:
            return rule
        return replace(renamed(rule), driving_rules=tuple(map(renamed, rule.driving_rules)))

    pay_rule = duty_type.pay_rule
    if pay_rule:
        pay_rule = replace(renamed(pay_rule), only_if=pay_rule.only_if and renamed(pay_rule.only_if))
    return replace(
        duty_type,
        name=at_depot(depot, duty_type.name),
        depot=depot,
        break_rules=tuple(map(break_rule, duty_type.break_rules)),
        driving_rules=tuple(map(renamed, duty_type.driving_rules)),
        duty_breaks=tuple(map(renamed, duty_type.duty_breaks)),
        pay_rule=pay_rule,
    )


def over_types(base: BaseConstraint, duty_types: Iterable[DutyType]) -> BaseConstraint:
    """Each of the depots' types weighs what its plain name does."""
    plain = {duty_type.name: plain_name(duty_type) for duty_type in duty_types}

    def at_depots(plain_names: Collection[str]) -> tuple[str, ...]:
        return tuple(sorted(name for name, key in plain.items() if key in plain_names))

    weights = {name: base.weights[key] for name, key in plain.items() if key in base.weights}
    share = base.share and replace(base.share, types=at_depots(base.share.types), of=at_depots(base.share.of))
    return replace(base, weights=weights, share=share)


def kept_to(depot: Rules, elements: Iterable[Element]) -> list[Element]:
    """The elements, open to the depot's duty types alone."""
    everyone = frozenset(depot.duty_types)
    return [
        replace(element, duty_types=everyone) if element.duty_types is None else in_names_of(depot, element)
        for element in elements
    ]


def in_names_of(depot: Rules, item: Item) -> Item:
    """The types that it admits, if it names any, as the depot has them."""
    if (named := item.duty_types) is None:
        return item
    types = depot.duty_types.items()
    return replace(item, duty_types=frozenset(name for name, kind in types if {name, plain_name(kind)} & named))


def depot_starting_at(place: str, depots: Mapping[str, Depot]) -> str | None:
    return next((name for name, depot in depots.items() if place in depot.starts_at), None)


def depots_by_vehicle(elements: Sequence[Element], depots: Mapping[str, Depot]) -> dict[str, str | None]:
    """Each element's depot by where its block begins, or with no block by where it begins itself."""
    first_places: dict[str, str] = {}
    for task in sorted((element for element in elements if element.kind == "task"), key=lambda task: task.start):
        if task.block:
            first_places.setdefault(task.block, task.origin)
    origins = {element.id: first_places.get(element.block, element.origin) for element in elements}
    return {name: depot_starting_at(origin, depots) for name, origin in origins.items()}
