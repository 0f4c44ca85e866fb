"""The three files of an instance's folder, each read and checked against the others."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from dscert.errors import Problem
from dscert.files import size_limits
from dscert.files.instance.elements import ELEMENTS, parse_elements
from dscert.files.instance.links import LINKS, parse_links
from dscert.files.linking.places import places_of
from dscert.files.problems import Problems, shown
from dscert.files.rules.depots import (
    DEPOT_COLUMN,
    Depot,
    depots_by_vehicle,
    type_names,
)
from dscert.files.rules.reading import RulesFile, read_rules
from dscert.files.storage.disk import read_bytes
from dscert.files.storage.folders import held, list_folder
from dscert.files.tables.table import Table, content_of, find_table, parse_table, read_table, require_table
from dscert.files.values.words import keyword
from dscert.model import Element, Link, Rules


class InstanceFiles(NamedTuple):
    """What a folder holds. `links` is None where they are to be derived.

    `depot_of` gives each element's depot by its id, and is empty if the rules name no depots.
    """

    elements: list[Element]
    links: list[Link] | None
    rules_file: RulesFile
    links_path: Path | None
    depot_of: Mapping[str, str] = {}

    def by_depot(self) -> Iterator[tuple[Depot, list[Element]]]:
        """Each depot with its elements. Rules with no depots count as one."""
        rules_file = self.rules_file
        if not rules_file.depots:
            yield Depot(rules_file.rules, rules_file.links), self.elements
            return
        members = defaultdict[str, list[Element]](list)
        for element in self.elements:
            members[self.depot_of[element.id]].append(element)
        for name, elements in members.items():
            depot = rules_file.depots[name]
            if depot.links:
                depot = depot._replace(links=depot.links.among(places_of(elements)))
            yield depot, elements


def read_instance_files(folder: Path, rules_file: RulesFile | None = None) -> InstanceFiles:
    """`rules_file` takes the place of the folder's rules.toml."""
    with held(folder):
        return _read_files(folder, rules_file)


def _read_files(folder: Path, rules_file: RulesFile | None) -> InstanceFiles:
    """A file that cannot be read does not keep the others from being checked."""
    path_of_rules = rules_path(folder)
    problems = Problems()
    elements = links = None
    with problems.collecting():
        rules_file = rules_file or read_rules(path_of_rules)
    duty_types = type_names(rules_file.rules) if rules_file else None
    depots = rules_file.depots if rules_file else {}
    depot_of: dict[str, str] = {}
    with problems.collecting():
        layout = replace(ELEMENTS, optional=(*ELEMENTS.optional, DEPOT_COLUMN)) if depots else ELEMENTS
        table = read_table(require_table(folder, layout), layout, problems)
        elements = parse_elements(table, duty_types)
        if depots:
            depot_of = _depots_of(table, elements, depots)
        if not elements:
            problems.add(Problem(table.file, "lists no element", "Add a row for each task"))
        if rules_file:
            _report_names_of_rows(table, elements, rules_file.rules)
    with problems.collecting():
        if links_path := find_table(folder, LINKS):
            links = parse_links(_links_table(links_path, len(depots), problems), elements, duty_types)
        elif rules_file and not _derives_links(rules_file):
            remedy = "Add it, or add a [links] table to rules.toml to derive the links from blocks and places"
            problems.add(Problem(str(folder / "links.csv"), "is missing", remedy))
    problems.raise_any()
    assert rules_file and elements
    return InstanceFiles(list(filter(None, elements.values())), links, rules_file, links_path, depot_of)


def rules_path(folder: Path) -> Path:
    """Its rules.toml, in whatever case that is spelt."""
    return list_folder(folder).get("rules.toml", folder / "rules.toml")


def _report_names_of_rows(table: Table, element_ids: Collection[str], rules: Rules) -> None:
    """Elements and base constraints are both rows of the master problem, and so may not share a name."""
    for name in rules.base_constraints:
        if name in element_ids:
            message = f"{shown(name)} also names a base constraint"
            table.report(table.text("id").index(name), "id", message, "Rename one of the two")


def _links_table(path: Path, depots: int, problems: Problems) -> Table:
    """Depots are solved apart, so each brings room for its links."""
    room = max(1, min(depots, size_limits.DEPOTS_WITH_ROOM))
    content = content_of(read_bytes(path, room * size_limits.FILE_BYTES), str(path))
    return parse_table(content, str(path), replace(LINKS, most_rows=room * LINKS.most_rows), problems)


def _derives_links(rules_file: RulesFile) -> bool:
    return all(depot.links for depot in rules_file.depots.values()) if rules_file.depots else bool(rules_file.links)


def _depots_of(table: Table, elements: Mapping[str, Element | None], depots: Mapping[str, Depot]) -> dict[str, str]:
    by_vehicle = depots_by_vehicle(list(filter(None, elements.values())), depots)
    stated = table.values(DEPOT_COLUMN, partial(keyword, known=depots, what="depot"), None)
    depot_of = {}
    for index, (name, cell, depot) in enumerate(zip(table.text("id"), table.text(DEPOT_COLUMN), stated, strict=True)):
        if found := depot or by_vehicle.get(name):
            depot_of[name] = found
        elif not cell and name in by_vehicle:
            remedy = "Name it here, or list the place where its block begins in a depot's starts_at"
            table.report(index, DEPOT_COLUMN, f"{shown(name)} has no depot", remedy)
    return depot_of
