"""The `realistic` instances of the TU Wien benchmark, each from its stored plan, or with `--solve` from nothing.

python benchmarks/bdsp.py FOLDER [--names NAME...] [--solve] [--seconds-per-leg SECONDS]

FOLDER holds instances/NAME.json, solutions/NAME.csv, and reference.csv with the published figures.
Plans are sought two at a time, each on one core, and judged again by `bdsp_rules.py`.
"""

import argparse
import csv
import sys
import tempfile
from collections.abc import Callable, Mapping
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


def planned(source: Path, folder: Path, limit: int, command: str, *flags: object) -> Measured:
    settings = "--engine", "labels", "--jobs", 1, "--time-limit", limit, *MEMORY
    run = measure(command, folder, "-o", folder / "new", *flags, *settings, "--json", "-")
    cost = plan_cost(source / "instances" / f"{folder.name}.json", folder / "new" / "duties.csv")
    if cost != run.certificate["rmlp_value"]:
        sys.exit(f"the plan of {folder.name} costs {cost} under the benchmark's rules")
    print(folder.name, command, run, cost, file=sys.stderr, flush=True)
    return run


def two_at_a_time(plan: Callable[[str], Measured], limits: Mapping[str, int]) -> dict[str, Measured]:
    """The longest go first, so that both cores end at about the same time."""
    names = sorted(limits, key=limits.__getitem__, reverse=True)
    with ThreadPoolExecutor(2) as threads:
        return dict(zip(names, threads.map(plan, names), strict=True))


def from_nothing(source: Path, published: list[dict[str, str]], limits: Mapping[str, int]) -> None:
    def solved(name: str) -> Measured:
        with tempfile.TemporaryDirectory() as scratch:
            imported(source, folder := Path(scratch, name))
            return planned(source, folder, limits[name], "solve", "--integer")

    runs = two_at_a_time(solved, limits)
    header("instance", "legs", "best known cost", "ours", "gap", "time and memory")
    for reference in published:
        run = runs[reference["name"]]
        row(
            reference["name"].removeprefix("realistic_"),
            f"{int(reference['legs']):,}",
            f"{int(reference['best_known']):,}",
            f"{run.certificate['rmlp_value']:,.0f}",
            percent(run.certificate["gap"]),
            run,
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
    parser.add_argument("--solve", action="store_true")
    parser.add_argument("--seconds-per-leg", type=float, default=0.1, help="the time limit of each search for a plan")
    arguments = parser.parse_args()
    source = arguments.folder.resolve()
    published = list(csv.DictReader((source / "reference.csv").read_text().splitlines()))
    if arguments.names:
        published = [reference for reference in published if reference["name"] in arguments.names]
    limits = {reference["name"]: round(arguments.seconds_per_leg * int(reference["legs"])) for reference in published}
    if arguments.solve:
        return from_nothing(source, published, limits)
    with tempfile.TemporaryDirectory() as scratch:
        certified(source, Path(scratch, "compiling", published[0]["name"]))
        runs = [certified(source, Path(scratch, reference["name"])) for reference in published]
        betters = two_at_a_time(lambda name: planned(source, Path(scratch, name), limits[name], "improve"), limits)
        header(
            "instance", "legs", "published bound", "ours", "best known cost", "ours after `improve`", "gap", "`certify`"
        )
        for reference, run in zip(published, runs, strict=True):
            better = betters[reference["name"]]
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
