"""All that whoever reads a bound should know of the instance's links."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dscert.files.instance.folder import InstanceFiles
from dscert.files.linking.link_source import read_link_source
from dscert.files.linking.places import usual_signing
from dscert.files.linking.stale_links import StoredLinks
from dscert.files.linking.supplements import layovers_in
from dscert.files.linking.wait_hole import wait_hole_warnings
from dscert.files.problems import FEW, some_of
from dscert.model import Instance


def link_warnings(folder: Path, files: InstanceFiles, instance: Instance) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*_against_link_rules(folder, files, instance), *_across_depots(files)]))


def _against_link_rules(folder: Path, files: InstanceFiles, instance: Instance) -> Iterator[str]:
    depots = [(depot.rules, depot.links, elements) for depot, elements in files.by_depot() if depot.links]
    source = read_link_source(folder, instance) if depots and files.links is not None else None
    for rules, stated, elements in depots:
        link_rules = replace(stated, anywhere=usual_signing(elements))
        tasks = [instance.elements[element.id] for element in elements if element.kind == "task"]
        layovers = layovers_in(instance.elements, tasks)
        if source:
            stored = StoredLinks(instance, tasks, link_rules, source)
            yield from stored.differences().warnings()
            link_rules, layovers = stored.rules, stored.layovers
        yield from wait_hole_warnings(tasks, instance.links, rules, link_rules, layovers=layovers)


def _across_depots(files: InstanceFiles) -> Iterator[str]:
    depot_of = files.depot_of
    if not depot_of or not files.links:
        return
    if across := [link for link in files.links if depot_of[link.source] != depot_of[link.target]]:
        pairs = some_of([f"{link.source} to {link.target}" for link in across], FEW)
        yield f"A duty keeps to its depot, so none uses the links {pairs}. One that did might beat the bound."
