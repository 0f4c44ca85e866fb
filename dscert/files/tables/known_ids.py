"""References to ids that another file defines."""

import unicodedata
from collections.abc import Collection
from functools import cached_property

from dscert.files.problems import BadValueError, shown
from dscert.files.tables.cells import unescaped


class KnownIds:
    def __init__(self, ids: Collection[str], what: str = "element", defined_in: str = "elements.csv") -> None:
        self._ids, self._what, self._defined_in = ids, what, defined_in

    def __call__(self, text: str) -> str:
        if text in self._ids:
            return text
        if same := self._by_composed_form.get(unicodedata.normalize("NFC", text)):  # macOS writes ü as u and a mark
            return same
        if text.startswith("'") and unescaped(text) in self._ids:  # a row that was copied without its mark
            return unescaped(text)
        remedy = f"Use a name from {self._defined_in}"
        if meant := self._by_likeness.get(_likeness(text)):
            remedy = f"Did you mean {shown(meant)}? Ids are compared as text, so format their cells as text"
        raise BadValueError(f"unknown {self._what} {shown(text)}", remedy)

    @cached_property
    def _by_composed_form(self) -> dict[str, str]:
        return {unicodedata.normalize("NFC", name): name for name in self._ids}

    @cached_property
    def _by_likeness(self) -> dict[str, str]:
        return {_likeness(name): name for name in self._ids}


def _likeness(name: str) -> str:
    """Equal for ids that a spreadsheet may have turned into each other, such as 007 and 7."""
    try:
        return repr(float(name.replace(",", ".")))
    except ValueError:
        return name.casefold()
