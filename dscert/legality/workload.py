"""What a duty asks of its driver, whatever the contract pays for it."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from dscert.legality.evaluator import Evaluation
from dscert.legality.segments import Span
from dscert.model import Duty, Element, Instance, Link

LONG_GAP = 90 * 60
_DAY, _NIGHTFALL, _DAYBREAK = 24 * 3600, 21 * 3600, 5 * 3600


class Workload(NamedTuple):
    """In seconds. A guarantee is not counted as paid.

    A gap runs from one task to the next. A break is what is left of it without travel and signing on and off.
    """

    paid: int
    spread: int
    longest_gap: int
    longest_break: int
    longest_night_break: int
    with_vehicle: int  # between two tasks of one block, without leaving it
    paid_with_vehicle: int


def workload_of(instance: Instance, duty: Duty, evaluation: Evaluation) -> Workload:
    elements = [instance.elements[name] for name in duty.elements]
    tasks = [element for element in elements if element.kind == "task"]
    spread = elements[-1].end - elements[0].start
    splits = list(_splits(instance, duty))
    unpaid = unpaid_spans(instance, duty, evaluation)
    breaks = [*splits, *_rests(instance, duty)]
    layovers = list(_layovers(instance, duty))
    with_vehicle = _length(layovers)
    unpaid_layovers = [rest for rest in unpaid if any(start <= rest.start < end for start, end in layovers)]
    return Workload(
        paid=spread - _length(splits) - _length(unpaid),
        spread=spread,
        longest_gap=max((after.start - before.end for before, after in pairwise(tasks)), default=0),
        longest_break=max((end - start for start, end in breaks), default=0),
        longest_night_break=max((end - start for start, end in filter(reaches_into_night, breaks)), default=0),
        with_vehicle=with_vehicle,
        paid_with_vehicle=with_vehicle - _length(unpaid_layovers),
    )


def reaches_into_night(span: Span) -> bool:
    morning = span.start - span.start % _DAY
    return span.start < morning + _DAYBREAK or span.end > morning + _NIGHTFALL


def standing_time(instance: Instance) -> int:
    """The seconds between successive tasks of all blocks, with or without a driver."""
    total = 0
    for tasks in _vehicles(instance):
        latest = tasks[0].start
        for task in tasks:
            total += max(0, task.start - latest)
            latest = max(latest, task.end)
    return total


def _vehicles(instance: Instance) -> Iterable[list[Element]]:
    """One depot may hand a vehicle to another. But a block that runs at two depots at once is two vehicles."""
    blocks = defaultdict[str, list[Element]](list)
    for task in instance.elements.values():
        if task.kind == "task" and task.block:
            blocks[task.block].append(task)
    types = instance.rules.duty_types
    for tasks in blocks.values():
        if all(before.end <= after.start for before, after in pairwise(tasks)):
            yield tasks
            continue
        by_depot = defaultdict[frozenset[str], list[Element]](list)
        for task in tasks:
            by_depot[frozenset(kind.depot for name, kind in types.items() if task.admits(name))].append(task)
        yield from by_depot.values()


def _length(spans: Iterable[Span]) -> int:
    return sum(end - start for start, end in spans)


def _splits(instance: Instance, duty: Duty) -> Iterable[Span]:
    for before, after in pairwise(duty.parts):
        link = instance.links.get((before[-1], after[0])) if duty.is_linked(instance) else None
        yield (
            _rest(instance, link)
            if link
            else Span(instance.elements[before[-1]].end, instance.elements[after[0]].start)
        )


def _rests(instance: Instance, duty: Duty) -> Iterable[Span]:
    links = (instance.links.get(pair) for part in duty.parts for pair in pairwise(part))
    return (_rest(instance, link) for link in links if link and link.rest)


def _rest(instance: Instance, link: Link) -> Span:
    end = instance.elements[link.target].start - link.travel_after
    return Span(end - link.rest, end)


def unpaid_spans(instance: Instance, duty: Duty, evaluation: Evaluation) -> list[Span]:
    match instance.rules.duty_types[duty.type].paid_measure:
        case "work":
            return [Span(credit.start, credit.end) for part in evaluation.parts for credit in part.credits]
        case "paid_time":
            return list(evaluation.unpaid)
    return []


def _layovers(instance: Instance, duty: Duty) -> Iterable[Span]:
    for part in duty.parts:
        task = None  # the latest, while its driver is still with the vehicle
        for before, name in pairwise(("", *part)):
            element, link = instance.elements[name], instance.links.get((before, name))
            if link is None or link.kind != "stay":
                task = None
            if element.is_layover:
                yield Span(element.start, element.end)
                task = None
            elif element.kind == "task":
                if task and task.block and task.block == element.block:
                    yield Span(task.end, element.start)
                task = element
