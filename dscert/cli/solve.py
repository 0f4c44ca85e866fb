"""`dscert solve`"""

from pathlib import Path
from typing import Any

import click

from dscert.cli.outputs import check_outputs, instance_files, solution_files
from dscert.cli.session import Signals, progress_line
from dscert.cli.settings import FOLDER, output, search_settings, solution_output, verbose_flag
from dscert.cli.streams import tell
from dscert.errors import NoSolutionFoundError
from dscert.model import TRIPPER
from dscert.options import Options


@click.command(short_help="Find a solution from nothing, and certify it.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@solution_output
@click.option("--integer", is_flag=True, help="Go on from the fractional optimum to a legal plan.")
@output("--json", "the certificate")
@output("--html", "a report as one page")
@verbose_flag
@search_settings
def solve(
    folder: Path,
    output_folder: Path,
    integer: bool,
    force: bool,
    json_file: Path | None,
    html_file: Path | None,
    verbose: bool,
    **settings: Any,
) -> int:
    """Solve the master problem by column generation, write the solution, and certify it."""
    options = Options(**settings)
    signals = Signals(options.time_limit)
    from dscert import api
    from dscert.cli.results import GAP_STATUS, deliver_certificate, save_elsewhere
    from dscert.files import read_instance, refuse_to_overwrite, write_solution
    from dscert.files.storage.folders import OccupiedError

    check_outputs([*solution_files(output_folder), json_file, html_file], instance_files(folder))
    if not force:
        refuse_to_overwrite(solution_files(output_folder))
    instance = read_instance(folder, stop=signals.stop)
    with progress_line() as progress:
        certificate = api.solve(instance, options, integer=integer, stop=signals.stop, progress=progress)
    solution = certificate.solution
    uses_trippers = any(column.value and column.duty.type == TRIPPER for column in solution.columns)
    wants_plan = integer or options.prove == "optimal"
    is_lacking = uses_trippers or (wants_plan and not solution.is_plan)
    is_unfinished = is_lacking or (signals.exit_status is not None and not solution.is_plan)
    try:
        write_solution(output_folder, solution, force=force and not is_unfinished)
        outcome = "holds what there is"
    except OccupiedError:
        outcome = "keeps the solution that it had"
        if not is_unfinished:
            raise save_elsewhere(output_folder, solution) from None
    finally:
        deliver_certificate(
            certificate, (folder, output_folder), json_file, html_file, verbose, is_for_a_plan=wants_plan
        )
    if is_unfinished:
        tell("warning", f"no legal plan was found, and none was disproved; {output_folder} {outcome}")
    return signals.exit_status or (
        NoSolutionFoundError.exit_status if is_lacking else GAP_STATUS[certificate.within_max_gap]
    )
