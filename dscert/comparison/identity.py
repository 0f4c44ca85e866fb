"""What a task and an instance are, whatever their ids. An import names a task after its duty, so ids do not last."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from dscert.certificate.content import instance_hash
from dscert.model import Duty, Element, Instance, Solution
from dscert.model.instance import SUPPLEMENT_SUFFIXES
from dscert.model.text import clock_text


def described(element: Element) -> str:
    """Its times and places. Blocks are left out, as they are numbered anew more often than trips change."""
    times = f"{clock_text(element.start)}-{clock_text(element.end)}"
    return f"{times} {element.origin} to {element.destination}" if element.origin or element.destination else times


def lasting_names(instance: Instance) -> dict[str, str]:
    """A name for each element that is unique, and the same after a new import. It keeps the suffix of a supplement."""
    names = {}
    seen = Counter[tuple[str, str]]()
    for element in sorted(instance.elements.values(), key=lambda element: (element.block, element.id)):
        suffix = next((suffix for suffix in SUPPLEMENT_SUFFIXES if element.id.endswith(suffix)), "")
        stem = f"{element.kind} {described(element)}"
        seen[stem, suffix] += 1
        names[element.id] = f"{stem} #{seen[stem, suffix]}{suffix}"
    return names


def renamed(duty: Duty, names: Mapping[str, str]) -> Duty:
    return Duty(duty.type, tuple(tuple(names[name] for name in part) for part in duty.parts))


def problem_hash(instance: Instance, solution: Solution) -> str:
    """Where two are equal, the instances and their fixed duties differ in names alone, so the best plans cost the same.

    The converse may fail, for example where two tasks are alike in all but their links.
    """
    names = lasting_names(instance)
    elements = {names[name]: replace(element, id=names[name]) for name, element in instance.elements.items()}
    links = (replace(link, source=names[link.source], target=names[link.target]) for link in instance.links.values())
    nameless = Instance(
        elements, {(link.source, link.target): link for link in links}, replace(instance.rules, name="")
    )
    fixed = (renamed(column.duty, names) for column in solution.columns if column.fixed)
    return with_fixed_duties(instance_hash(nameless), fixed)


def with_fixed_duties(hash_of_instance: str, fixed: Iterable[Duty]) -> str:
    return hashlib.sha256(ascii([hash_of_instance, sorted(fixed)]).encode()).hexdigest()


def rules_hash(instance: Instance) -> str:
    return instance_hash(Instance({}, {}, replace(instance.rules, name="")))
