"""`dscert init`"""

from pathlib import Path

import click

from dscert.cli.settings import (
    NEW_FOLDER,
    force_flag,
    rules_setting,
)
from dscert.cli.streams import say
from dscert.presets import EXAMPLE_PRESET


@click.command(short_help="Write a small instance and plan to edit.")
@click.argument("folder", type=NEW_FOLDER, default=".")
@rules_setting(EXAMPLE_PRESET)
@force_flag
def init(folder: Path, rules: str, force: bool) -> None:
    """Write a task list, commented rules and a plan into FOLDER, by default the current one."""
    from dscert.examples.starter import write_starter

    write_starter(folder, rules, force)
    say(f"Wrote elements.csv, rules.toml and solution/duties.csv. Try: dscert certify {folder}")
