"""Ids for elements and duties, from whatever the source calls them."""

from collections import Counter
from collections.abc import Iterable

from dscert.files.values.words import NOT_IN_AN_ID
from dscert.model.instance import SUPPLEMENT_SUFFIXES


class Ids:
    """Gives out valid ids, each of which leaves room for the ids of its supplements."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._clashes = Counter[str]()

    def fresh(self, wanted: str) -> str:
        """A second `7` becomes `7~2`."""
        stem = NOT_IN_AN_ID.sub("_", wanted) or "_"
        name = stem
        while not self._taken.isdisjoint(_with_supplements(name)):
            self._clashes[stem] += 1
            name = f"{stem}~{self._clashes[stem] + 1}"
        self._taken.update(_with_supplements(name))
        return name


def _with_supplements(name: str) -> list[str]:
    return [name, *(name + suffix for suffix in SUPPLEMENT_SUFFIXES)]
