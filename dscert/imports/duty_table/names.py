"""The names of a duty table's columns, as `--column` takes them and an import's recipe records them."""

from functools import cache
from typing import Literal

RowRole = Literal["driving", "task", "work"]
"""In the column `role`: a task that is driven, one that is not, and time between two events that is no rest."""

MOST_PIECES = 8
PIECES = range(1, MOST_PIECES + 1)

OF_A_ROW = {
    "duty": "the duty's id",
    "kind": "the kind of event",
    "type": "the duty's type",
    "piece": "the piece's id",
    "part": "the number of the part",
    "role": "whether it is driving, another task, or work between two",
    "service": "the service day",
    "depot": "the duty's depot",
    "is_paid": "whether a break is paid",
    "is_unpaid": "whether a break is unpaid",
    "paid": "paid time, to compare with",
    "work": "work, to compare with",
    "spread": "spread, to compare with",
    "total": "paid time, work or spread, to compare with",
}
OF_A_PIECE = {
    "start": "start time",
    "end": "end time",
    "times": "start and end time",
    "length": "length",
    "from": "place of start",
    "to": "place of end",
    "block": "vehicle",
    "route": "route",
    "sign_on": "time of signing on",
    "sign_off": "time of signing off",
    "sign_on_place": "place of signing on",
    "sign_off_place": "place of signing off",
}
OF_A_BREAK = {
    "break_start": "start of the break",
    "break_end": "time at which work on a vehicle goes on",
    "break_times": "start and end of the break",
    "break_length": "length of the break",
    "break_from": "place where work stops for the break",
    "break_to": "place where work goes on",
    "break_report": "end of the break, where travel follows it",
}

FIGURES = ("paid", "work", "spread", "total")
CLOCKS = ("sign_on", "start", "end", "sign_off", "break_start", "break_report", "break_end")
RANGES = {"times": ("start", "end"), "break_times": ("break_start", "break_end")}
LENGTHS = {"length": ("start", "end"), "break_length": ("break_start", "break_end")}
PLACES = ("from", "to", "break_from", "break_to", "sign_on_place", "sign_off_place")
PLACE_FOR_TIME = {
    "start": "from",
    "end": "to",
    "break_start": "break_from",
    "break_end": "break_to",
    "sign_on": "sign_on_place",
    "sign_off": "sign_off_place",
}
TIME_FOR_PLACE = {place: time for time, place in PLACE_FOR_TIME.items()}


@cache
def numbered(name: str, number: int) -> str:
    """`start`, `start2`, `start3`, ..."""
    return name if number == 1 else f"{name}{number}"


@cache
def stem_of(name: str) -> str:
    return name.rstrip("0123456789")


def number_of(name: str) -> int:
    return int(name.removeprefix(stem_of(name)) or 1)


def meaning_of(name: str) -> str:
    stem, number = stem_of(name), number_of(name)
    meaning = (OF_A_ROW | OF_A_PIECE | OF_A_BREAK)[stem]
    if number == 1:
        return meaning
    return f"{meaning} of piece {number}" if stem in OF_A_PIECE else f"{meaning} (break {number})"


NAMES = (*OF_A_ROW, *(numbered(name, number) for number in PIECES for name in (*OF_A_PIECE, *OF_A_BREAK)))
