"""An instance from its folder: read the files, derive the links if none are listed, and warn where some may lack."""

from dataclasses import replace
from graphlib import CycleError
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.instance.clause_warnings import clause_warnings
from dscert.files.instance.collector import collector_paused
from dscert.files.instance.folder import (
    InstanceFiles,
    read_instance_files,
)
from dscert.files.instance.link_warnings import link_warnings
from dscert.files.linking.derived_links import derive_network
from dscert.files.linking.places import usual_signing
from dscert.files.problems import shown, some_of, warn
from dscert.files.rules.depots import in_names_of, kept_to
from dscert.model import Element, Instance
from dscert.runtime.stop import Stop

_LONGEST_CYCLE_SHOWN = 10


@collector_paused()
def read_instance(folder: str | Path, *, stop: Stop | None = None) -> Instance:
    """Raises `InputError` with the problems of all three files, and `OutOfTimeError` if `stop` leaves too little."""
    files = read_instance_files(Path(folder))
    instance = instance_of(files, stop)
    warnings = (*link_warnings(Path(folder), files, instance), *clause_warnings(instance))
    for warning in warnings:
        warn("%s", warning)
    return replace(instance, link_warnings=warnings)


def instance_of(files: InstanceFiles, stop: Stop | None = None) -> Instance:
    rules = files.rules_file.rules
    elements: list[Element] = []
    links = list(files.links or ())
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
        _, (_, *cycle) = error.args  # it ends with the element that it begins with
        message = f"the links form a cycle through {some_of(cycle, _LONGEST_CYCLE_SHOWN)}"
        raise InputError(Problem(str(files.links_path), message, "Remove one of them")) from None
