"""The `realistic` instances of the TU Wien benchmark, each from its stored plan.

python benchmarks/bdsp.py FOLDER [--names NAME...] [--improve SECONDS]

FOLDER holds instances/NAME.json, solutions/NAME.csv, and reference.csv with the published figures.
"""

import argparse
import csv
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measuring import Measured, measure
from tables import bound_text, header, row

MEMORY = "--memory-limit", 4096
LP_TOLERANCE = 1e-6
FLOAT_ERROR = 1e-9  # must not round a published bound down by a cent


def certified(source: Path, folder: Path) -> Measured:
    """The plan gets the duals, so that `improve` need not find them again."""
    files = source / "instances" / f"{folder.name}.json", "--solution", source / "solutions" / f"{folder.name}.csv"
    measure("import", "bdsp", *files, "-o", folder)
    run = measure("certify", folder, "--prove", "lp", "--engine", "labels", *MEMORY, "--json", "-")
    duals = "".join(f"{name},{dual}\n" for name, dual in run.certificate["duals"].items())
    (folder / "solution" / "duals.csv").write_text(f"row,dual\n{duals}")
    print(folder.name, run, run.certificate["rcsp_lower_bound"], file=sys.stderr, flush=True)
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--names", nargs="+")
    parser.add_argument("--improve", type=float, default=60)
    arguments = parser.parse_args()
    source = arguments.folder.resolve()
    published = list(csv.DictReader((source / "reference.csv").read_text().splitlines()))
    if arguments.names:
        published = [reference for reference in published if reference["name"] in arguments.names]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as threads:

        def improved(name: str) -> Measured:
            flags = "--jobs", 1, "--engine", "labels", "--time-limit", arguments.improve, *MEMORY, "--json", "-"
            return measure("improve", Path(scratch, name), "-o", Path(scratch, name, "better"), *flags)

        certified(source, Path(scratch, "compiling", published[0]["name"]))
        runs = [certified(source, Path(scratch, reference["name"])) for reference in published]
        betters = threads.map(improved, [reference["name"] for reference in published])
        header(
            "instance", "legs", "published bound", "ours", "best known cost", "ours after `improve`", "gap", "`certify`"
        )
        for reference, run, better in zip(published, runs, betters, strict=True):
            optimum = reference["lp_optimum"]
            if optimum and abs(run.certificate["rcsp_lower_bound"] / float(optimum) - 1) > LP_TOLERANCE:
                sys.exit(f"{reference['name']} misses its LP optimum")
            bound = max(run.certificate["lower_bound"], better.certificate["lower_bound"])
            cost = better.certificate["rmlp_value"]
            theirs = (
                bound_text(float(reference["published_bound"]) + FLOAT_ERROR)
                if reference["published_bound"]
                else "none"
            )
            figures = (
                theirs,
                bound_text(bound),
                f"{int(reference['best_known']):,}",
                f"{cost:,.0f}",
                f"{cost / bound - 1:.2%}",
            )
            row(reference["name"].removeprefix("realistic_"), f"{int(reference['legs']):,}", *figures, run)


if __name__ == "__main__":
    main()
