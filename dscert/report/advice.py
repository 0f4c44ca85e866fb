"""The next command that is worth running."""

import shlex
from itertools import count
from pathlib import Path
from typing import NamedTuple

from dscert.certificate.claims import Certificate
from dscert.report.text import is_a_hair


class Paths(NamedTuple):
    """Where the instance, the certificate's solution and the certificate itself are."""

    instance: Path
    solution: Path
    certificate: Path | None


def next_step(c: Certificate, paths: Paths) -> str:
    given = [paths.instance]
    if paths.solution != paths.instance / "solution":
        given.append(paths.solution)

    def advice(purpose: str, *words: object) -> str:
        return f"Next, {purpose}: {shlex.join(['dscert', *map(str, words)])}"

    if c.stopped_by == "memory limit":
        return advice("with more memory", "certify", *given, "--tighten", "--memory-limit", 4 * c.options.memory_limit)
    if c.stopped_by or (c.gap != 0 and not c.tightened and (c.delta != 0 or c.solution.is_plan)):
        return advice("for a higher bound", "certify", *given, "--tighten")
    if not c.solution.is_plan:
        return advice("for a legal plan", "solve", paths.instance, "--integer", "-o", _unused(paths.instance / "plan"))
    if c.gap != 0 and not is_a_hair(c.gap):
        if c.improvement is None:
            return advice("for a cheaper plan", "improve", *given, "-o", _unused(paths.instance / "better"))
        if not c.instance.from_plan:  # or the gap lies in what a new plan must do without
            return advice("to close the gap", "certify", *given, "--prove", "optimal")
    if paths.certificate:
        return advice("to check the proof", "verify", paths.instance, paths.certificate)
    flags = ["--tighten"] if c.tightened else []
    if c.options.prove == "optimal":
        flags = ["--prove", "optimal"]
    return advice("to keep the proof", "certify", *given, *flags, "--json", _unused(Path("certificate.json")))


def _unused(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(name for name in names if not name.exists())
