"""Standard output and standard error that outlast a closed pipe and any locale."""

import io
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TextIO

from dscert.errors import InputError, Problem
from dscert.report.text import printable

_explain_flags: Callable[[str], str] = str


class _Forgiving(io.FileIO):
    """A reader that leaves, as `head` does, changes neither the files written nor the exit status."""

    _is_lost = False

    def write(self, data: Any, /) -> int:
        try:
            return len(data) if self._is_lost else super().write(data)
        except OSError as error:
            self._is_lost = True
            if isinstance(error, BrokenPipeError) or self.fileno() != 1:
                return len(data)
            raise InputError(Problem("standard output", f"cannot be written ({error.strerror})")) from None


class _Warnings(logging.Handler):
    """Each warning once, though a solution may be checked for the certificate and again for its page."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._seen:
            self._seen.add(message)
            tell("warning", message)


def take_over(explain_flags: Callable[[str], str]) -> None:
    global _explain_flags
    _explain_flags = explain_flags
    sys.stdout, sys.stderr = _forgiving(sys.stdout), _forgiving(sys.stderr)
    logging.getLogger("dscert").addHandler(_Warnings())
    logging.getLogger("dscert").propagate = False


def _forgiving(stream: TextIO | None) -> TextIO:
    if stream is None:  # started with the stream closed
        return io.StringIO()
    raw = _Forgiving(stream.fileno(), "w", closefd=False)
    return io.TextIOWrapper(io.BufferedWriter(raw), stream.encoding, "backslashreplace", line_buffering=True)


def with_flags_explained(text: str) -> str:
    """If it names a flag that the running command lacks, it also says which command has it."""
    return _explain_flags(text)


def say(text: str) -> None:
    print(printable(with_flags_explained(text)))


def tell(kind: str, message: str) -> None:
    for line in message.split("\n"):
        print(f"{kind}: {printable(with_flags_explained(line))}", file=sys.stderr)


def flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(InputError):
            stream.flush()
