"""The bus driver scheduling benchmark of TU Wien (Kletzander, Mannelli Mazzoli, Musliu and Van Hentenryck, 2025)."""

import json
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.instance.collector import collector_paused
from dscert.files.linking.places import Place
from dscert.files.linking.supplements import with_supplements
from dscert.files.problems import Problems, shown
from dscert.files.rules.writing import rules_text
from dscert.files.storage.disk import read_bytes
from dscert.files.values.decoding import decode
from dscert.imports.imported import Imported
from dscert.model import Column, Duty, DutyType, Element, Instance, Limit, Link, Rules, Solution
from dscert.model.instance import SIGN_OFF, SIGN_ON
from dscert.model.units import MINUTE
from dscert.presets.loading import load_rules

CHANGE_COST, SPLIT_COST = 30, 180
_LARGEST_FILE = 16 * size_limits.MIB
_MOST_MINUTES = size_limits.SECONDS // MINUTE // 2  # so that a leg's end and its sign-off together stay in range
_LAYOUT = "The file is a JSON object with legs (tour, start, end, startPos, endPos), distances and extra"
_OPENING = (
    "# The rules of the TU Wien bus driver scheduling benchmark (JAIR 2025, doi 10.1613/jair.1.19027).\n"
    f"# The links bear the cost of each minute's ride, and of {CHANGE_COST} for a change of vehicle.\n\n"
)


class _Timetable(NamedTuple):
    legs: list[Element]
    distances: dict[tuple[str, str], int]
    places: dict[str, Place]


@collector_paused()
def import_bdsp(file: str | Path, solution: str | Path | None = None) -> Imported:
    """Leg n, counted from 0 in the order of their starts, is the task `Ln`. `solution` is a matrix of 0 and 1."""
    timetable, driver = _read_timetable(Path(file)), _driver()
    elements, links = with_supplements(timetable.legs, timetable.places.__getitem__)
    for link in _links(timetable, driver):
        links.append(link)
        if len(links) > size_limits.LINKS:
            raise InputError(Problem(str(file), f"needs over {size_limits.LINKS:,} links", "Use a smaller instance"))
    instance = Instance.build(elements, links, Rules(Path(file).stem, {driver.name: driver}))
    plan = None if solution is None else Solution(tuple(_columns(Path(solution), timetable.legs, instance)))
    return Imported(instance, _OPENING + rules_text(instance.rules), solution=plan)


def _driver() -> DutyType:
    """The Austrian agreement as the benchmark's validator reads it. A split that stays with its tour is no change."""
    [driver] = load_rules("at-regional").rules.duty_types.values()
    forced = tuple(replace(rule, forced=True) for rule in driver.driving_rules)
    return replace(driver, driving_rules=forced, pieces=Limit(), parts=replace(driver.parts, over=Fraction(SPLIT_COST)))


def _links(timetable: _Timetable, driver: DutyType) -> Iterator[Link]:
    """Between all legs that can follow each other within the longest spread."""
    legs, cost = timetable.legs, cache(Fraction)
    assert driver.spread.max and driver.part_gap.min
    for number, source in enumerate(legs):
        for target in legs[number + 1 :]:
            gap = target.start - source.end
            is_change = source.block != target.block
            distance = timetable.distances[source.destination, target.origin]
            ride = distance if source.destination != target.origin else 0
            least_gap = distance if is_change else ride  # the distance from a place to itself is the time to change
            if gap < least_gap or target.end - source.start > driver.spread.max:
                continue
            kind: Literal["stay", "change", "split"] = "change" if is_change else "stay"
            if gap - ride >= driver.part_gap.min:
                kind = "split"
            price = ride // MINUTE
            if is_change:
                price += CHANGE_COST
            yield Link(source.id, target.id, kind, gap - ride, cost(price), travel_after=ride)


