"""Folders whose files belong together, and so are replaced all or none.

The new files are first written to a hidden folder. Renaming that to `PENDING` is the moment at which they count, and
they are then moved into place. Whatever a kill leaves in `PENDING` is read in place of the old files, until the next
write finishes the move.
"""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.problems import warn
from dscert.files.storage.disk import as_write_error, encoded, replace_bytes, try_lock, write_new

SUFFIXES = (".csv", ".xlsx", ".tsv", ".txt", ".ods", ".xls")
PENDING = ".dscert-pending"
_UNFINISHED = ".dscert-unfinished-"
_REMOVED = ".removed"
_STAGED_SUFFIXES = (".csv", ".txt", ".toml", ".json", ".xlsx", _REMOVED)
_WITHOUT_WAITING = getattr(os, "O_NONBLOCK", 0)  # for a pipe in place of the folder; Windows has neither
_SECONDS_BETWEEN_TRIES = 0.02
_PATIENCE = 60  # seconds to wait for a lock, which a user's own script may hold for good


class OccupiedError(InputError):
    """Files are in the way."""


def list_folder(folder: Path) -> dict[str, Path]:
    """The folder's entries by lower-case name. Of two that differ in case alone, the lower-case one stands."""
    try:
        entries = {path.name.lower(): path for path in sorted(folder.iterdir())}
        pending = _pending(folder)
    except OSError as error:
        message = f"cannot be read as a folder ({error.strerror})"
        raise InputError(Problem(str(folder), message, "Give the folder that holds the files")) from None
    if pending:
        warn("a write to %s was cut short. Its newest files are read from %s", folder, pending[0].parent)
    for path in pending:
        if path.suffix == _REMOVED:
            entries.pop(path.stem.lower(), None)
        else:
            entries[path.name.lower()] = path
    return entries


def forms_of(name: str) -> list[str]:
    """The names under which a table may be saved."""
    return [name.removesuffix(".csv") + suffix for suffix in SUFFIXES] if name.endswith(".csv") else [name]


def refuse_to_overwrite(paths: Iterable[Path]) -> None:
    remedy = "Choose another place, or pass --force to overwrite it"
    if existing := [Problem(str(found), "already exists", remedy) for found in map(_existing, paths) if found]:
        raise OccupiedError(existing)


@contextmanager
def held(folder: Path, is_shared: bool = True) -> Iterator[None]:
    """Readers hold a folder together, and a writer alone."""
    with ExitStack() as stack:
        with suppress(OSError):  # Windows opens no folder; elsewhere, reading or writing it will say what is wrong
            descriptor = os.open(folder, os.O_RDONLY | _WITHOUT_WAITING)
            stack.callback(os.close, descriptor)
            deadline = time.monotonic() + _PATIENCE
            while not try_lock(descriptor, is_shared):
                if time.monotonic() > deadline:
                    raise InputError(Problem(str(folder), "stays locked by another program", "Try again later"))
                time.sleep(_SECONDS_BETWEEN_TRIES)
        yield


def replace_files(folder: Path, texts: Mapping[str, str | bytes | None], force: bool = True) -> None:
    """`texts` holds paths within the folder, or one folder down. None removes a file, and a table in all its forms."""
    inner = sorted({(folder / name).parent for name in texts} | {folder})
    made = [path for path in (*reversed(folder.parents), *inner) if not os.path.lexists(path)]
    with as_write_error(folder), ExitStack() as stack:
        stack.callback(_remove_if_empty, made)
        for path in {os.path.realpath(path): path for path in inner}.values():
            path.mkdir(parents=True, exist_ok=True)
            stack.enter_context(held(path, is_shared=False))
        if not force:
            refuse_to_overwrite(folder / form for name in texts for form in forms_of(name))
        _finish(folder)
        staging = folder / f"{_UNFINISHED}{secrets.token_hex(8)}"
        stack.callback(shutil.rmtree, staging, ignore_errors=True)
        _stage(staging, folder, texts)
        staging.rename(folder / PENDING)
        try:
            _sync(folder)
            _finish(folder)
        except (KeyboardInterrupt, SystemExit):
            _finish(folder)
            raise


def _stage(staging: Path, folder: Path, texts: Mapping[str, str | bytes | None]) -> None:
    staging.mkdir()
    for name, text in texts.items():
        target = folder / name
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, f"{name} is a folder")
        if not os.access(target.parent, os.W_OK):
            raise PermissionError(errno.EACCES, f"no permission for {name}")
        if text is not None:
            write_new(staging / name, text if isinstance(text, bytes) else encoded(text), like=target)
            continue
        for form in forms_of(name):
            if found := _existing(folder / form):
                write_new((staging / name).with_name(found.name + _REMOVED), b"", like=staging / form)
    _sync(staging)


def _pending(folder: Path) -> list[Path]:
    """An import writes an instance and its solution together, so the folder above may hold some too."""
    whole = Path(os.path.abspath(folder))
    places = (whole.parent.resolve() / PENDING / whole.name, whole.resolve() / PENDING)
    found = [place for place in places if os.path.isdir(place) and place == place.resolve()]
    paths = (path for place in found for path in sorted(place.iterdir()))
    return [path for path in paths if path.is_file() and path.suffix in _STAGED_SUFFIXES]


def _finish(folder: Path) -> None:
    """Move what is pending into place, and clear away what never came to count."""
    below = [folder / path.name for path in (folder / PENDING).glob("*") if path.is_dir()]
    for place in (folder, *below):
        for path in _pending(place):
            if path.suffix == _REMOVED:
                (place / path.stem).unlink(missing_ok=True)
            elif (place / path.name).is_symlink() or path.stat().st_dev != place.stat().st_dev:
                replace_bytes(place / path.name, path.read_bytes())
            else:
                path.replace(place / path.name)
            path.unlink(missing_ok=True)
        _sync(place)
    for path in (folder / PENDING, *folder.glob(f"{_UNFINISHED}*")):
        shutil.rmtree(path, ignore_errors=True)


def _existing(path: Path) -> Path | None:
    """A table is read whatever the case of its name."""
    with suppress(InputError):
        return list_folder(path.parent).get(path.name.lower())
    return path if os.path.lexists(path) else None


def _sync(folder: Path) -> None:
    with suppress(OSError):  # not every system can open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in reversed(folders):
        with suppress(OSError):
            folder.rmdir()
