"""The audit's folder of certificates. One audit has it at a time, and what it holds is checked before it is reused."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from dscert.audit.recertifying import Job
from dscert.certificate.claims import Certificate
from dscert.certificate.content import solution_hash
from dscert.certificate.fields import read_json_text
from dscert.certificate.reading import parse_certificate
from dscert.errors import InputError, Problem
from dscert.files.storage.disk import try_lock
from dscert.runtime.stop import Progress, Stop
from dscert.verification.arithmetic import false_figures
from dscert.verification.schedule import false_schedule
from dscert.version import build

_SECONDS_BETWEEN_TRIES = 0.2


def certificate_file(name: str) -> str:
    return f"certificates/{name}.json"


def start_file(name: str) -> str:
    return f"starts/{name}.json"


def reusable(path: Path, job: Job) -> Certificate | None:
    """The stored certificate, if this very code made it from the same content and options and its figures add up."""
    with suppress(InputError):
        stored = parse_certificate(read_json_text(path), job.instance)
        is_same_job = (
            stored.build == build()
            and stored.solution_hash == solution_hash(job.solution)
            and stored.certificate.link_warnings == job.instance.link_warnings
            and replace(stored.certificate.options, jobs=job.options.jobs) == job.options
        )
        if is_same_job and not false_figures(stored) and not false_schedule(stored):
            return stored.certificate
    return None


@contextmanager
def locked(folder: Path, stop: Stop, progress: Progress) -> Iterator[None]:
    """Wait for any other audit of the folder, or until `stop` is due. The system frees a dead one's lock."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = (folder / ".lock").open("a")
    except OSError as error:
        raise InputError(Problem(str(folder), f"cannot be written ({error.strerror})", "Choose another -o")) from None
    with file:
        while not try_lock(file.fileno()) and not stop.due:
            progress("waiting for another audit", 0, None)
            time.sleep(_SECONDS_BETWEEN_TRIES)
        yield
