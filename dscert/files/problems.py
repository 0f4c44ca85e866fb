"""Collects what is wrong with an input, so that all of it is reported at once."""

import difflib
import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice

from dscert.errors import InputError, Problem

MOST_LISTED = 200  # problems in one error

FEW, SEVERAL, MANY = 3, 5, 40
"""How many names a message lists before it only counts the others."""

_MOST_CHOICES = 20  # in a remedy
_LONGEST_SHOWN, _LONGEST_LISTED, _LONGEST_COMPARED = 60, 200, 100  # letters of a user's text
_USUAL_LIKENESS = 0.6  # of a misspelt name to the one that was meant, from 0 to 1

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
            if problem in self._listed:  # a table that several others inherit is read once for each
                return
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
    if len(text) > _LONGEST_SHOWN:
        text = text[: _LONGEST_SHOWN - len("...")] + "..."
    return repr(text)


def some_of(names: Collection[str], most: int = SEVERAL) -> str:
    """The first of the names, with no quotes and no control character, and a count of the others."""
    listed = ", ".join(repr(name[:_LONGEST_LISTED])[1:-1] for name in islice(names, most))
    return f"{listed} and {len(names) - most:,} more" if len(names) > most else listed


def nearest(name: str, known: Collection[str], cutoff: float = _USUAL_LIKENESS) -> str | None:
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.lower()[:_LONGEST_COMPARED], by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def suggestion(name: str, known: Collection[str]) -> str:
    """The remedy for a name that is none of the `known`."""
    if match := nearest(name, known):
        return f"Did you mean {shown(match)}?"
    return f"Use one of: {some_of(known, _MOST_CHOICES)}" if known else "None is defined"
