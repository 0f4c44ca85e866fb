"""SHA-256 of what the inputs say, whatever their row order, column order or file type."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from operator import attrgetter

from dscert.model import DutyType, Element, Instance, Link, Solution


def instance_hash(instance: Instance) -> str:
    links = [
        _link_row(link)
        for source in sorted(instance.elements)
        for link in sorted(instance.links_from[source], key=attrgetter("target"))
    ]
    content = {"elements": instance.elements, "links": links, "rules": instance.rules}
    groups = (group for kind in instance.rules.duty_types.values() for rule in kind.unmixed for group in rule.groups)
    if any(group.routes for group in groups):
        content["routes"] = {name: element.route for name, element in instance.elements.items()}
    return _hash(content)


def _link_row(link: Link) -> tuple[object, ...]:
    """There are too many links to name the fields of each. One that was added later enters only where it is set."""
    row = (link.source, link.target, link.kind, link.rest, link.cost or 0, link.duty_types)
    return (*row, link.travel_after) if link.travel_after else row


def solution_hash(solution: Solution) -> str:
    return _hash({"duties": sorted(solution.columns, key=lambda column: column.id), "duals": solution.duals})


def _hash(content: object) -> str:
    text = json.dumps(content, default=_plain, sort_keys=True, separators=(",", ":"), check_circular=False)
    return hashlib.sha256(text.encode()).hexdigest()


def _plain(value: object) -> object:
    if type(value) is Fraction:
        return value.numerator if value.denominator == 1 else str(value)
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, Mapping):
        return dict(value)
    assert is_dataclass(value)
    # Defaults are left out, so that a field added to the model later changes no hash.
    stated = {field.name: item for field in fields(value) if (item := getattr(value, field.name)) != field.default}
    if isinstance(value, Element):
        stated.pop("route", None)
    if isinstance(value, DutyType) and "break_rules" in stated:
        stated["break_rules"] = {rule.name: rule for rule in value.break_rules}
    return stated
