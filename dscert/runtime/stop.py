"""How a run is watched and stopped."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager

from dscert.runtime.watcher import Watcher

_WATCHER = Watcher()

Progress = Callable[[str, int, int | None], None]
"""Called with what is going on, the steps done, and the steps in all if they are known."""


class Stop:
    """Tells a run to wind up: at a deadline, when `request` is called, or when its parent is due."""

    def __init__(self, seconds: float | None = None, parent: "Stop | None" = None) -> None:
        self._deadline = None if seconds is None else time.monotonic() + seconds
        self._parent = parent
        self._requested: str | None = None

    def request(self, reason: str) -> None:
        """Safe to call from a signal handler or another thread."""
        self._requested = self._requested or reason

    @property
    def reason(self) -> str | None:
        if self._requested:
            return self._requested
        if self._deadline is not None and time.monotonic() >= self._deadline:
            return "time limit"
        return self._parent.reason if self._parent else None

    @property
    def due(self) -> bool:
        return self.reason is not None

    @property
    def seconds_left(self) -> float | None:
        until_deadline = None if self._deadline is None else max(0.0, self._deadline - time.monotonic())
        inherited = self._parent.seconds_left if self._parent else None
        return min((seconds for seconds in (until_deadline, inherited) if seconds is not None), default=None)

    def share(self, part: float) -> "Stop":
        """Make a stop that is due after this part of the time that is left."""
        return Stop(None if self.seconds_left is None else part * self.seconds_left, self)

    def interrupting(self, interrupt: Callable[[], object]) -> AbstractContextManager[None]:
        """While the block runs native code, call `interrupt` from another thread, again and again once due."""
        return _WATCHER.repeating(lambda: self.due and interrupt())
