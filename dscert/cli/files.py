"""`dscert import`, `export`, `init` and `generate`"""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

from dscert.cli.outputs import check_outputs, instance_files, solution_files
from dscert.cli.settings import FOLDER, INPUT_FILE, F, costs_flag, setting, together
from dscert.imports.settings import FIT, LINKS_PER_TASK, ImportSettings, Role
from dscert.model.text import counted
from dscert.presets import DEFAULT_PRESET, EXAMPLE_PRESET, PRESETS
from dscert.report.text import printable

if TYPE_CHECKING:
    from dscert.imports.imported import Imported

_SOURCE = click.Path(exists=True, path_type=Path)
_NEW_FOLDER = click.Path(file_okay=False, path_type=Path)

_force = click.option("--force", is_flag=True, help="Overwrite existing files.")


def _rules(default: str) -> Callable[[F], F]:
    return setting("--rules", default=default, metavar="PRESET|FILE", help=f"{', '.join(PRESETS)} or a TOML file.")


def _output(metavar: str) -> Callable[[F], F]:
    return click.option("-o", "--output", required=True, type=_NEW_FOLDER, metavar=metavar, help="Folder to write.")


def _duration(text: str) -> int:
    from dscert.files.problems import BadValueError
    from dscert.files.times import TimeStyle

    try:
        return TimeStyle().duration(text)
    except BadValueError as error:
        raise ValueError(f"{error.message}. {error.remedy}") from None


def _minutes(flag: str, description: str) -> Callable[[F], F]:
    return click.option(flag, type=_duration, metavar="MINUTES", help=description)


def _day_start(what: str) -> Callable[[F], F]:
    description = f"A {what} that begins earlier lies after midnight."
    return click.option("--day-start", type=_duration, metavar="H:MM", help=description)


