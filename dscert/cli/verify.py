"""`dscert verify`"""

from pathlib import Path
from typing import Any

import click

from dscert.cli.session import Signals, progress_line
from dscert.cli.settings import FOLDER, INPUT_FILE, resource_settings, setting
from dscert.options import Options

_EXIT_STATUS = {"verified": 0, "refuted": 1, "undecided": 4}


@click.command(short_help="Prove a certificate again, from the instance alone.")
@click.argument("folder", metavar="INSTANCE", type=FOLDER)
@click.argument("file", metavar="CERTIFICATE", type=INPUT_FILE)
@setting(
    "--method",
    type=click.Choice(["auto", "enumeration", "labels", "cpsat"]),
    default="auto",
    help="How to search for a duty that beats the certificate.",
)
@resource_settings
def verify(folder: Path, file: Path, method: Any, **settings: Any) -> int:
    """Recompute every figure of a certificate, and prove again that no legal duty beats its duals."""
    options = Options(**settings)
    signals = Signals(options.time_limit)
    from dscert import verification as verifier
    from dscert.certificate.fields import read_json_text
    from dscert.files import read_instance
    from dscert.report.terminal import Terminal

    instance, text = read_instance(folder, stop=signals.stop), read_json_text(file)
    with progress_line() as progress:
        verification = verifier.verify(
            instance, text, method=method, options=options, stop=signals.stop, progress=progress, file=str(file)
        )
    Terminal().verification(verification)
    return signals.exit_status or _EXIT_STATUS[verification.verdict]
