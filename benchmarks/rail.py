"""The railway benchmark, in which a task may be covered twice, from nothing.

python benchmarks/rail.py FOLDER [--names NAME...] [--optimal SECONDS] [--integer SECONDS]

FOLDER holds NAME/single and NAME/multi, and reference.csv with the published figures. The small instances are run
with `--prove optimal`, and the others with `--integer`. They run two at a time, each on one core, and
each certificate is verified.
"""

import argparse
import csv
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measuring import Measured, measure, percent
from tables import bound_text, header, row

MOST_TASKS_TO_PROVE = 300
LP_TOLERANCE = 2  # the published LP bounds are rounded down


def solved(folder: Path, *flags: object) -> Measured:
    with tempfile.TemporaryDirectory() as scratch:
        settings = "--engine", "labels", "--jobs", 1, "--json", "-"
        run = measure("solve", folder, "-o", Path(scratch, "plan"), *flags, *settings)
        stored = Path(scratch, "certificate.json")
        stored.write_text(run.output)
        measure("verify", folder, stored, "--method", "labels", "--jobs", 1)
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--names", nargs="+")
    parser.add_argument("--optimal", type=float, default=120)
    parser.add_argument("--integer", type=float, default=300)
    arguments = parser.parse_args()
    source = arguments.folder.resolve()
    published = list(csv.DictReader((source / "reference.csv").read_text().splitlines()))
    if arguments.names:
        published = [reference for reference in published if reference["name"] in arguments.names]

    def run_on(reference: dict[str, str]) -> Measured:
        folder = source / reference["name"] / reference["depots"]
        if int(reference["name"].rpartition("_t")[2]) <= MOST_TASKS_TO_PROVE:
            return solved(folder, "--prove=optimal", "--time-limit", arguments.optimal)
        return solved(folder, "--integer", "--time-limit", arguments.integer)

    with ThreadPoolExecutor(2) as threads:
        runs = list(threads.map(run_on, published))
    header("instance", "published bound", "ours", "best known cost", "ours", "gap", "leaves", "time and memory")
    for reference, run in zip(published, runs, strict=True):
        name = f"{reference['name']} {reference['depots']}"
        certificate = run.certificate
        if certificate["lower_bound"] > int(reference["best_ub"]):
            sys.exit(f"the bound of {name} is above a published plan")
        if certificate["rcsp_lower_bound"] > int(reference["root_lb"]) + LP_TOLERANCE:
            sys.exit(f"the LP bound of {name} is above the published one")
        row(
            name,
            f"{int(reference['best_lb']):,}",
            bound_text(certificate["lower_bound"]),
            f"{int(reference['best_ub']):,}",
            f"{certificate['rmlp_value']:,.0f}",
            percent(certificate["gap"]),
            len(certificate["leaves"]),
            run,
        )


if __name__ == "__main__":
    main()
