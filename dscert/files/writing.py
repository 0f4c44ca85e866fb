"""Instances and solutions as files that read back unchanged."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from dscert.files.instance.elements import ELEMENTS, POSITION_COLUMNS, usual_cover
from dscert.files.instance.links import LINKS
from dscert.files.rules.depots import DEPOT_COLUMN
from dscert.files.rules.writing import rules_text
from dscert.files.solution.duals import DUALS
from dscert.files.storage.disk import write_atomic
from dscert.files.storage.folders import replace_files
from dscert.files.tables.cells import csv_text
from dscert.files.values.numbers import exact_text
from dscert.files.values.times import seconds_text
from dscert.files.values.words import POSITIONS
from dscert.model import ANYWHERE, Column, Element, Instance, Link, Solution
from dscert.model.depots import types_by_depot
from dscert.model.text import clock_text, decimal_text
from dscert.model.units import MINUTE

_PLACES_OF_A_MINUTE = 6  # enough to read back as the same second


def write_instance(
    folder: str | Path,
    instance: Instance,
    rules_toml: str | None = None,
    notes: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """`rules_toml` is the rules' own text, to keep its comments. `notes` holds further columns for each element."""
    replace_files(Path(folder), instance_texts(instance, rules_toml, notes))


def write_solution(folder: str | Path, solution: Solution, *, force: bool = True) -> None:
    """A solution without duals removes those of the solution that it replaces."""
    replace_files(Path(folder), solution_texts(solution), force)


def write_duties(path: str | Path, columns: Iterable[Column]) -> None:
    write_atomic(path, _duties_text(columns))


def instance_texts(
    instance: Instance, rules_toml: str | None, notes: Mapping[str, Mapping[str, str]] | None
) -> dict[str, str | None]:
    notes = notes or {}
    note_columns = tuple(dict.fromkeys(column for note in notes.values() for column in note))
    of_depots = types_by_depot(instance.rules)

    def row(element: Element) -> dict[str, str]:
        """The column of depots says who may work it, and stays true when the rules gain a type."""
        note = notes.get(element.id, {})
        if rules_toml and element.duty_types == of_depots.get(note.get(DEPOT_COLUMN, "")):
            element = replace(element, duty_types=None)
        route = "" if element.route == note.get("route_id") else element.route
        return {**note, **_element_row(element), "route": route}

    header = (
        *(column for column in ELEMENTS.required + ELEMENTS.optional if column not in note_columns),
        *note_columns,
    )
    elements = map(row, instance.elements.values())
    links = (_link_row(link, instance) for link in instance.links.values())
    return {
        "elements.csv": csv_text(header, elements, ELEMENTS.required),
        "links.csv": csv_text(LINKS.required + LINKS.optional, links, LINKS.required),
        "rules.toml": rules_toml or rules_text(instance.rules),
    }


def solution_texts(solution: Solution, folder: str = "") -> dict[str, str | None]:
    rows = ({"row": name, "dual": exact_text(dual)} for name, dual in (solution.duals or {}).items())
    duals = None if solution.duals is None else csv_text(DUALS.required, rows, DUALS.required)
    return {str(Path(folder, "duties.csv")): _duties_text(solution.columns), str(Path(folder, "duals.csv")): duals}


def _duties_text(columns: Iterable[Column]) -> str:
    rows = (
        {
            "duty": column.id,
            "type": column.duty.type,
            "value": exact_text(column.value),
            "fixed": "yes" if column.fixed and not column.waived else "",
            "waived": "yes" if column.waived else "",
            "cost": "" if column.cost is None else exact_text(column.cost),
            "elements": str(column.duty),
        }
        for column in columns
    )
    header = ("duty", "type", "value", "fixed", "waived", "cost", "elements")
    return csv_text(header, rows, ("duty", "type", "value", "elements"))


def _clock(seconds: int) -> str:
    """To a spreadsheet -0:10 is a formula, so a time before the day is written in minutes."""
    return clock_text(seconds) if seconds >= 0 else decimal_text(Fraction(seconds, MINUTE), _PLACES_OF_A_MINUTE)


def _element_row(element: Element) -> dict[str, str]:
    usual_driving = element.end - element.start - element.rest if element.kind == "task" else 0
    masks = {column: getattr(element, column) for column in POSITION_COLUMNS}
    return {
        "id": element.id,
        "start": _clock(element.start),
        "end": _clock(element.end),
        "kind": element.kind,
        "cover": "" if element.cover == usual_cover(element.kind) else element.cover,
        "rest": seconds_text(element.rest) if element.rest else "",
        "driving": "" if element.driving == usual_driving else seconds_text(element.driving),
        "cost": exact_text(element.cost) if element.cost else "",
        "can_start": "" if element.can_start else "no",
        "can_end": "" if element.can_end else "no",
        "duty_types": " ".join(sorted(element.duty_types or ())),
        "block": element.block,
        "from": element.origin,
        "to": element.destination,
    } | {
        column: "" if mask == ANYWHERE else " ".join(count for count, bit in POSITIONS.items() if mask & bit)
        for column, mask in masks.items()
    }


def _link_row(link: Link, instance: Instance) -> dict[str, str]:
    gap = instance.elements[link.target].start - instance.elements[link.source].end
    return {
        "from": link.source,
        "to": link.target,
        "kind": link.kind,
        "rest": "" if link.rest == gap - link.travel_after else seconds_text(link.rest),
        "travel_after": seconds_text(link.travel_after) if link.travel_after else "",
        "cost": exact_text(link.cost) if link.cost else "",
        "duty_types": " ".join(sorted(link.duty_types or ())),
        "assumed": "yes" if link.assumed else "",
    }
