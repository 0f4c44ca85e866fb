"""What a run can be told, and how it is watched and stopped."""

import os
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from dscert.watcher import Watcher

_WATCHER = Watcher()

EngineName = Literal["cpsat", "labels"]
Presolve = Literal["full", "bounds", "none"]
Level = Literal["exact", "breaks", "cuts", "plain"]
Prove = Literal["lp", "auto", "optimal"]
Branching = Literal["auto", "cost", "start", "type"]


@dataclass(frozen=True, kw_only=True)
class Options:
    engine: EngineName = "cpsat"
    presolve: Presolve = "full"
    relaxation: Level = "exact"
    branching: Branching = "auto"
    tighten: bool = False
    time_limit: float | None = None  # seconds
    max_gap: Fraction | None = None  # a ratio: 0.02 is 2%
    jobs: int | None = None  # None: every core
    memory_limit: int = 2048  # MiB, for all searches together
    suggest: int = 5
    prove: Prove = "auto"

    @property
    def may_use_labels(self) -> bool:
        return self.relaxation == "exact" and (self.engine == "labels" or self.presolve == "full")

    @property
    def proves_twice(self) -> bool:
        return self.may_use_labels and self.engine == "cpsat"

    @property
    def workers(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.jobs or cores or 1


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
        own = None if self._deadline is None else max(0.0, self._deadline - time.monotonic())
        inherited = self._parent.seconds_left if self._parent else None
        return min((seconds for seconds in (own, inherited) if seconds is not None), default=None)

    def share(self, part: float) -> "Stop":
        """A stop that is due after this part of the time that is left."""
        return Stop(None if self.seconds_left is None else part * self.seconds_left, self)

    def interrupting(self, interrupt: Callable[[], object]) -> AbstractContextManager[None]:
        """While the block runs native code, call `interrupt` from another thread, again and again once due."""
        return _WATCHER.repeating(lambda: self.due and interrupt())
