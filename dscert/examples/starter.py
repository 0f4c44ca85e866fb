"""A small instance to edit: a task list, commented rules, and a plan."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.instance.folder import InstanceFiles
from dscert.files.instance.reading import instance_of
from dscert.files.storage.folders import replace_files
from dscert.files.tables.cells import csv_text
from dscert.files.writing import solution_texts
from dscert.legality import with_best_type
from dscert.model import Column, Element, Solution
from dscert.model.instance import SIGN_OFF, SIGN_ON
from dscert.model.text import clock_text
from dscert.model.units import MINUTE
from dscert.presets import EXAMPLE_PRESET
from dscert.presets.loading import load_rules

_COLUMNS = ("id", "start", "end", "block", "from", "to")
_PLACES = ("Station", "Harbour")
_TRIP_MINUTES = 52
_DEPARTURES = {  # minutes after midnight
    "A": (360, 420, 480, 540, 645, 705, 765, 825),
    "B": (390, 450, 510),
    "C": (600, 660, 720, 780, 885, 945, 1005, 1065),
    "D": (915, 975, 1035),
}


def write_starter(folder: str | Path, rules: str | Path = EXAMPLE_PRESET, force: bool = False) -> None:
    """It has no links.csv, so its links follow the tasks as they are edited. The plan has a duty for each block."""
    folder = Path(folder)
    rules_file = load_rules(rules, folder.resolve().name)
    if rules_file.links is None:
        raise InputError(Problem(str(rules), "has no [links] table", "Add one, so that the links can be derived"))
    blocks = {block: list(_tasks(block, departures)) for block, departures in _DEPARTURES.items()}
    tasks = [task for of_block in blocks.values() for task in of_block]
    instance = instance_of(InstanceFiles(tasks, None, rules_file, None))
    columns = []
    for number, of_block in enumerate(blocks.values(), 1):
        ids = (of_block[0].id + SIGN_ON, *(task.id for task in of_block), of_block[-1].id + SIGN_OFF)
        duty = with_best_type(instance, (tuple(name for name in ids if name in instance.elements),))
        columns.append(Column(f"duty{number}", duty))
    cells = (
        (task.id, clock_text(task.start), clock_text(task.end), task.block, task.origin, task.destination)
        for task in tasks
    )
    elements = csv_text(_COLUMNS, (dict(zip(_COLUMNS, row, strict=True)) for row in cells), _COLUMNS)
    texts = {"elements.csv": elements, "rules.toml": rules_file.text, "links.csv": None}
    replace_files(folder, texts | solution_texts(Solution(tuple(columns)), "solution"), force)


def _tasks(block: str, departures: Iterable[int]) -> Iterator[Element]:
    for number, minute in enumerate(departures, 1):
        start, length = minute * MINUTE, _TRIP_MINUTES * MINUTE
        origin, destination = _PLACES if number % 2 else reversed(_PLACES)
        task = Element(f"{block}{number}", start, start + length, driving=length, block=block)
        yield replace(task, origin=origin, destination=destination)
