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
    if len(parts) + 1 >= duty_type.part_counts.stop:
        return
    for first in instance.elements.values():
        if not first.can_start or (parts and first.start <= instance.elements[parts[-1][-1]].end):
            continue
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
                yield from _add_part(instance, duty_type, (*parts, path), used + length)
            paths += [((*path, link.target), instance.elements[link.target]) for link in instance.links_from[last.id]]


def _exceeds(limit: Limit, value: int) -> bool:
    return limit.max is not None and value > limit.max
