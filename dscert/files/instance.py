"""An instance from its folder."""

from graphlib import CycleError
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.collector import collector_paused
from dscert.files.derived_links import derive_links
from dscert.files.disk import list_folder
from dscert.files.elements import ELEMENTS, parse_elements
from dscert.files.links import LINKS, parse_links
from dscert.files.problems import Problems, shown, some_of
from dscert.files.rules import read_rules
from dscert.files.table import find_table, read_table, require_table
from dscert.model import Instance


@collector_paused()
def read_instance(folder: str | Path) -> Instance:
    """Raises `InputError` with the problems of all three files."""
    folder = Path(folder)
    rules_path = list_folder(folder).get("rules.toml", folder / "rules.toml")
    problems = Problems()
    rules_file = elements = None
    with problems.collecting():
        rules_file = read_rules(rules_path)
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
    sound_elements = list(filter(None, elements.values()))
    if rules_file.links and not links_path:
        links = derive_links(sound_elements, rules_file.links)
    try:
        return Instance.build(sound_elements, links, rules_file.rules)
    except CycleError as error:
        message = f"the links form a cycle through {some_of(error.args[1][1:], 10)}"
        raise InputError(Problem(str(links_path), message, "Remove one of them")) from None
