"""`dscert check`"""

from pathlib import Path

import click

from dscert.cli.outputs import check_outputs, instance_files, solution_files
from dscert.cli.settings import FOLDER, output, verbose_flag, waive_flag
from dscert.errors import InputError, Problem


@click.command(short_help="Check an instance, and whether its solution is legal.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.argument("solution_folder", metavar="[SOLUTION]", type=FOLDER, required=False)
@output("--json", "the findings as JSON")
@output("--html", "a page that shows the duties and their violations")
@waive_flag
@verbose_flag
def check(
    folder: Path,
    solution_folder: Path | None,
    json_file: Path | None,
    html_file: Path | None,
    waived: tuple[str, ...],
    verbose: bool,
) -> int:
    """Check an instance and, if there is one, its solution: every duty legal, every task covered.

    SOLUTION is INSTANCE/solution by default.
    """
    from dscert.cli.results import deliver_check
    from dscert.files import read_instance, read_solution
    from dscert.legality.waiving import waive
    from dscert.report.terminal import Terminal

    solution_folder = solution_folder or folder / "solution"
    check_outputs([json_file, html_file], [*instance_files(folder), *solution_files(solution_folder)])
    instance = read_instance(folder)
    if solution_folder.exists():
        solution = waive(read_solution(solution_folder, instance), waived)
        return deliver_check(instance, solution, json_file, html_file, verbose)
    if json_file or html_file:
        raise InputError(Problem(str(solution_folder), "is missing", "Name a solution, or leave out --json and --html"))
    terminal = Terminal()
    terminal.heading(instance)
    terminal.line("The instance is valid. It has no solution to check.", "bold green")
    return 0
