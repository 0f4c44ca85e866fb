"""The threads and the memory that all searches of a run share."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from queue import LifoQueue
from typing import TypeVar

import numpy as np

from dscert.options import Options
from dscert.pricing.labels.layout import Ints
from dscert.pricing.labels.rules.part import WIDTH
from dscert.pricing.memory import MEBIBYTE, Budget

Item = TypeVar("Item")
Result = TypeVar("Result")

_TRAIL_COLUMNS = 4  # a label's share of the trails that are kept of all layers
BYTES_PER_LABEL = np.dtype(np.int64).itemsize * (WIDTH + _TRAIL_COLUMNS)


class Workspace:
    """Half of the memory limit is for the tables of completion bounds, and the threads share the rest for labels."""

    def __init__(self, options: Options) -> None:
        half = options.memory_limit * MEBIBYTE // 2
        self.tables = Budget(half)
        self.most_labels = half // options.workers // BYTES_PER_LABEL
        self._threads = ThreadPoolExecutor(options.workers) if options.workers > 1 else None
        self._pools = LifoQueue[Ints | None]()
        for _ in range(options.workers):
            self._pools.put(None)

    def map(self, function: Callable[[Item], Result], layers: Sequence[Item]) -> list[Result]:
        """Work on the layers of one part side by side, or one slow duty type would leave the other cores idle."""
        return list(self._threads.map(function, layers) if self._threads and len(layers) > 1 else map(function, layers))

    def release(self) -> None:
        """Give back the memory of the labels that no thread is using."""
        for _ in [self._pools.get() for _ in range(self._pools.qsize())]:
            self._pools.put(None)

    @contextmanager
    def pool(self, room: int | None, width: int) -> Iterator[Ints]:
        """Lend the rows for a thread's labels, at most `room`. The system hands out the memory only as they fill."""
        pool = self._pools.get()
        try:
            if pool is None:
                pool = np.empty(self.most_labels * WIDTH, np.int64)
            yield pool[: len(pool) // width * width].reshape(-1, width)[:room]
        finally:
            self._pools.put(pool)