def _pair(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    if not equals:
        raise ValueError(f"{text!r} is not NAME=HEADER, as in duty=Run")
    return name, header


def _role(text: str) -> tuple[str, str]:
    kind, equals, role = text.rpartition("=")
    if not equals or role not in get_args(Role):
        raise ValueError(f"{text!r} is not KIND=ROLE with a role of {', '.join(get_args(Role))}")
    return kind, role


def _repeatable(flag: str, name: str, metavar: str, description: str, parse: Any = str) -> Callable[[F], F]:
    return click.option(flag, name, type=parse, multiple=True, metavar=metavar, help=f"{description} Repeatable.")


def _rules_of_a_plan(default: str) -> Callable[[F], F]:
    description = f"{FIT} for the tightest that the plan meets, {', '.join(PRESETS)} or a TOML file."
    return setting("--rules", default=default, metavar="fit|PRESET|FILE", help=description)


def _network_options(function: F) -> F:
    """Here and below, the values that a command does not name make an `ImportSettings`."""
    decorate: Callable[[F], F] = together(
        _output("INSTANCE"),
        _repeatable("--service", "services", "ID", "Take this service, whatever the calendar says."),
        _minutes("--sign-on", "Before a part; by default as [places] says, or as the plan shows, or else 10."),
        _minutes("--sign-off", "After a part; by default as [places] says, or as the plan shows, or else 5."),
        click.option("--anywhere", is_flag=True, help="Let a driver begin, end and change at any place."),
        _minutes("--max-wait", "Longest gap in a change of vehicle; by default as in the rules."),
        _minutes("--min-change", "Least time for a change, besides travel; by default as in the rules."),
        _force,
    )
    return decorate(function)


def _feed_options(function: F) -> F:
    decorate: Callable[[F], F] = together(
        click.option(
            "--date",
            "day",
            type=click.DateTime(["%Y-%m-%d", "%Y%m%d"]),
            metavar="YYYY-MM-DD",
            help="Service day; the busiest by default.",
        ),
        _repeatable("--relief-stop", "relief_stops", "STOP", "Cut trips at the stop with this id, code or name."),
        _minutes("--max-travel", "Longest estimated travel between places; by default as in the rules."),
        click.option(
            "--speed",
            type=click.IntRange(1, 200),
            default=ImportSettings.speed,
            show_default=True,
            metavar="KM/H",
            help="Of travel between places, as the crow flies.",
        ),
        click.option("--guess-blocks", is_flag=True, help="Chain the trips that have no block."),
    )
    return decorate(function)


def _plan_options(function: F) -> F:
    decorate: Callable[[F], F] = together(
        costs_flag,
        _repeatable("--event", "roles", "KIND=ROLE", "Take this kind of event as a task, supplement or break.", _role),
        _repeatable("--break-event", "break_events", "KIND", "Short for --event KIND=break."),
        _minutes("--split-gap", "A gap this long begins a new part; by default the least that the rules allow."),
    )
    return decorate(function)


def _settings(day: datetime | None = None, **others: Any) -> ImportSettings:
    return ImportSettings(day.date() if day else None, **others)


def _say(text: str) -> None:
    click.echo(printable(text))


def _deliver(imported: "Imported", output: Path, force: bool) -> None:
    imported.write(output, force)
    instance = imported.instance
    tasks = sum(element.kind == "task" for element in instance.elements.values())
    plan = f", and a plan of {counted(len(imported.solution.columns), 'duty')}" if imported.solution else ""
    if imported.day:
        _say(f"Imported {imported.day}.")
    for line in imported.account:
        _say(line)
    _say(f"Wrote {output}: {counted(tasks, 'task')}, {counted(len(instance.links), 'link')}{plan}.")


@click.group("import", short_help="Make an instance from a duty table, GTFS, TODS or a benchmark.")
def import_() -> None:
    """Make an instance from another format."""


@import_.command("duties", short_help="A table of duties, as an instance and a plan.")
@click.argument("table", type=INPUT_FILE)
@_repeatable(
    "--column",
    "columns",
    "NAME=HEADER",
    "The column for duty, start, end, from, to, block, kind, type, sign_on, sign_off, start2, end2 and so on.",
    _pair,
)
@_rules_of_a_plan(FIT)
@_network_options
@_plan_options
@_day_start("duty")
def duties(
    table: Path,
    output: Path,
    force: bool,
    columns: tuple[tuple[str, str], ...],
    roles: tuple[tuple[str, Role], ...],
    break_events: tuple[str, ...],
    split_gap: int | None,
    **settings: Any,
) -> None:
    """Make an instance, and a plan in its solution folder, from TABLE: a CSV file or a workbook.

    It has a row for each event or piece, or a row for each duty with its pieces side by side.
    """
    from dscert.imports.duty_table import import_duties

    check_outputs([*instance_files(output), *solution_files(output / "solution")], [table])
    imported = import_duties(
        table,
        _settings(**settings),
        columns=dict(columns),
        roles=dict(roles),
        break_events=break_events,
        split_gap=split_gap,
    )
    _deliver(imported, output, force)


@import_.command("gtfs", short_help="One service day of a GTFS feed.")
@click.argument("feed", type=_SOURCE)
@_rules(DEFAULT_PRESET)
@_network_options
@_feed_options
@_day_start("trip")
def gtfs(feed: Path, output: Path, force: bool, **settings: Any) -> None:
    """Make an instance from one service day of FEED, a GTFS zip or folder, with a task for each trip."""
    from dscert.imports.gtfs import import_gtfs

    _deliver(import_gtfs(feed, _settings(**settings)), output, force)


@import_.command("tods", short_help="The runs of a TODS data set, as an instance and a plan.")
@click.argument("sources", metavar="SOURCE...", type=_SOURCE, nargs=-1, required=True)
@_rules_of_a_plan(DEFAULT_PRESET)
@_network_options
@_feed_options
@_plan_options
@_repeatable("--job-type", "job_types", "TEXT", "Keep only runs with this job.")
@click.option("--worked-only", is_flag=True, help="Leave out the trips that no run works.")
def tods(
    sources: tuple[Path, ...],
    output: Path,
    force: bool,
    job_types: tuple[str, ...],
    roles: tuple[tuple[str, Role], ...],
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
        _settings(**settings),
        job_types=job_types,
        break_events=break_events,
        split_gap=split_gap,
        worked_only=worked_only,
        roles=dict(roles),
    )
    _deliver(imported, output, force)


@import_.command("orlib-csp", short_help="A crew scheduling benchmark of the OR-Library.")
@click.argument("file", type=INPUT_FILE)
@click.option("--duties", required=True, type=int, metavar="K", help="A plan has exactly this many.")
@_output("INSTANCE")
@_force
def orlib_csp(file: Path, duties: int, output: Path, force: bool) -> None:
    """Make an instance from FILE, one of Beasley and Cao's crew scheduling problems."""
    from dscert.imports.imported import Imported
    from dscert.imports.orlib import import_orlib

    _deliver(Imported(import_orlib(file, duties)), output, force)


@import_.command("bdsp", short_help="An instance of the TU Wien bus driver benchmark.")
@click.argument("file", type=INPUT_FILE)
@click.option("--solution", type=INPUT_FILE, metavar="FILE", help="A matrix of 0 and 1, to import as the plan.")
@_output("INSTANCE")
@_force
def bdsp(file: Path, solution: Path | None, output: Path, force: bool) -> None:
    """Make an instance from FILE, a bus driver scheduling problem of TU Wien in JSON."""
    from dscert.imports.bdsp import import_bdsp

    check_outputs([*instance_files(output), *solution_files(output / "solution")], [file, *filter(None, [solution])])
    _deliver(import_bdsp(file, solution), output, force)


@click.group(short_help="Write a plan as TODS.")
def export() -> None:
    """Write a plan in another format."""


@export.command("tods", short_help="A plan as run_events.txt.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.argument("solution_folder", metavar="[SOLUTION]", type=FOLDER, required=False)
@_output("FOLDER")
@_force
def run_events(folder: Path, solution_folder: Path | None, output: Path, force: bool) -> None:
    """Write a plan as run_events.txt, with a calendar supplement for its day.

    SOLUTION is INSTANCE/solution by default.
    """
    from dscert.imports.tods_export import export_tods

    runs = export_tods(folder, solution_folder or folder / "solution", output, force)
    _say(f"Wrote {output / 'run_events.txt'}: {counted(runs, 'run')}.")


@click.command(short_help="Write a small instance and plan to edit.")
@click.argument("folder", type=_NEW_FOLDER, default=".")
@_rules(EXAMPLE_PRESET)
@_force
def init(folder: Path, rules: str, force: bool) -> None:
    """Write a task list, commented rules and a plan into FOLDER, by default the current one."""
    from dscert.imports.starter import write_starter

    write_starter(folder, rules, force)
    _say(f"Wrote elements.csv, rules.toml and solution/duties.csv. Try: dscert certify {folder}")


@click.command(short_help="Generate a timetable of any size.")
@click.option("--tasks", type=int, default=100, show_default=True, metavar="N", help="How many.")
@click.option("--seed", type=int, default=1, show_default=True, help="The same seed gives the same files.")
@click.option("--links-per-task", type=int, default=LINKS_PER_TASK, show_default=True, metavar="N", help="Density.")
@_rules(EXAMPLE_PRESET)
@_output("INSTANCE")
@_force
def generate(tasks: int, seed: int, links_per_task: int, rules: str, output: Path, force: bool) -> None:
    """Generate a bus timetable with lines, peaks, blocks and relief points, as an instance."""
    from dscert.imports.generate import generate, generated_rules
    from dscert.imports.imported import Imported

    instance = generate(tasks, seed, links_per_task, rules)
    _deliver(Imported(instance, generated_rules(tasks, seed, rules).text), output, force)


COMMANDS: list[click.Command] = [import_, export, init, generate]
