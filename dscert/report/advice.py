"""The next command that is worth running. Followed step by step, the advice ends at `verify`."""

import math
import shlex
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import NamedTuple

from dscert.certificate.claims import Certificate
from dscert.exports.improved_plan import further_paths
from dscert.report.text import is_a_hair

MORE = 4  # a limit that stopped the run is raised to this many times its size
_FIXED_LIMITS = ("numerical limit", "size limit")  # the same run would meet them again


class Paths(NamedTuple):
    """Where the instance, the certificate's solution and the certificate itself are."""

    instance: Path
    solution: Path
    certificate: Path | None
    is_for_a_plan: bool = False  # whether `solve` was asked to write one there


def next_step(c: Certificate, paths: Paths) -> str:
    """The first step that could gain something."""
    purpose, *words = next(_Steps(c, paths).in_order())
    return f"Next, {purpose}: {shlex.join(['dscert', *map(str, words)])}"


_Step = tuple[object, ...]
"""Its purpose, and the words of its command."""


class _Steps:
    def __init__(self, c: Certificate, paths: Paths) -> None:
        self._c = c
        self._paths = paths
        given = [paths.instance] if paths.solution == paths.instance / "solution" else [paths.instance, paths.solution]
        self._certify = ("certify", *given)
        self._improve = ("improve", *given, "-o", _unused(paths.instance / "better"))
        self._solve = ("solve", paths.instance, "--integer", "-o", _unused(paths.instance / "plan"))
        self._is_optimal_asked = c.options.prove == "optimal"
        self._prove = ("--prove", "optimal") if self._is_optimal_asked else ()

    def in_order(self) -> Iterator[_Step]:
        c = self._c
        yield from self._past_a_limit()
        if c.gap != 0 and not c.tightened and (c.stopped_by or c.delta != 0 or c.solution.is_plan):
            yield "for a higher bound", *self._certify, "--tighten"
        if not c.solution.is_plan:
            yield from self._to_a_plan()
        elif c.gap != 0 and not is_a_hair(c.gap):
            yield from self._to_close_the_gap()
        if self._paths.certificate:
            yield "to check the proof", "verify", self._paths.instance, self._paths.certificate
        yield "to keep the proof", *self._certify_again(), "--json", _unused(Path("certificate.json"))

    def _past_a_limit(self) -> Iterator[_Step]:
        c = self._c
        if c.stopped_by == "memory limit":
            flags = self._prove or ("--tighten",)
            yield "with more memory", *self._certify, *flags, "--memory-limit", MORE * c.options.memory_limit
        elif c.stopped_by and c.stopped_by not in _FIXED_LIMITS and c.tightened:
            limit = c.options.time_limit if c.stopped_by == "time limit" else None
            more_time = ("--time-limit", math.ceil(MORE * limit)) if limit else ()
            if self._paths.is_for_a_plan and not c.solution.is_plan:
                yield "with more time", *self._solve, *self._prove, *more_time
            elif c.improvement or self._paths.is_for_a_plan:
                yield "with more time", *self._improve, *self._prove, *more_time
            else:
                yield "with more time", *self._certify_again(), *more_time

    def _to_a_plan(self) -> Iterator[_Step]:
        if not self._paths.is_for_a_plan and not self._is_optimal_asked:
            yield "for a legal plan", *self._solve
        elif not (self._is_optimal_asked and self._c.stopped_by):
            yield "for a legal plan, or a proof that there is none", *self._solve, "--prove", "optimal"

    def _to_close_the_gap(self) -> Iterator[_Step]:
        """In an imported plan, what `improve` leaves of a gap lies in what a new plan must do without."""
        c = self._c
        if self._is_optimal_asked and c.stopped_by:
            return
        is_improved = c.improvement is not None or any(path.exists() for path in further_paths(self._paths.solution))
        if not is_improved:
            yield "for a cheaper plan", *self._improve, *self._prove
        elif c.improvement and not self._is_optimal_asked and not c.instance.from_plan:
            yield "to close the gap", *self._improve, "--prove", "optimal"

    def _certify_again(self) -> _Step:
        if self._c.tightened and not self._is_optimal_asked:
            return *self._certify, "--tighten"
        return *self._certify, *self._prove


def _unused(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(name for name in names if not name.exists())
