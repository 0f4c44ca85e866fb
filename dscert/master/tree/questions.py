"""Which question to ask of a fractional solution."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from dscert.model import Duty, Instance
from dscert.model.branching import AtMost, Follows, InPart, OfType, Question, Uses

WHOLE = 1e-5
"""A value this near to a whole number counts as one."""


def open_questions(instance: Instance, values: Mapping[Duty, float], may_name_duties: bool) -> list[Question]:
    """Those of the first kind that the solution answers with a fraction, the most evenly split first.

    Fixed costs make the number of duties matter most.
    """
    kinds = (_in_all, _by_type, _by_link, _by_element, *[_by_duty] * may_name_duties)
    for kind in kinds:
        sums: defaultdict[Question, float] = defaultdict(float)
        for question, value in kind(instance, values):
            sums[question] += value
        evenness = {question: min(value % 1, -value % 1) for question, value in sums.items()}
        if split := [question for question in sums if evenness[question] > WHOLE]:
            return sorted(split, key=lambda question: -round(evenness[question], 6))
    return []


_Answers = Iterator[tuple[Question, float]]


def _in_all(_: Instance, values: Mapping[Duty, float]) -> _Answers:
    total = sum(values.values())
    yield AtMost(None, math.floor(total)), total


def _by_type(instance: Instance, values: Mapping[Duty, float]) -> _Answers:
    for name in instance.rules.duty_types:
        total = sum(value for duty, value in values.items() if duty.type == name)
        yield AtMost(name, math.floor(total)), total


def _by_link(instance: Instance, values: Mapping[Duty, float]) -> _Answers:
    for duty, value in values.items():
        for pair in duty.pairs(instance):
            if any(instance.elements[name].cover == "once" for name in pair):
                yield Follows(*pair), value


def _by_element(instance: Instance, values: Mapping[Duty, float]) -> _Answers:
    for duty, value in values.items():
        for count, part in enumerate(duty.parts):
            for name in (name for name in part if instance.elements[name].cover == "once"):
                yield from ((OfType(name, duty.type), value), (InPart(name, min(count, 2)), value))


def _by_duty(_: Instance, values: Mapping[Duty, float]) -> _Answers:
    return ((Uses(duty), value) for duty, value in values.items())
