"""What an import gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from dscert.files.recipe import RECIPE, Recipe
from dscert.files.storage.folders import replace_files
from dscert.files.writing import instance_texts, solution_texts
from dscert.model import Instance, Solution

SOLUTION = "solution"


@dataclass(frozen=True)
class Imported:
    """`notes` leads from each element back to its trip. `account` says, line by line, how the source was taken."""

    instance: Instance
    rules_toml: str | None = None
    notes: Mapping[str, Mapping[str, str]] | None = None
    solution: Solution | None = None
    day: str = ""
    account: tuple[str, ...] = ()
    recipe: Recipe | None = field(default=None, compare=False)

    def texts(self) -> dict[str, str | None]:
        """The files of the instance and of its plan."""
        texts = instance_texts(self.instance, self.rules_toml, self.notes)
        return texts | (solution_texts(self.solution, SOLUTION) if self.solution else {})

    def write(self, folder: str | Path, force: bool = False) -> None:
        texts = self.texts()
        recipe = self.recipe.having_written(texts).text(Path(folder)) if self.recipe else None
        replace_files(Path(folder), texts | {RECIPE: recipe}, force)
