"""The instance under changed rules. The user's folder is only read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from dscert.errors import InputError, Problem
from dscert.files import read_instance
from dscert.files.instance.elements import ELEMENTS
from dscert.files.instance.folder import read_instance_files
from dscert.files.instance.reading import instance_of
from dscert.files.linking.link_rules import LinkRules
from dscert.files.recipe import RECIPE, read_recipe
from dscert.files.rules.document import parse_document
from dscert.files.rules.reading import RulesFile
from dscert.files.storage.disk import read_bytes
from dscert.files.storage.folders import replace_files
from dscert.files.tables.table import require_table
from dscert.files.writing import solution_texts
from dscert.imports.imported import SOLUTION
from dscert.model import Instance, Solution
from dscert.runtime.stop import Stop
from dscert.whatif.carrying import Carrier
from dscert.whatif.reimporting import Reimporter

Files = Mapping[str, str | bytes | None]

_REIMPORTED = (
    "The import was repeated for the new links. A connection of the given plan's own keeps its times, "
    "unless the change forbids it."
)
_SIGNING_STAYS = "Under links.from_plan, no task gets a shorter sign-on or sign-off than the given plan gives it."
_NO_EFFECT = "The change touches no duty type, link or task. See that it names what is in use."
_LINKS_STAY = "The new [links] and [places] have no effect, as the links are those of links.csv."


@dataclass(frozen=True)
class ChangedInstance:
    """`imported_plan` is the source's plan in the tasks of a repeated import. `files` make a folder of the instance."""

    instance: Instance
    imported_plan: Solution | None = None
    files: Files = field(default_factory=dict)
    notes: tuple[str, ...] = ()


class InstanceChanger:
    """`instance` is the one that the folder holds, and `document` its rules as they are written."""

    def __init__(self, folder: Path, stop: Stop) -> None:
        self._folder = folder
        self._stop = stop
        self.instance = read_instance(folder, stop=stop)
        self._files = read_instance_files(folder)
        self.document = parse_document(self._files.rules_file.text)

    @property
    def can_derive_links(self) -> bool:
        return self._files.links is None or read_recipe(self._folder) is not None

    def with_step(self, rules_file: RulesFile) -> ChangedInstance:
        """The rules differ in the figure of one limit, so the tables need not be read again."""
        if self._needs_new_links(rules_file):
            return self._derived(rules_file, must_derive=False)
        return ChangedInstance(self.instance.under(rules_file.rules))

    def with_rules(self, rules_file: RulesFile, given: Solution, must_derive: bool) -> ChangedInstance:
        """It is read back from its files, so that a certificate is of just what they hold.

        With `must_derive`, it is an error if new links are called for and cannot be derived.
        """
        changed = self._derived(rules_file, must_derive)
        files = {RECIPE: None, **changed.files}
        plan = changed.imported_plan or Carrier(self.instance, changed.instance).solution(given)
        if plan.columns:  # By it, a reader tells the plan's own links from stale ones.
            files |= solution_texts(plan, SOLUTION)
        with TemporaryDirectory() as scratch:
            replace_files(Path(scratch), files)
            instance = read_instance(scratch, stop=self._stop)
        notes = (*changed.notes, _NO_EFFECT) if instance == self.instance else changed.notes
        return replace(changed, instance=instance, files=files, notes=notes)

    def _derived(self, rules_file: RulesFile, must_derive: bool) -> ChangedInstance:
        notes: tuple[str, ...] = ()
        if self._files.links is not None and self._needs_new_links(rules_file):
            if self.can_derive_links:
                return self._reimported(rules_file)
            if must_derive:
                message = "lists the links, and no import.json says how to derive them again"
                remedy = "Remove it to have the links derived from [links] and [places], or import the source anew"
                raise InputError(Problem(str(self._files.links_path), message, remedy))
            if _stated_settings(rules_file) != _stated_settings(self._files.rules_file):
                notes = (_LINKS_STAY,)
        instance = instance_of(read_instance_files(self._folder, rules_file), self._stop)
        return ChangedInstance(instance, files={**self._tables, "rules.toml": rules_file.text}, notes=notes)

    def _reimported(self, rules_file: RulesFile) -> ChangedInstance:
        imported = self._reimporter.under(rules_file)
        notes = [_REIMPORTED] if imported.solution else []
        changes_places = rules_file.listed_places not in ([], self._files.rules_file.listed_places)
        if imported.solution and changes_places and imported.instance.from_plan:
            notes.append(_SIGNING_STAYS)
        return ChangedInstance(imported.instance, imported.solution, imported.texts(), tuple(notes))

    @cached_property
    def _reimporter(self) -> Reimporter:
        return Reimporter(self._folder, self.instance)

    @cached_property
    def _tables(self) -> Files:
        paths = filter(None, (require_table(self._folder, ELEMENTS), self._files.links_path))
        tables: Files = {path.name.lower(): read_bytes(path) for path in paths}
        return tables if self._files.links_path else {**tables, "links.csv": None}

    def _needs_new_links(self, changed: RulesFile) -> bool:
        """Links for longer splits than the rules now allow do no harm."""
        present = self._files.rules_file
        if _stated_settings(present) != _stated_settings(changed):
            return True
        depots = present.depots or [""]
        return any(changed.link_rules_at(at).longest_split > present.link_rules_at(at).longest_split for at in depots)


def _stated_settings(rules_file: RulesFile) -> dict[str, tuple[LinkRules, tuple[str, ...]]]:
    """For each depot, what its links follow from beside the duty types, and where its vehicles begin."""
    starts = {name: depot.starts_at for name, depot in rules_file.depots.items()} or {"": ()}
    return {name: (replace(rules_file.link_rules_at(name), longest_split=0), at) for name, at in starts.items()}
