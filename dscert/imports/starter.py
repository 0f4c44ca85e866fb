"""A small instance to edit: a task list, commented rules, and a plan."""

from pathlib import Path

from dscert.files import read_instance, write_atomic, write_solution
from dscert.files.disk import remove
from dscert.files.writing import csv_text
from dscert.imports.imported import require_room
from dscert.legality import with_best_type
from dscert.model import Column, Solution
from dscert.model.text import clock_text
from dscert.presets import DEFAULT_PRESET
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


def write_starter(folder: str | Path, rules: str | Path = DEFAULT_PRESET, force: bool = False) -> None:
    """It has no links.csv, so its links follow the tasks as they are edited. The plan has a duty for each block."""
    folder = Path(folder)
    rules_toml = load_rules(rules, folder.resolve().name).text
    if not force:
        require_room(folder, with_solution=True)
    rows = []
    for block, departures in _DEPARTURES.items():
        for number, minute in enumerate(departures, 1):
            times = (clock_text(60 * minute), clock_text(60 * (minute + _TRIP_MINUTES)))
            cells = (f"{block}{number}", *times, block, _PLACES[1 - number % 2], _PLACES[number % 2])
            rows.append(dict(zip(_COLUMNS, cells, strict=True)))
    write_atomic(folder / "elements.csv", csv_text(_COLUMNS, rows, _COLUMNS))
    write_atomic(folder / "rules.toml", rules_toml)
    remove(folder / "links.csv")
    instance = read_instance(folder)
    blocks = (tuple(row["id"] for row in rows if row["block"] == block) for block in _DEPARTURES)
    columns = (Column(f"duty{number}", with_best_type(instance, (ids,))) for number, ids in enumerate(blocks, 1))
    write_solution(folder / "solution", Solution(tuple(columns)))
