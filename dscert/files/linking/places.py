"""Where a driver may begin, end and change, and how long signing on and off takes there."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from dscert.model import Element
from dscert.model.instance import SIGN_OFF, SIGN_ON
from dscert.model.units import MINUTE


class Period(NamedTuple):
    """From the clock time `first` up to and including `last`, signing takes `seconds`."""

    first: int
    last: int
    seconds: int


Signing = int | tuple[Period, ...]
"""Seconds for signing on or off, with the way from or to the depot: all day, or by the time of day."""


class Allowance(NamedTuple):
    """Seconds for one task: the `least` that may be needed, and what is `enough` for sure."""

    least: int
    enough: int


@dataclass(frozen=True)
class Place:
    """None: no part may begin, or end, here."""

    sign_on: Signing | None = None
    sign_off: Signing | None = None
    change: bool = True


OPEN, CLOSED = Place(sign_on=0, sign_off=0), Place(change=False)
USUAL_PLACE = Place(sign_on=10 * MINUTE, sign_off=5 * MINUTE)


def allowance(signing: Signing | None, clock: int) -> Allowance | None:
    """Between two periods it is unknown which of them holds."""
    if signing is None:
        return None
    if isinstance(signing, int):
        return Allowance(signing, signing)
    periods = [period for period in signing if period.first <= clock <= period.last]
    if not periods:
        before = max(
            (period for period in signing if period.last < clock), key=lambda period: period.last, default=None
        )
        after = min((period for period in signing if period.first > clock), default=None)
        periods = [period for period in (before, after) if period]
    lengths = [period.seconds for period in periods]
    return Allowance(min(lengths), max(lengths))


def longest(signing: Signing | None) -> int:
    if isinstance(signing, tuple):
        return max(period.seconds for period in signing)
    return signing or 0


def usual_signing(elements: Collection[Element]) -> Place:
    """Where no [places] table says how long it takes, the supplements that are named after their tasks do."""
    tasks = {element.id for element in elements if element.kind == "task"}

    def longest_named(suffix: str) -> int:
        named = (
            element for element in elements if element.kind == "supplement" and element.id.removesuffix(suffix) in tasks
        )
        return max((supplement.end - supplement.start for supplement in named), default=0)

    return Place(longest_named(SIGN_ON), longest_named(SIGN_OFF))


def places_of(elements: Iterable[Element]) -> set[str]:
    return {place for element in elements for place in (element.origin, element.destination)}
