"""A solution from its folder."""

from fractions import Fraction
from functools import partial
from pathlib import Path

from dscert.files import size_limits
from dscert.files.problems import BadValueError, Problems
from dscert.files.rules.depots import plain_name, type_names
from dscert.files.solution.duals import DUALS, read_duals
from dscert.files.storage.folders import held
from dscert.files.tables.known_ids import KnownIds
from dscert.files.tables.table import Layout, Table, find_table, read_table, require_table
from dscert.files.values.words import identifier, keyword, yes_or_no
from dscert.legality import with_best_types
from dscert.model import TRIPPER, Column, Duty, Instance, Solution
from dscert.model.solution import TOLERANCE

DUTIES = Layout("duties", ("duty", "elements"), ("type", "value", "fixed", "waived", "cost"), size_limits.DUTIES)


def read_solution(
    folder: str | Path, instance: Instance, duals_file: str | Path | None = None, *, negate_duals: bool = False
) -> Solution:
    """`duals_file`, a table or a solver's solution file, takes the place of the folder's duals.csv."""
    folder, problems = Path(folder), Problems()
    with held(folder):
        duals_path = Path(duals_file) if duals_file else find_table(folder, DUALS)
        with problems.collecting():
            columns = _parse_duties(read_table(require_table(folder, DUTIES), DUTIES, problems), instance)
        with problems.collecting():
            duals = read_duals(duals_path, instance, negate_duals) if duals_path else None
    problems.raise_any()
    return Solution(columns, duals)


def read_columns(folder: Path, instance: Instance) -> tuple[Column, ...]:
    """The duties alone, whatever duals lie beside them."""
    problems = Problems()
    columns = _parse_duties(read_table(require_table(folder, DUTIES), DUTIES, problems), instance)
    problems.raise_any()
    return columns


def _parse_duties(table: Table, instance: Instance) -> tuple[Column, ...]:
    numbers = table.number_style("value", "cost")

    def value(text: str) -> Fraction:
        return Fraction(0) if -TOLERANCE <= numbers.number(text) <= 0 else numbers.amount(text)

    known_types = dict.fromkeys([*type_names(instance.rules), TRIPPER])
    ids = table.values("duty", identifier)
    table.report_repeats("duty", ids, "duty")
    rows = zip(
        ids,
        table.values("type", partial(keyword, known=known_types, what="duty type"), ""),
        table.values("elements", partial(_parts, known=KnownIds(instance.elements))),
        table.values("value", value, Fraction(1)),
        table.values("fixed", yes_or_no, False),
        table.values("waived", yes_or_no, False),
        table.values("cost", numbers.amount, None),
        table.text("cost"),
        strict=True,
    )
    columns = []
    for index, (name, duty_type, parts, share, fixed, waived, cost, stated_cost) in enumerate(rows):
        if duty_type == TRIPPER and not stated_cost:
            table.report(index, "cost", "a tripper has no cost", "State what it costs")
        if fixed or waived:
            _check_held(table, index, "waived" if waived else "fixed", duty_type, share)
            share = Fraction(1)
        if duty_type and parts:
            duty_type = _at_its_depot(instance, duty_type, parts)
        columns.append(Column(name, Duty(duty_type, parts), share, fixed, cost, waived))
    return () if table.problems else with_best_types(instance, columns)


def _check_held(table: Table, index: int, held: str, duty_type: str, value: Fraction | None) -> None:
    """`held` is the column that holds the duty in the plan. Only a whole duty can be."""
    if duty_type == TRIPPER:
        table.report(index, held, f"a tripper cannot be {held}", "Write no, or give it a duty type")
    elif value is not None and abs(value - 1) > TOLERANCE:
        table.report(index, "value", f"a {held} duty must have the value 1", f"Write 1, or no under {held}")


def _at_its_depot(instance: Instance, name: str, parts: tuple[tuple[str, ...], ...]) -> str:
    types = instance.rules.duty_types
    if name in types or name == TRIPPER:
        return name
    namesakes = [other for other, duty_type in types.items() if plain_name(duty_type) == name]
    return next(filter(instance.elements[parts[0][0]].admits, namesakes), namesakes[0])


def _parts(text: str, known: KnownIds) -> tuple[tuple[str, ...], ...]:
    parts = tuple(tuple(map(known, part.split())) for part in text.split("|"))
    if not all(parts):
        raise BadValueError("a part has no element", "Put | only between two parts")
    return parts
