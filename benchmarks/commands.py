"""Wall time and peak memory of whole commands, each in a new process.

python benchmarks/commands.py TIMETABLES [--only SECTION...] [--names NAME...] [--plans FOLDER] [--unsolved INSTANCE...]
    [--beside CHECKOUT]

TIMETABLES is a folder of instances, each with a `solution`. A name TASKSxLINKS, such as 2500x50, is generated. Plans
are imported from their operators' files. `--unsolved` instances need no solution, and join the section `solve`.
`--beside` runs each section again with another version's source, on the same files.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from measuring import Measured, measure, percent
from tables import bound_text, header, row

DEMO = Path(__file__).resolve().parents[1] / "instances" / "demo"
SECTIONS = ("start", "given", "methods", "scaling", "solve", "integer", "optimal", "plans", "improve")
SCALING = ("120x16", "1200x16", "12000x16", "2500x50")
SOLVED = ("2500x50", "quill-anywhere")
IMPORTS = {
    "dublin": ("duties", "dublin/duty-bill.csv"),
    "mother-hale": ("duties", "mother-hale/runs.csv"),
    "pomona": ("tods", "pomona/tods.zip", "--rules", "pomona/rules.toml"),
    "quill": ("tods", "quill/tods.zip", "--rules", "fit"),
    "quill-anywhere": ("tods", "quill/tods.zip", "--rules", "quill/rules.toml", "--anywhere"),
}
EARLY = {"short at a quarter": 1 / 4, "at half": 1 / 2}
LONG_RUN = 7  # seconds. A quarter of a shorter one is all start-up
LARGEST_FOR_A_PLAN = 1000
SHORT_RUNS = 5
FEW_CHANGES = 10


def median(*arguments: object, **variables: str) -> Measured:
    return sorted(measure(*arguments, **variables) for _ in range(SHORT_RUNS))[SHORT_RUNS // 2]


def certify(*arguments: object) -> Measured:
    return measure("certify", *arguments, "--json", "-")


def proven_twice(run: Measured) -> str:
    provers = [relaxation["proved_by"] for relaxation in run.certificate["relaxations"]]
    return f"{provers.count(['cpsat', 'labels'])} of {len(provers)}"


def task_count(folder: Path) -> int:
    return (folder / "elements.csv").read_text().count(",supplement") // 2


def generated(name: str, scratch: Path) -> Path:
    """With a solution of trippers, and duals of 0.8 a minute, give or take 15%. They are alike at every size."""
    folder = scratch / name
    if not folder.exists():
        subprocess.run([sys.executable, __file__, str(folder), "--generate"], check=True)  # keeps this process small
    return folder


def imported(name: str, plans: Path, scratch: Path) -> Path:
    if not (folder := scratch / name).exists():
        measure("import", *(plans / word if "/" in word else word for word in IMPORTS[name]), "-o", folder)
    return folder


def write_generated(folder: Path) -> None:
    from dscert import Column, Duty, Solution, generate, write_instance, write_solution

    tasks, links = map(int, folder.name.split("x"))
    instance, rng = generate(tasks, links_per_task=links), random.Random(0)
    minutes = {name: (task.end - task.start) // 60 for name, task in instance.elements.items() if name in instance.rows}
    duals = {name: Fraction(length * rng.randint(680, 920), 1000) for name, length in minutes.items()}
    columns = tuple(Column(name, Duty("tripper", ((name,),)), cost=dual) for name, dual in duals.items())
    write_instance(folder, instance)
    write_solution(folder / "solution", Solution(columns, dict.fromkeys(instance.rows, Fraction(0)) | duals))


def start(scratch: Path) -> None:
    header("command", "time and memory")
    row("`--version`", median("--version"))
    for when, run in (("first run, compiling", measure), ("later runs", median)):
        row(f"`certify instances/demo`, {when}", run("certify", DEMO, NUMBA_CACHE_DIR=str(scratch / "cache")))


def given(folders: list[Path]) -> None:
    header("instance", "tasks", "δ", "default", "proven twice", "`--engine labels`")
    for folder in folders:
        default, labels = certify(folder), certify(folder, "--engine", "labels")
        if default.certificate["delta"] != labels.certificate["delta"]:
            sys.exit(f"the engines differ on {folder}")
        delta, twice = percent(default.certificate["delta"]), proven_twice(default)
        row(folder.name, f"{task_count(folder):,}", delta, default, twice, labels)


def without_labels(folder: Path, presolve: str, limit: float, default: Measured) -> tuple[Measured, str]:
    """The run and its delta, which is the default's, or if it was stopped no lower."""
    run = certify(folder, "--presolve", presolve, "--time-limit", limit)
    delta, exact = run.certificate["delta"], default.certificate["delta"]
    if delta != exact and (run.certificate["status"] == "complete" or (delta is not None and delta < exact)):
        sys.exit(f"--presolve {presolve} contradicts the default on {folder}")
    return run, percent(delta)


def methods(folders: list[Path], limit: float) -> None:
    header("instance", "default", "`--presolve bounds`", "its δ, at most", "`--presolve none`", "its δ, at most")
    for folder in folders:
        default = certify(folder)
        cells = (cell for presolve in ("bounds", "none") for cell in without_labels(folder, presolve, limit, default))
        row(folder.name, default, *cells)


def solved(folder: Path, scratch: Path, *flags: object) -> Measured:
    return measure("solve", folder, "-o", scratch / "solved", "--force", "--json", "-", *flags)


