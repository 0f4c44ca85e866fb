"""A plan as a table with a row for each event."""

from collections.abc import Sequence

from dscert.exports.duty_events import Entry, WrittenDuty
from dscert.exports.notes import Notes
from dscert.exports.table_files import Table
from dscert.files.problems import some_of, warn
from dscert.imports.duty_table.events import NO_KIND
from dscert.imports.duty_table.names import RowRole
from dscert.model import Instance
from dscert.model.text import clock_text

_ALWAYS = ("duty", "block", "kind", "from", "start", "to", "end")
_FURTHER = ("type", "depot", "paid", "piece", "route_id", "trip_id", "dscert_part", "dscert_role")


def events_table(instance: Instance, duties: Sequence[WrittenDuty], notes: Notes) -> Table:
    rows = [_row(instance, duty, entry, notes) for duty in duties for entry in duty.entries]
    header = [*_ALWAYS, *(name for name in _FURTHER if any(row.get(name) for row in rows))]
    _warn_of_what_is_lost(instance, duties)
    cells = [[row.get(name, "") for name in header] for row in rows]
    return Table([header], cells, {header.index("start"), header.index("end")})


def _row(instance: Instance, duty: WrittenDuty, entry: Entry, notes: Notes) -> dict[str, str]:
    row = {
        "duty": duty.name,
        "block": entry.block,
        "kind": entry.kind,
        "from": entry.origin,
        "start": clock_text(entry.start),
        "to": entry.destination,
        "end": clock_text(entry.end),
        "type": duty.type,
        "depot": duty.depot,
        "paid": "yes" if entry.is_paid else "no",
        "dscert_part": "" if entry.is_between_parts else str(entry.part + 1),
        "dscert_role": _role(instance, entry) or "",
    }
    if entry.kind == "task":
        note = notes[entry.element]
        row["kind"] = entry.word or ("trip" if note["trip_id"] else NO_KIND)
        row |= {"piece": str(entry.piece), "route_id": entry.route, "trip_id": note["trip_id"]}
    return row


def _role(instance: Instance, entry: Entry) -> RowRole | None:
    """None where the kind says it all."""
    if entry.kind == "task":
        return "driving" if instance.elements[entry.element].driving or entry.start == entry.end else "task"
    return None if entry.element or entry.is_rest else "work"


def _warn_of_what_is_lost(instance: Instance, duties: Sequence[WrittenDuty]) -> None:
    def loses(duty: WrittenDuty) -> bool:
        elements = [instance.elements[name] for name in duty.column.duty.elements]
        links = filter(None, map(instance.links.get, duty.column.duty.pairs(instance)))
        return any(link.cost for link in links) or any(element.cost or element.rest for element in elements)

    if names := [duty.name for duty in duties if loses(duty)]:
        warn(
            "a table has no place for the cost of an element or a link, nor for a rest within an element. So the "
            "duties %s may cost otherwise when it is imported",
            some_of(names),
        )
