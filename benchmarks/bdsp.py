"""The `realistic` instances of the TU Wien benchmark, each from its stored plan, or with `--solve` from nothing.

python benchmarks/bdsp.py FOLDER [--names NAME...] [--improve SECONDS | --solve SECONDS]

FOLDER holds instances/NAME.json, solutions/NAME.csv, and reference.csv with the published figures.
Each new plan is judged again by `bdsp_rules.py`.
"""

import argparse
import csv
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from bdsp_rules import plan_cost
from measuring import Measured, measure, percent
from tables import bound_text, header, row

MEMORY = "--memory-limit", 4096
LP_TOLERANCE = 1e-6
FLOAT_ERROR = 1e-9  # must not round a published bound down by a cent


def imported(source: Path, folder: Path) -> None:
    files = source / "instances" / f"{folder.name}.json", "--solution", source / "solutions" / f"{folder.name}.csv"
    measure("import", "bdsp", *files, "-o", folder)


def planned(source: Path, folder: Path, command: str, *flags: object) -> Measured:
    run = measure(command, folder, "-o", folder / "new", "--engine", "labels", *flags, *MEMORY, "--json", "-")
    cost = plan_cost(source / "instances" / f"{folder.name}.json", folder / "new" / "duties.csv")
    if cost != run.certificate["rmlp_value"]:
        sys.exit(f"the plan of {folder.name} costs {cost} under the benchmark's rules")
    return run


def from_nothing(source: Path, published: list[dict[str, str]], limit: float) -> None:
    header("instance", "legs", "best known cost", "ours", "gap", "time and memory", "CPU")
    for reference in published:
        with tempfile.TemporaryDirectory() as scratch:
            imported(source, folder := Path(scratch, reference["name"]))
            run = planned(source, folder, "solve", "--integer", "--time-limit", limit)
        row(
            reference["name"].removeprefix("realistic_"),
            f"{int(reference['legs']):,}",
            f"{int(reference['best_known']):,}",
            f"{run.certificate['rmlp_value']:,.0f}",
            percent(run.certificate["gap"]),
            run,
            run.cpu,
        )


def certified(source: Path, folder: Path) -> Measured:
    """The plan gets the duals, so that `improve` need not find them again."""
    imported(source, folder)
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
    parser.add_argument("--solve", type=float)
    arguments = parser.parse_args()
    source = arguments.folder.resolve()
    published = list(csv.DictReader((source / "reference.csv").read_text().splitlines()))
    if arguments.names:
        published = [reference for reference in published if reference["name"] in arguments.names]
    if arguments.solve:
        return from_nothing(source, published, arguments.solve)
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as threads:

        def improved(name: str) -> Measured:
            return planned(source, Path(scratch, name), "improve", "--jobs", 1, "--time-limit", arguments.improve)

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
