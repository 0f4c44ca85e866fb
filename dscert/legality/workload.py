"""What a duty asks of its driver, whatever the contract pays for it."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from dscert.legality.evaluator import Evaluation
from dscert.legality.segments import Span, rest_of, split_before, starts_within, total_length
from dscert.model import Duty, Instance
from dscert.model.units import DAY, HOUR, MINUTE

MEAL_GAP = 30 * MINUTE
LONG_GAP = 90 * MINUTE
_NIGHTFALL, _DAYBREAK = 21 * HOUR, 5 * HOUR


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
    tasks = [element for name in duty.elements if (element := instance.elements[name]).kind == "task"]
    unpaid = evaluation.not_paid(instance.rules.duty_types[duty.type])
    splits = [split_before(instance, duty, index) for index in range(1, len(duty.parts))]
    breaks = [*splits, *_rests_on_links(instance, duty)]
    layovers = list(attended_layovers(instance, duty))
    with_vehicle = total_length(layovers)
    return Workload(
        paid=evaluation.measure("duty_time") - total_length(unpaid),
        spread=evaluation.measure("spread"),
        longest_gap=max((after.start - before.end for before, after in pairwise(tasks)), default=0),
        longest_break=_longest(breaks),
        longest_night_break=_longest(filter(reaches_into_night, breaks)),
        with_vehicle=with_vehicle,
        paid_with_vehicle=with_vehicle - total_length(rest for rest in unpaid if starts_within(rest, layovers)),
    )


def reaches_into_night(span: Span) -> bool:
    midnight = span.start - span.start % DAY
    return span.start < midnight + _DAYBREAK or span.end > midnight + _NIGHTFALL


def _longest(spans: Iterable[Span]) -> int:
    return max((end - start for start, end in spans), default=0)


def _rests_on_links(instance: Instance, duty: Duty) -> Iterable[Span]:
    links = (instance.links.get(pair) for part in duty.parts for pair in pairwise(part))
    return (rest_of(instance, link) for link in links if link and link.rest)


def attended_layovers(instance: Instance, duty: Duty) -> Iterable[Span]:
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
