"""`dscert certify`"""

from pathlib import Path
from typing import Any

import click

from dscert.cli.outputs import STANDARD_OUTPUT, check_outputs, instance_files, solution_files
from dscert.cli.session import Signals, progress_line
from dscert.cli.settings import (
    FOLDER,
    INPUT_FILE,
    OUTPUT_FILE,
    output,
    search_settings,
    tighten_setting,
    verbose_flag,
    waive_flag,
)
from dscert.errors import IllegalSolutionError, InputError, Problem
from dscert.options import Options


@click.command(short_help="Prove how far a solution can be from the cheapest plan.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.argument("solution_folder", metavar="[SOLUTION]", type=FOLDER, required=False)
@output("--json", "the certificate")
@output("--html", "a report as one page")
@click.option("--suggestions", "suggestions_file", type=OUTPUT_FILE, help="Write the suggested duties as a duties.csv.")
@click.option("--duals", "duals_file", type=INPUT_FILE, help="Read the duals from this file, not from duals.csv.")
@click.option("--negate-duals", is_flag=True, help="Turn the signs of duals from a master that was maximised.")
@waive_flag
@verbose_flag
@tighten_setting
@search_settings
def certify(
    folder: Path,
    solution_folder: Path | None,
    json_file: Path | None,
    html_file: Path | None,
    suggestions_file: Path | None,
    duals_file: Path | None,
    negate_duals: bool,
    waived: tuple[str, ...],
    verbose: bool,
    **settings: Any,
) -> int:
    """Check that a solution is legal, and prove the least that any legal plan can cost.

    SOLUTION is INSTANCE/solution by default. Ctrl-C stops early with a bound that still holds.
    """
    options = Options(**settings)
    signals = Signals(options.time_limit)
    from dscert import api
    from dscert.cli.results import GAP_STATUS, deliver_certificate, deliver_check
    from dscert.files import read_instance, read_solution
    from dscert.legality.waiving import waive

    solution_folder = solution_folder or folder / "solution"
    inputs = [*instance_files(folder), *solution_files(solution_folder), duals_file]
    check_outputs([json_file, html_file, suggestions_file], inputs)
    if suggestions_file == STANDARD_OUTPUT:
        raise InputError(Problem("--suggestions", "cannot go to standard output", "Name a file"))
    instance = read_instance(folder, stop=signals.stop)
    if not solution_folder.exists():
        remedy = "Name the folder that holds duties.csv, or make one with `dscert solve`"
        raise InputError(Problem(str(solution_folder), "is missing", remedy))
    solution = waive(read_solution(solution_folder, instance, duals_file, negate_duals=negate_duals), waived)
    try:
        with progress_line() as progress:
            certificate = api.certify(instance, solution, options, stop=signals.stop, progress=progress)
    except IllegalSolutionError:
        deliver_check(instance, solution, None, html_file, verbose, stderr=json_file == STANDARD_OUTPUT)
        return IllegalSolutionError.exit_status
    deliver_certificate(certificate, (folder, solution_folder), json_file, html_file, verbose, suggestions_file)
    return signals.exit_status or GAP_STATUS[certificate.within_max_gap]
