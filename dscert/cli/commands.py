"""The list of commands, and the way from whatever one returns or raises to an exit status."""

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
    compare,
    export,
    fit,
    generate,
    importing,
    improve,
    init,
    solve,
    streams,
    verify,
    what_if,
)
from dscert.cli.foreign_flags import ForeignFlags
from dscert.cli.signals import SIGNAL_STATUS, exit_on_signals, signal_status
from dscert.errors import (
    OUT_OF_MEMORY,
    OUT_OF_MEMORY_IN_A_SEARCH,
    DscertError,
    InputError,
    OutOfTimeError,
    is_out_of_memory,
)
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


_PROVING = (check.check, certify.certify, improve.improve, solve.solve, what_if.what_if, verify.verify, audit.audit)
for command in (*_PROVING, fit.fit, compare.compare, importing.import_, export.export, init.init, generate.generate):
    program.add_command(command)


def run_and_exit() -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here uses it, and its threads are slow to start
    gc.set_threshold(100_000)  # a run keeps most of what it makes, so frequent collections only cost time
    flags = ForeignFlags(program, sys.argv[1:])
    streams.take_over(flags.explained)
    exit_on_signals(sys.exit)  # an exception lets a half-written file be removed
    status = _run(flags)
    streams.flush()
    if threading.active_count() > 1:
        os._exit(status)  # a search that was given up may still be in native code, which an orderly exit can crash
    gc.freeze()  # or the interpreter would search all that is loaded for garbage before it exits
    sys.exit(status)


def _run(flags: ForeignFlags) -> int:
    try:
        status: int | None = program.main(prog_name="dscert", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return InputError.exit_status
    except (click.Abort, KeyboardInterrupt):
        return SIGNAL_STATUS["SIGINT"]
    except Exception as error:
        if isinstance(error, DscertError) and error.exit_status != DscertError.exit_status:
            streams.tell("error", str(error))
            return signal_status() or error.exit_status
        if isinstance(error, ImportError) and (stopped := signal_status()):
            return stopped  # a compiled module that is interrupted as it loads reports an error of its own
        if is_out_of_memory(error):
            traceback.clear_frames(error.__traceback__)
            streams.tell("error", OUT_OF_MEMORY_IN_A_SEARCH if "--memory-limit" in flags.available else OUT_OF_MEMORY)
            return OutOfTimeError.exit_status
        if os.environ.get("DSCERT_TRACEBACK"):
            traceback.print_exc()
        advice = "No certificate was written. Please report this; DSCERT_TRACEBACK=1 shows where it happened."
        streams.tell("internal fault", f"{type(error).__name__}: {error}\n{advice}")
        return DscertError.exit_status
    return status or 0
