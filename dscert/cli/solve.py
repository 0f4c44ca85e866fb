"""`dscert solve`"""

import secrets
from pathlib import Path
from typing import Any

import click

from dscert.cli.outputs import check_outputs, instance_files, solution_files
from dscert.cli.session import Signals, progress_line
from dscert.cli.settings import FOLDER, output, search_settings
from dscert.cli.streams import tell
from dscert.errors import InputError, NoSolutionFoundError, Problem
from dscert.model import TRIPPER, Solution
from dscert.options import Options


@click.command(short_help="Find a solution from nothing, and certify it.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.option(
    "-o",
    "--output",
    "solution_folder",
    metavar="SOLUTION",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder for duties.csv and duals.csv.",
)
@click.option("--integer", is_flag=True, help="Go on from the fractional optimum to a legal plan.")
@click.option("--force", is_flag=True, help="Overwrite a solution that is there.")
@output("--json", "the certificate")
@output("--html", "a report as one page")
@search_settings
def solve(
    folder: Path,
    solution_folder: Path,
    integer: bool,
    force: bool,
    json_file: Path | None,
    html_file: Path | None,
    **settings: Any,
) -> int:
    """Solve the master problem by column generation, write the solution, and certify it."""
    options = Options(**settings)
    signals = Signals(options.time_limit)
    from dscert import api
    from dscert.cli.results import GAP_STATUS, deliver_certificate
    from dscert.files import read_instance, refuse_to_overwrite, write_solution
    from dscert.files.folders import OccupiedError

    check_outputs([*solution_files(solution_folder), json_file, html_file], instance_files(folder))
    if not force:
        refuse_to_overwrite(solution_files(solution_folder))
    instance = read_instance(folder, stop=signals.stop)
    with progress_line() as progress:
        certificate = api.solve(instance, options, integer=integer, stop=signals.stop, progress=progress)
    solution = certificate.solution
    uses_trippers = any(column.value and column.duty.type == TRIPPER for column in solution.columns)
    is_lacking = uses_trippers or (integer and not solution.is_plan)
    is_unfinished = is_lacking or (signals.exit_status is not None and not solution.is_plan)
    try:
        write_solution(solution_folder, solution, force=force and not is_unfinished)
        outcome = "holds what there is"
    except OccupiedError:
        outcome = "keeps the solution that it had"
        if not is_unfinished:
            raise _written_beside(solution_folder, solution) from None
    finally:
        deliver_certificate(certificate, json_file, html_file)
    if is_unfinished:
        tell("warning", f"no legal plan was found, and none was disproved; {solution_folder} {outcome}")
    return signals.exit_status or (
        NoSolutionFoundError.exit_status if is_lacking else GAP_STATUS[certificate.within_max_gap]
    )


def _written_beside(folder: Path, solution: Solution) -> InputError:
    """Another run has filled the folder meanwhile. The work of neither is lost."""
    from dscert.files import write_solution

    spare = Path(f"{folder.resolve()}-{secrets.token_hex(3)}")
    write_solution(spare, solution)
    return InputError(Problem(str(folder), "was written by another run meanwhile", f"This solution is in {spare}"))
