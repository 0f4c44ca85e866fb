"""Times and exact numbers as people read them."""

import math
import re
from fractions import Fraction
from typing import Literal


def clock_text(seconds: int) -> str:
    """`H:MM`, or `H:MM:SS` where there are seconds."""
    minutes, second = divmod(abs(seconds), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60}:{minutes % 60:02}"
    return f"{text}:{second:02}" if second else text


def duration_text(seconds: int) -> str:
    minutes, second = divmod(seconds, 60)
    return f"{minutes} min {second} s" if second else f"{minutes} min"


def decimal_text(value: Fraction, places: int = 18, rounding: Literal["down", "up", "nearest"] = "nearest") -> str:
    """At most `places` decimals, with no trailing zeros and no exponent."""
    scaled = value * 10**places
    digits = math.floor(scaled) if rounding == "down" else math.ceil(scaled) if rounding == "up" else round(scaled)
    whole, decimals = divmod(abs(digits), 10**places)
    return f"{'-' if digits < 0 else ''}{whole}.{decimals:0{places}}".rstrip("0").rstrip(".")


def counted(number: int, noun: str) -> str:
    plural = f"{noun[:-1]}ies" if re.search("[^aeou]y$", noun) else f"{noun}s"
    return f"{number} {noun if number == 1 else plural}"


def natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """A sort key that puts 2 before 10."""
    runs = re.split(r"0*([0-9]+)", name)
    return [(len(run) if index % 2 else 0, run.casefold()) for index, run in enumerate(runs)], name
