"""Repeats an import on today's source, under the rules that its folder has now."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.instance.folder import read_instance_files, rules_path
from dscert.files.problems import some_of, warn
from dscert.files.recipe import RECIPE, Recipe, read_recipe
from dscert.files.rules.editing import only_adds_to
from dscert.files.rules.reading import RulesFile, read_rules
from dscert.files.storage.folders import replace_files
from dscert.imports.duty_table import import_duties
from dscert.imports.duty_table.names import NAMES
from dscert.imports.gtfs import import_gtfs
from dscert.imports.imported import SOLUTION, Imported
from dscert.imports.recipes import require_whole, settings_under
from dscert.imports.settings import ImportSettings
from dscert.imports.tods import import_tods
from dscert.model import Element

_RULES = "rules.toml"


def import_again(folder: str | Path, force: bool = False) -> Imported:
    """Writes the folder anew. Its rules keep every line, and only `force` replaces another file that was edited."""
    folder = Path(folder)
    recipe = _recipe(folder)
    path_of_rules = rules_path(folder)
    rules = read_rules(path_of_rules)
    has_changed = any(source.has_changed() for source in recipe.sources)
    edited = [] if force else [name for name in recipe.edited(folder) if name != _RULES]
    _refuse_to_lose(folder, [name for name in edited if not name.startswith(SOLUTION)])

    imported = _repeated(recipe, settings_under(folder, recipe))
    assert imported.recipe
    _warn_of_other_choices(recipe, imported.recipe)
    texts = imported.texts()
    if not only_adds_to(rules.text, texts[_RULES] or ""):
        del texts[_RULES]
    if edited:
        if not _has_same_tasks(folder, rules, imported):
            _refuse_to_lose(folder, edited)
        texts = {name: text for name, text in texts.items() if not name.startswith(SOLUTION)}
        remedy = "`dscert import again --force` puts the source's plan there"
        warn("%s was changed since the import, and is kept. %s", folder / SOLUTION, remedy)
    elif not imported.solution and (folder / SOLUTION).is_dir() and not _has_same_tasks(folder, rules, imported):
        warn("%s is a solution for the tasks as they were before. Solve again", folder / SOLUTION)
    # The flags stay those of the first import, so that each repeat begins from the same recipe.
    repeat = imported.recipe
    now = replace(recipe, sources=repeat.sources, choices=repeat.choices, layout=repeat.layout)
    replace_files(folder, texts | {RECIPE: now.having_written(texts).text(folder)})
    names = ", ".join(str(source.path) for source in recipe.sources)
    state = "which has changed" if has_changed else "which is unchanged"
    opening = f"Read {names} again, {state}, under {path_of_rules}."
    return replace(imported, account=(opening, *imported.account), recipe=now)


def imported_under(folder: Path, rules_folder: Path) -> Imported:
    """The folder's import, repeated under the rules.toml of another folder. Nothing is written."""
    recipe = _recipe(folder)
    return _repeated(recipe, settings_under(rules_folder, recipe))


def _recipe(folder: Path) -> Recipe:
    if not (recipe := read_recipe(folder)):
        remedy = f"Import its source once more, with --rules {folder / _RULES} --force"
        raise InputError(Problem(str(folder), f"has no {RECIPE}, so its source is unknown", remedy))
    if not recipe.sources:
        remedy = f"Call import_duties again, with {folder / _RULES} as the rules"
        raise InputError(Problem(str(folder), "was imported from a DataFrame", remedy))
    require_whole(folder, recipe)
    for source in recipe.sources:
        if not os.path.exists(source.path):
            remedy = f"Put it back, or write its new path in {folder / RECIPE}"
            raise InputError(Problem(str(source.path), "is the source of the import, and is missing", remedy))
    return recipe


def _refuse_to_lose(folder: Path, edited: list[str]) -> None:
    if edited:
        message = "was changed since the import, and would be lost"
        remedy = "Keep a copy and run `dscert import again --force`, or make the change in the source"
        raise InputError(Problem(str(folder / name), message, remedy) for name in edited)


def _has_same_tasks(folder: Path, rules: RulesFile, imported: Imported) -> bool:
    """A solution names tasks by ids, which a changed source may give to others."""

    def tasks(elements: Iterable[Element]) -> set[tuple[str, int, int]]:
        return {(element.id, element.start, element.end) for element in elements if element.kind == "task"}

    try:
        return tasks(read_instance_files(folder, rules).elements) == tasks(imported.instance.elements.values())
    except InputError:
        return False


def _repeated(recipe: Recipe, settings: ImportSettings) -> Imported:
    paths, arguments = [source.path for source in recipe.sources], dict(recipe.arguments)
    if recipe.importer == "gtfs":
        return import_gtfs(paths[0], settings)
    if recipe.importer == "tods":
        return import_tods(paths, settings, **arguments)
    arguments["sheets"] = arguments.get("sheets") or recipe.choices.get("sheets", ())
    return import_duties(paths[0], settings, **arguments)


def _warn_of_other_choices(before: Recipe, now: Recipe) -> None:
    for key, choice in now.choices.items():
        earlier = before.choices.get(key, choice)
        if key == "columns" and isinstance(earlier, dict):
            moved = [name for name in NAMES if earlier.get(name) != choice.get(name)]
            changes = [f"{name} ({choice.get(name, 'none')}, before {earlier.get(name, 'none')})" for name in moved]
            if changes:
                warn("other columns are read than last time: %s", some_of(changes))
        elif key == "day" and earlier != choice:
            warn("the import is now of %s, and was of %s. To hold a day, import with --date", choice, earlier)
