"""Worker processes on this machine. Each serves order after order, and one that dies loses only the latest."""

import pickle
import queue
import subprocess
import sys
from contextlib import suppress

from dscert.audit.worker import Reply
from dscert.runtime.stop import Stop

_COMMAND = (sys.executable, "-P", "-c", "from dscert.audit.worker import serve; serve()")
_SECONDS_TO_END = 5  # for a worker that has stopped answering, so that its real exit status is seen
_KILLED = -9  # the status after SIGKILL


class Processes:
    """Plain subprocesses, because a Dask worker may not start those of `multiprocessing`."""

    def __init__(self) -> None:
        self._idle = queue.SimpleQueue[subprocess.Popen[bytes]]()

    def run(self, order: bytes, stop: Stop) -> Reply:
        process = self._take()
        assert process.stdin and process.stdout
        try:
            with stop.interrupting(process.kill):
                pickle.dump(order, process.stdin)
                process.stdin.flush()
                reply: Reply = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout=_SECONDS_TO_END)
            status = _end(process)
            how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            if status == _KILLED:
                how += ", as the system does when it runs out of memory"
            return Reply("crashed", f"the worker process {how}")
        if reply.is_spent:
            _end(process)
        else:
            self._idle.put(process)
        return reply

    def close(self) -> None:
        with suppress(queue.Empty):
            while True:
                _end(self._idle.get_nowait())

    def _take(self) -> subprocess.Popen[bytes]:
        with suppress(queue.Empty):
            while (process := self._idle.get_nowait()).poll() is not None:
                _end(process)
            return process
        # In a session of its own, or on Windows a group, so that Ctrl-C reaches the audit alone.
        group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        return subprocess.Popen(
            _COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True, creationflags=group
        )


def _end(process: subprocess.Popen[bytes]) -> int:
    with suppress(OSError), process:
        process.kill()
    return process.wait()
