"""Routes and vehicles that one duty may not mix."""

from collections.abc import Iterator

from dscert.legality.limits import Violation
from dscert.model import Duty, Element, Instance, Unmixed


def mixing_violations(instance: Instance, duty: Duty) -> Iterator[Violation]:
    for rule in instance.rules.duty_types[duty.type].unmixed:
        shared = {group.name for group in rule.groups}
        narrowing = []  # the tasks that have ruled a group out
        for element in map(instance.elements.__getitem__, duty.elements):
            groups = groups_of(element, rule)
            if groups and not shared.issubset(groups):
                shared.intersection_update(groups)
                narrowing.append(f"{element.id} is of {' or '.join(groups)}")
            if not shared:
                yield Violation("unmixed", f"unmixed {rule.name}: {', and '.join(narrowing)}")
                break


def groups_of(element: Element, rule: Unmixed) -> list[str]:
    """A supplement goes with any."""
    if element.kind != "task":
        return []
    return [group.name for group in rule.groups if group.holds(element.route, element.block)]
