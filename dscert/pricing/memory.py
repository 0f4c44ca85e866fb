"""Memory that the searches of a run take in turn."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from dscert.runtime.stop import Stop

MEBIBYTE = 2**20
_POLL_INTERVAL = 0.1  # seconds between two looks at the stop


class Budget:
    """A search waits for its bytes rather than make do with fewer, so its result does not depend on the others."""

    def __init__(self, total: int) -> None:
        self.total = self._free = total
        self._changed = threading.Condition()

    def allows(self, size: int) -> bool:
        return size <= self.total

    @contextmanager
    def taking(self, size: int, stop: Stop) -> Iterator[bool]:
        """Yield False if the size can never be had, or the run is due first. Never nest two from one budget."""
        with self._changed:
            while self.allows(size) and size > self._free and not stop.due:
                self._changed.wait(_POLL_INTERVAL)
            is_granted = size <= self._free
            taken = size if is_granted else 0
            self._free -= taken
        try:
            yield is_granted
        finally:
            with self._changed:
                self._free += taken
                self._changed.notify_all()
