"""An instance from its folder."""

from collections.abc import Iterator
from dataclasses import replace
from graphlib import CycleError
from pathlib import Path
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files.collector import collector_paused
from dscert.files.derived_links import derive_network
from dscert.files.elements import ELEMENTS, parse_elements
from dscert.files.folders import held, list_folder
from dscert.files.links import LINKS, parse_links
from dscert.files.places import usual_signing
from dscert.files.problems import Problems, shown, some_of, warn
from dscert.files.rules import RulesFile, read_rules
from dscert.files.stale_links import StoredLinks
from dscert.files.table import find_table, read_table, require_table
from dscert.files.wait_hole import wait_hole_warnings
from dscert.model import Element, Instance, Link
from dscert.runtime.stop import Stop


class InstanceFiles(NamedTuple):
    """What a folder holds. `links` is None where they are to be derived."""

    elements: list[Element]
    links: list[Link] | None
    rules_file: RulesFile
    links_path: Path | None


@collector_paused()
def read_instance(folder: str | Path, *, stop: Stop | None = None) -> Instance:
    """Raises `InputError` with the problems of all three files, and `OutOfTimeError` if `stop` leaves too little."""
    files = read_instance_files(Path(folder))
    instance = instance_of(files, stop)
    warnings = tuple(_link_warnings(Path(folder), files, instance))
    for warning in warnings:
        warn("%s", warning)
    return replace(instance, link_warnings=warnings)


def _link_warnings(folder: Path, files: InstanceFiles, instance: Instance) -> Iterator[str]:
    if files.rules_file.links is None:
        return
    link_rules = replace(files.rules_file.links, anywhere=usual_signing(files.elements))
    if files.links is not None:
        stored = StoredLinks(folder, instance, link_rules)
        yield from stored.warnings()
        link_rules = stored.rules
    tasks = [element for element in instance.elements.values() if element.kind == "task"]
    yield from wait_hole_warnings(tasks, instance.links, instance.rules, link_rules)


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
    duty_types = rules_file.rules.duty_types if rules_file else None
    with problems.collecting():
        table = read_table(require_table(folder, ELEMENTS), ELEMENTS, problems)
        elements = parse_elements(table, duty_types)
        if not elements:
            problems.add(Problem(table.file, "lists no element", "Add a row for each task"))
        for name in rules_file.rules.base_constraints if rules_file else ():
            if name in elements:
                message = f"{shown(name)} also names a base constraint"
                table.report(table.text("id").index(name), "id", message, "Rename one of the two")
    with problems.collecting():
        if links_path := find_table(folder, LINKS):
            links = parse_links(read_table(links_path, LINKS, problems), elements, duty_types)
        elif rules_file and rules_file.links is None:
            remedy = "Add it, or add a [links] table to rules.toml to derive the links from blocks and places"
            problems.add(Problem(str(folder / "links.csv"), "is missing", remedy))
    problems.raise_any()
    assert rules_file and elements
    return InstanceFiles(list(filter(None, elements.values())), links, rules_file, links_path)


def instance_of(files: InstanceFiles, stop: Stop | None = None) -> Instance:
    elements, links, (rules, link_rules, _), links_path = files
    if links is None:
        assert link_rules
        elements, links = derive_network(elements, replace(link_rules, anywhere=usual_signing(elements)), stop)
        if taken := [element.id for element in elements if element.id in rules.base_constraints]:
            raise InputError(Problem("rules.toml", f"{shown(taken[0])} also names a supplement", "Rename it"))
    try:
        return Instance.build(elements, links, rules)
    except CycleError as error:
        message = f"the links form a cycle through {some_of(error.args[1][1:], 10)}"
        raise InputError(Problem(str(links_path), message, "Remove one of them")) from None
