"""The names of a duty table's columns: those that the user gives, those that were found, and those that still lack."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from dscert.errors import InputError, Problem
from dscert.files.problems import MANY, shown, some_of, suggestion
from dscert.files.values.words import plain_word
from dscert.imports.duty_table.headers import recognised
from dscert.imports.duty_table.namer import Namer
from dscert.imports.duty_table.names import (
    NAMES,
    OF_A_BREAK,
    OF_A_PIECE,
    OF_A_ROW,
    PIECES,
    meaning_of,
    numbered,
)

_MOST_HEADERS_SHOWN = 60


@dataclass
class Naming:
    """`names` has one for each column, blank if it is not read. `guesses` are warnings about them.

    In a timeline a row has one time and one place, and lasts until the next row of its duty.
    """

    titles: Sequence[str]
    names: list[str]
    guesses: list[str] = field(default_factory=list)
    is_timeline: bool = False

    @property
    def has_places(self) -> bool:
        return "from" in self.names and ("to" in self.names or self.is_timeline)

    def missing(self, has_duty_headings: bool = False) -> list[str]:
        """The names without which no duty can be built."""
        names = {*self.names, "end"} if self.is_timeline else set(self.names)
        needed = [] if "duty" in names or has_duty_headings else ["duty"]
        for number in PIECES:
            for stems in (
                ("start", "end", "times", "length"),
                ("break_start", "break_end", "break_times", "break_length"),
            ):
                start, end, both, length = (numbered(stem, number) for stem in stems)
                if both not in names and (start == "start" or start in names or end in names):
                    needed += [name for name in (start, end) if name not in names]
                    if length in names and end in needed:
                        needed.remove(end)
        return needed

    def account(self) -> Iterator[str]:
        yield "Columns (--column NAME=HEADER changes one):"
        for title, name in zip(self.titles, self.names, strict=True):
            if name:
                yield f"  {name}={title}: {meaning_of(name)}"
        if unread := [title for title, name in zip(self.titles, self.names, strict=True) if title and not name]:
            yield f"  not read: {some_of(unread, MANY)}"


class Columns:
    """`given` holds the user's own header for some of the `NAMES`. A blank one leaves the column unread."""

    def __init__(self, given: Mapping[str, str]) -> None:
        self.given = {re.sub(r"_?1$|_(?=\d$)", "", plain_word(name)): header for name, header in given.items()}
        for name in self.given:
            if name not in NAMES:
                known = [*OF_A_ROW, *OF_A_PIECE, *OF_A_BREAK]
                remedy = suggestion(name, known) + " A later piece adds its number, as in start2"
                raise InputError(Problem("--column", f"unknown name {shown(name)}", remedy))
        self._given_words = {plain_word(title) for title in self.given.values() if title.strip()}

    def is_given(self, title: str) -> bool:
        return bool(self._given_words) and plain_word(title) in self._given_words

    def knows(self, title: str) -> bool:
        return self.is_given(title) or recognised(title) is not None

    def name(self, titles: Sequence[str], rows: Sequence[Sequence[str]]) -> Naming:
        """`rows` are those below the header."""
        namer = Namer(titles, rows, self.given)
        return Naming(titles, namer.names, namer.guesses, namer.is_timeline())

    def require(self, file: str, naming: Naming, has_duty_headings: bool) -> None:
        titles = [shown(title) for title in naming.titles if title]
        listed = f"Its headers are {', '.join(titles[:_MOST_HEADERS_SHOWN])}"
        for name, title in self.given.items():
            if title.strip() and name not in naming.names:
                raise InputError(Problem(file, f"has no column {shown(title)} for --column {name}", listed))
        if missing := naming.missing(has_duty_headings):
            flags = " ".join(f"--column {name}=HEADER" for name in missing)
            message = f"cannot tell which column holds {', '.join(missing)}. {listed}"
            raise InputError(Problem(file, message, f"Add {flags}, and likewise for from, to, block and kind"))
