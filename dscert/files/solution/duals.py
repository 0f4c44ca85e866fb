"""Duals, from duals.csv or from a solver's solution file."""

import re
from collections import Counter
from fractions import Fraction
from pathlib import Path

from dscert.errors import Problem
from dscert.files import size_limits
from dscert.files.problems import FEW, BadValueError, Problems, shown, some_of, warn
from dscert.files.solution.solver_duals import NamedDual, solver_duals
from dscert.files.storage.disk import read_bytes
from dscert.files.tables.known_ids import KnownIds
from dscert.files.tables.table import Layout, Table, content_of, parse_table
from dscert.files.values.numbers import NumberStyle
from dscert.model import Duals, Instance
from dscert.model.solution import TOLERANCE

DUALS = Layout("duals", ("row", "dual"), (), 2 * size_limits.ELEMENTS)

_SIGN_CONVENTION = (
    "A dual is the change of the minimum per unit of right-hand side: >= 0 against a lower limit, "
    "<= 0 against an upper one, and free on a row covered once. --negate-duals turns those of a maximised master"
)


def read_duals(path: Path, instance: Instance, negate: bool = False) -> Duals:
    """A dual for every row of the instance."""
    file, problems = str(path), Problems()
    content = content_of(read_bytes(path), file)
    if isinstance(content, str) and (entries := solver_duals(content, file)) is not None:
        numbers, column = NumberStyle(), None
        entries = _with_row_names(entries, instance, file)
        _check_solver_names(entries, instance, file, problems)
    else:
        table = parse_table(content, file, DUALS, problems)
        numbers, column = table.number_style("dual"), "dual"
        entries = _table_entries(table, instance)
    duals, strangers = {}, []
    for name, text, line in entries:
        try:
            dual = -numbers.number(text) if negate else numbers.number(text)
            if name in instance.rows:
                duals[name] = _with_right_sign(dual, name, instance)
            elif dual:
                strangers.append(name)
        except BadValueError as error:
            problems.add(Problem(file, error.message, error.remedy, line, column))
    problems.raise_any()
    if strangers:
        warn("%s: ignored the duals of names that are no row of the instance: %s", file, some_of(strangers))
    if missing := [name for name in instance.rows if name not in duals]:
        warn("%s: the missing duals count as 0: %s", file, some_of(missing))
    return {name: duals.get(name, Fraction(0)) for name in instance.rows}


def _table_entries(table: Table, instance: Instance) -> list[NamedDual]:
    known = {*instance.elements, *instance.rows}
    names = table.values("row", KnownIds(known, "row", "elements.csv or of a base constraint"))
    table.report_repeats("row", names, "name")
    rows = zip(names, table.text("dual"), table.row_numbers, strict=True)
    return [NamedDual(name, text, line) for name, text, line in rows if text]


def _with_row_names(entries: list[NamedDual], instance: Instance, file: str) -> list[NamedDual]:
    """Modelling tools write _ for the letters that LP files cannot hold."""
    named = {entry.name for entry in entries}
    unnamed = [row for row in instance.rows if row not in named]
    spellings = Counter(map(_as_in_lp_files, unnamed))
    meant = {_as_in_lp_files(row): row for row in unnamed if spellings[_as_in_lp_files(row)] == 1}
    strangers = [name for name in named if name not in instance.rows]
    rivals = Counter(map(_as_in_lp_files, strangers))
    matches = {
        name: meant[key] for name in sorted(strangers) if (key := _as_in_lp_files(name)) in meant and rivals[key] == 1
    }
    if matches:
        pairs = some_of([f"{name} is {row}" for name, row in matches.items()], FEW)
        warn("%s: rows are matched with _ for other signs: %s", file, pairs)
    return [entry._replace(name=matches.get(entry.name, entry.name)) for entry in entries]


def _as_in_lp_files(name: str) -> str:
    return re.sub(r"\W", "_", name)


def _check_solver_names(entries: list[NamedDual], instance: Instance, file: str, problems: Problems) -> None:
    remedy = "Name each row of the model after its element id or base constraint"
    seen = set()
    for name, _, line in entries:
        if name in seen and name in instance.rows:
            problems.add(Problem(file, f"two rows are named {shown(name)}", remedy, line))
        seen.add(name)
    if seen.isdisjoint(instance.rows):
        names = some_of([entry.name for entry in entries], FEW)
        problems.add(Problem(file, f"none of its rows ({names}) is a row of the instance", remedy))


def _with_right_sign(dual: Fraction, name: str, instance: Instance) -> Fraction:
    row = instance.rows[name]
    if (row.min if dual > 0 else row.max) is not None:
        return dual
    if abs(dual) <= TOLERANCE:
        return Fraction(0)
    sign, limit = ("positive", "an upper") if dual > 0 else ("negative", "a lower")
    raise BadValueError(f"the dual of {name} is {sign}, but its row has {limit} limit only", _SIGN_CONVENTION)