def _read_timetable(path: Path) -> _Timetable:
    try:
        content = json.loads(decode(read_bytes(path, _LARGEST_FILE), str(path)))
    except (ValueError, RecursionError) as error:
        row, column = getattr(error, "lineno", None), str(getattr(error, "colno", "")) or None
        raise InputError(Problem(str(path), "is not valid JSON", _LAYOUT, row, column)) from None

    def refusal(keys: tuple[str | int, ...], message: str, remedy: str = _LAYOUT) -> InputError:
        return InputError(Problem(str(path), f"{'.'.join(map(str, keys))} {message}", remedy))

    def at(*keys: str | int) -> Any:
        value = content
        for depth, key in enumerate(keys, 1):
            if not (isinstance(key, int) or (isinstance(value, dict) and key in value)):
                raise refusal(keys[:depth], "is missing")
            value = value[key]
        return value

    def whole(*keys: str | int, most: int = size_limits.AMOUNT) -> int:
        if type(value := at(*keys)) not in (int, float) or not 0 <= value <= most or value % 1:
            raise refusal(keys, f"is {shown(str(value))}", f"Use a whole number from 0 to {most:,}")
        return int(value)

    def seconds(*keys: str | int) -> int:
        return MINUTE * whole(*keys, most=_MOST_MINUTES)

    if not isinstance(listed := at("legs"), list) or not 0 < len(listed) <= size_limits.COUNT:
        raise refusal(("legs",), f"is no list of 1 to {size_limits.COUNT:,} legs")
    legs = []
    for index in range(len(listed)):
        start, end = (seconds("legs", index, key) for key in ("start", "end"))
        if end < start:
            raise refusal(("legs", index), "ends before it starts", "After midnight, minutes go on past 1440")
        tour, origin, destination = (str(whole("legs", index, key)) for key in ("tour", "startPos", "endPos"))
        legs.append(Element("", start, end, driving=end - start, block=tour, origin=origin, destination=destination))
    legs = [replace(leg, id=f"L{number}") for number, leg in enumerate(sorted(legs, key=lambda leg: leg.start))]
    origins, destinations = sorted({leg.origin for leg in legs}), sorted({leg.destination for leg in legs})
    distances = {
        (arrival, departure): MINUTE * whole("distances", arrival, departure)
        for arrival in destinations
        for departure in origins
    }
    places = {
        name: Place(seconds("extra", name, "startWork"), seconds("extra", name, "endWork"))
        for name in origins + destinations
    }
    return _Timetable(legs, distances, places)


def _columns(path: Path, legs: list[Element], instance: Instance) -> Iterator[Column]:
    """A duty's id is its row."""
    problems, [driver] = Problems(), instance.rules.duty_types
    lines = decode(read_bytes(path), str(path)).replace(";", ",").replace("\t", ",").splitlines()
    for row, line in enumerate(lines, 1):
        cells = [cell.strip(' "') for cell in line.split(",")]
        if not any(cells):
            continue
        if len(cells) != len(legs):
            message = f"has {len(cells):,} columns, but there are {len(legs):,} legs"
            problems.add(Problem(str(path), message, "Give the solution of this very instance, with no header", row))
        elif odd := [number for number, cell in enumerate(cells) if cell not in ("0", "1", "0.0", "1.0")]:
            problems.add(Problem(str(path), f"holds {shown(cells[odd[0]])}", "Use 0 or 1", row, str(odd[0] + 1)))
        elif names := [leg.id for leg, cell in zip(legs, cells, strict=True) if cell[0] == "1"]:
            yield Column(str(row), Duty(driver, _parts(names, instance)))
    problems.raise_any()


def _parts(legs: list[str], instance: Instance) -> tuple[tuple[str, ...], ...]:
    names = [name for name in (legs[0] + SIGN_ON, *legs, legs[-1] + SIGN_OFF) if name in instance.elements]
    parts = [[names[0]]]
    for pair in pairwise(names):
        if (link := instance.links.get(pair)) and link.kind == "split":
            parts.append([])
        parts[-1].append(pair[1])
    return tuple(map(tuple, parts))
