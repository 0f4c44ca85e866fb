"""Clauses of an agreement that are no plain limits: pay by the clock, pay for gaps, and groups of work."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from fractions import Fraction

from dscert.model.text import clock_text


@dataclass(frozen=True)
class Hours:
    """A stretch of the clock, in seconds of the service day."""

    start: int
    end: int

    def __str__(self) -> str:
        return f"{clock_text(self.start)}-{clock_text(self.end)}"


@dataclass(frozen=True)
class ClockPay:
    """Each second on duty within the `hours`, which come round every day and last no longer, earns `rate`.

    A rest of `except_rests` or more earns nothing. With None, every rest within a part does.
    """

    name: str
    hours: Hours
    rate: Fraction
    except_rests: int | None = None


@dataclass(frozen=True)
class GapBand:
    """A gap between parts of `first` or more, up to the next band, is paid for `flat` and a `share` of all beyond."""

    first: int
    flat: Fraction = Fraction(0)
    share: Fraction = Fraction(0)


def paid_for_gap(bands: Sequence[GapBand], gap: int) -> Fraction:
    """In seconds. The bands are in rising order, and a gap below the first is not paid."""
    for band in reversed(bands):
        if gap >= band.first:
            return band.flat + band.share * (gap - band.first)
    return Fraction(0)


@dataclass(frozen=True)
class Group:
    """The tasks of some routes and blocks. In their names, `*` stands for any text and `?` for one letter."""

    name: str
    routes: tuple[str, ...] = ()
    blocks: tuple[str, ...] = ()

    def holds(self, route: str, block: str) -> bool:
        return _is_among(route, self.routes) or _is_among(block, self.blocks)


def _is_among(name: str, patterns: Sequence[str]) -> bool:
    return bool(name) and any(matches(name, pattern) for pattern in patterns)


def matches(name: str, pattern: str) -> bool:
    return fnmatchcase(name, pattern.replace("[", "[[]"))  # a bracket is a letter here


@dataclass(frozen=True)
class Unmixed:
    """One of the groups holds all of a duty's tasks, but for those that no group holds."""

    name: str
    groups: tuple[Group, ...]
