"""The kinds of value that a tuning parameter can have, and the check that each keeps to its kind."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, NamedTuple, get_type_hints


class Between(NamedTuple):
    least: float
    most: float = math.inf


Amount = Annotated[float, Between(0)]
PositiveAmount = Annotated[float, Between(math.ulp(0))]
ExactAmount = Annotated[Fraction, Between(math.ulp(0))]
Share = Annotated[float, Between(0, 1)]
Growth = Annotated[float, Between(1)]
Count = Annotated[int, Between(0)]
PositiveCount = Annotated[int, Between(1)]
Counts = Annotated[tuple[int, ...], Between(0)]


@dataclass(frozen=True)
class Parameters:
    """A value outside the range of its field's kind raises `ValueError`."""

    def __post_init__(self) -> None:
        for name, kind in get_type_hints(type(self), include_extras=True).items():
            value = getattr(self, name)
            numbers = value if isinstance(value, tuple) else (value,)
            for least, most in getattr(kind, "__metadata__", ()):
                if not all(least <= number <= most for number in numbers):
                    raise ValueError(f"{type(self).__name__}.{name} is {value}, but must lie from {least} to {most}")
