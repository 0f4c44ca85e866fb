"""`dscert what-if`"""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dscert.cli.outputs import STANDARD_OUTPUT, check_outputs, instance_files, solution_files, write_outputs
from dscert.cli.session import Signals, progress_line
from dscert.cli.settings import (
    FOLDER,
    NEW_FOLDER,
    force_flag,
    output,
    proof_settings,
    verbose_flag,
    waive_flag,
)
from dscert.errors import InputError, NoLegalPlanError, NoSolutionFoundError
from dscert.options import Options

if TYPE_CHECKING:
    from dscert.whatif.answers import Answer


@click.command("what-if", short_help="Prove what a change of the rules costs or saves.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.argument("solution_folder", metavar="[SOLUTION]", type=FOLDER, required=False)
@click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a dotted key of rules.toml; with no value, take it out. Repeatable: all make one case.",
)
@click.option("--rules", metavar="PRESET|FILE", help="Put these rules in place of the present ones.")
@click.option("--each", is_flag=True, help="Ease and tighten each limit by a step, and rank the limits.")
@click.option("--trust-assumed", is_flag=True, help="Take assumed travel and sign-on times as true.")
@click.option(
    "-o",
    "--output",
    "output_folder",
    type=NEW_FOLDER,
    metavar="FOLDER",
    help="Write the changed instance, both plans and both certificates.",
)
@force_flag
@output("--json", "the answer")
@output("--html", "the answer as one page")
@waive_flag
@verbose_flag
@proof_settings
def what_if(
    folder: Path,
    solution_folder: Path | None,
    assignments: tuple[str, ...],
    rules: str | None,
    each: bool,
    trust_assumed: bool,
    output_folder: Path | None,
    force: bool,
    json_file: Path | None,
    html_file: Path | None,
    waived: tuple[str, ...],
    verbose: bool,
    **settings: Any,
) -> int:
    """Prove how much more, or less, the best plan costs under changed rules than under the present ones.

    SOLUTION is INSTANCE/solution by default, and may break the changed rules. Ctrl-C stops early with a range that
    still holds.
    """
    options = Options(**settings)
    signals = Signals(options.time_limit)
    from dscert.files import refuse_to_overwrite
    from dscert.files.recipe import RECIPE, read_recipe
    from dscert.report.html.what_if import answer_page
    from dscert.report.terminal import Terminal
    from dscert.report.what_if import show_answer
    from dscert.whatif import asking
    from dscert.whatif.changes import parse_assignments
    from dscert.whatif.writing import EACH_HAS_NO_FOLDER, answer_json, paths_of_answer, write_answer

    if each and output_folder:
        raise InputError(EACH_HAS_NO_FOLDER)
    written = paths_of_answer(output_folder) if output_folder else []
    recipe = read_recipe(folder)
    inputs = [*instance_files(folder), folder / RECIPE, *solution_files(solution_folder or folder / "solution")]
    inputs += [source.path for source in recipe.sources] if recipe else []
    check_outputs([output_folder and output_folder / "rules.toml"], inputs)  # one error for a whole folder
    check_outputs([*written, json_file, html_file], [*inputs, Path(rules) if rules else None])
    if not force:
        refuse_to_overwrite(written)
    with progress_line() as progress:
        answer = asking.what_if(
            folder,
            parse_assignments(assignments),
            options,
            rules=rules,
            each=each,
            solution=solution_folder,
            waived=waived,
            trust_assumed=trust_assumed,
            stop=signals.stop,
            progress=progress,
        )
    texts = {html_file: answer_page(answer)} if html_file else {}
    texts |= {json_file: answer_json(answer)} if json_file else {}
    terminal = Terminal()
    with terminal.held_back() as shown:
        if STANDARD_OUTPUT not in texts:
            show_answer(terminal, answer, verbose)
            for line in _checks(answer, folder, output_folder) if output_folder else ():
                terminal.line(line, "bold", wraps=False)
    try:
        if output_folder:
            write_answer(output_folder, answer, force=force)
    finally:
        write_outputs({STANDARD_OUTPUT: shown.get()} | texts)
    return signals.exit_status or _exit_status(answer)


def _checks(answer: "Answer", folder: Path, output_folder: Path) -> Iterator[str]:
    from dscert.whatif.writing import CHANGED, PRESENT

    for name, instance, side in ((PRESENT, folder, answer.present), (CHANGED, output_folder, answer.cases[0].changed)):
        if side.certificate:
            paths = (instance, output_folder / f"{name}.json", output_folder / name)
            yield f"To check the {name} side: dscert verify {shlex.join(map(str, paths))}"


def _exit_status(answer: "Answer") -> int:
    """Over each limit, a step that leaves no plan or lacks an end is one result among many."""
    if answer.is_over_each_limit:
        return 0
    [case] = answer.cases
    if case.no_plan:
        return NoLegalPlanError.exit_status
    return 0 if case.is_decided else NoSolutionFoundError.exit_status
