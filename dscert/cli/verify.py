"""`dscert verify`"""

from pathlib import Path
from typing import Any

import click

from dscert.cli.session import Signals, progress_line
from dscert.cli.settings import FOLDER, INPUT_FILE, resource_settings, setting
from dscert.errors import InputError
from dscert.options import Options

_EXIT_STATUS = {"verified": 0, "refuted": 1, "undecided": 4}


@click.command(short_help="Prove a certificate again, from the instance alone.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.argument("file", metavar="CERTIFICATE", type=INPUT_FILE)
@click.argument("solution_folder", metavar="[SOLUTION]", type=FOLDER, required=False)
@setting(
    "--method",
    type=click.Choice(["auto", "enumeration", "labels", "cpsat"]),
    default="auto",
    help="How to search for a duty that beats the certificate. auto enumerates, or runs both engines.",
)
@resource_settings
def verify(folder: Path, file: Path, solution_folder: Path | None, method: Any, **settings: Any) -> int:
    """Recompute every figure of a certificate, and prove again that no legal duty beats its duals.

    It says whether the certificate is of the duties in SOLUTION, which is INSTANCE/solution by default.
    """
    options = Options(**settings)
    signals = Signals(options.time_limit)
    from dscert import verification as verifier
    from dscert.certificate.fields import read_json_text
    from dscert.files import read_instance
    from dscert.files.solution.reading import read_columns
    from dscert.model import Solution
    from dscert.report.terminal import Terminal

    instance = read_instance(folder, stop=signals.stop)
    text = read_json_text(file)
    compared_folder = solution_folder or folder / "solution"
    solution = None
    try:
        solution = Solution(read_columns(compared_folder, instance))
    except InputError:
        if solution_folder:  # otherwise the instance and the certificate are enough
            raise
    with progress_line() as progress:
        verification = verifier.verify(
            instance,
            text,
            method=method,
            options=options,
            stop=signals.stop,
            progress=progress,
            file=str(file),
            solution=solution,
        )
    Terminal().verification(verification, compared_folder)
    return signals.exit_status or _EXIT_STATUS[verification.verdict]