def solve(folders: list[Path], scratch: Path) -> None:
    header("instance", "rounds", "lower bound", "time and memory", *EARLY)
    for folder in folders:
        run = solved(folder, scratch, "--engine", "labels")
        certificate = run.certificate
        if certificate["delta"] != 0:
            sys.exit(f"{folder} has not converged")
        is_long = run.seconds > LONG_RUN
        short = []
        for share in EARLY.values() if is_long else ():
            early = solved(folder, scratch, "--engine", "labels", "--time-limit", share * run.seconds).certificate
            short.append(f"{1 - early['lower_bound'] / certificate['lower_bound']:.1%}")
        row(
            folder.name,
            len(certificate["rounds"]),
            bound_text(certificate["lower_bound"]),
            run,
            *(short or [""] * len(EARLY)),
        )


def integer(folders: list[Path], scratch: Path) -> None:
    header("instance", "cost of the plan", "gap", "time and memory", "CPU", "plan at a tenth")
    for folder in folders:
        run = solved(folder, scratch, "--integer")
        early = solved(folder, scratch, "--integer", "--time-limit", run.seconds / 10).certificate
        first = f"{early['rmlp_value']:,.2f}" if early["is_plan"] else "none"
        row(folder.name, f"{run.certificate['rmlp_value']:,.2f}", percent(run.certificate["gap"]), run, run.cpu, first)


def optimal(folders: list[Path], scratch: Path) -> None:
    header("instance", "LP bound", "best plan", "gap", "leaves", "time and memory", "CPU", "`verify`")
    for folder in folders:
        run = solved(folder, scratch, "--prove", "optimal")
        certificate = run.certificate
        stored = scratch / "optimal.json"
        stored.write_text(run.output)
        figures = (
            bound_text(certificate["rcsp_lower_bound"]),
            f"{certificate['rmlp_value']:,.2f}",
            percent(certificate["gap"]),
            len(certificate["leaves"]),
        )
        row(folder.name, *figures, run, run.cpu, measure("verify", folder, stored))


def plans(folders: list[Path]) -> None:
    header("plan", "duties", "cost", "gap", "proven twice", "time and memory")
    for folder in folders:
        run = certify(folder)
        certificate = run.certificate
        row(
            folder.name,
            len(certificate["solution"]["duties"]),
            f"{certificate['rmlp_value']:,.2f}",
            percent(certificate["gap"]),
            proven_twice(run),
            run,
        )


def improve(folders: list[Path], scratch: Path) -> None:
    header("plan", "duties", "cost", "`--change`", "saved", "exchanges", "gap left", "time and memory", "CPU")
    for folder in folders:
        for flags in ((), ("--change", FEW_CHANGES)):
            output = "-o", scratch / "improved", "--force", "--json", "-"
            run = measure("improve", folder, *output, *flags)
            certificate = run.certificate
            cost = certificate["improvement"]["given_cost"]
            exchanges = certificate["improvement"]["exchanges"]
            duties = len(certificate["solution"]["duties"]) + sum(
                len(exchange["out"]) - len(exchange["in"]) for exchange in exchanges
            )
            figures = f"{cost - certificate['rmlp_value']:,.2f}", len(exchanges), percent(certificate["gap"])
            row(folder.name, duties, f"{cost:,.2f}", flags[-1] if flags else "", *figures, run, run.cpu)


def absolute(path: str) -> Path:
    return Path(path).resolve()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("timetables", type=absolute)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--names", nargs="+")
    parser.add_argument("--plans", type=absolute, help="the folder of the operators' files")
    parser.add_argument("--unsolved", type=absolute, nargs="*", default=[])
    parser.add_argument("--beside", type=absolute)
    parser.add_argument("--method-limit", type=float, default=10)
    parser.add_argument("--generate", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.generate:
        return write_generated(arguments.timetables)
    found = sorted((rules.parent for rules in arguments.timetables.glob("*/rules.toml")), key=task_count)
    real = {folder.name: folder for folder in found}
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)

        def folders(*default: str) -> list[Path]:
            has_plans = arguments.plans and arguments.plans.is_dir()
            return [
                imported(name, arguments.plans, scratch)
                if name in IMPORTS
                else real.get(name) or generated(name, scratch)
                for name in arguments.names or default
                if has_plans or name not in IMPORTS
            ]

        small = [name for name, folder in real.items() if task_count(folder) <= LARGEST_FOR_A_PLAN]
        sections = {
            "start": lambda: start(scratch),
            "given": lambda: given(folders(*real)),
            "methods": lambda: methods(folders(*small), arguments.method_limit),
            "scaling": lambda: given(folders(*SCALING)),
            "solve": lambda: solve([*folders(*real, *SOLVED), *arguments.unsolved], scratch),
            "integer": lambda: integer(folders(*small), scratch),
            "optimal": lambda: optimal([DEMO, *folders(*small[:1])], scratch),
            "improve": lambda: improve(folders(*list(IMPORTS)[:3]), scratch),
            "plans": lambda: plans(folders(*list(IMPORTS)[:4])),
        }
        sources = {"ours": DEMO.parents[1]} | ({"beside": arguments.beside} if arguments.beside else {})
        for source in sources.values():  # so that nothing below is timed while compiling
            os.environ["PYTHONPATH"] = str(source)
            solved(DEMO, scratch, "--integer", "--prove", "lp")
            measure("certify", DEMO)
            solved(generated("400x16", scratch), scratch)
        for section in arguments.only:
            for version, source in reversed(sources.items()):  # an older version may not read a newer one's import
                os.environ["PYTHONPATH"] = str(source)
                print(f"\n{section}, {version}")
                sections[section]()


if __name__ == "__main__":
    main()
