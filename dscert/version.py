import zlib
from functools import cache
from pathlib import Path

__version__ = "0.4.0"


@cache
def build() -> str:
    """The version with a checksum of the source, as installs from git can differ under one number."""
    sources = sorted(Path(__file__).parent.rglob("*.py"), key=Path.as_posix)
    checksum = zlib.crc32(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in sources))
    return f"{__version__}+{checksum:08x}"
