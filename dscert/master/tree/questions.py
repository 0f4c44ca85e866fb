"""The questions that a fractional solution answers with a fraction, so that both answers cut it off."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from dscert.model import Duty, Instance
from dscert.model.branching import LAST_POSITION, AtMost, Follows, InPart, OfType, OnLink, Working

WHOLE_TOLERANCE = 1e-5
EVENNESS_DECIMALS = 6  # a solver's noise beyond these must not decide between questions

Asked = AtMost | Follows | InPart | OfType | OnLink | Working
Values = Mapping[Duty, float]
_Kind = Callable[[Instance, Duty], Iterator[Asked]]
"""It yields the questions of its kind in which a duty counts. Any limit in them is still 0."""


class Split(NamedTuple):
    """`amount` is how much of the solution the question counts."""

    question: Asked
    amount: float


def is_whole(values: Values) -> bool:
    return not any(map(_is_fraction, values.values()))


def on_all_duties(values: Values) -> list[Split]:
    """Fixed costs make the number of duties matter most."""
    return _fractional({AtMost(None, 0): sum(values.values())})


def by_kind(instance: Instance, values: Values) -> list[list[Split]]:
    """Those whose answers one search can price. Within each kind, the most even comes first."""
    kinds: tuple[_Kind, ...] = (_by_type, _by_link, _by_element)
    amounts_by_kind = [defaultdict[Asked, float](float) for _ in kinds]
    for kind, amounts in zip(kinds, amounts_by_kind, strict=True):
        for duty, value in values.items():
            for question in kind(instance, duty):
                amounts[question] += value
    return [_fractional(amounts) for amounts in amounts_by_kind]


def on_several_elements(instance: Instance, values: Values) -> list[Split]:
    """The last resort, whose answers multiply the searches. Every vertex that is not whole has one.

    Take a fractional duty that no other of its type contains. A vertex has no second duty with the same column, so
    all else that is of that type and works those elements is whole. Conditions are dropped while a fraction is left.
    """
    splits = []
    for duty in (duty for duty, value in values.items() if _is_fraction(value)):

        def amount_of(question: Working) -> float:
            return sum(value for other, value in values.items() if question.counts(other, instance))

        question = Working(tuple(duty.elements), duty.type, 0)
        if not _is_fraction(amount_of(question)):
            continue
        for name in duty.elements:
            looser = replace(question, elements=tuple(other for other in question.elements if other != name))
            if _is_fraction(amount_of(looser)):
                question = looser
        if _is_fraction(amount_of(of_any_type := replace(question, duty_type=None))):
            question = of_any_type
        splits += _fractional({question: amount_of(question)})
    fewest = min((_conditions(split.question) for split in splits), default=0)
    return _most_even_first(split for split in dict.fromkeys(splits) if _conditions(split.question) == fewest)


def _conditions(question: Asked) -> int:
    assert isinstance(question, Working)
    return len(question.elements) + (0 if question.duty_type is None else 1)


def _fractional(amounts: Mapping[Asked, float]) -> list[Split]:
    splits = []
    for question, amount in amounts.items():
        if _is_fraction(amount):
            if isinstance(question, AtMost | OnLink | Working):
                question = replace(question, count=math.floor(amount))
            splits.append(Split(question, amount))
    return _most_even_first(splits)


def _most_even_first(splits: Iterable[Split]) -> list[Split]:
    return sorted(splits, key=lambda split: -round(_distance_from_whole(split.amount), EVENNESS_DECIMALS))


def _is_fraction(value: float) -> bool:
    return _distance_from_whole(value) > WHOLE_TOLERANCE


def _distance_from_whole(value: float) -> float:
    return abs(value - round(value))


def _by_type(_: Instance, duty: Duty) -> Iterator[Asked]:
    yield AtMost(duty.type, 0)


def _by_link(instance: Instance, duty: Duty) -> Iterator[Asked]:
    """At a task that is covered once, an answer only removes links, which needs no row."""
    for pair in duty.pairs(instance):
        is_exclusive = any(instance.elements[name].cover == "once" for name in pair)
        yield Follows(*pair) if is_exclusive else OnLink(*pair, 0)


def _by_element(instance: Instance, duty: Duty) -> Iterator[Asked]:
    for parts_before, part in enumerate(duty.parts):
        for name in part:
            element = instance.elements[name]
            if element.cover == "once":
                yield OfType(name, duty.type)
                yield InPart(name, min(parts_before, LAST_POSITION))
            elif element.kind == "task" or element.cover == "at_least_once":
                yield Working((name,), None, 0)
