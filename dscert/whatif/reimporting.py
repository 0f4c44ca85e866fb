"""An imported instance under other links or places.

An import keeps whatever its plan does, even against the rules. Here that would let the plan's own connections escape
the very change that is to be costed. So those that the present rules allow and the changed ones forbid are withdrawn.
"""

import logging
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from dscert.errors import InputError, Problem
from dscert.files import write_atomic
from dscert.files.linking.changes import Changes
from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.link_source import read_link_source
from dscert.files.linking.places import Signing, allowance
from dscert.files.rules.reading import RulesFile, parse_rules
from dscert.imports.again import imported_under
from dscert.imports.imported import Imported
from dscert.legality.depot_areas import with_vehicles
from dscert.model import Element, Instance


class Reimporter:
    """Raises `InputError` unless the import, repeated as it is, gives the instance that the folder holds."""

    def __init__(self, folder: Path, instance: Instance) -> None:
        self._folder = folder
        present = _quietly_imported(folder, folder)
        if (present.instance.elements, present.instance.links) != (instance.elements, instance.links):
            message = "is not what its import gives today, so new links would differ by more than the change"
            raise InputError(Problem(str(folder), message, f"Run `dscert import again {folder}` first"))
        self._present_rules = _rules_of(present)
        self._is_from_feed = read_link_source(folder, instance).is_from_feed

    def under(self, rules_file: RulesFile) -> Imported:
        with TemporaryDirectory() as scratch:
            write_atomic(Path(scratch, "rules.toml"), rules_file.text)
            imported = _quietly_imported(self._folder, Path(scratch))
        instance, changed_rules = imported.instance, _rules_of(imported)
        elements, links = dict(instance.elements), dict(instance.links)
        for column in imported.solution.columns if imported.solution else ():
            depot = instance.rules.duty_types[column.duty.type].depot
            before, after = _link_rules(self._present_rules, depot), _link_rules(changed_rules, depot)
            for path in column.duty.paths(instance):
                for pair in self._forbidden_changes(instance, path, before, after):
                    links.pop(pair, None)
                _withdraw_signing(elements, path, with_vehicles(instance, path), before, after)
        return replace(imported, instance=replace(instance, elements=elements, links=links))

    def _forbidden_changes(
        self, instance: Instance, path: tuple[str, ...], before: LinkRules, after: LinkRules
    ) -> Iterator[tuple[str, str]]:
        for source, target in pairwise(with_vehicles(instance, path)):
            between = pairwise(path[path.index(source.id) : path.index(target.id) + 1])
            changes = [pair for pair in between if pair in instance.links and instance.links[pair].kind != "stay"]
            if changes and self._offers(before, source, target) and not self._offers(after, source, target):
                yield from changes

    def _offers(self, rules: LinkRules, source: Element, target: Element) -> bool:
        """A feed's coordinates are not at hand, so a way that it would estimate counts as taking no time."""
        estimate = (lambda _origin, _destination: 0) if self._is_from_feed else None
        return any(Changes([target], rules, estimate).fans_from(source))


def _quietly_imported(folder: Path, rules_folder: Path) -> Imported:
    """Its warnings were given at the first import, or speak of connections that are about to be withdrawn."""

    def drop(_record: logging.LogRecord) -> bool:
        return False

    logger = logging.getLogger("dscert")
    logger.addFilter(drop)
    try:
        return imported_under(folder, rules_folder)
    finally:
        logger.removeFilter(drop)


def _rules_of(imported: Imported) -> RulesFile:
    """With the places and travel times that the import has added."""
    assert imported.rules_toml is not None
    return parse_rules(imported.rules_toml, "rules.toml")


def _link_rules(rules_file: RulesFile, depot: str) -> LinkRules:
    return rules_file.link_rules_at(depot if depot in rules_file.depots else "")


def _withdraw_signing(
    elements: dict[str, Element], path: tuple[str, ...], worked: list[Element], before: LinkRules, after: LinkRules
) -> None:
    if not worked:
        return
    first, last = worked[0], worked[-1]
    opening, closing = elements[path[0]], elements[path[-1]]
    sign_ons = before.place(first.origin).sign_on, after.place(first.origin).sign_on
    if _has_become_too_short(first.start - opening.start, *sign_ons, first.start):
        elements[opening.id] = replace(opening, can_start=False)
    sign_offs = before.place(last.destination).sign_off, after.place(last.destination).sign_off
    if _has_become_too_short(closing.end - last.end, *sign_offs, last.end):
        elements[closing.id] = replace(elements[closing.id], can_end=False)


def _has_become_too_short(seconds: int, before: Signing | None, after: Signing | None, clock: int) -> bool:
    asked_before, asked_now = allowance(before, clock), allowance(after, clock)
    if asked_before is None:
        return False
    return asked_now is None or asked_now.least > max(seconds, asked_before.least)
