"""How the time and memory to read an instance grow with its size.

python benchmarks/reading.py [TASKS...]

The default sizes are those of a large real depot (3,270 tasks, 25 links for each) and of three and ten such.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from dscert.examples.timetable import generate
from dscert.files import read_instance, write_instance

SIZES = (3_270, 9_810, 32_700)
LINKS_PER_TASK = 25


def write(folder: str, tasks: int) -> None:
    write_instance(folder, generate(tasks, links_per_task=LINKS_PER_TASK))


def read(folder: str) -> tuple[int, float, int]:
    """Links, processor seconds and peak MiB."""
    start = time.process_time()
    instance = read_instance(folder)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return len(instance.links), seconds, peak >> (20 if sys.platform == "darwin" else 10)


def main() -> None:
    print("| tasks | links | seconds | microseconds a link | peak MiB |\n|---|---|---|---|---|")
    # A new process for each step, so that the peak is that of reading alone.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for tasks in map(int, sys.argv[1:] or SIZES):
            with tempfile.TemporaryDirectory() as folder:
                pool.submit(write, folder, tasks).result()
                links, seconds, peak = pool.submit(read, folder).result()
            print(f"| {tasks:,} | {links:,} | {seconds:.2f} | {1e6 * seconds / links:.1f} | {peak} |", flush=True)


if __name__ == "__main__":
    main()
