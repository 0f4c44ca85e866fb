"""`dscert export`"""

from pathlib import Path
from typing import Literal

import click

from dscert.cli.outputs import check_outputs, instance_files, solution_files
from dscert.cli.settings import (
    FOLDER,
    OUTPUT_FILE,
    folder_output,
    force_flag,
)
from dscert.cli.streams import say
from dscert.model.text import counted


@click.group(short_help="Write a plan as a table of duties, or as TODS.")
def export() -> None:
    """Write a plan in another format."""


@export.command("duties", short_help="A plan as a table, in CSV or a workbook.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.argument("solution_folder", metavar="[SOLUTION]", type=FOLDER, required=False)
@click.option("-o", "--output", required=True, type=OUTPUT_FILE, metavar="TABLE", help="A .csv or .xlsx file to write.")
@click.option(
    "--layout",
    type=click.Choice(["source", "events"]),
    default="source",
    show_default=True,
    help="That of the table which was imported, or a row for each event.",
)
@force_flag
def duties(
    folder: Path, solution_folder: Path | None, output: Path, layout: Literal["source", "events"], force: bool
) -> None:
    """Write a plan as a table that `import duties` reads back at the same cost.

    SOLUTION is INSTANCE/solution by default. A plan that came from no table gets a row for each event.
    """
    from dscert.exports.duties import export_duties

    check_outputs([output], [*instance_files(folder), *solution_files(solution_folder or folder / "solution")])
    count = export_duties(folder, solution_folder, output, layout, force)
    say(f"Wrote {output}: {counted(count, 'duty')}.")


@export.command("tods", short_help="A plan as run_events.txt.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.argument("solution_folder", metavar="[SOLUTION]", type=FOLDER, required=False)
@folder_output("FOLDER")
@force_flag
def run_events(folder: Path, solution_folder: Path | None, output: Path, force: bool) -> None:
    """Write a plan as run_events.txt, with a calendar supplement for its day.

    SOLUTION is INSTANCE/solution by default.
    """
    from dscert.exports.tods import export_tods

    runs = export_tods(folder, solution_folder or folder / "solution", output, force)
    say(f"Wrote {output / 'run_events.txt'}: {counted(runs, 'run')}.")
