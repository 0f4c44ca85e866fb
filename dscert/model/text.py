"""Times and exact numbers as people read them."""

import math
import re
from fractions import Fraction
from typing import Literal

from dscert.model.units import MINUTE


def clock_text(seconds: int) -> str:
    """`H:MM`, or `H:MM:SS` where there are seconds."""
    minutes, second = divmod(abs(seconds), MINUTE)
    hour, minute = divmod(minutes, 60)
    sign = "-" if seconds < 0 else ""
    return f"{sign}{hour}:{minute:02}:{second:02}" if second else f"{sign}{hour}:{minute:02}"


def duration_text(seconds: int) -> str:
    minutes, second = divmod(seconds, MINUTE)
    return f"{minutes} min {second} s" if second else f"{minutes} min"


def decimal_text(value: Fraction, places: int = 18, rounding: Literal["down", "up", "nearest"] = "nearest") -> str:
    """At most `places` decimals, with no trailing zeros and no exponent."""
    scaled = value * 10**places
    if rounding == "down":
        digits = math.floor(scaled)
    elif rounding == "up":
        digits = math.ceil(scaled)
    else:
        digits = round(scaled)
    whole, decimals = divmod(abs(digits), 10**places)
    return f"{'-' if digits < 0 else ''}{whole}.{decimals:0{places}}".rstrip("0").rstrip(".")


def ratio_text(ratio: Fraction) -> str:
    """A percentage where that is exact, and else a fraction such as 1/3."""
    percent = decimal_text(100 * ratio)
    return f"{percent}%" if Fraction(percent) == 100 * ratio else str(ratio)


def counted(number: int, noun: str) -> str:
    plural = f"{noun[:-1]}ies" if re.search("[^aeou]y$", noun) else f"{noun}s"
    return f"{number} {noun if number == 1 else plural}"


def natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """A sort key that puts 2 before 10."""
    # Every second run is a number, and of two numbers the one with fewer digits is the smaller.
    runs = re.split(r"0*([0-9]+)", name)
    return [(len(run) if index % 2 else 0, run.casefold()) for index, run in enumerate(runs)], name
