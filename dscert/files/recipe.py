"""import.json: what an instance was imported from, and how. No hash of an instance or a certificate covers it."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from dscert.errors import InputError, Problem
from dscert.files.storage.disk import encoded, read_bytes
from dscert.files.storage.folders import SUFFIXES, forms_of, list_folder
from dscert.files.values.decoding import decode

RECIPE = "import.json"
FORMAT = 1


@dataclass(frozen=True)
class Source:
    """A file or a feed's folder, with the hash of what it held when it was imported."""

    path: Path
    sha256: str

    @classmethod
    def holding(cls, path: Path, data: bytes) -> Self:
        return cls(Path(os.path.abspath(path)), hashlib.sha256(data).hexdigest())

    @classmethod
    def at(cls, path: str | Path) -> Self:
        return cls(Path(os.path.abspath(path)), _hash_of_source(Path(path)))

    def has_changed(self) -> bool:
        """A source that is gone has changed."""
        return _hash_of_source(self.path) != self.sha256


@dataclass(frozen=True)
class Recipe:
    """`settings` and `arguments` are what the importer was told, and `choices` what it settled itself.

    A DataFrame leaves no `sources`. `layout` is how a duty table was set out, and `written` has the hash of each file
    that the import wrote.
    """

    importer: str
    sources: Sequence[Source]
    settings: Mapping[str, Any]
    arguments: Mapping[str, Any]
    choices: Mapping[str, Any]
    layout: Mapping[str, Any] = field(default_factory=dict)
    written: Mapping[str, str | None] = field(default_factory=dict)

    def having_written(self, texts: Mapping[str, str | None]) -> Self:
        hashes = {Path(name).as_posix(): text and _hash(encoded(text)) for name, text in texts.items()}
        return replace(self, written={**self.written, **hashes})

    def edited(self, folder: Path) -> list[str]:
        """The files that differ from what the import left. One that is gone holds nothing to lose."""
        edited = []
        for name, sha256 in self.written.items():
            place = (folder / name).parent
            entries = list_folder(place) if place.is_dir() else {}
            found = [entries[form] for form in forms_of(Path(name).name) if form in entries]
            if any(_hash(read_bytes(path).replace(b"\r\n", b"\n")) != sha256 for path in found):
                edited.append(name)
        return edited

    def text(self, folder: Path) -> str:
        """A source's path stands as seen from the folder, and in full for when the folder alone is moved."""
        sources = [
            {"path": _relative(source.path, folder), "absolute_path": str(source.path), "sha256": source.sha256}
            for source in self.sources
        ]
        content = {"format": FORMAT, **vars(self), "sources": sources}
        return json.dumps(content, indent=2) + "\n"


def read_recipe(folder: Path) -> Recipe | None:
    """None for an instance that keeps none. Its sources have the paths at which they are now."""
    if not (path := list_folder(folder).get(RECIPE)):
        return None
    try:
        content = json.loads(decode(read_bytes(path), str(path)))
        if content["format"] != FORMAT:
            raise InputError(Problem(str(path), "is of a later release of dscert", "Upgrade dscert"))
        sources = [Source(_found(entry, folder), str(entry["sha256"])) for entry in content["sources"]]
        tables = (dict(content[key]) for key in ("settings", "arguments", "choices", "layout", "written"))
        return Recipe(str(content["importer"]), sources, *tables)
    except (ValueError, KeyError, TypeError, RecursionError):
        raise damaged_recipe(folder) from None


def damaged_recipe(folder: Path) -> InputError:
    return InputError(Problem(str(folder / RECIPE), "is damaged", "Restore it, or import the source anew"))


def _relative(path: Path, folder: Path) -> str:
    real = Path(os.path.realpath(path.parent), path.name)
    try:
        return Path(os.path.relpath(real, os.path.realpath(folder))).as_posix()
    except ValueError:  # on another drive
        return str(path)


def _found(entry: Mapping[str, str], folder: Path) -> Path:
    beside = Path(os.path.normpath(Path(os.path.realpath(folder), entry["path"])))
    absolute = Path(entry["absolute_path"])
    return absolute if os.path.exists(absolute) and not os.path.exists(beside) else beside


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _hash_of_source(path: Path) -> str:
    """Of a folder, that of the names and hashes of its tables. Blank if it cannot be read."""
    try:
        if path.is_dir():
            tables = sorted(entry for entry in path.iterdir() if entry.is_file() and entry.suffix.lower() in SUFFIXES)
            return _hash(encoded("".join(f"{_hash_of_source(table)}  {table.name}\n" for table in tables)))
        if not path.is_file():  # a pipe gives its bytes only once
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
