"""What surrounds long work: signals, the deadline, and the progress line."""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from dscert.cli.signals import heeded_signals, note_signal
from dscert.runtime.stop import Progress, Stop

_STARTED = time.monotonic()
_PATIENCE = 3.0  # seconds after which a second signal means "now": tools such as `timeout` send two at once


class Signals:
    """From now on a signal, like the time limit, only makes `stop` due. The limit counts from the program's start."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.stop = Stop(None if time_limit is None else time_limit - (time.monotonic() - _STARTED))
        self.exit_status: int | None = None
        self._first_at = 0.0
        for number in heeded_signals():
            signal.signal(number, self._receive)

    def _receive(self, number: int, _frame: FrameType | None) -> None:
        status = note_signal(number)
        if self.exit_status is None:
            self.exit_status, self._first_at = status, time.monotonic()
            self.stop.request(signal.Signals(number).name)
        elif time.monotonic() - self._first_at > _PATIENCE:
            os._exit(status)


@contextmanager
def progress_line(is_wanted: bool = True) -> Iterator[Progress]:
    """One line on standard error that is gone at the end; nothing at all unless that is a terminal."""
    if not is_wanted or not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.SpinnerColumn("line"), progress.TextColumn("{task.description}", markup=False))
    console = Console(file=sys.stderr)
    with progress.Progress(*columns, progress.TimeElapsedColumn(), console=console, transient=True) as display:
        task = display.add_task("starting")

        def show(doing: str, done: int, total: int | None) -> None:
            display.update(task, description=f"{doing} {done}/{total}" if total else f"{doing} {done or ''}")

        yield show
