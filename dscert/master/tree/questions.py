"""Which question to ask of a fractional solution."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

from dscert.model import Duty, Instance
from dscert.model.branching import AtMost, Follows, InPart, OfType, Question, Uses

WHOLE_TOLERANCE = 1e-5
EVENNESS_DECIMALS = 6  # a solver's noise beyond these must not decide between questions
LAST_POSITION = 2  # the third part and all later ones share one position

Values = Mapping[Duty, float]
_Answers = Iterator[tuple[Question, float]]
QuestionKind = Callable[[Instance, Values], _Answers]
"""It yields questions with amounts. The amounts of one question add up to the solution's answer."""


def is_whole(values: Values) -> bool:
    return all(_distance_from_whole(value) <= WHOLE_TOLERANCE for value in values.values())


def best_question(instance: Instance, values: Values, kinds: Iterable[QuestionKind]) -> Question | None:
    """Of the first kind that the solution answers with a fraction, the question that splits it most evenly."""
    for kind in kinds:
        answers = defaultdict[Question, float](float)
        for question, amount in kind(instance, values):
            answers[question] += amount
        evenness = {
            question: round(distance, EVENNESS_DECIMALS)
            for question, answer in answers.items()
            if (distance := _distance_from_whole(answer)) > WHOLE_TOLERANCE
        }
        if evenness:
            return max(evenness, key=evenness.__getitem__)
    return None


def _distance_from_whole(value: float) -> float:
    return abs(value - round(value))


def _in_all(_: Instance, values: Values) -> _Answers:
    total = sum(values.values())
    yield AtMost(None, math.floor(total)), total


def _by_type(instance: Instance, values: Values) -> _Answers:
    for name in instance.rules.duty_types:
        total = sum(value for duty, value in values.items() if duty.type == name)
        yield AtMost(name, math.floor(total)), total


def _by_link(instance: Instance, values: Values) -> _Answers:
    for duty, value in values.items():
        for pair in duty.pairs(instance):
            if any(instance.elements[name].cover == "once" for name in pair):
                yield Follows(*pair), value


def _by_element(instance: Instance, values: Values) -> _Answers:
    for duty, value in values.items():
        for parts_before, part in enumerate(duty.parts):
            for name in part:
                if instance.elements[name].cover == "once":
                    yield OfType(name, duty.type), value
                    yield InPart(name, min(parts_before, LAST_POSITION)), value


def by_duty(_: Instance, values: Values) -> _Answers:
    """The last resort. Only pricing from the list of all duties can keep to its answers."""
    for duty, value in values.items():
        yield Uses(duty), value


SEARCHABLE_KINDS = (_in_all, _by_type, _by_link, _by_element)
"""The label search can keep to their answers. Fixed costs make the number of duties matter most, so it comes first."""
