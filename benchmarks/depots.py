"""How processor time and peak memory grow with the number of depots in one table.

python benchmarks/depots.py [TABLE] [--depots N...] [--max-gap PERCENT]

Each depot is a copy of TABLE, with names of its own and a minute later than the one before. TABLE is a CSV file with
the columns duty, block, activity, from, start, to and end, in that order.
"""

import argparse
import csv
import resource
import tempfile
from pathlib import Path

from measuring import Measured, measure, percent
from tables import header, row

from dscert.files.values.numbers import NumberStyle
from dscert.files.values.times import TimeStyle
from dscert.model.text import clock_text

EXAMPLE = Path(__file__).parents[1] / "instances" / "duty-table.csv"


def write_copies(source: Path, depots: int, target: Path) -> None:
    with source.open(newline="", encoding="utf-8") as file:
        events = list(csv.reader(file))[1:]
    clock = TimeStyle(NumberStyle()).clock
    with target.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["depot", "duty", "block", "activity", "from", "start", "to", "end"])
        for number in range(depots):
            depot, shift = f"depot{number + 1}", 60 * number
            for duty, block, activity, origin, start, destination, end in events:
                names = [f"{depot}-{name}" if name else "" for name in (duty, block, origin, destination)]
                start, end = (clock_text(clock(time) + shift) for time in (start, end))
                writer.writerow([depot, names[0], names[1], activity, names[2], start, names[3], end])


def cost_of(*arguments: object) -> tuple[str, Measured]:
    """Processor seconds, since other work on the machine bends the growth of wall time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    measured = measure(*arguments)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return f"{seconds:.1f} s, {measured.mebibytes:,} MiB", measured


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("table", type=Path, nargs="?", default=EXAMPLE)
    parser.add_argument("--depots", type=int, nargs="+", default=[1, 2, 4, 10])
    parser.add_argument("--max-gap", default="1", help="certify ends once it has proven this")
    arguments = parser.parse_args()
    header("depots", "duties", "import", "check", "certify", "gap", "verify")
    for depots in arguments.depots:
        with tempfile.TemporaryDirectory() as name:
            table, folder, certificate = (Path(name, file) for file in ("table.csv", "instance", "certificate.json"))
            write_copies(arguments.table, depots, table)
            imported, _ = cost_of("import", "duties", table, "-o", folder)
            checked, _ = cost_of("check", folder)
            certified, result = cost_of("certify", folder, "--max-gap", arguments.max_gap, "--json", "-")
            certificate.write_text(result.output, encoding="utf-8")
            verified, _ = cost_of("verify", folder, certificate, "--method", "labels")
        figures = result.certificate
        duties = len(figures["solution"]["duties"])
        row(depots, f"{duties:,}", imported, checked, certified, percent(figures["gap"]), verified)


if __name__ == "__main__":
    main()
