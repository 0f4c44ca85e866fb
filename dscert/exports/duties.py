"""A plan as a table of duties: in the layout that it came in, or with a row for each event."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Literal, NamedTuple

from dscert.errors import InputError, Problem
from dscert.exports.duty_events import WrittenDuty, written_duty
from dscert.exports.events_layout import events_table
from dscert.exports.notes import read_notes, require_plan
from dscert.exports.packing import NoRoomError
from dscert.exports.reading_back import changed_duties
from dscert.exports.source_layout import SourceTable
from dscert.exports.table_files import TEXTS, WORKBOOK, Table, table_bytes
from dscert.files import read_solution, refuse_to_overwrite
from dscert.files.instance.folder import read_instance_files
from dscert.files.instance.reading import instance_of
from dscert.files.problems import shown, some_of, warn
from dscert.files.recipe import Recipe, damaged_recipe, read_recipe
from dscert.files.storage.disk import as_write_error, replace_bytes
from dscert.imports.duty_table.layout import Layout
from dscert.imports.recipes import require_whole
from dscert.model import Column, Instance, Solution

LayoutName = Literal["source", "events"]

TABLE_STEM = "duty-table"  # not `duties`, which is the solution's own file


class DutyTable(NamedTuple):
    name: str
    content: bytes


def export_duties(
    instance_folder: str | Path,
    solution_folder: str | Path | None,
    output: str | Path,
    layout: LayoutName = "source",
    force: bool = False,
) -> int:
    """Writes CSV or a workbook, as the suffix of `output` says. Returns the number of duties."""
    folder, output = Path(instance_folder), Path(output)
    solution_folder = solution_folder or folder / "solution"
    if layout not in ("source", "events"):
        raise InputError(Problem("--layout", f"unknown layout {shown(str(layout))}", "Use source or events"))
    if output.suffix.lower() not in (WORKBOOK, *TEXTS):
        raise InputError(Problem(str(output), "is of no form that can be written", "End its name in .csv or .xlsx"))
    recipe = read_recipe(folder)
    if recipe and any(os.path.realpath(source.path) == os.path.realpath(output) for source in recipe.sources):
        message = "is the source of the instance, and may hold more than its plan"
        raise InputError(Problem(str(output), message, "Choose another path"))
    if not force:
        refuse_to_overwrite([output])
    instance = instance_of(read_instance_files(folder))
    solution = read_solution(solution_folder, instance)
    require_plan(solution, solution_folder)
    content = duty_table(folder, instance, solution, layout, output.suffix.lower()).content
    with as_write_error(output):
        replace_bytes(output, content)
    return sum(bool(column.value) for column in solution.columns)


def duty_table(
    folder: Path, instance: Instance, plan: Solution, layout: LayoutName = "source", suffix: str | None = None
) -> DutyTable:
    """`instance` is that of the `folder`. With no `suffix`, a workbook comes back as one."""
    recipe, notes = read_recipe(folder), read_notes(folder, instance.elements)
    source = _layout(folder, recipe)
    suffix = suffix or (WORKBOOK if source and source.sheet else TEXTS[0])
    columns = tuple(column for column in plan.columns if column.value)
    _require_order(instance, columns)
    duties = [written_duty(instance, column, notes) for column in columns]
    table = None
    if layout == "source" and recipe and recipe.importer == "duties":
        try:
            table = _in_source_layout(folder, recipe, source, instance, duties)
        except NoRoomError as error:
            warn("the plan is written with a row for each event, as the layout of its source will not do: %s", error)
    table = table or events_table(instance, [_as_in_source(duty, source) for duty in duties], notes)
    return DutyTable(TABLE_STEM + suffix, table_bytes(table, suffix))


def _layout(folder: Path, recipe: Recipe | None) -> Layout | None:
    try:
        return Layout.from_record(recipe.layout) if recipe and recipe.layout else None
    except ValueError:
        raise damaged_recipe(folder) from None


def _require_order(instance: Instance, columns: Sequence[Column]) -> None:
    """An illegal duty can be written down, but not one whose times run backwards."""
    for column in columns:
        elements = [instance.elements[name] for name in column.duty.elements]
        if any(after.start < before.end for before, after in pairwise(elements)):
            message = f"the duty {shown(column.id)} has elements that overlap or are out of order"
            raise InputError(Problem("", message, "Mend it; dscert check says where"))


def _as_in_source(duty: WrittenDuty, source: Layout | None) -> WrittenDuty:
    """A plan of one depot keeps that depot's name in its source alone."""
    if duty.depot or not source or "depot" not in source.names:
        return duty
    depots = {row[source.names.index("depot")] for row in source.rows}
    return replace(duty, depot=depots.pop()) if len(depots) == 1 else duty


def _in_source_layout(
    folder: Path, recipe: Recipe, layout: Layout | None, instance: Instance, duties: Sequence[WrittenDuty]
) -> Table:
    """The first of these that reads back as the same plan, from the nearest to the source to the most explicit."""
    if not layout:
        raise NoRoomError("it had several tables with different headers")
    require_whole(folder, recipe)
    trusts_rows = {"elements.csv", "links.csv"}.isdisjoint(recipe.edited(folder))
    source = SourceTable(instance, layout, duties, trusts_rows)
    columns = [duty.column for duty in duties]
    if source.is_unchanged:
        return source.table()

    def changed(table: Table) -> list[str]:
        return changed_duties(table_bytes(table, TEXTS[0]), folder, recipe, instance, columns)

    table = source.table()
    if not (differing := changed(table)):
        return table
    everyone = [column.id for column in columns]
    for spelt_out, has_plain_times in ((differing, False), (everyone, False), (everyone, True)):
        earlier, table = table, source.table(spelt_out, has_plain_times)
        if table != earlier and not (differing := changed(table)):
            return table
    raise NoRoomError(f"it cannot show all the breaks, travel, parts or types of the duties {some_of(differing)}")
