"""What surrounds long work: signals, the deadline, and the progress line."""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from dscert.runtime.stop import Progress, Stop

SIGNAL_STATUS = {"SIGINT": 130, "SIGTERM": 143, "SIGHUP": 143}
_STARTED = time.monotonic()
_PATIENCE = 3.0  # seconds after which a second signal means "now": tools such as `timeout` send two at once


def exit_on_sigterm() -> None:
    """An exception, unlike the default, lets a half-written file be removed."""
    for number in _heeded("SIGTERM", "SIGHUP"):
        signal.signal(number, lambda *_: sys.exit(SIGNAL_STATUS["SIGTERM"]))


def _heeded(*names: str) -> list[signal.Signals]:
    """Under nohup a hang-up stays ignored."""
    known = [signal.Signals[name] for name in names if hasattr(signal, name)]
    return [number for number in known if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN]


def signal_status() -> int | None:
    """The exit status for the signal that asked a command to stop, if one did."""
    listener = getattr(signal.getsignal(signal.SIGTERM), "__self__", None)
    return listener.exit_status if isinstance(listener, Signals) else None


class Signals:
    """From now on a signal, like the time limit, only makes `stop` due. The limit counts from the program's start."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.stop = Stop(None if time_limit is None else time_limit - (time.monotonic() - _STARTED))
        self.exit_status: int | None = None
        self._first_at = 0.0
        for number in _heeded(*SIGNAL_STATUS):
            signal.signal(number, self._receive)

    def _receive(self, number: int, _frame: FrameType | None) -> None:
        name = signal.Signals(number).name
        if self.exit_status is None:
            self.exit_status, self._first_at = SIGNAL_STATUS[name], time.monotonic()
            self.stop.request(name)
        elif time.monotonic() - self._first_at > _PATIENCE:
            os._exit(SIGNAL_STATUS[name])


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
