"""`dscert export`"""

from pathlib import Path

import click

from dscert.cli.settings import (
    FOLDER,
    folder_output,
    force_flag,
)
from dscert.cli.streams import say
from dscert.model.text import counted


@click.group(short_help="Write a plan as TODS.")
def export() -> None:
    """Write a plan in another format."""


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
