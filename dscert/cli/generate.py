"""`dscert generate`"""

from pathlib import Path

import click

from dscert.cli.importing import deliver_import
from dscert.cli.settings import (
    folder_output,
    force_flag,
    rules_setting,
)
from dscert.examples import LINKS_PER_TASK
from dscert.presets import EXAMPLE_PRESET


@click.command(short_help="Generate a timetable of any size.")
@click.option("--tasks", type=int, default=100, show_default=True, metavar="N", help="How many.")
@click.option("--seed", type=int, default=1, show_default=True, help="The same seed gives the same files.")
@click.option("--links-per-task", type=int, default=LINKS_PER_TASK, show_default=True, metavar="N", help="Density.")
@rules_setting(EXAMPLE_PRESET)
@folder_output("INSTANCE")
@force_flag
def generate(tasks: int, seed: int, links_per_task: int, rules: str, output: Path, force: bool) -> None:
    """Generate a bus timetable with lines, peaks, blocks and relief points, as an instance."""
    from dscert.examples.timetable import generate, generated_rules
    from dscert.imports.imported import Imported

    instance = generate(tasks, seed, links_per_task, rules)
    deliver_import(Imported(instance, generated_rules(tasks, seed, rules).text), output, force)
