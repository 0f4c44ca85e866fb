"""Find the instances below some folders, and name them."""

import os
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.storage.folders import PENDING, forms_of

_ELEMENTS = set(forms_of("elements.csv"))
_OTHER_FILES = {"rules.toml", PENDING, *forms_of("links.csv")}


def find_instances(folders: Sequence[Path], expected: Collection[str] = ()) -> dict[str, Path]:
    """By their path from the folder that holds all of `folders`, so that names outlast a move of the whole tree.

    A folder may be empty or gone if it held some of the `expected` instances, which are then reported as missing.
    """
    roots = [Path(os.path.abspath(folder)) for folder in folders]
    common = Path(os.path.commonpath(roots))
    found = {}
    for folder, root in zip(folders, roots, strict=True):
        instances = list(_below(folder, frozenset())) if folder.exists() else []
        if not instances and not any((common / name).is_relative_to(root) for name in expected):
            remedy = "An instance is a folder with elements.csv and rules.toml"
            raise InputError(Problem(str(folder), "holds no instance" if folder.exists() else "is missing", remedy))
        for instance in instances:
            found[(root / instance.relative_to(folder)).relative_to(common).as_posix()] = instance
    if "." in found:
        found[common.name if common.name not in found else "."] = found.pop(".")
    return dict(sorted(found.items()))


def _below(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    """A folder that is unreadable or half an instance counts too, so that it is reported and not passed over."""
    if folder.resolve() in above:
        return
    try:
        entries = sorted(folder.iterdir())
        subfolders = [entry for entry in entries if entry.is_dir() and not entry.name.startswith(".")]
    except OSError:
        yield folder
        return
    inner = [found for subfolder in subfolders for found in _below(subfolder, above | {folder.resolve()})]
    names = {entry.name.lower() for entry in entries}
    if names & _ELEMENTS or (names & _OTHER_FILES and not inner):
        yield folder
    yield from inner
