"""`dscert compare`"""

from pathlib import Path
from typing import Any

import click

from dscert.cli.outputs import STANDARD_OUTPUT, check_outputs, instance_files, solution_files, write_outputs
from dscert.cli.session import Signals, progress_line
from dscert.cli.settings import output, proof_settings, verbose_flag
from dscert.imports.settings import FIT
from dscert.options import Options

_SIDE = click.Path(exists=True, path_type=Path)
_MOST_DUTIES = 12


@click.command(short_help="Say what changed between two plans, and whose doing it is.")
@click.argument("old", type=_SIDE)
@click.argument("new", type=_SIDE)
@output("--json", "the comparison")
@click.option("--rules", default=FIT, show_default=True, metavar="fit|PRESET|FILE", help="The rules for a duty table.")
@verbose_flag
@proof_settings
def compare(old: Path, new: Path, json_file: Path | None, rules: str, verbose: bool, **settings: Any) -> int:
    """Set two plans side by side, and list the duties that came, went or changed.

    Each of OLD and NEW is an instance, a solution's folder, a duty table or a certificate.
    """
    options = Options(**settings)
    signals = Signals(options.time_limit)
    from dscert.certificate.figures import json_text
    from dscert.comparison import sides, wording
    from dscert.report.terminal import Terminal

    inputs = [old, new, Path(rules)]
    for side in (old, new):
        inputs += [*instance_files(side), *solution_files(side / "solution")]
        inputs += [*instance_files(side.parent), *solution_files(side)]
    check_outputs([json_file], inputs)
    with progress_line() as progress:
        comparison = sides.compare(old, new, options, rules=rules, stop=signals.stop, progress=progress)
    if json_file:
        write_outputs({json_file: json_text(wording.comparison_json(comparison))})
    if json_file != STANDARD_OUTPUT:
        terminal = Terminal()
        terminal.table(wording.side_by_side(comparison), is_bare=True)
        terminal.line()
        terminal.line(wording.shares_sentence(comparison), "bold")
        terminal.lines(f"Note: {caveat}" for caveat in wording.caveat_sentences(comparison))
        terminal.line()
        terminal.line(wording.duties_sentence(comparison), "bold")
        lines = wording.duty_lines(comparison)
        shown = lines if verbose else lines[:_MOST_DUTIES]
        terminal.lines(f"  {line}" for line in shown)
        if hidden := len(lines) - len(shown):
            terminal.line(f"  ... and {hidden} more, which --verbose lists", "dim")
    return signals.exit_status or 0
