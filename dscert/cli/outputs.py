"""Where results go. Paths are checked before the long work, so that none of it is lost."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.storage.folders import SUFFIXES

STANDARD_OUTPUT = Path("-")


def instance_files(folder: Path) -> list[Path]:
    return [folder / "rules.toml", *_tables(folder, "elements", "links")]


def solution_files(folder: Path) -> list[Path]:
    return _tables(folder, "duties", "duals")


def _tables(folder: Path, *names: str) -> list[Path]:
    return [folder / f"{name}{suffix}" for name in names for suffix in SUFFIXES]


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """An input that is absent counts too: a new file of that name would change what the next run reads."""
    if problems := list(_problems(filter(None, outputs), {_identity(path) for path in inputs if path})):
        raise InputError(problems)


def _identity(path: Path) -> str:
    """Inputs are found whatever the case of their names."""
    if path == STANDARD_OUTPUT:
        return str(path)
    real = Path(os.path.realpath(path))
    return str(real.with_name(real.name.lower()) if real.name else real)


def _problems(outputs: Iterable[Path], inputs: set[str]) -> Iterator[Problem]:
    seen, unwritable = set(), dict[tuple[Path, str], list[Path]]()
    for path in outputs:
        if _identity(path) in inputs:
            yield Problem(str(path), "is an input, and would be overwritten", "Choose another path")
        elif _identity(path) in seen and _identity(path) != os.devnull:
            yield Problem(str(path), "is named for two outputs", "Give each its own path")
        elif path != STANDARD_OUTPUT and (reason := _why_unwritable(path)):
            unwritable.setdefault((path.parent, reason), []).append(path)
        seen.add(_identity(path))
    for (folder, reason), paths in unwritable.items():
        yield Problem(
            str(paths[0] if len(paths) == 1 else folder), f"cannot be written ({reason})", "Choose another path"
        )


def _why_unwritable(path: Path) -> str | None:
    if os.path.isdir(path):
        return "it is a folder"
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe, which is written in place
        return None if os.access(path, os.W_OK) else "no permission"
    folder = next(parent for parent in Path(os.path.realpath(path)).parents if os.path.exists(parent))
    if not folder.is_dir():
        return f"{folder} is not a folder"
    import tempfile

    try:
        with tempfile.TemporaryFile(dir=folder):
            return None
    except OSError as error:
        return error.strerror


def write_outputs(texts: Mapping[Path, str]) -> None:
    from dscert.files import write_atomic

    for path, text in texts.items():
        if path != STANDARD_OUTPUT:
            write_atomic(path, text)
    sys.stdout.write(texts.get(STANDARD_OUTPUT, ""))
