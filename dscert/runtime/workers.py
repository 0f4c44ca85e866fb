"""Run tasks on threads. The solvers and the kernels release the interpreter's lock, so threads use every core."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence

from dscert.errors import DscertError, InternalFaultError
from dscert.runtime.stop import Stop

GRACE = 1.0  # seconds that a task gets to hand in what it has once the run is due
POLL_INTERVAL = 0.1  # seconds between two looks at the stop and the progress


def run_tasks(
    tasks: Sequence[Callable[[Stop], None]], workers: int, stop: Stop, on_done: Callable[[int], None] | None = None
) -> None:
    """Return when all tasks are done, or soon after `stop` is due even if one is stuck in native code.

    A task publishes its results as it goes. One that runs out of memory has published less; any other error is raised.
    """
    tasks_stop = Stop(parent=stop)
    waiting = deque(tasks)
    errors: list[BaseException] = []
    done: list[Callable[[Stop], None]] = []  # a list, since threads can append to one without a lock

    def work() -> None:
        while not tasks_stop.due:
            try:
                task = waiting.popleft()
            except IndexError:
                return
            try:
                task(tasks_stop)
            except MemoryError:
                pass
            except BaseException as error:
                errors.append(error)
                tasks_stop.request("fault")
            done.append(task)

    threads = [threading.Thread(target=work, daemon=True) for _ in range(min(workers, len(tasks)))]
    try:
        for thread in threads:
            thread.start()
        give_up_at = None
        for thread in threads:
            while thread.is_alive() and (give_up_at is None or time.monotonic() < give_up_at):
                thread.join(POLL_INTERVAL)
                if on_done:
                    on_done(len(done))
                if give_up_at is None and tasks_stop.due:
                    give_up_at = time.monotonic() + GRACE
    finally:
        tasks_stop.request("abandoned")
    if errors:
        if isinstance(errors[0], DscertError):
            raise errors[0]
        raise InternalFaultError(f"a worker died: {errors[0]!r}") from errors[0]
