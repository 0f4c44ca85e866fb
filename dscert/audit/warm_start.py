"""What one audit leaves for the next to start from. It is only ever a hint: every bound is proven anew.

Elements go by their lasting names, so the hint outlives a new import, and a night on which the depot failed.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from dscert.audit.recertifying import WarmStart, is_as_good_as_a_full_run
from dscert.certificate.claims import Certificate
from dscert.certificate.fields import Fields, read_json_text
from dscert.certificate.figures import duty_json
from dscert.comparison.identity import lasting_names, renamed
from dscert.errors import InputError
from dscert.files import write_atomic
from dscert.files.instance.folder import rules_path
from dscert.files.storage.disk import read_bytes
from dscert.legality import CheckReport, legal_cost
from dscert.model import Column, Duals, Duty, Instance, Solution
from dscert.options import Options

_SMALL_SHARE, _SMALL_COUNT = 0.05, 20  # a change is small up to this share of the rows, or this many


class Circumstances(NamedTuple):
    """`problem` is a `problem_hash`. `terms` stands for the text of the rules and the options that set the bound."""

    problem: str
    terms: str


def terms_of(folder: Path, options: Options) -> str:
    return f"{options.prove} {options.level} {hashlib.sha256(read_bytes(rules_path(folder))).hexdigest()}"


class _LastDuty(NamedTuple):
    id: str
    duty: Duty
    reduced_cost: Fraction


class _LastRun(NamedTuple):
    circumstances: Circumstances
    duals: Duals
    duties: Sequence[_LastDuty]
    cost: Fraction
    bound: Fraction
    was_full: bool
    has_branched: bool


def save_start(path: Path, certificate: Certificate, circumstances: Circumstances) -> None:
    instance, names = certificate.instance, lasting_names(certificate.instance)
    duties = [
        {"id": dear.column.id, **duty_json(renamed(dear.column.duty, names))}
        | {"reduced_cost": str(dear.cost - dear.column.duty.gain(instance, certificate.duals))}
        for dear in certificate.savings.dearest
    ]
    content = {
        **circumstances._asdict(),
        "duals": {names.get(row, row): str(dual) for row, dual in certificate.duals.items()},
        "duties": duties,
        "cost": str(certificate.rmlp_value),
        "bound": str(certificate.lower_bound),
        "was_full": is_as_good_as_a_full_run(certificate),
        "has_branched": certificate.has_branched,
    }
    write_atomic(path, json.dumps(content) + "\n")


def _last_run(path: Path) -> _LastRun | None:
    with suppress(InputError):
        top = Fields.parse(read_json_text(path), str(path))
        return _LastRun(
            Circumstances(top.get("problem", str), top.get("terms", str)),
            top.child("duals").duals(),
            [
                _LastDuty(item.get("id", str), item.duty(), item.exact("reduced_cost"))
                for item in top.children("duties")
            ],
            top.exact("cost"),
            top.exact("bound"),
            top.get("was_full", bool),
            top.get("has_branched", bool),
        )
    return None


def load_start(path: Path, instance: Instance, report: CheckReport, today: Circumstances) -> WarmStart | None:
    """`report` is of today's solution. None if there is no last run, or if it knew under half of today's rows."""
    if (last := _last_run(path)) is None:
        return None
    names = lasting_names(instance)
    duals = {row: last.duals[name] for row in instance.rows if (name := names.get(row, row)) in last.duals}
    fixed = {name for duty in report.duties if duty.column.fixed for name in duty.column.duty.elements}
    new_rows = instance.rows.keys() - duals.keys() - fixed
    if len(new_rows) > len(duals):
        return None
    changed_rows = len(new_rows) + len(last.duals) - len(duals)
    duals |= dict(_adjusted_duals(instance, report, duals, last, names))
    columns = [duty.column for duty in report.duties]
    solution = Solution((*columns, *_spare_columns(instance, columns, last.duties, names)), duals)

    # Where another problem has the very same rows, its links or costs differ, and nothing shows by how much.
    is_same_problem = today.problem == last.circumstances.problem
    is_small = is_same_problem or 0 < changed_rows <= max(_SMALL_COUNT, _SMALL_SHARE * len(instance.rows))
    if not (is_small and last.was_full and today.terms == last.circumstances.terms):
        return WarmStart(solution)
    if last.has_branched:  # duals alone would give up what the tree had gained
        return WarmStart(solution)
    assert report.value is not None
    expected_bound = last.bound if is_same_problem else report.value - (last.cost - last.bound)
    return WarmStart(solution, expected_bound)


def _adjusted_duals(
    instance: Instance, report: CheckReport, known: Duals, last: _LastRun, names: Mapping[str, str]
) -> Iterator[tuple[str, Fraction]]:
    """A duty whose tasks came or went keeps the reduced cost of the last duty that is most like it.

    Its new tasks share the difference by length. If it has only lost some, those that stood beside them do.
    """
    gone = last.duals.keys() - names.values()
    beside_gone = set(_neighbours(last, gone))
    for checked in report.duties:
        column = checked.column
        rows = [name for name in column.duty.elements if name in instance.rows]
        bearers = [name for name in rows if name not in known] or [name for name in rows if names[name] in beside_gone]
        if not bearers or not column.value or column.fixed:
            continue
        held = {names[name] for name in rows}
        likeness = {old: (len(held.intersection(old.duty.elements)), old.id == column.id) for old in last.duties}
        nearest = max(likeness, key=likeness.__getitem__, default=None)
        reduced_cost = nearest.reduced_cost if nearest and any(likeness[nearest]) else 0
        amount = (checked.evaluation.cost or 0) - column.duty.gain(instance, known) - reduced_cost
        lengths = {name: max(1, instance.elements[name].end - instance.elements[name].start) for name in bearers}
        for name, length in lengths.items():
            yield name, known.get(name, Fraction(0)) + amount * length / sum(lengths.values())


def _neighbours(last: _LastRun, tasks: Set[str]) -> Iterator[str]:
    """What came just before or after any of the tasks in the last duties."""
    for old in last.duties:
        for pair in pairwise(name for name in old.duty.elements if name in last.duals):
            if not tasks.isdisjoint(pair):
                yield from pair


def _spare_columns(
    instance: Instance, columns: Sequence[Column], last_duties: Sequence[_LastDuty], names: Mapping[str, str]
) -> Iterator[Column]:
    """The last duties that today's solution lacks and that are still legal, with the value 0."""
    ids = {lasting: name for name, lasting in names.items()}
    in_solution = {column.duty for column in columns}
    for last in last_duties:
        if last.duty.type in instance.rules.duty_types and all(name in ids for name in last.duty.elements):
            duty = renamed(last.duty, ids)
            if duty not in in_solution and legal_cost(instance, duty) is not None:
                yield Column(f"last {last.id}", duty, Fraction(0))  # no id of the user's holds a space
