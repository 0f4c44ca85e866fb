"""The values that a plan's duties have for one limit."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, Self

from dscert.files.values.times import seconds_text
from dscert.model.text import natural_order


class Sample:
    def __init__(self) -> None:
        self._duties: dict[int, list[str]] = {}

    @classmethod
    def of(cls, values: Mapping[str, int]) -> Self:
        sample = cls()
        for duty, value in values.items():
            sample.add(max(0, value), duty)
        return sample

    def add(self, value: int, duty: str) -> None:
        self._duties.setdefault(value, []).append(duty)

    @property
    def min(self) -> int:
        return min(self._duties)

    @property
    def max(self) -> int:
        return max(self._duties)

    def __bool__(self) -> bool:
        return bool(self._duties)

    def origins(self, sides: Sequence[Literal["min", "max"]], show: Callable[[int], str]) -> str:
        if len(sides) == 1 or len(self._duties) == 1:
            return self.origin(sides[0], show)
        return "; ".join(f"{side}: {self.origin(side, show)}" for side in sides)

    def origin(self, side: Literal["min", "max"], show: Callable[[int], str] = seconds_text) -> str:
        """The duty that sets the limit, and the value that comes next, so that an outlier shows."""
        value, *others = sorted(self._duties, reverse=side == "max")
        first, *equals = sorted(set(self._duties[value]), key=natural_order)
        duties = f"duty {first} and {len(equals)} more" if equals else f"duty {first}"
        return f"{duties}, next {show(others[0])}" if others else f"{duties}, no other value"
