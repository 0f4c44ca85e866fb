"""`what-if --each` against one `certify` of the same plan, in processor seconds.

python benchmarks/what_if.py [INSTANCE...] [--plans FOLDER] [--trust-assumed]

FOLDER holds the real plans, as for commands.py. A range is closed if its ends are equal, or if it is proven that there
is no plan. It is open if it lacks an end. Its width is given as a share of the present bound.
"""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

from commands import imported
from measuring import measure
from tables import header, row

PLANS = ("mother-hale", "dublin", "pomona")


def compare(folder: Path, flags: list[str]) -> None:
    certifying = measure("certify", folder, "--json", "-")
    asking = measure("what-if", folder, "--each", *flags, "--json", "-")
    answer = json.loads(asking.output)
    cases = answer["cases"]
    possible = [case for case in cases if not case["no_plan"]]
    widths = [case["most"] - case["least"] for case in possible if None not in (case["least"], case["most"])]
    row(
        folder.name,
        f"{certifying.processor_seconds:.1f} s",
        f"{asking.processor_seconds:.1f} s",
        f"{asking.processor_seconds / certifying.processor_seconds:.1f}",
        len(cases),
        sum(case["rounds"] <= 1 for case in possible),
        len(cases) - len(possible) + widths.count(0),
        len(possible) - len(widths),
        f"{statistics.median(widths) / answer['present']['lower_bound']:.2%}" if widths else "",
    )


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("instances", type=Path, nargs="*")
    parser.add_argument("--plans", type=Path)
    parser.add_argument("--trust-assumed", action="store_true")
    arguments = parser.parse_args()
    header("plan", "certify", "each", "times", "steps", "in 0 or 1 rounds", "closed", "open", "median width")
    with tempfile.TemporaryDirectory() as scratch:
        folders = [folder.resolve() for folder in arguments.instances]
        if arguments.plans and arguments.plans.is_dir():
            folders += [imported(name, arguments.plans.resolve(), Path(scratch)) for name in PLANS]
        for folder in folders:
            compare(folder, ["--trust-assumed"] if arguments.trust_assumed else [])


if __name__ == "__main__":
    main()
