"""What the exports share: the columns of elements.csv that lead back to a source, and the check for a plan."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.problems import Problems
from dscert.files.tables.table import Layout, read_table, require_table
from dscert.model import Solution

Notes = Mapping[str, Mapping[str, str]]

_NOTES = Layout(
    "elements",
    ("id",),
    (
        *("trip_id", "route_id", "service_id", "service_date", "start_mid_trip", "end_mid_trip", "event_type"),
        *("start_stop", "end_stop", "source_from", "source_to", "source_block"),
    ),
    size_limits.ELEMENTS,
    warns_of_typos=False,
)


def read_notes(folder: Path, elements: Iterable[str]) -> Notes:
    """Each of the `elements` has every note, if only a blank one."""
    table = read_table(require_table(folder, _NOTES), _NOTES, Problems())
    rows = zip(table.text("id"), zip(*map(table.text, _NOTES.optional), strict=True), strict=True)
    listed = {name: dict(zip(_NOTES.optional, cells, strict=True)) for name, cells in rows}
    return dict.fromkeys(elements, dict.fromkeys(_NOTES.optional, "")) | listed


def require_plan(solution: Solution, name: str | Path) -> None:
    if not solution.is_plan:
        message = "is not a plan, as it has a fractional value or a tripper"
        raise InputError(Problem(str(name), message, "Make one with dscert solve --integer"))
