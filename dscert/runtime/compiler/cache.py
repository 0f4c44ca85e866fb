"""What numba's cache of machine code lacks: it must notice edited helpers, survive damage, and load quickly."""

import pickle
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

_NEWEST_TESTED_NUMBA = (0, 68)


def inlined_sources(folder: Path) -> list[Path]:
    """The files whose code a kernel in the folder may inline.

    They are this package, and all of the pricing engine that the folder belongs to, or else the folder's own files.
    """
    engine = next((above for above in (folder, *folder.parents) if above.parent.name == "pricing"), None)
    neighbours = engine.rglob("*.py") if engine else folder.glob("*.py")
    sources = [*sorted(Path(__file__).parent.glob("*.py")), *sorted(neighbours)]
    return [path for path in sources if path.is_file()]


@cache
def source_checksum(folder: Path) -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in inlined_sources(folder)))


def skip_compiler_setup(kernel_cache: Any) -> None:
    """Before it reads its cache, numba sets up the whole compiler, which takes longer than a small run.

    The way around that is a private method, so it is taken only in versions that it was tested with.
    """
    if numba.version_info.short <= _NEWEST_TESTED_NUMBA:
        kernel_cache.load_overload = kernel_cache._load_overload


def guard_against_damage(kernel_cache: Any) -> None:
    """Damaged machine code can crash, so it is stored with a checksum. What cannot be read is compiled again."""
    if (files := getattr(kernel_cache, "_cache_file", None)) is None:
        return
    load, save = files.load, files.save

    def checked_load(key: object) -> object:
        try:
            checksum, data = load(key) or (0, b"")
            return pickle.loads(data) if data and zlib.crc32(data) == checksum else None
        except Exception:  # a damaged pickle raises errors of any type
            with suppress(OSError):
                files.flush()
            return None

    def checked_save(key: object, entry: object) -> None:
        data = numba.core.serialize.dumps(entry)
        with suppress(OSError):  # a full disk only costs the next run its time
            save(key, (zlib.crc32(data), data))

    files.load, files.save = checked_load, checked_save
