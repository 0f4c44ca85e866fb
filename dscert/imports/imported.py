"""What an import gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from dscert.files.folders import replace_files
from dscert.files.writing import instance_texts, solution_texts
from dscert.model import Instance, Solution


@dataclass(frozen=True)
class Imported:
    """`notes` leads from each element back to its trip. `account` says, line by line, how the source was taken."""

    instance: Instance
    rules_toml: str | None = None
    notes: Mapping[str, Mapping[str, str]] | None = None
    solution: Solution | None = None
    day: str = ""
    account: tuple[str, ...] = ()

    def write(self, folder: str | Path, force: bool = False) -> None:
        texts = instance_texts(self.instance, self.rules_toml, self.notes)
        replace_files(Path(folder), texts | (solution_texts(self.solution, "solution") if self.solution else {}), force)
