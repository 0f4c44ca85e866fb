"""Wall time and peak memory of whole commands, each in a new process.

python benchmarks/commands.py TIMETABLES [--only SECTION...] [--names NAME...] [--plans FOLDER...] [--time-limit S]

TIMETABLES is a folder of instances, each with a `solution`. A name TASKSxLINKS, such as 2500x50, is generated.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from tables import bound_text, header, row

DEMO = Path(__file__).resolve().parents[1] / "instances" / "demo"
SECTIONS = ("start", "given", "methods", "scaling", "solve", "integer", "optimal", "improve")
SCALING = ("100x16", "120x16", "1200x16", "12000x16", "2500x50")
SOLVED = ("100x16", "1200x16", "2500x50", "12000x16")
LARGEST_FOR_A_PLAN = 1000
SHORT_RUNS = 5
FEW_CHANGES = 10


class Measured(NamedTuple):
    seconds: float
    mebibytes: int
    output: str

    @property
    def certificate(self) -> Any:
        return json.loads(self.output)

    def __str__(self) -> str:
        cost = f"{self.seconds:.1f} s, {self.mebibytes:,} MiB"
        return f"stopped: {cost}" if '"status": "stopped"' in self.output else cost


def measure(*arguments: object, **variables: str) -> Measured:
    began = time.perf_counter()
    command = [sys.executable, "-m", "dscert", *map(str, arguments)]
    environment = os.environ | variables | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return Measured(time.perf_counter() - began, usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10), output)


def median(*arguments: object, **variables: str) -> Measured:
    return sorted(measure(*arguments, **variables) for _ in range(SHORT_RUNS))[SHORT_RUNS // 2]


def certify(*arguments: object) -> Measured:
    return measure("certify", *arguments, "--json", "-")


def percent(ratio: float | None) -> str:
    return "unknown" if ratio is None else f"{ratio:.3%}"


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


def write_generated(folder: Path) -> None:
    from dscert import Column, Duty, Solution, generate, write_instance, write_solution

    tasks, links = map(int, folder.name.split("x"))
    instance, rng = generate(tasks, links_per_task=links), random.Random(0)
    minutes = {name: (e.end - e.start) // 60 for name, e in instance.elements.items() if name in instance.rows}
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


def seconds_until(certificate: Any, gap: float) -> str:
    """The time in rounds until one proved a bound within `gap` of the final solution's cost."""
    rounds = certificate["rounds"]
    for round_, seconds in zip(rounds, accumulate(round_["seconds"] for round_ in rounds), strict=True):
        if round_["bound"] * (1 + gap) >= certificate["rmlp_value"]:
            return f"{seconds:.0f} s"
    return "never"


def solved(folder: Path, scratch: Path, limit: float, *flags: str) -> Measured:
    return measure("solve", folder, "-o", scratch / "solved", "--force", "--time-limit", limit, "--json", "-", *flags)


def solve(folders: list[Path], scratch: Path, limit: float) -> None:
    header("instance", "rounds", "within 1%", "within 0.1%", "δ", "lower bound", "gap", "time and memory")
    for folder in folders:
        run = solved(folder, scratch, limit)
        c = run.certificate
        figures = percent(c["delta"]), bound_text(c["lower_bound"]), percent(c["gap"])
        row(folder.name, len(c["rounds"]), seconds_until(c, 0.01), seconds_until(c, 0.001), *figures, run)


def integer(folders: list[Path], scratch: Path, limit: float) -> None:
    header("instance", "cost of the plan", "gap", "time and memory")
    for folder in folders:
        run = solved(folder, scratch, limit, "--integer")
        row(folder.name, f"{run.certificate['rmlp_value']:,.2f}", percent(run.certificate["gap"]), run)


def optimal(folders: list[Path], scratch: Path, limit: float) -> None:
    header("instance", "LP bound", "best plan", "gap", "leaves", "time and memory", "`verify`")
    for folder in folders:
        run = solved(folder, scratch, limit, "--prove", "optimal")
        c, stored = run.certificate, scratch / "optimal.json"
        stored.write_text(run.output)
        figures = bound_text(c["rcsp_lower_bound"]), f"{c['rmlp_value']:,.2f}", percent(c["gap"]), len(c["leaves"])
        row(folder.name, *figures, run, measure("verify", folder, stored))


def improve(folders: list[Path], scratch: Path, limit: float) -> None:
    header("plan", "duties", "cost", "`--change`", "saved", "exchanges", "gap left", "time and memory")
    for folder in folders:
        for flags in ((), ("--change", FEW_CHANGES)):
            output = "-o", scratch / "improved", "--force", "--json", "-"
            run = measure("improve", folder, "--time-limit", limit, *output, *flags)
            c, given = run.certificate, run.certificate["improvement"]
            cost, exchanges = given["given_cost"], given["exchanges"]
            duties = len(c["solution"]["duties"]) + sum(len(e["out"]) - len(e["in"]) for e in exchanges)
            figures = f"{cost - c['rmlp_value']:,.2f}", len(exchanges), percent(c["gap"])
            row(folder.name, duties, f"{cost:,.2f}", flags[-1] if flags else "", *figures, run)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("timetables", type=Path)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--names", nargs="+")
    parser.add_argument("--plans", nargs="+", type=Path, default=[], help="instances whose solution is a plan")
    parser.add_argument("--time-limit", type=float, default=3600)
    parser.add_argument("--method-limit", type=float, default=30)
    parser.add_argument("--generate", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.generate:
        return write_generated(arguments.timetables)
    found = sorted((rules.parent for rules in arguments.timetables.glob("*/rules.toml")), key=task_count)
    real = {folder.name: folder for folder in found}
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)

        def folders(*default: str) -> list[Path]:
            return [real.get(name) or generated(name, scratch) for name in arguments.names or default]

        small = [name for name, folder in real.items() if task_count(folder) <= LARGEST_FOR_A_PLAN]
        sections = {
            "start": lambda: start(scratch),
            "given": lambda: given(folders(*real)),
            "methods": lambda: methods(folders(*real), arguments.method_limit),
            "scaling": lambda: given(folders(*SCALING)),
            "solve": lambda: solve(folders(*real, *SOLVED), scratch, arguments.time_limit),
            "integer": lambda: integer(folders(*small), scratch, arguments.time_limit),
            "optimal": lambda: optimal([DEMO, *folders(*small[:1])], scratch, arguments.time_limit),
            "improve": lambda: improve(arguments.plans, scratch, arguments.time_limit),
        }
        measure("certify", DEMO, "--tighten")  # so that nothing below is timed while compiling
        for section in arguments.only:
            print(f"\n{section}")
            sections[section]()


if __name__ == "__main__":
    main()
