"""The railway benchmark, in which a task may be covered twice, from nothing.

python benchmarks/rail.py FOLDER [--names NAME...] [--optimal SECONDS] [--integer SECONDS]

FOLDER holds NAME/single and NAME/multi, and reference.csv with the published figures. The small instances are run
with `--prove optimal`, and the others with `--integer`. Each certificate is verified.
"""

import argparse
import csv
import sys
import tempfile
from pathlib import Path

from measuring import measure, percent
from tables import bound_text, header, row

MOST_TASKS_TO_PROVE = 300
LP_TOLERANCE = 2  # the published LP bounds are rounded down


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--names", nargs="+")
    parser.add_argument("--optimal", type=float, default=120)
    parser.add_argument("--integer", type=float, default=300)
    arguments = parser.parse_args()
    source = arguments.folder.resolve()
    header("instance", "published bound", "ours", "best known cost", "ours", "gap", "leaves", "time and memory", "CPU")
    for reference in csv.DictReader((source / "reference.csv").read_text().splitlines()):
        name = reference["name"]
        if arguments.names and name not in arguments.names:
            continue
        folder = source / name / reference["depots"]
        flags = ("--integer", "--time-limit", arguments.integer)
        if int(name.rpartition("_t")[2]) <= MOST_TASKS_TO_PROVE:
            flags = ("--prove=optimal", "--time-limit", arguments.optimal)
        with tempfile.TemporaryDirectory() as scratch:
            run = measure("solve", folder, "-o", Path(scratch, "plan"), "--engine", "labels", *flags, "--json", "-")
            stored = Path(scratch, "certificate.json")
            stored.write_text(run.output)
            measure("verify", folder, stored, "--method", "labels")
        certificate = run.certificate
        if certificate["lower_bound"] > int(reference["best_ub"]):
            sys.exit(f"the bound of {folder} is above a published plan")
        if certificate["rcsp_lower_bound"] > int(reference["root_lb"]) + LP_TOLERANCE:
            sys.exit(f"the LP bound of {folder} is above the published one")
        row(
            f"{name} {reference['depots']}",
            f"{int(reference['best_lb']):,}",
            bound_text(certificate["lower_bound"]),
            f"{int(reference['best_ub']):,}",
            f"{certificate['rmlp_value']:,.0f}",
            percent(certificate["gap"]),
            len(certificate["leaves"]),
            run,
            run.cpu,
        )


if __name__ == "__main__":
    main()
