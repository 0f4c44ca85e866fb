"""One thread that interrupts native code when it is due. A thread for each search would slow the small ones."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

INTERVAL = 0.05  # seconds


class Watcher:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._checks: list[Callable[[], object]] = []
        self._thread: threading.Thread | None = None

    @contextmanager
    def repeating(self, check: Callable[[], object]) -> Iterator[None]:
        """Call `check` again and again while the block runs, and never after it."""
        with self._lock:
            self._checks.append(check)
            if not (self._thread and self._thread.is_alive()):
                self._thread = threading.Thread(target=self._run, daemon=True)
                self._thread.start()
        try:
            yield
        finally:
            with self._lock:
                self._checks.remove(check)

    def _run(self) -> None:
        while True:
            time.sleep(INTERVAL)
            with self._lock:
                if not self._checks:
                    self._thread = None
                    return
                for check in self._checks:
                    check()
