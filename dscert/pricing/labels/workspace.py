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
from dscert.pricing.memory import Budget

Item = TypeVar("Item")
Result = TypeVar("Result")

BYTES_PER_LABEL = 8 * (WIDTH + 4)  # with its share of the trail that is kept of each layer


class Workspace:
    def __init__(self, options: Options) -> None:
        half = options.memory_limit * 2**19
        self.tables, self.most_labels = Budget(half), half // options.workers // BYTES_PER_LABEL
        self._threads = ThreadPoolExecutor(options.workers) if options.workers > 1 else None
        self._pools = LifoQueue[Ints | None]()
        for _ in range(options.workers):
            self._pools.put(None)

    def map(self, function: Callable[[Item], Result], layers: Sequence[Item]) -> list[Result]:
        """The layers of one part are independent. Without this, one slow duty type would leave the other cores idle."""
        return list(self._threads.map(function, layers) if self._threads and len(layers) > 1 else map(function, layers))

    def release(self) -> None:
        """Give back the memory of the labels that no thread is using."""
        for _ in [self._pools.get() for _ in range(self._pools.qsize())]:
            self._pools.put(None)

    @contextmanager
    def pool(self, room: int | None, width: int) -> Iterator[Ints]:
        """A thread's labels, or no more than `room`. The system hands out the memory only as they fill it."""
        pool = self._pools.get()
        try:
            if pool is None:
                pool = np.empty(self.most_labels * WIDTH, np.int64)
            yield pool[: len(pool) // width * width].reshape(-1, width)[:room]
        finally:
            self._pools.put(pool)
