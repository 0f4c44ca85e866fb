"""Numbers rounded only in their safe direction, and users' text made harmless."""

from fractions import Fraction
from typing import Literal

from dscert.model.text import clock_text, decimal_text

Rounding = Literal["down", "up", "nearest"]
_HAIR = Fraction(1, 10**6)


def printable(text: str) -> str:
    """Control, direction and other invisible characters as escapes, so that they steer no terminal and break no XML."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _fixed(value: Fraction, places: int, rounding: Rounding) -> str:
    whole, _, decimals = decimal_text(value, places, rounding).partition(".")
    return f"{whole}.{decimals:0<{places}}"


def money(value: Fraction, rounding: Rounding = "nearest") -> str:
    return _fixed(value, 4 if Fraction(1, 10**4) <= abs(value) < Fraction(1, 100) else 2, rounding)


def bound_text(value: Fraction) -> str:
    return money(value, "down")


def is_a_hair(ratio: Fraction | None) -> bool:
    return ratio is not None and 0 < abs(ratio) <= _HAIR


def hours_text(seconds: int) -> str:
    return clock_text(seconds) if seconds else "-"


def percent(ratio: Fraction | None) -> str:
    """A delta or a gap: rounded up, so that only a true 0 reads as 0%. A hair above that is the solvers' rounding."""
    if ratio is None:
        return "unbounded"
    if ratio == 0:
        return "0%"
    if is_a_hair(ratio):
        return "about 0%"
    return _fixed(100 * ratio, 4 if abs(ratio) < Fraction(1, 10**4) else 2, "up") + "%"
