"""The same jobs on a Dask cluster. Dask hands the job of a lost worker to another."""

import logging
import time
import zlib

from dscert.audit.processes import Processes
from dscert.audit.worker import Reply
from dscert.errors import InputError, Problem
from dscert.runtime.stop import Stop
from dscert.version import build

_PATIENCE = 120  # seconds for which a cluster may have no worker
_FEWEST_SLOTS = 4
_PROCESSES = Processes()  # those of a Dask worker, which end when it does


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            remedy = 'Install the extra "cluster": pip install ".[cluster]" in a clone of dscert'
            raise InputError(Problem("--scheduler", "needs Dask", remedy)) from None
        for logger in ("distributed", "distributed.client"):  # a fault is reported with the instance that it hits
            logging.getLogger(logger).setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786"
            raise InputError(Problem("--scheduler", f"cannot reach {address}: {error}", remedy)) from None
        self._refuse_other_versions()
        self._last_worker_seen = time.monotonic()
        # More jobs than threads are kept waiting, for workers that join later.
        self.slots = max(_FEWEST_SLOTS, 2 * sum(self._client.nthreads().values()))

    def _refuse_other_versions(self) -> None:
        def version_there() -> str:  # sent whole, as a worker of another version may lack any function of this one
            try:
                from dscert import version

                return version.build() if hasattr(version, "build") else version.__version__
            except ImportError:
                return "no version"

        others = {worker: found for worker, found in self._client.run(version_there).items() if found != build()}
        if others:
            self.close()
            raise InputError(_other_version(worker, found, build()) for worker, found in others.items())

    def run(self, order: bytes, stop: Stop) -> Reply:
        future = self._client.submit(certify_on_worker, zlib.compress(order, 1), build(), pure=False)
        while not stop.due:
            try:
                reply: Reply = future.result(timeout=1)
            except (TypeError, AttributeError, ImportError) as error:  # from a worker that lacks this very call
                return Reply("bad input", f"a worker has another version of dscert ({error})")
            except TimeoutError:
                if self._client.nthreads():
                    self._last_worker_seen = time.monotonic()
                elif time.monotonic() - self._last_worker_seen > _PATIENCE:
                    break
            else:
                return reply
        future.cancel()
        return Reply("crashed", f"the cluster has had no worker for {_PATIENCE} s")

    def close(self) -> None:
        self._client.close()


def _other_version(worker: str, found: str, wanted: str) -> Problem:
    return Problem("--scheduler", f"the worker {worker} has {found} of dscert, not {wanted}", "Install the same on all")


def certify_on_worker(packed_order: bytes, wanted: str) -> Reply:
    """A worker may have joined since the audit looked at their versions."""
    if wanted != build():
        return Reply("bad input", str(_other_version("that took this instance", build(), wanted)))
    return _PROCESSES.run(zlib.decompress(packed_order), Stop())
