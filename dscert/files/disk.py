"""Bytes from and to the disk."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files import ceilings


def read_bytes(path: Path, most: int = ceilings.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe or a device states no size, so the read is bounded too.
            if os.fstat(file.fileno()).st_size <= most and len(data := file.read(most + 1)) <= most:
                return data
    except OSError as error:
        raise InputError(Problem(str(path), f"cannot be read ({error.strerror})", "Check the path")) from None
    raise InputError(Problem(str(path), f"is over the limit of {most >> 20:,} MiB", "Use a smaller file"))


def list_folder(folder: Path) -> dict[str, Path]:
    """The folder's entries by lower-case name. Of two that differ in case alone, the lower-case one stands."""
    try:
        return {path.name.lower(): path for path in sorted(folder.iterdir())}
    except OSError as error:
        message = f"cannot be read as a folder ({error.strerror})"
        raise InputError(Problem(str(folder), message, "Give the folder that holds the files")) from None


def check_unpacked_size(file: str, sizes: Iterable[int]) -> None:
    """`zipfile` never yields more than a member's stated size, so the statements can be trusted."""
    if sum(sizes) > ceilings.UNPACKED_BYTES:
        message = f"unpacks to more than the limit of {ceilings.UNPACKED_BYTES >> 20:,} MiB"
        raise InputError(Problem(file, message, "Use a smaller file"))


def write_atomic(path: str | Path, text: str) -> None:
    """Readers see the old file or the whole new one. Missing folders are made."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".dscert-{secrets.token_hex(8)}.tmp"
    data = text.encode(errors="backslashreplace")
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():  # such as /dev/null, which must not be replaced
            Path(path).write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        raise InputError(Problem(str(path), f"cannot be written ({error.strerror})", "Choose another path")) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(Problem(str(path), f"cannot be removed ({error.strerror})", "Remove it")) from None


def refuse_to_overwrite(paths: Iterable[Path]) -> None:
    remedy = "Choose another place, or pass --force to overwrite it"
    if existing := [Problem(str(path), "already exists", remedy) for path in paths if os.path.lexists(path)]:
        raise InputError(existing)
