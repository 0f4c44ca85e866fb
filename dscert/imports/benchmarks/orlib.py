"""The crew scheduling benchmark of Beasley and Cao (1996), from the OR-Library."""

import re
from fractions import Fraction
from graphlib import CycleError
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.problems import Problems, shown
from dscert.files.storage.disk import read_bytes
from dscert.files.values.decoding import decode
from dscert.model import BaseConstraint, DutyType, Element, Instance, Limit, Link, Rules
from dscert.model.units import MINUTE

_LAYOUT = "The file holds the task count and a time limit, a start and a finish for each task, then triples i j cost"
_MINUTES = size_limits.SECONDS // MINUTE
_HEAD, _OF_A_TASK, _OF_AN_ARC = 2, 2, 3  # how many numbers each takes


def import_orlib(file: str | Path, duties: int) -> Instance:
    """An instance whose plans have exactly `duties` duties."""
    path, problems = Path(file), Problems()
    if not 1 <= duties <= size_limits.DUTIES:
        raise InputError(Problem("", f"{duties} duties is out of range", f"Ask for 1 to {size_limits.DUTIES:,}"))
    numbers, lines = _whole_numbers(path)
    task_count = numbers[0] if numbers else 0
    arcs_start = _HEAD + _OF_A_TASK * task_count
    arc_count, left_over = divmod(len(numbers) - arcs_start, _OF_AN_ARC)
    if not task_count or arc_count < 0 or left_over:
        raise InputError(Problem(str(path), "has too few or too many numbers", _LAYOUT, lines[-1] if lines else None))
    time_limit = numbers[1]
    if task_count > size_limits.ELEMENTS or arc_count > size_limits.LINKS or time_limit > _MINUTES:
        remedy = f"Use at most {size_limits.ELEMENTS:,} tasks, {size_limits.LINKS:,} arcs and {_MINUTES:,} minutes"
        raise InputError(Problem(str(path), "is over the limits", remedy))

    tasks = {}
    for number, at in enumerate(range(_HEAD, arcs_start, _OF_A_TASK), 1):
        start, end = numbers[at] * MINUTE, numbers[at + 1] * MINUTE
        if not start <= end <= size_limits.SECONDS:
            remedy = f"A task finishes between its start and minute {_MINUTES:,}"
            problems.add(Problem(str(path), f"the times of task {number} are out of range", remedy, lines[at]))
        tasks[number] = Element(str(number), start, end, driving=end - start)
    links: dict[tuple[int, int], Link] = {}
    for at in range(arcs_start, len(numbers), _OF_AN_ARC):
        i, j, cost = numbers[at : at + _OF_AN_ARC]
        if i not in tasks or j not in tasks or tasks[j].start < tasks[i].end or (i, j) in links:
            remedy = "An arc stands once, and leads from a task to one that starts no earlier than it finishes"
            problems.add(Problem(str(path), f"the arc from {i} to {j} is not valid", remedy, lines[at]))
        else:
            links[i, j] = Link(str(i), str(j), "stay", tasks[j].start - tasks[i].end, Fraction(cost))
    problems.raise_any()

    crew = DutyType("crew", spread=Limit(max=time_limit * MINUTE))
    crews = BaseConstraint("duties", {crew.name: Fraction(1)}, Fraction(duties), Fraction(duties))
    rules = Rules(f"{path.stem}-{duties}", {crew.name: crew}, {crews.name: crews})
    try:
        return Instance.build(tasks.values(), links.values(), rules)
    except CycleError:
        raise InputError(Problem(str(path), "the arcs form a cycle", "Remove one of them")) from None


def _whole_numbers(path: Path) -> tuple[list[int], list[int]]:
    """The numbers, and the line of each."""
    numbers, lines = [], []
    for line, text in enumerate(decode(read_bytes(path), str(path)).split("\n"), 1):
        for word in text.split():
            if not re.fullmatch(r"[0-9]{1,9}", word):
                message = f"{shown(word)} is not a whole number from 0 to {size_limits.AMOUNT - 1:,}"
                raise InputError(Problem(str(path), message, _LAYOUT, line))
            numbers.append(int(word))
            lines.append(line)
    return numbers, lines
