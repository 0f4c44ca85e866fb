"""What the plain numbers of a column stand for, judged from all of them."""

import math
import re
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from dscert.files.problems import BadValueError, shown
from dscert.files.values.times import seems_hhmm
from dscert.imports.settings import Notation
from dscert.model.units import DAY, HOUR, MINUTE

MEANINGS: dict[Notation, str] = {
    "hhmm": "hours and minutes",
    "h.mm": "hours and minutes",
    "hours": "decimal hours",
    "minutes": "minutes",
    "seconds": "seconds",
    "days": "fractions of a day",
}

_UNITS = {"hours": HOUR, "minutes": MINUTE, "seconds": 1, "days": DAY}
_LATEST_HOUR = 36  # of a service day
_LONGEST_HOURS = 16  # of anything within a duty
_SHORTEST_MINUTES = 10  # that the longest in a column of lengths is likely to have
_HOURS_IN_A_HEADER = re.compile(r"(?i)(?<![a-z])(?:h|hrs?|hours?|std|stunden|heures|horas|uren)(?![a-z])")
_FIRST_DATE = 20_000  # a spreadsheet's number for a day in 1954
_QUARTERS = {0, 25, 50, 75}
_DECIMAL_MINUTES = {round(minute * 100 / 60) for minute in range(60)}
_ENOUGH_FOR_HHMM = 6  # so many minutes all end below 60 once in 20 tables
_SLIPS = Fraction(1, 10)  # a smaller share of cells against a notation is taken for typing errors


class Guess(NamedTuple):
    """The `rival` would read the numbers too, and otherwise."""

    notation: Notation
    rival: Notation | None = None


def value_of(number: str) -> Fraction:
    return Fraction(number.replace(",", ".").replace("−", "-"))


def is_whole(number: str) -> bool:
    return not _decimals(number)


def _decimals(number: str) -> str:
    return number.replace(",", ".").partition(".")[2]


def seconds_of(number: str, notation: Notation) -> int:
    value = value_of(number)
    if notation in _UNITS:
        return _rounded(value * _UNITS[notation], number, notation)
    as_hhmm = abs(value) * 100 if notation == "h.mm" else abs(value)
    hours, minutes = divmod(as_hhmm, 100)
    if minutes >= 60 or minutes.denominator > 1:
        raise BadValueError(f"{shown(number)} is not hours and minutes, as the other numbers are", "Write H:MM")
    seconds = int(hours * HOUR + minutes * MINUTE)
    return -seconds if value < 0 else seconds


def _rounded(seconds: Fraction, number: str, notation: Notation) -> int:
    """6.33 hours are 6:20, to the digits given."""
    precision = Fraction(_UNITS[notation], 10 ** len(_decimals(number)))
    minute = MINUTE * round(seconds / MINUTE)
    return minute if notation in ("hours", "days") and abs(minute - seconds) < precision else round(seconds)


def guess_for_clocks(numbers: Collection[str], is_among_colons: bool) -> Guess:
    """`is_among_colons`: most times of the table are no plain numbers."""
    values = [value_of(number) for number in numbers]
    largest, has_fractions = max(values), any(value.denominator > 1 for value in values)
    if min(values) > _FIRST_DATE and (has_fractions or largest - min(values) < _LATEST_HOUR):
        return Guess("days")
    if largest <= 0:
        return Guess("minutes")
    if largest > _LATEST_HOUR:
        return Guess("minutes") if has_fractions else _for_whole_numbers([str(int(value)) for value in values], numbers)
    if not has_fractions and all(map(is_whole, numbers)):
        if seems_hhmm(numbers):
            return Guess("hhmm")
        return Guess("minutes", "hhmm") if is_among_colons else Guess("hours", "minutes")
    if largest * 24 <= _LATEST_HOUR:
        if is_among_colons and all(len(_decimals(number)) == 2 and int(_decimals(number)) < 60 for number in numbers):
            return Guess("h.mm", "days")
        return Guess("days")
    return _for_hours(numbers)


def _for_whole_numbers(numbers: list[str], as_written: Collection[str]) -> Guess:
    values = {int(number) for number in numbers}
    if max(values) > _LATEST_HOUR * 100:
        return Guess("seconds") if all(value % 60 == 0 for value in values) else Guess("seconds", "minutes")
    against = sum(abs(value) % 100 >= 60 for value in values)
    is_padded = any(re.fullmatch(r"0\d{3}", number) and int(number) for number in as_written)
    if against:
        return Guess("hhmm" if is_padded and against < _SLIPS * len(values) else "minutes")
    if is_padded or seems_hhmm(numbers):
        return Guess("hhmm")
    # Timetables like round minutes, so the reading that gives the rounder ones is the likelier.
    step_as_minutes, step_as_hhmm = math.gcd(60, *values), math.gcd(60, *(abs(value) % 100 for value in values))
    if step_as_hhmm == step_as_minutes:
        is_hhmm = len(values) >= _ENOUGH_FOR_HHMM or max(values) * 60 > DAY
    else:
        is_hhmm = step_as_hhmm > step_as_minutes or max(values) > _LATEST_HOUR * 60
    return Guess("hhmm", "minutes") if is_hhmm else Guess("minutes", "hhmm")


def _for_hours(numbers: Collection[str]) -> Guess:
    """6.30 is half past six, and so is 6.5."""
    hundredths = [value_of(number) * 100 % 100 for number in numbers]
    against = sum(part >= 60 or part.denominator > 1 for part in hundredths)
    could_be_decimal = set(hundredths) <= _DECIMAL_MINUTES
    if against >= _SLIPS * len(numbers) or (against and could_be_decimal):
        return Guess("hours")
    if not any(hundredths) or not could_be_decimal or any(re.match(r"0\d", number) for number in numbers):
        return Guess("h.mm")
    if set(hundredths) <= _QUARTERS:
        return Guess("hours", "h.mm")
    is_round = all(part % 5 == 0 for part in hundredths) and any(len(_decimals(number)) == 2 for number in numbers)
    return Guess("h.mm") if is_round or len(set(hundredths)) >= 2 * _ENOUGH_FOR_HHMM else Guess("h.mm", "hours")


def guess_for_lengths(numbers: Collection[str], header: str, of_clocks: Notation | None) -> Guess:
    """A unit in the header counts first, and then the notation of the table's clock times."""
    largest = max(map(value_of, numbers))
    if re.search(r"(?i)(?<![a-z])min", header) or not largest:
        return Guess("minutes")
    if of_clocks == "seconds" or (of_clocks == "days" and largest < 1):
        return Guess(of_clocks)
    if all(map(is_whole, numbers)) and all(int(number[-2:].lstrip("-−")) < 60 for number in numbers):
        if any(re.fullmatch(r"0\d{2,3}", number) for number in numbers):
            return Guess("hhmm")
        if largest >= 100 and of_clocks == "hhmm":
            return Guess("hhmm", "minutes")
    if largest > _LONGEST_HOURS:
        return Guess("minutes")
    names_hours = bool(_HOURS_IN_A_HEADER.search(header))
    if all(value_of(number).denominator == 1 for number in numbers):
        if names_hours:
            return Guess("hours")
        return Guess("minutes", "hours") if largest >= _SHORTEST_MINUTES else Guess("hours", "minutes")
    if largest < 1 and any(len(_decimals(number)) > 3 for number in numbers):
        return Guess("days")
    guess = _for_hours(numbers)
    if of_clocks == "hours" or (of_clocks == "h.mm" and guess.rival):
        return Guess(of_clocks)
    return Guess("hours") if names_hours and guess.notation == "hours" else guess
