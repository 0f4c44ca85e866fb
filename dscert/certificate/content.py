"""SHA-256 of what the inputs say, whatever their row order, column order or file type."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from operator import attrgetter

from dscert.model import DutyType, Instance, Solution


def instance_hash(instance: Instance) -> str:
    # There are too many links to spell each one out. As for every field, a default does not enter.
    links = [
        (k.source, k.target, k.kind, k.rest, k.cost or 0, k.duty_types) + (k.travel_after,) * bool(k.travel_after)
        for source in sorted(instance.elements)
        for k in sorted(instance.links_from[source], key=attrgetter("target"))
    ]
    return _hash({"elements": instance.elements, "links": links, "rules": instance.rules})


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
    stated = {f.name: item for f in fields(value) if (item := getattr(value, f.name)) != f.default}
    if isinstance(value, DutyType) and "break_rules" in stated:
        stated["break_rules"] = {rule.name: rule for rule in value.break_rules}
    return stated
