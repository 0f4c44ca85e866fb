"""The command line. `commands` lists them, and each imports what it needs when it runs, so `--help` loads no solver."""

import os

from dscert.cli.signals import exit_on_signals


def main() -> None:
    exit_on_signals(os._exit)  # while the program loads, there is nothing to tidy up
    from dscert.cli.commands import run_and_exit

    run_and_exit()
