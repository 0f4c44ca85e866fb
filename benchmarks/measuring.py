"""Wall time and peak memory of a whole command, in a new process."""

import json
import os
import subprocess
import sys
import time
from typing import Any, NamedTuple

UNFINISHED = 4


class Measured(NamedTuple):
    seconds: float
    mebibytes: int
    output: str
    processor_seconds: float

    @property
    def certificate(self) -> Any:
        return json.loads(self.output)

    @property
    def cpu(self) -> str:
        return f"{self.processor_seconds:.0f} s"

    def __str__(self) -> str:
        cost = f"{self.seconds:.1f} s, {self.mebibytes:,} MiB"
        return f"stopped: {cost}" if '"status": "stopped"' in self.output else cost


def measure(*arguments: object, **variables: str) -> Measured:
    began = time.perf_counter()
    command = [sys.executable, "-m", "dscert", *map(str, arguments)]
    environment = os.environ | variables | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment, cwd=os.sep) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in ((0, UNFINISHED) if "--time-limit" in arguments else (0,)):
        sys.exit(f"{' '.join(command)} failed")
    mebibytes = usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10)
    return Measured(time.perf_counter() - began, mebibytes, output, usage.ru_utime + usage.ru_stime)


def percent(ratio: float | None) -> str:
    return "unknown" if ratio is None else f"{ratio:.3%}"
