"""The rules of the TU Wien benchmark, written from their description. It imports nothing of dscert.

`bdsp.py` has each plan judged here again, from the benchmark's own file. All times are minutes.
"""

import csv
import json
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

SHORTEST_REST, LONG_REST, SHORTEST_SPLIT = 15, 30, 180
MOST_SPAN, MOST_DRIVING, MOST_BLOCK, MOST_WORK = 840, 540, 240, 600
PAUSES_THAT_END_A_BLOCK = {30: 1, 20: 2, 15: 3}  # how many are needed, by their least length
REST_IS_DUE_FROM, LATEST_FIRST_REST = 360, 360
MORE_REST_IS_DUE_OVER, MORE_REST = 540, 45
PAID_MARGIN, CENTRE_MARGIN = 120, 180  # from both ends of a duty
CAP, CAP_IF_CENTRED = 60, 90
GUARANTEE, WORK_WEIGHT, CHANGE_COST, SPLIT_COST = 390, 2, 30, 180

Leg = dict[str, int]


class IllegalPlanError(Exception):
    pass


class Gap(NamedTuple):
    """Its `free` time comes first, and then the ride."""

    start: int
    free: int
    ride: int
    is_change: bool

    def overlap(self, start: int, end: int) -> int:
        return min(self.start + self.free, end) - max(self.start, start)


def plan_cost(instance_file: Path, duties_file: Path) -> int:
    """The cost of the plan in a `duties.csv` whose tasks are named by their legs. Raises `IllegalPlanError`."""
    problem = json.loads(instance_file.read_text())
    legs = sorted(problem["legs"], key=lambda leg: leg["start"])
    duties = [
        [int(name[1:]) for name in duty["elements"].split() if name[1:].isdigit()]
        for duty in csv.DictReader(duties_file.read_text().splitlines())
    ]
    _require(sorted(number for duty in duties for number in duty) == list(range(len(legs))), "each leg once")
    return sum(_duty_cost(problem, [legs[number] for number in duty]) for duty in duties)


def _duty_cost(problem: Any, legs: list[Leg]) -> int:
    start = legs[0]["start"] - problem["extra"][str(legs[0]["startPos"])]["startWork"]
    end = legs[-1]["end"] + problem["extra"][str(legs[-1]["endPos"])]["endWork"]
    gaps = [_gap(problem, before, after) for before, after in pairwise(legs)]
    splits = [gap for gap in gaps if gap.free >= SHORTEST_SPLIT]
    rests = [gap for gap in gaps if SHORTEST_REST <= gap.free < SHORTEST_SPLIT]

    def is_early(rest: Gap) -> bool:
        return rest.start - start - sum(split.free for split in splits if split.start < rest.start) <= LATEST_FIRST_REST

    is_rested = any(map(is_early, rests)) and any(rest.free >= LONG_REST for rest in rests)
    work = end - start - sum(split.free for split in splits) - (_unpaid(rests, start, end) if is_rested else 0)
    _require(end - start <= MOST_SPAN, "span")
    _require(sum(leg["end"] - leg["start"] for leg in legs) <= MOST_DRIVING, "driving")
    _require(_longest_block(legs) <= MOST_BLOCK, "driving block")
    _require(work <= MOST_WORK, "work")
    _require(work < REST_IS_DUE_FROM or is_rested, "rest")
    _require(work <= MORE_REST_IS_DUE_OVER or sum(rest.free for rest in rests) >= MORE_REST, "rest of a long day")
    of_gaps = sum(gap.ride for gap in gaps) + CHANGE_COST * sum(gap.is_change for gap in gaps)
    return int(WORK_WEIGHT * max(work, GUARANTEE) + end - start + of_gaps + SPLIT_COST * len(splits))


def _gap(problem: Any, before: Leg, after: Leg) -> Gap:
    distance = int(problem["distances"][str(before["endPos"])][str(after["startPos"])])
    length = after["start"] - before["end"]
    is_change = before["tour"] != after["tour"]
    is_same_place = before["endPos"] == after["startPos"]
    _require(length >= (0 if is_same_place and not is_change else distance), "connection")
    ride = 0 if is_same_place else distance
    return Gap(before["end"], length - ride, ride, is_change)


def _unpaid(rests: list[Gap], start: int, end: int) -> int:
    overlaps = [rest.overlap(start + PAID_MARGIN, end - PAID_MARGIN) for rest in rests]
    is_centred = any(rest.overlap(start + CENTRE_MARGIN, end - CENTRE_MARGIN) >= LONG_REST for rest in rests)
    return min(sum(overlap for overlap in overlaps if overlap >= SHORTEST_REST), CAP_IF_CENTRED if is_centred else CAP)


def _longest_block(legs: list[Leg]) -> int:
    blocks = [legs[0]["end"] - legs[0]["start"]]
    pauses: list[int] = []
    for before, after in pairwise(legs):
        pauses.append(after["start"] - before["end"])
        if any(sum(pause >= least for pause in pauses) >= needed for least, needed in PAUSES_THAT_END_A_BLOCK.items()):
            blocks.append(0)
            pauses = []
        blocks[-1] += after["end"] - after["start"]
    return max(blocks)


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise IllegalPlanError(f"the plan breaks the rule: {rule}")
