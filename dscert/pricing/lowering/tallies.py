"""Sums along a duty that no limit of a plain type measures. Times are ticks, and money is units."""

from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Sum:
    """A whole number for each duty, in which the fields count once for each thing that they name.

    `of_elements`, `of_links` and `of_joins` hold an amount for each of the instance's elements or links, in its order,
    or else one amount for all. A join is a link that leads from part to part.
    The two arrays of the gaps have an entry for each band of the type, with a first band from 0. A gap of a band adds
    its `of_gaps`, and its `per_gap_tick` for each of its ticks.
    """

    of_duty: int = 0
    per_tick: int = 0  # of duty time
    per_credited_tick: int = 0
    of_elements: Ints | int = 0
    of_links: Ints | int = 0
    of_joins: Ints | int = 0
    of_gaps: Ints | int = 0
    per_gap_tick: Ints | int = 0

    def less(self, other: Self, factor: int, other_factor: int) -> Self:
        """`factor * self - other_factor * other`"""
        names = (field.name for field in fields(self))
        return type(self)(*(factor * getattr(self, name) - other_factor * getattr(other, name) for name in names))


class Tally(NamedTuple):
    """A sum that may not pass `most`, with the price of a `Limit`.

    If it has a `most`, a `rate` or an `under`, then no step of a duty lowers it.
    """

    sum: Sum
    most: int | None = None
    rate: int = 0
    target: int = 0
    under: int = 0
    over: int = 0
    largest_factor: int = 1  # by which a time was multiplied

    @property
    def is_linear(self) -> bool:
        return self.most is None and not self.under and not self.over


def amounts_at(amounts: Ints | int, numbers: Ints) -> Ints:
    """The amount of each of these elements, links or bands. The number -1 stands for none, and has 0."""
    if isinstance(amounts, int):
        return np.where(numbers >= 0, amounts, 0)
    return np.append(amounts, 0)[numbers]
