"""Instances and solutions as files that read back unchanged."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from dscert.files.disk import remove, write_atomic
from dscert.files.duals import DUALS
from dscert.files.elements import ELEMENTS, POSITION_COLUMNS, usual_cover
from dscert.files.links import LINKS
from dscert.files.rules_writing import exact_text, rules_text, seconds_text
from dscert.files.words import POSITIONS
from dscert.model import ANYWHERE, Column, Element, Instance, Link, Solution
from dscert.model.text import clock_text

INSTANCE_FILES = ("elements.csv", "links.csv", "rules.toml")
SOLUTION_FILES = ("duties.csv", "duals.csv")


def write_instance(
    folder: str | Path,
    instance: Instance,
    rules_toml: str | None = None,
    notes: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """`rules_toml` is the rules' own text, to keep its comments. `notes` holds further columns for each element."""
    notes = notes or {}
    note_columns = tuple(dict.fromkeys(column for note in notes.values() for column in note))
    elements = ({**notes.get(name, {}), **_element_row(element)} for name, element in instance.elements.items())
    links = (_link_row(link, instance) for link in instance.links.values())
    texts = (
        csv_text(ELEMENTS.required + ELEMENTS.optional + note_columns, elements, ELEMENTS.required),
        csv_text(LINKS.required + LINKS.optional, links, LINKS.required),
        rules_toml or rules_text(instance.rules),
    )
    for name, text in zip(INSTANCE_FILES, texts, strict=True):
        write_atomic(Path(folder, name), text)


def write_solution(folder: str | Path, solution: Solution) -> None:
    """A solution without duals removes those of the solution that it replaces."""
    write_duties(Path(folder, "duties.csv"), solution.columns)
    if solution.duals is not None:
        rows = ({"row": name, "dual": exact_text(dual)} for name, dual in solution.duals.items())
        write_atomic(Path(folder, "duals.csv"), csv_text(DUALS.required, rows, DUALS.required))
    else:
        remove(Path(folder, "duals.csv"))


def write_duties(path: str | Path, columns: Iterable[Column]) -> None:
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
    write_atomic(path, csv_text(header, rows, ("duty", "type", "value", "elements")))


def spreadsheet_safe(text: str) -> str:
    """For a cell of a report: an apostrophe keeps a spreadsheet from running the text as a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"[+-]?\d+(\.\d+)?", text)
    return f"'{text}" if is_formula or text.startswith(("\t", "\r")) else text


def csv_text(header: Sequence[str], rows: Iterable[Mapping[str, str]], always: Sequence[str]) -> str:
    """A column that is blank throughout is left out, unless `always` names it."""
    all_rows = list(rows)
    used = [name for name in header if name in always or any(row.get(name) for row in all_rows)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(used)
    writer.writerows([row.get(name, "") for name in used] for row in all_rows)
    return text.getvalue()


def _element_row(element: Element) -> dict[str, str]:
    usual_driving = element.end - element.start - element.rest if element.kind == "task" else 0
    masks = {column: getattr(element, column) for column in POSITION_COLUMNS}
    return {
        "id": element.id,
        "start": clock_text(element.start),
        "end": clock_text(element.end),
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
    }
