"""Hold an instance against the table or the feed that it was imported from."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files.problems import warn
from dscert.files.recipe import Recipe, Source, read_recipe
from dscert.imports.imported import SOLUTION


class SourceState(NamedTuple):
    """`remark` stands beside the outcome, and `sentence` among the messages."""

    remark: str
    sentence: str


def source_paths(folder: Path) -> list[Path]:
    with suppress(InputError):
        if recipe := read_recipe(folder):
            return [source.path for source in recipe.sources]
    return []


def refresh(folder: Path) -> SourceState | None:
    """Import again if a source has changed. Raises `InputError` if that fails, and then leaves the folder as it was."""
    if not (changed := _changed(read_recipe(folder))):
        return None
    from dscert.imports.again import import_again

    try:
        import_again(folder)
    except InputError as error:
        outcome = Problem("", "The import failed, so the instance is left as it was, and is not judged.")
        raise InputError([*error.problems, outcome]) from None
    return SourceState("imported again", f"Imported again, as {_names(changed)} has changed.")


def staleness(folder: Path) -> SourceState | None:
    """It warns too. The instance itself may be sound, so nothing here is an error."""
    try:
        changed = _changed(read_recipe(folder))
    except InputError as error:
        state = SourceState("source unknown", str(error))
    else:
        if not changed:
            return None
        if missing := [source for source in changed if not os.path.exists(source.path)]:
            state = SourceState("source missing", f"The source {_names(missing)} is missing.")
        else:
            remedy = "This is the instance as it was before; --refresh imports it again."
            state = SourceState("source changed", f"The source {_names(changed)} has changed. {remedy}")
    warn("%s", state.sentence)
    return state


def edited_plan(folder: Path, solution_folder: str) -> SourceState | None:
    """An import keeps a plan that was edited, so the plan that is judged may not be the source's."""
    duties = f"{SOLUTION}/duties.csv"
    with suppress(InputError):
        recipe = read_recipe(folder)
        if recipe and solution_folder == SOLUTION and duties in recipe.edited(folder):
            return SourceState("plan edited", f"{folder / duties} was edited, so this is not the source's plan.")
    return None


def _changed(recipe: Recipe | None) -> list[Source]:
    sources = recipe.sources if recipe else ()
    return [source for source in sources if source.has_changed() or not os.path.exists(source.path)]


def _names(sources: list[Source]) -> str:
    return ", ".join(str(source.path) for source in sources)
