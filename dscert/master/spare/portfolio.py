"""Share the cores among the moves. Each gets time, and those that have lately gained most in a second get more."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dscert.master.spare.moves import SearchMove
from dscert.master.spare.parameters import SpareParams
from dscert.runtime.stop import Stop
from dscert.runtime.workers import run_tasks


@dataclass
class _Account:
    """The move whose `charge` is least goes next. `gain` and `seconds` are mostly those of its latest tries."""

    move: SearchMove
    charge: float = 0
    gain: float = 0
    seconds: float = 0
    is_busy: bool = False

    @property
    def is_free(self) -> bool:
        return not self.is_busy and not self.move.is_spent

    @property
    def rate(self) -> float:
        return self.gain / self.seconds if self.seconds else 0


class Portfolio:
    def __init__(self, moves: Sequence[SearchMove], params: SpareParams) -> None:
        self._accounts = [_Account(move) for move in moves]
        self._params = params
        self._lock = threading.Lock()
        self._clock = 0.0  # the charge at which the latest try began
        self.tries = 0

    @property
    def is_spent(self) -> bool:
        return all(account.move.is_spent for account in self._accounts if account.move.keeps_search_going)

    def run(self, workers: int, is_done: Callable[[], bool], report: Callable[[], None], stop: Stop) -> None:
        """Make moves until they are spent, the work `is_done`, or the stop is due. No try outlasts the call."""
        tries_stop = Stop(parent=stop)

        def work(_: Stop) -> None:
            try:
                while not (tries_stop.due or is_done() or self.is_spent):
                    account = self._take_turn()
                    if account is None:
                        return
                    began = time.perf_counter()
                    gain = account.move.make(tries_stop)
                    self._settle(account, float(gain), time.perf_counter() - began)
            except BaseException:
                tries_stop.request("fault")
                raise
            tries_stop.request("end of the search")

        # The threads get a stop that is never due, so that none is left behind. Their solvers heed the real one.
        run_tasks([work] * workers, workers, Stop(), lambda _: report())

    def _take_turn(self) -> _Account | None:
        with self._lock:
            free = [account for account in self._accounts if account.is_free]
            due = [account for account in free if account.move.is_due]
            if not any(account.move.keeps_search_going for account in due):  # then there is nothing to wait for
                due = free
            account = min(due, key=lambda account: account.charge, default=None)
            if account:
                account.is_busy = True
                # A move that has waited must not make up for the time that it has missed.
                account.charge = self._clock = max(self._clock, account.charge)
            return account

    def _settle(self, account: _Account, gain: float, seconds: float) -> None:
        params = self._params
        with self._lock:
            account.gain = params.memory * account.gain + gain
            account.seconds = params.memory * account.seconds + seconds
            best_rate = max(other.rate for other in self._accounts)
            success = account.rate / best_rate if best_rate > 0 else 0
            account.charge += seconds / (account.move.share * (1 + params.success_weight * success))
            account.is_busy = False
            self.tries += 1
