"""Fit rules to a plan that is in dscert's own files."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.instance.folder import InstanceFiles, read_instance_files
from dscert.files.instance.reading import instance_of
from dscert.files.linking.changes import time_order
from dscert.files.linking.link_rules import LinkRules
from dscert.files.problems import Problems, warn
from dscert.files.rules.depots import plain_name
from dscert.files.rules.reading import RulesFile
from dscert.files.solution.duals import DUALS
from dscert.files.solution.reading import DUTIES, read_columns
from dscert.files.storage.folders import list_folder
from dscert.files.tables.table import find_table, read_table, require_table
from dscert.files.values.words import identifier
from dscert.fitting.contradictions import warn_of_contradictions
from dscert.fitting.limits import Fitting
from dscert.fitting.link_settings import fitted_links, with_attended_layover
from dscert.fitting.practice import practice_of
from dscert.fitting.shapes import SHORTEST_SPLIT
from dscert.fitting.text import FittedTables, fitted_file
from dscert.legality import CheckReport, check
from dscert.legality.waiving import waive
from dscert.model import TRIPPER, Column, Duty, DutyType, Instance, Link, Rules, Solution
from dscert.model.instance import LAYOVER
from dscert.model.solution import without_stated_costs
from dscert.presets.loading import load_rules

_UNTYPED = "duty"


@dataclass(frozen=True)
class Fitted:
    """`report` checks the plan under the new rules. No rule can mend a task that is uncovered, or a missing link."""

    rules_toml: str
    instance: Instance
    solution: Solution
    report: CheckReport


def fit(
    folder: str | Path,
    solution_folder: str | Path | None = None,
    *,
    costs: str | Path | None = None,
    waived: tuple[str, ...] = (),
) -> Fitted:
    """The duties keep their types. Waived ones set no limit."""
    folder = Path(folder)
    solution_folder = Path(solution_folder or folder / "solution")
    has_rules = "rules.toml" in list_folder(folder)
    files = read_instance_files(folder, None if has_rules else _open_rules(folder, solution_folder))
    instance = instance_of(files)
    solution = waive(Solution(read_columns(solution_folder, instance)), waived)
    columns = [column for column in solution.columns if column.duty.type != TRIPPER]
    prices = None if costs is None else load_rules(costs).rules
    tables = {name: _fit_depot(*of_depot, prices, solution_folder) for name, of_depot in _by_depot(files, columns)}
    for name in tables.keys() & files.rules_file.depots.keys():
        tables[name] = tables[name]._replace(starts_at=files.rules_file.depots[name].starts_at)
    fitted = fitted_file(tables, costs)
    instance = instance_of(files._replace(rules_file=fitted))
    _require_same_elements(instance, columns, solution_folder)
    if find_table(solution_folder, DUALS):
        warn("the duals in %s belong to the old rules. Remove them to certify under the new", solution_folder)
    return Fitted(fitted.text, instance, solution, check(instance, without_stated_costs(solution)))


def _by_depot(files: InstanceFiles, columns: list[Column]) -> Iterator[tuple[str, tuple[InstanceFiles, list[Column]]]]:
    """Each depot as if it were alone, with its duty types under their plain names."""
    depot_of = files.depot_of
    if not depot_of:
        yield "", (files, columns)
        return
    for depot, elements in files.by_depot():
        name, types = depot_of[elements[0].id], depot.rules.duty_types
        plain = {plain_name(kind): replace(kind, name=plain_name(kind), depot="") for kind in types.values()}
        rules_file = RulesFile(replace(depot.rules, duty_types=plain, base_constraints={}), depot.links, "")
        links = files.links and [link for link in files.links if depot_of[link.source] == depot_of[link.target] == name]
        duties = [
            replace(column, duty=Duty(plain_name(types[column.duty.type]), column.duty.parts))
            for column in columns
            if column.duty.type in types
        ]
        yield name, (InstanceFiles(elements, links, rules_file, files.links_path), duties)


def _fit_depot(
    files: InstanceFiles, columns: list[Column], prices: Rules | None, solution_folder: Path
) -> FittedTables:
    instance, stated = instance_of(files), files.rules_file.links or LinkRules()
    _require_same_elements(instance, columns, solution_folder)
    if not (measured := [column for column in columns if not column.waived]):
        raise InputError(Problem(str(solution_folder), "holds no duty to fit rules to", "Give a plan"))
    is_derived = files.links is None
    links = {**instance.links, **_unlinked_changes(instance, measured, stated)} if is_derived else instance.links
    practice = practice_of(instance.elements, links, ((column.id, column.duty.paths(instance)) for column in measured))
    link_rules, comments = fitted_links(stated, practice, None)
    if is_derived or stated.places is not None:
        link_rules = replace(link_rules, places=practice.places)
    if is_derived:
        attended = practice.layovers_under(min([SHORTEST_SPLIT, *_layovers_left_alone(instance, columns)]))
        link_rules, comments = with_attended_layover(link_rules, comments, attended)
        instance = instance_of(files._replace(rules_file=files.rules_file._replace(links=link_rules)))
        _require_same_elements(instance, columns, solution_folder)
    elif files.rules_file.links and warn_of_contradictions(practice, replace(stated, default_travel=0), None):
        warn("fitting leaves links.csv as it is. Import again with the fitted rules to give every duty such links")

    named = {name for element in instance.elements.values() for name in element.duty_types or ()}
    named |= {name for link in instance.links.values() for name in link.duty_types or ()}
    rules, limit_comments = Fitting(instance, columns, prices).rules(instance.rules.name, named)
    return FittedTables(rules, link_rules, {**limit_comments, **comments, **practice.place_comments})


def _layovers_left_alone(instance: Instance, columns: list[Column]) -> Iterator[int]:
    """With no links.csv, the rule on layovers can make no exceptions, so it must stop short of these."""
    pairs = {pair for column in columns for part in column.duty.parts for pair in pairwise(part)}
    for link in instance.links.values():
        source, target = instance.elements[link.source], instance.elements[link.target]
        is_attended = (source.id, target.id) in pairs or (source.id, source.id + LAYOVER) in pairs
        is_layover = link.kind == "stay" and source.kind == target.kind == "task" and source.end < target.start
        if is_layover and not is_attended:
            yield target.start - source.end


def _open_rules(folder: Path, solution_folder: Path) -> RulesFile:
    """For an instance that has no rules yet: the plan's types, with no limits."""
    problems = Problems()
    names = read_table(require_table(solution_folder, DUTIES), DUTIES, problems).values("type", identifier, _UNTYPED)
    problems.raise_any()
    types = {name: DutyType(name) for name in names if name.casefold() != TRIPPER}
    return RulesFile(Rules(folder.resolve().name, types), LinkRules(), "")


def _unlinked_changes(instance: Instance, columns: list[Column], rules: LinkRules) -> dict[tuple[str, str], Link]:
    pairs = (pair for column in columns for part in column.duty.parts for pair in pairwise(part))
    ends = ((instance.elements[one], instance.elements[two]) for one, two in pairs if (one, two) not in instance.links)
    return {
        (source.id, target.id): rules.made_change(source, target, None)
        for source, target in ends
        if source.is_with_vehicle
        and target.kind == "task"
        and source.end <= target.start
        and time_order(source) < time_order(target)
    }


def _require_same_elements(instance: Instance, columns: list[Column], solution_folder: Path) -> None:
    for column in columns:
        for name in column.duty.elements:
            if name not in instance.elements:
                message = f"duty {column.id} works {name}, but the duties that set the limits need no such supplement"
                raise InputError(Problem(str(solution_folder), message, "Sign on and off alike at each place"))
