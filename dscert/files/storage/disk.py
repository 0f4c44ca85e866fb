"""Bytes from and to the disk."""

import errno
import os
import secrets
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files import size_limits


def read_bytes(path: Path, most: int = size_limits.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe or a device states no size, so the read is bounded too.
            size = os.fstat(file.fileno()).st_size
            if size <= most:
                data = file.read() if size else file.read(most + 1)
                if len(data) <= most:
                    return data
    except OSError as error:
        raise InputError(Problem(str(path), f"cannot be read ({error.strerror})", "Check the path")) from None
    raise InputError(Problem(str(path), f"is over the limit of {most // size_limits.MIB:,} MiB", "Use a smaller file"))


def check_unpacked_size(file: str, sizes: Iterable[int]) -> None:
    """`zipfile` never yields more than a member's stated size, so the statements can be trusted."""
    if sum(sizes) > size_limits.UNPACKED_BYTES:
        message = f"unpacks to more than the limit of {size_limits.UNPACKED_BYTES // size_limits.MIB:,} MiB"
        raise InputError(Problem(file, message, "Use a smaller file"))


def write_atomic(path: str | Path, text: str) -> None:
    """Readers see the old file or the whole new one. Missing folders are made."""
    with as_write_error(path):
        replace_bytes(Path(path), encoded(text))


def encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def replace_bytes(path: Path, data: bytes) -> None:
    if path.is_char_device() or path.is_fifo():  # such as /dev/null, which must not be replaced
        path.write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".dscert-{secrets.token_hex(8)}.tmp"
    try:
        write_new(temporary, data, like=target)
        temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_new(path: Path, data: bytes, like: Path) -> None:
    """It gets the mode and the owner of the file that it will replace, before it holds anything."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        with suppress(OSError):  # there is none, or this file system keeps no modes
            old = like.stat()
            path.chmod(stat.S_IMODE(old.st_mode))
            if hasattr(os, "chown") and hasattr(os, "geteuid"):
                os.chown(path, old.st_uid if os.geteuid() == 0 else -1, old.st_gid)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def as_write_error(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Make room on the disk" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "Choose another path"
        raise InputError(Problem(str(path), f"cannot be written ({error.strerror})", remedy)) from None


def try_lock(descriptor: int, is_shared: bool = False) -> bool:
    """False while another holds it. Where the system has no such locks, nothing is held."""
    try:
        import fcntl

        fcntl.flock(descriptor, (fcntl.LOCK_SH if is_shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except (ImportError, OSError) as error:
        return not isinstance(error, BlockingIOError)
    return True
