"""An instance from its folder."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial
from graphlib import CycleError
from pathlib import Path
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.instance.collector import collector_paused
from dscert.files.instance.elements import ELEMENTS, parse_elements
from dscert.files.instance.links import LINKS, parse_links
from dscert.files.linking.derived_links import derive_network
from dscert.files.linking.places import usual_signing
from dscert.files.linking.stale_links import StoredLinks, read_link_source
from dscert.files.linking.supplements import layovers_in
from dscert.files.linking.wait_hole import wait_hole_warnings
from dscert.files.problems import Problems, shown, some_of, warn
from dscert.files.rules.depots import (
    DEPOT_COLUMN,
    Depot,
    depots_by_vehicle,
    in_names_of,
    kept_to,
    places_of,
    plain_name,
)
from dscert.files.rules.reading import RulesFile, read_rules
from dscert.files.storage.disk import read_bytes
from dscert.files.storage.folders import held, list_folder
from dscert.files.tables.table import Table, content_of, find_table, parse_table, read_table, require_table
from dscert.files.values.words import keyword
from dscert.model import Element, Instance, Link, Rules
from dscert.runtime.stop import Stop


class InstanceFiles(NamedTuple):
    """What a folder holds. `links` is None where they are to be derived. `depot_of` each element, if there are any."""

    elements: list[Element]
    links: list[Link] | None
    rules_file: RulesFile
    links_path: Path | None
    depot_of: Mapping[str, str] = {}

    def by_depot(self) -> Iterator[tuple[Depot, list[Element]]]:
        """Rules with no depots count as one."""
        rules_file = self.rules_file
        if not rules_file.depots:
            yield Depot(rules_file.rules, rules_file.links), self.elements
            return
        members = defaultdict[str, list[Element]](list)
        for element in self.elements:
            members[self.depot_of[element.id]].append(element)
        for name, elements in members.items():
            depot = rules_file.depots[name]
            yield depot._replace(links=depot.links and depot.links.among(places_of(elements))), elements


@collector_paused()
def read_instance(folder: str | Path, *, stop: Stop | None = None) -> Instance:
    """Raises `InputError` with the problems of all three files, and `OutOfTimeError` if `stop` leaves too little."""
    files = read_instance_files(Path(folder))
    instance = instance_of(files, stop)
    warnings = tuple(dict.fromkeys(_link_warnings(Path(folder), files, instance)))
    for warning in warnings:
        warn("%s", warning)
    return replace(instance, link_warnings=warnings)


def _link_warnings(folder: Path, files: InstanceFiles, instance: Instance) -> Iterator[str]:
    depots = [(depot, elements) for depot, elements in files.by_depot() if depot.links]
    source = read_link_source(folder, instance) if depots and files.links is not None else None
    for depot, elements in depots:
        assert depot.links
        link_rules = replace(depot.links, anywhere=usual_signing(elements))
        tasks = [instance.elements[element.id] for element in elements if element.kind == "task"]
        if source:
            stored = StoredLinks(instance, tasks, link_rules, source)
            yield from stored.warnings()
            link_rules = stored.rules
        layovers = layovers_in(instance.elements, tasks)
        yield from wait_hole_warnings(tasks, instance.links, depot.rules, link_rules, layovers=layovers)
    depot_of = files.depot_of
    if depot_of and (across := [k for k in files.links or () if depot_of[k.source] != depot_of[k.target]]):
        pairs = some_of([f"{link.source} to {link.target}" for link in across], 3)
        yield f"A duty keeps to its depot, so none uses the links {pairs}. One that did might beat the bound."


def read_instance_files(folder: Path, rules_file: RulesFile | None = None) -> InstanceFiles:
    """`rules_file` takes the place of the folder's rules.toml."""
    with held(folder):
        return _read_files(folder, rules_file)


def _read_files(folder: Path, rules_file: RulesFile | None) -> InstanceFiles:
    rules_path = list_folder(folder).get("rules.toml", folder / "rules.toml")
    problems = Problems()
    elements = links = None
    with problems.collecting():
        rules_file = rules_file or read_rules(rules_path)
    duty_types = _names_of_types(rules_file.rules) if rules_file else None
    depot_of: dict[str, str] = {}
    with problems.collecting():
        has_depots = bool(rules_file and rules_file.depots)
        layout = replace(ELEMENTS, optional=(*ELEMENTS.optional, DEPOT_COLUMN)) if has_depots else ELEMENTS
        table = read_table(require_table(folder, layout), layout, problems)
        elements = parse_elements(table, duty_types)
        if rules_file and has_depots:
            depot_of = _depots_of(table, elements, rules_file.depots)
        if not elements:
            problems.add(Problem(table.file, "lists no element", "Add a row for each task"))
        for name in rules_file.rules.base_constraints if rules_file else ():
            if name in elements:
                message = f"{shown(name)} also names a base constraint"
                table.report(table.text("id").index(name), "id", message, "Rename one of the two")
    with problems.collecting():
        if links_path := find_table(folder, LINKS):
            links = parse_links(_links_table(links_path, rules_file, problems), elements, duty_types)
        elif rules_file and not _derives_links(rules_file):
            remedy = "Add it, or add a [links] table to rules.toml to derive the links from blocks and places"
            problems.add(Problem(str(folder / "links.csv"), "is missing", remedy))
    problems.raise_any()
    assert rules_file and elements
    return InstanceFiles(list(filter(None, elements.values())), links, rules_file, links_path, depot_of)


def _links_table(path: Path, rules_file: RulesFile | None, problems: Problems) -> Table:
    """Depots are solved apart, so each brings room for its links."""
    depots = len(rules_file.depots) if rules_file else 0
    room = max(1, min(depots, size_limits.DEPOTS_WITH_ROOM))
    content = content_of(read_bytes(path, room * size_limits.FILE_BYTES), str(path))
    return parse_table(content, str(path), replace(LINKS, most_rows=room * LINKS.most_rows), problems)


def _names_of_types(rules: Rules) -> Collection[str]:
    return dict.fromkeys([*map(plain_name, rules.duty_types.values()), *rules.duty_types])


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


def instance_of(files: InstanceFiles, stop: Stop | None = None) -> Instance:
    rules, elements, links = files.rules_file.rules, list[Element](), list(files.links or ())
    for depot, members in files.by_depot():
        if files.links is None:
            assert depot.links
            members, derived = derive_network(members, replace(depot.links, anywhere=usual_signing(members)), stop)
            links += derived
        elements += kept_to(depot.rules, members) if files.depot_of else members
    if files.depot_of and files.links:
        depots = files.rules_file.depots
        links = [in_names_of(depots[files.depot_of[link.source]].rules, link) for link in links]
    if taken := [element.id for element in elements if element.id in rules.base_constraints]:
        raise InputError(Problem("rules.toml", f"{shown(taken[0])} also names a supplement", "Rename it"))
    try:
        return replace(Instance.build(elements, links, rules), from_plan=files.rules_file.is_from_plan)
    except CycleError as error:
        message = f"the links form a cycle through {some_of(error.args[1][1:], 10)}"
        raise InputError(Problem(str(files.links_path), message, "Remove one of them")) from None
