"""The command line. Commands import what they need when they run, so that `--help` loads no solver."""

import gc
import os
import sys
import threading
import traceback
from typing import NoReturn

import click

from dscert.cli import (
    audit,
    certify,
    check,
    export,
    fit,
    generate,
    importing,
    improve,
    init,
    session,
    solve,
    streams,
    verify,
)
from dscert.errors import OUT_OF_MEMORY, DscertError, InputError, OutOfTimeError, is_out_of_memory
from dscert.version import __version__


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="dscert", message="%(prog)s %(version)s")
def program() -> None:
    """Certify public-transport duty plans: is a plan legal, and how much cheaper could any plan be?

    \b
    Exit status:
      0   done, and within --max-gap if given
      1   the gap is too large, or the certificate is refuted
      2   bad input or usage
      3   the solution is illegal, or no legal plan exists
      4   undecided
      70  internal fault
    """


_COMMANDS = (check.check, certify.certify, improve.improve, solve.solve, verify.verify, audit.audit, fit.fit)
for command in (*_COMMANDS, importing.import_, export.export, init.init, generate.generate):
    program.add_command(command)


def main() -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here uses it, and its threads are slow to start
    gc.set_threshold(100_000)  # a run keeps most of what it makes, so frequent collections only cost time
    streams.take_over()
    session.exit_on_sigterm()
    status = _run()
    streams.flush()
    if threading.active_count() > 1:
        os._exit(status)  # a search that was given up may still be in native code, which an orderly exit can crash
    gc.freeze()  # or the interpreter would search all that is loaded for garbage before it exits
    sys.exit(status)


def _run() -> int:
    try:
        status: int | None = program.main(prog_name="dscert", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return InputError.exit_status
    except (click.Abort, KeyboardInterrupt):
        return session.SIGNAL_STATUS["SIGINT"]
    except Exception as error:
        if isinstance(error, DscertError) and error.exit_status != DscertError.exit_status:
            streams.tell("error", str(error))
            return session.signal_status() or error.exit_status
        if is_out_of_memory(error):
            traceback.clear_frames(error.__traceback__)
            streams.tell("error", OUT_OF_MEMORY)
            return OutOfTimeError.exit_status
        if os.environ.get("DSCERT_TRACEBACK"):
            traceback.print_exc()
        advice = "No certificate was written. Please report this; DSCERT_TRACEBACK=1 shows where it happened."
        streams.tell("internal fault", f"{type(error).__name__}: {error}\n{advice}")
        return DscertError.exit_status
    return status or 0
