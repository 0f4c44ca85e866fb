"""`dscert improve`"""

from pathlib import Path
from typing import Any, Literal

import click

from dscert.cli.outputs import STANDARD_OUTPUT, check_outputs, instance_files, solution_files
from dscert.cli.session import Signals, progress_line
from dscert.cli.settings import FOLDER, output, search_settings, solution_output, verbose_flag, waive_flag
from dscert.errors import IllegalSolutionError, InputError, Problem
from dscert.options import Options


@click.command(short_help="Find a cheaper legal plan near yours, and certify it.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.argument("plan_folder", metavar="[SOLUTION]", type=FOLDER, required=False)
@solution_output
@click.option("--change", type=click.IntRange(0), metavar="N", help="Replace at most this many duties.")
@output("--json", "the certificate")
@output("--html", "a report as one page")
@waive_flag
@verbose_flag
@search_settings
def improve(
    folder: Path,
    plan_folder: Path | None,
    output_folder: Path,
    force: bool,
    change: int | None,
    json_file: Path | None,
    html_file: Path | None,
    waived: tuple[str, ...],
    verbose: bool,
    **settings: Any,
) -> int:
    """Write a legal plan that is no dearer than the given one, with the exchanges that lead to it.

    The output folder also holds the plan as a table, and plans that change fewer duties.
    SOLUTION is INSTANCE/solution by default. Ctrl-C stops early with the best plan so far.
    """
    options = Options(**settings)
    signals = Signals(options.time_limit)
    from dscert import api
    from dscert.cli.results import GAP_STATUS, deliver_certificate, deliver_check, save_elsewhere
    from dscert.exports.improved_plan import further_paths, improved_files
    from dscert.files import read_instance, read_solution, refuse_to_overwrite
    from dscert.files.recipe import read_recipe
    from dscert.files.storage.folders import OccupiedError, replace_files
    from dscert.legality.waiving import waive

    plan_folder = plan_folder or folder / "solution"
    recipe, further = read_recipe(folder), further_paths(output_folder)
    sources = [source.path for source in recipe.sources] if recipe else []
    check_outputs([*solution_files(output_folder), *further, json_file, html_file], [*instance_files(folder), *sources])
    check_outputs([*further, json_file, html_file], solution_files(plan_folder))
    if not force:
        refuse_to_overwrite([*solution_files(output_folder), *further])
    instance = read_instance(folder, stop=signals.stop)
    if not plan_folder.exists():
        remedy = "Name the folder that holds duties.csv, or make a plan with `dscert solve --integer`"
        raise InputError(Problem(str(plan_folder), "is missing", remedy))
    plan = waive(read_solution(plan_folder, instance), waived)
    try:
        with progress_line() as progress:
            certificate = api.improve(instance, plan, options, change=change, stop=signals.stop, progress=progress)
    except IllegalSolutionError:
        deliver_check(instance, plan, None, html_file, verbose, stderr=json_file == STANDARD_OUTPUT)
        return IllegalSolutionError.exit_status
    try:
        # The source's layout is read back to check it, for which a signal leaves no time.
        layout: Literal["source", "events"] = "events" if signals.exit_status else "source"
        replace_files(output_folder, improved_files(folder, certificate, output_folder, layout), force)
    except OccupiedError:
        raise save_elsewhere(output_folder, certificate.solution) from None
    finally:
        deliver_certificate(certificate, (folder, output_folder), json_file, html_file, verbose)
    return signals.exit_status or GAP_STATUS[certificate.within_max_gap]
