"""Delta and time at each level of the ladder, and the time of each branching strategy, with no label search.

python benchmarks/ladder.py INSTANCE... [--time-limit SECONDS]

Each instance needs a `solution` folder with duals. The limit holds for each cell of the tables.
"""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import get_args

from tables import bound_text, header, row

from dscert.api import certify
from dscert.certificate.claims import Certificate
from dscert.files import read_instance, read_solution
from dscert.options import CpSatOrder, Level, Options


def run(folder: Path, options: Options) -> Certificate:
    instance = read_instance(folder)
    return certify(instance, read_solution(folder / "solution", instance), options)


def delta(certificate: Certificate) -> str:
    text = "unknown" if certificate.delta is None else f"{float(certificate.delta):.3%}"
    return text if certificate.stopped_by is None else f"at most {text} (stopped)"


def print_ladder(folders: list[Path], options: Options) -> None:
    header(
        "instance", "level", "relaxations", "δ", "lower bound", "arcs before", "arcs after", "solves", "cuts", "seconds"
    )
    for folder in folders:
        for level in reversed(get_args(Level)):
            certificate = run(folder, replace(options, relaxation=level))
            efforts = [result.effort for result in certificate.relaxations]
            cuts = sum((effort.cuts for effort in efforts), Counter[str]())
            row(
                folder.name,
                f"`{level}`",
                len(efforts),
                delta(certificate),
                bound_text(certificate.lower_bound),
                f"{sum(effort.arcs_before or 0 for effort in efforts):,}",
                f"{sum(effort.arcs_after or 0 for effort in efforts):,}",
                sum(effort.solver_calls for effort in efforts),
                ", ".join(f"{count} {family}" for family, count in cuts.most_common()) or 0,
                f"{certificate.seconds:.1f}",
            )


def print_branching(folders: list[Path], options: Options) -> None:
    """After presolve little is left to branch on, so the smallest instance also runs without, at a lower level."""
    strategies = get_args(CpSatOrder)
    header("instance", "level", "presolve", *(f"`{strategy}`" for strategy in strategies))
    smallest = min(folders, key=lambda folder: len(read_instance(folder).links))
    runs = [(folder, options) for folder in folders]
    for folder, base in (*runs, (smallest, replace(options, presolve="none", relaxation="cuts"))):
        certificates = (run(folder, replace(base, branching=strategy)) for strategy in strategies)
        times = (
            f"{certificate.seconds:.1f} s" + (" (stopped)" if certificate.stopped_by else "")
            for certificate in certificates
        )
        row(folder.name, f"`{base.relaxation}`", f"`{base.presolve}`", *times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    options = Options(presolve="bounds", time_limit=arguments.time_limit)
    print(f"`--presolve bounds`, {options.workers} threads, at most {arguments.time_limit:g} s for each run.")
    print_ladder(arguments.instances, options)
    print_branching(arguments.instances, options)


if __name__ == "__main__":
    main()
