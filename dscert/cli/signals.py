"""The signals that end a command. This is loaded before all else, so it imports little."""

import signal
from collections.abc import Callable
from typing import NoReturn

SIGNAL_STATUS = {"SIGINT": 130, "SIGTERM": 143, "SIGHUP": 143}
_received: list[int] = []


def heeded_signals() -> list[signal.Signals]:
    """Windows has no hang-up, and under nohup it stays ignored."""
    known = [signal.Signals[name] for name in SIGNAL_STATUS if hasattr(signal, name)]
    return [number for number in known if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN]


def exit_on_signals(leave: Callable[[int], NoReturn]) -> None:
    for number in heeded_signals():
        signal.signal(number, lambda received, _: leave(note_signal(received)))


def note_signal(number: int) -> int:
    """Returns its exit status."""
    _received.append(SIGNAL_STATUS[signal.Signals(number).name])
    return _received[-1]


def signal_status() -> int | None:
    """The exit status for the first signal that came, if one did."""
    return _received[0] if _received else None
