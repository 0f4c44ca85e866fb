"""An illegal solution in a few lines: one for each rule that is broken."""

from collections import defaultdict
from collections.abc import Iterator

from dscert.legality import CheckReport, RowViolation, Violation
from dscert.legality.check import finding
from dscert.model import Column, Instance
from dscert.model.text import counted

MOST_TASKS = 5


def broken_rules(instance: Instance, report: CheckReport, most_tasks: int = MOST_TASKS) -> list[str]:
    return [*_by_rule(report), *_by_cover(instance, report, most_tasks)]


def _by_rule(report: CheckReport) -> Iterator[str]:
    """The rule that most duties break comes first. Each duty type has limits of its own, and so lines of its own."""
    breaches = defaultdict[tuple[str, str], list[tuple[Column, Violation]]](list)
    for duty in report.by_id:
        for violation in duty.evaluation.nearest_violations:
            breaches[violation.rule, duty.column.duty.type].append((duty.column, violation))
    counts = {key: len({column.id for column, _ in found}) for key, found in breaches.items()}
    for key in sorted(breaches, key=lambda key: (-counts[key], key)):
        worst = finding(*max(breaches[key], key=lambda breach: breach[1].miss))
        which = "the worst is " if counts[key] > 1 else ""
        yield f"{key[0]}: {counted(counts[key], 'duty')}; {which}{worst}"


def _by_cover(instance: Instance, report: CheckReport, most: int) -> Iterator[str]:
    faults = defaultdict[str, list[RowViolation]](list)
    for row in report.broken_rows:
        if row.row not in instance.elements:
            yield row.message
        else:
            faults["covered too often" if row.activity > 1 else "not covered"].append(row)
    for fault, rows in faults.items():
        shortened = f"; the first {most}:" if len(rows) > most > 0 else ""
        yield f"{fault}: {counted(len(rows), 'task')}{shortened}"
        yield from (f"  {row.message}" for row in rows[:most])
