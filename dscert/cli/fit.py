"""`dscert fit`"""

from pathlib import Path

import click

from dscert.cli.outputs import STANDARD_OUTPUT, check_outputs, instance_files, solution_files, write_outputs
from dscert.cli.settings import FOLDER, OUTPUT_FILE, costs_flag, waive_flag
from dscert.cli.streams import say
from dscert.errors import IllegalSolutionError


@click.command(short_help="Write the tightest rules under which a plan is legal.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.argument("solution_folder", metavar="[SOLUTION]", type=FOLDER, required=False)
@click.option("-o", "--output", required=True, type=OUTPUT_FILE, help="The file to write; - is standard output.")
@costs_flag
@waive_flag
@click.option("--force", is_flag=True, help="Overwrite the file, even if it is the instance's own rules.toml.")
def fit(
    folder: Path, solution_folder: Path | None, output: Path, costs: str | None, waived: tuple[str, ...], force: bool
) -> int:
    """Write a rules.toml with the tightest limits that the plan meets, and beside each the duty that sets it.

    SOLUTION is INSTANCE/solution by default. Its duties keep their types, and waived ones set no limit.
    """
    from dscert.files import refuse_to_overwrite
    from dscert.fitting.folder import fit
    from dscert.report.terminal import Terminal

    solution_folder = solution_folder or folder / "solution"
    tables = [path for path in instance_files(folder) if path.suffix != ".toml"]
    check_outputs([output], [*tables, *solution_files(solution_folder)])
    if not force and output != STANDARD_OUTPUT:
        refuse_to_overwrite([output])
    fitted = fit(folder, solution_folder, costs=costs, waived=waived)
    write_outputs({output: fitted.rules_toml})
    terminal = Terminal(stderr=output == STANDARD_OUTPUT)
    terminal.fitted(fitted.instance, fitted.solution, fitted.report, None if output == STANDARD_OUTPUT else str(output))
    in_force = folder / "rules.toml"
    if output != STANDARD_OUTPUT and output.resolve() != in_force.resolve():
        say(f"They count only once they stand in {in_force}.")
    return 0 if fitted.report.legal else IllegalSolutionError.exit_status
