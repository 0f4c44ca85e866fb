"""Collects what is wrong with an input, so that all of it is reported at once."""

import difflib
import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice

from dscert.errors import InputError, Problem

MOST_LISTED = 200

warn = logging.getLogger("dscert").warning


class BadValueError(Exception):
    """A value that cannot be read. Whoever catches it knows where the value stands."""

    def __init__(self, message: str, remedy: str) -> None:
        self.message, self.remedy = message, remedy


class Problems:
    def __init__(self) -> None:
        self._listed: list[Problem] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    @property
    def is_full(self) -> bool:
        return self._count >= MOST_LISTED

    def add(self, problem: Problem) -> None:
        if not self.is_full:
            self._listed.append(problem)
        self._count += 1

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.add(problem)

    def raise_any(self) -> None:
        if self._count:
            files = list(dict.fromkeys(problem.file for problem in self._listed))
            listed = sorted(self._listed, key=lambda problem: (files.index(problem.file), problem.row or 0))
            if unlisted := self._count - len(listed):
                listed.append(Problem("", f"and {unlisted:,} more problems"))
            raise InputError(listed)


def shown(text: str) -> str:
    """Users' text for a message: short, quoted, and with no control character."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def some_of(names: Collection[str], most: int = 5) -> str:
    listed = ", ".join(repr(name[:200])[1:-1] for name in islice(names, most))
    return f"{listed} and {len(names) - most:,} more" if len(names) > most else listed


def nearest(name: str, known: Collection[str], cutoff: float = 0.6) -> str | None:
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.lower()[:100], by_lower_case, 1, cutoff)
    return by_lower_case[matches[0]] if matches else None


def suggestion(name: str, known: Collection[str]) -> str:
    if match := nearest(name, known):
        return f"Did you mean {shown(match)}?"
    return f"Use one of: {some_of(known, 20)}" if known else "None is defined"
