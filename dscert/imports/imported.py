"""What an import gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from dscert.files import refuse_to_overwrite, write_instance, write_solution
from dscert.files.writing import INSTANCE_FILES, SOLUTION_FILES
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
        if not force:
            require_room(Path(folder), with_solution=self.solution is not None)
        write_instance(folder, self.instance, self.rules_toml, self.notes)
        if self.solution:
            write_solution(Path(folder, "solution"), self.solution)


def require_room(folder: Path, with_solution: bool) -> None:
    plan_files = [folder / "solution" / name for name in SOLUTION_FILES if with_solution]
    refuse_to_overwrite([*(folder / name for name in INSTANCE_FILES), *plan_files])
