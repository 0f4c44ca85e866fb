"""Every legal duty of a small instance, by trying them all."""

from collections.abc import Iterator
from fractions import Fraction

from dscert.legality.evaluator import legal_cost
from dscert.model import Duty, DutyType, Element, Instance, Limit


def legal_duties(instance: Instance) -> Iterator[tuple[Duty, Fraction]]:
    for duty in candidate_duties(instance):
        if (cost := legal_cost(instance, duty)) is not None:
            yield duty, cost


def candidate_duties(instance: Instance) -> Iterator[Duty]:
    """Every sequence of paths, but for those already too long: lengths only grow as a duty goes on."""
    for duty_type in instance.rules.duty_types.values():
        yield from _add_part(instance, duty_type, (), 0)


def _add_part(instance: Instance, duty_type: DutyType, parts: tuple[tuple[str, ...], ...], used: int) -> Iterator[Duty]:
    """The duties that go on from `parts`, which take `used` seconds of duty time."""
    if len(parts) >= duty_type.most_parts:
        return
    for first in _firsts(instance, duty_type, instance.elements[parts[-1][-1]] if parts else None):
        duty_start = instance.elements[parts[0][0]].start if parts else first.start
        paths: list[tuple[tuple[str, ...], Element]] = [((first.id,), first)]
        while paths:
            path, last = paths.pop()
            length = last.end - first.start
            if (
                _exceeds(duty_type.part_duration, length)
                or _exceeds(duty_type.duty_time, used + length)
                or _exceeds(duty_type.spread, last.end - duty_start)
            ):
                continue
            if last.can_end:
                yield Duty(duty_type.name, (*parts, path))
            if last.can_end or duty_type.linked_parts:
                yield from _add_part(instance, duty_type, (*parts, path), used + length)
            onward = (link.target for link in instance.links_from[last.id] if link.kind != "split")
            paths += [((*path, target), instance.elements[target]) for target in onward]


def _firsts(instance: Instance, duty_type: DutyType, before: Element | None) -> list[Element]:
    """What a part may begin with."""
    if before and duty_type.linked_parts:
        return [instance.elements[link.target] for link in instance.links_from[before.id] if link.may_split(duty_type)]
    return [
        element
        for element in instance.elements.values()
        if element.can_start and (before is None or element.start > before.end)
    ]


def _exceeds(limit: Limit, value: int) -> bool:
    return limit.max is not None and value > limit.max
