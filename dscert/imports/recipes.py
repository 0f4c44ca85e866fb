"""Takes a stored recipe back to the settings of an import. Users may edit the file, so all of it is checked."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from dscert.files.instance.folder import rules_path
from dscert.files.recipe import Recipe, damaged_recipe
from dscert.files.rules.reading import read_rules
from dscert.imports.settings import STATED_ROLES, ImportSettings, Notation


def _are_texts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _is_notation(value: Any) -> bool:
    return value in (None, *get_args(Notation))


_Checks = dict[str, Callable[[Any], bool]]
_COMMON_CHECKS: _Checks = {
    "columns": lambda value: isinstance(value, dict) and _are_texts(list(value.values())),
    "roles": lambda value: isinstance(value, dict) and all(role in STATED_ROLES for role in value.values()),
    "split_gap": lambda value: value is None or isinstance(value, int),
    "break_events": _are_texts,
}
_CHECKS: dict[str, _Checks] = {
    "gtfs": _COMMON_CHECKS,
    "tods": {**_COMMON_CHECKS, "job_types": _are_texts, "worked_only": lambda value: isinstance(value, bool)},
    "duties": {
        **_COMMON_CHECKS,
        "sheets": _are_texts,
        "clock": lambda value: value in (None, 12, 24),
        "times": _is_notation,
        "lengths": _is_notation,
    },
}


def require_whole(folder: Path, recipe: Recipe) -> None:
    """Raises `InputError` unless the importer is known and can take each argument."""
    if recipe.importer not in _CHECKS:
        raise damaged_recipe(folder)
    checks = _CHECKS[recipe.importer]
    has_arguments = all(name in checks and checks[name](value) for name, value in recipe.arguments.items())
    has_choices = all(_are_texts(recipe.choices.get(key, [])) for key in ("sheets", "services", "learnt_places"))
    if not (has_arguments and has_choices):
        raise damaged_recipe(folder)


def settings_under(folder: Path, recipe: Recipe) -> ImportSettings:
    """The flags that the first import wrote into the rules are left to those, where the user may have edited them."""
    try:
        settings = ImportSettings.from_record(recipe.settings)
    except (TypeError, ValueError):
        raise damaged_recipe(folder) from None
    path = rules_path(folder)
    settings = replace(settings, rules=path, costs=None, max_wait=None, min_change=None, max_travel=None)
    if places := [place for _, place in read_rules(path).listed_places]:
        settings = replace(settings, anywhere=False)
        if any(place.sign_on not in (None, settings.sign_on) for place in places):
            settings = replace(settings, sign_on=None)
        if any(place.sign_off not in (None, settings.sign_off) for place in places):
            settings = replace(settings, sign_off=None)
    services = settings.services or recipe.choices.get("services", ())
    return replace(settings, services=services, learnt_places=recipe.choices.get("learnt_places", ()))
