"""How long a depot's audit takes after a small edit, beside its first.

python benchmarks/audit.py [TABLE...] [--check]

Each TABLE is a duty table or a TODS archive, and its rules are fitted. It is written out as a table of events, which
is then edited as a scheduler would. Times are processor seconds of `dscert audit --jobs 1`, with its worker.
The import, which precedes the first audit as it does each later one, is timed apart.
"""

import argparse
import csv
import json
import logging
import resource
import shutil
import tempfile
from collections.abc import Callable, Iterator
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from measuring import measure
from tables import header, row

import dscert
from dscert.files.values.numbers import NumberStyle
from dscert.files.values.times import TimeStyle
from dscert.model.text import clock_text

EXAMPLE = Path(__file__).parents[1] / "instances" / "duty-table.csv"
NO_TASKS = ("sign-on", "sign-off", "travel", "break", "layover")
SHIFT = 180  # seconds
Events = list[dict[str, str]]


def last_task(events: Events) -> int:
    return max(number for number, event in enumerate(events) if event["kind"] not in NO_TASKS)


def renumbered(events: Events) -> Events:
    return [event | {"duty": f"{event['duty']}x"} for event in events]


def retimed(events: Events) -> Events:
    """Its last task ends later, and all that follows moves with it."""
    clock, last = TimeStyle(NumberStyle()).clock, last_task(events)

    def later(event: dict[str, str], *keys: str) -> dict[str, str]:
        return event | {key: clock_text(clock(event[key]) + SHIFT) for key in keys}

    return [*events[:last], later(events[last], "end"), *(later(event, "start", "end") for event in events[last + 1 :])]


def shortened(events: Events) -> Events:
    """Its last task is cancelled."""
    return events[: last_task(events)]


EDITS: dict[str, Callable[[Events], Events]] = {"renumbered": renumbered, "retimed": retimed, "shortened": shortened}


def edited_tables(table: Path, edit: Callable[[Events], Events]) -> Iterator[None]:
    """Writes the table with one duty edited, and then with the next instead, from the middle of the plan on."""
    with table.open(newline="", encoding="utf-8-sig") as file:
        duties = [list(events) for _, events in groupby(csv.DictReader(file), itemgetter("duty"))]
    for number in range(len(duties) // 2, len(duties)):
        with table.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(duties[0][0]))
            writer.writeheader()
            for events in (*duties[:number], edit(duties[number]), *duties[number + 1 :]):
                writer.writerows(events)
        yield


def is_legal_on_import(home: Path) -> bool:
    trial = shutil.copytree(home / "depot", home / "trial")
    try:
        imported = dscert.import_again(trial)
        return dscert.check(imported.instance, imported.solution).legal
    except dscert.InputError:
        return False
    finally:
        shutil.rmtree(trial)


def timed(*arguments: object) -> tuple[float, str]:
    """A command's processor seconds, and its output."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = measure(*arguments).output
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def audit(home: Path, *flags: str) -> tuple[float, float]:
    """Its processor seconds, and the bound."""
    seconds, output = timed("audit", home / "depot", "-o", home / "audit", "--jobs", 1, "-q", "--json", "-", *flags)
    return seconds, json.loads(output)["total"]["lower_bound"]


def set_up(source: Path, home: Path) -> int:
    """Returns the number of duties."""
    fitted = dscert.ImportSettings(rules="fit")
    imported = dscert.import_tods([source], fitted) if source.suffix == ".zip" else dscert.import_duties(source)
    imported.write(home / "given")
    duties = dscert.export_duties(home / "given", home / "given" / "solution", home / "table.csv", layout="events")
    dscert.import_duties(home / "table.csv").write(home / "depot")
    return duties


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("tables", type=Path, nargs="*", default=[EXAMPLE])
    parser.add_argument("--check", action="store_true", help="also give by how much a run from nothing proves more")
    arguments = parser.parse_args()
    logging.getLogger("dscert").disabled = True
    header("plan", "duties", "import", "first audit", *EDITS)
    for source in arguments.tables:
        with tempfile.TemporaryDirectory() as name:
            first = Path(name, "first")
            duties = set_up(source, first)
            import_seconds, _ = timed("import", "again", first / "depot")
            first_seconds, _ = audit(first)
            cells = []
            for label, edit in EDITS.items():
                home = shutil.copytree(first, Path(name, label))
                if not any(is_legal_on_import(home) for _ in edited_tables(home / "table.csv", edit)):
                    cells.append("no such edit is legal")
                    continue
                dscert.import_again(home / "depot")
                seconds, bound = audit(home)
                lost = f", {audit(home, '--no-reuse')[1] - bound:g} short" if arguments.check else ""
                cells.append(f"{seconds:.1f} s ({seconds / first_seconds:.0%}){lost}")
        row(f"{source.parent.name}/{source.name}", duties, f"{import_seconds:.1f} s", f"{first_seconds:.1f} s", *cells)


if __name__ == "__main__":
    main()
