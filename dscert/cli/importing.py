"""`dscert import`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from dscert.cli.import_flags import (
    day_start,
    feed_options,
    import_settings,
    network_options,
    plan_options,
    repeatable,
    rules_of_a_plan,
    table_options,
)
from dscert.cli.outputs import check_outputs, instance_files, solution_files
from dscert.cli.settings import (
    FOLDER,
    INPUT_FILE,
    folder_output,
    force_flag,
    rules_setting,
)
from dscert.cli.streams import say
from dscert.imports.settings import FIT, Notation, StatedRole
from dscert.model.text import counted
from dscert.presets import DEFAULT_PRESET

if TYPE_CHECKING:
    from dscert.imports.imported import Imported

_SOURCE = click.Path(exists=True, path_type=Path)


def deliver_import(imported: "Imported", output: Path, force: bool) -> None:
    imported.write(output, force)
    _report(imported, output)


def _report(imported: "Imported", output: Path) -> None:
    instance = imported.instance
    tasks = sum(element.kind == "task" for element in instance.elements.values())
    plan = f", and a plan of {counted(len(imported.solution.columns), 'duty')}" if imported.solution else ""
    if imported.day:
        say(f"Imported {imported.day}.")
    for line in imported.account:
        say(line)
    say(f"Wrote {output}: {counted(tasks, 'task')}, {counted(len(instance.links), 'link')}{plan}.")


@click.group("import", short_help="Make an instance from a duty table, GTFS, TODS or a benchmark.")
def import_() -> None:
    """Make an instance from another format."""


@import_.command("duties", short_help="A table of duties, as an instance and a plan.")
@click.argument("table", type=INPUT_FILE)
@table_options
@rules_of_a_plan(FIT)
@network_options
@plan_options
@day_start("duty")
def duties(
    table: Path,
    output: Path,
    force: bool,
    columns: tuple[tuple[str, str], ...],
    roles: tuple[tuple[str, StatedRole], ...],
    break_events: tuple[str, ...],
    split_gap: int | None,
    sheets: tuple[str, ...],
    times: Notation | None,
    lengths: Notation | None,
    clock: Literal[12, 24] | None,
    **settings: Any,
) -> None:
    """Make an instance, and a plan in its solution folder, from TABLE: a CSV file or a workbook.

    It has a row for each event or piece, or a row for each duty with its pieces side by side.
    """
    from dscert.imports.duty_table import import_duties

    check_outputs([*instance_files(output), *solution_files(output / "solution")], [table])
    imported = import_duties(
        table,
        import_settings(**settings),
        columns=dict(columns),
        roles=dict(roles),
        break_events=break_events,
        split_gap=split_gap,
        sheets=sheets,
        times=times,
        lengths=lengths,
        clock=clock,
    )
    deliver_import(imported, output, force)


@import_.command("again", short_help="Repeat an import, under the instance's own rules.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.option("--force", is_flag=True, help="Replace a solution, elements or links that were changed since.")
def again(folder: Path, force: bool) -> None:
    """Repeat the import of INSTANCE on today's source, with the same flags and under the folder's rules.toml.

    Nothing is fitted anew, so an edit of [links] or [places] takes effect.
    """
    from dscert.imports.again import import_again

    _report(import_again(folder, force), folder)


@import_.command("gtfs", short_help="One service day of a GTFS feed.")
@click.argument("feed", type=_SOURCE)
@rules_setting(DEFAULT_PRESET)
@network_options
@feed_options
@day_start("trip")
def gtfs(feed: Path, output: Path, force: bool, **settings: Any) -> None:
    """Make an instance from one service day of FEED, a GTFS zip or folder, with a task for each trip."""
    from dscert.imports.gtfs import import_gtfs

    deliver_import(import_gtfs(feed, import_settings(**settings)), output, force)


@import_.command("tods", short_help="The runs of a TODS data set, as an instance and a plan.")
@click.argument("sources", metavar="SOURCE...", type=_SOURCE, nargs=-1, required=True)
@rules_of_a_plan(DEFAULT_PRESET)
@network_options
@feed_options
@plan_options
@repeatable("--job-type", "job_types", "TEXT", "Keep only runs with this job.")
@click.option("--worked-only", is_flag=True, help="Leave out the trips that no run works.")
def tods(
    sources: tuple[Path, ...],
    output: Path,
    force: bool,
    job_types: tuple[str, ...],
    roles: tuple[tuple[str, StatedRole], ...],
    break_events: tuple[str, ...],
    split_gap: int | None,
    worked_only: bool,
    **settings: Any,
) -> None:
    """Make an instance, and a plan in its solution folder, from run_events.txt and its feed.

    Each SOURCE is a zip, a folder or a single file. Between them they hold the feed, the runs and any supplements.
    """
    from dscert.imports.tods import import_tods

    imported = import_tods(
        sources,
        import_settings(**settings),
        job_types=job_types,
        break_events=break_events,
        split_gap=split_gap,
        worked_only=worked_only,
        roles=dict(roles),
    )
    deliver_import(imported, output, force)


@import_.command("orlib-csp", short_help="A crew scheduling benchmark of the OR-Library.")
@click.argument("file", type=INPUT_FILE)
@click.option("--duties", required=True, type=int, metavar="K", help="A plan has exactly this many.")
@folder_output("INSTANCE")
@force_flag
def orlib_csp(file: Path, duties: int, output: Path, force: bool) -> None:
    """Make an instance from FILE, one of Beasley and Cao's crew scheduling problems."""
    from dscert.imports.benchmarks.orlib import import_orlib
    from dscert.imports.imported import Imported

    deliver_import(Imported(import_orlib(file, duties)), output, force)


@import_.command("bdsp", short_help="An instance of the TU Wien bus driver benchmark.")
@click.argument("file", type=INPUT_FILE)
@click.option("--solution", type=INPUT_FILE, metavar="FILE", help="A matrix of 0 and 1, to import as the plan.")
@folder_output("INSTANCE")
@force_flag
def bdsp(file: Path, solution: Path | None, output: Path, force: bool) -> None:
    """Make an instance from FILE, a bus driver scheduling problem of TU Wien in JSON."""
    from dscert.imports.benchmarks.bdsp import import_bdsp

    check_outputs([*instance_files(output), *solution_files(output / "solution")], [file, *filter(None, [solution])])
    deliver_import(import_bdsp(file, solution), output, force)
