"""A solution from its folder."""

from fractions import Fraction
from functools import partial
from pathlib import Path

from dscert.files import ceilings
from dscert.files.duals import DUALS, read_duals
from dscert.files.known_ids import KnownIds
from dscert.files.problems import BadValueError, Problems
from dscert.files.table import Layout, Table, find_table, read_table, require_table
from dscert.files.words import identifier, keyword, yes_or_no
from dscert.model import TRIPPER, Column, Duty, Instance, Solution
from dscert.model.solution import TOLERANCE

DUTIES = Layout("duties", ("duty", "type", "elements"), ("value", "fixed", "cost"), ceilings.DUTIES)


def read_solution(folder: str | Path, instance: Instance, duals_file: str | Path | None = None) -> Solution:
    """`duals_file`, a table or a solver's solution file, takes the place of the folder's duals.csv."""
    folder = Path(folder)
    duals_path = Path(duals_file) if duals_file else find_table(folder, DUALS)
    problems = Problems()
    with problems.collecting():
        columns = _parse_duties(read_table(require_table(folder, DUTIES), DUTIES, problems), instance)
    with problems.collecting():
        duals = read_duals(duals_path, instance) if duals_path else None
    problems.raise_any()
    return Solution(columns, duals)


def _parse_duties(table: Table, instance: Instance) -> tuple[Column, ...]:
    numbers = table.number_style("value", "cost")

    def value(text: str) -> Fraction:
        return Fraction(0) if -TOLERANCE <= numbers.number(text) <= 0 else numbers.amount(text)

    ids = table.values("duty", identifier)
    table.report_repeats("duty", ids, "duty")
    rows = zip(
        ids,
        table.values("type", partial(keyword, known=(*instance.rules.duty_types, TRIPPER), what="duty type")),
        table.values("elements", partial(_parts, known=KnownIds(instance.elements))),
        table.values("value", value, Fraction(1)),
        table.values("fixed", yes_or_no, False),
        table.values("cost", numbers.amount, None),
        table.text("cost"),
        strict=True,
    )
    columns = []
    for index, (name, duty_type, parts, share, fixed, cost, stated_cost) in enumerate(rows):
        if duty_type == TRIPPER and not stated_cost:
            table.report(index, "cost", "a tripper has no cost", "State what it costs")
        if fixed and duty_type == TRIPPER:
            table.report(index, "fixed", "a tripper cannot be fixed", "Write no, or give it a duty type")
        elif fixed and share is not None and abs(share - 1) > TOLERANCE:
            table.report(index, "value", "a fixed duty must have the value 1", "Write 1, or do not fix it")
        columns.append(Column(name, Duty(duty_type, parts), Fraction(1) if fixed else share, fixed, cost))
    return tuple(columns)


def _parts(text: str, known: KnownIds) -> tuple[tuple[str, ...], ...]:
    parts = tuple(tuple(map(known, part.split())) for part in text.split("|"))
    if not all(parts):
        raise BadValueError("a part has no element", "Put | only between two parts")
    return parts
