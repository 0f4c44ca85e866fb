"""`what-if --each` against one `certify` of the same plan, in processor seconds.

python benchmarks/what_if.py INSTANCE... [-- FLAG...]

The flags go to `what-if`. A range is closed if its ends are equal, or if it is proven that there is no plan.
It is open if it lacks an end. Its width is given as a share of the present bound.
"""

import json
import resource
import statistics
import sys
from pathlib import Path
from typing import Any

from measuring import measure
from tables import header, row


def processor_seconds(*arguments: object) -> tuple[float, Any]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = measure(*arguments, "--json", "-").output
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, json.loads(output)


def main() -> None:
    arguments = sys.argv[1:]
    end = arguments.index("--") if "--" in arguments else len(arguments)
    header("plan", "certify", "each", "times", "steps", "in 0 or 1 rounds", "closed", "open", "median width")
    for folder in (Path(name).resolve() for name in arguments[:end]):
        certifying, _ = processor_seconds("certify", folder)
        asking, answer = processor_seconds("what-if", folder, "--each", *arguments[end + 1 :])
        cases = answer["cases"]
        possible = [case for case in cases if not case["no_plan"]]
        widths = [case["most"] - case["least"] for case in possible if None not in (case["least"], case["most"])]
        row(
            folder.name,
            f"{certifying:.1f} s",
            f"{asking:.1f} s",
            f"{asking / certifying:.1f}",
            len(cases),
            sum(case["rounds"] <= 1 for case in possible),
            len(cases) - len(possible) + widths.count(0),
            len(possible) - len(widths),
            f"{statistics.median(widths) / answer['present']['lower_bound']:.2%}",
        )


if __name__ == "__main__":
    main()
