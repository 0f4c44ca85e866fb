"""What became of each thing that an import read."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator

from dscert.errors import InternalFaultError
from dscert.files.problems import FEW, MANY, some_of
from dscert.model.text import counted


class Ledger:
    """Each entry is opened when it is read, and must be settled. Its label is its id, or with `by_kind` its kind."""

    def __init__(self, noun: str, by_kind: bool = False) -> None:
        self._noun, self._by_kind = noun, by_kind
        self._labels: dict[Hashable, str] = {}
        self._fates: dict[Hashable, str] = {}

    def open(self, key: Hashable, label: str) -> None:
        self._labels[key] = label

    def __contains__(self, key: Hashable) -> bool:
        return key in self._labels

    def settle(self, key: Hashable, fate: str) -> None:
        """A later fate replaces an earlier one."""
        self._fates[key] = fate

    def lines(self) -> Iterator[str]:
        if lost := [label for key, label in self._labels.items() if key not in self._fates]:
            raise InternalFaultError(f"the import lost track of the {self._noun}s {some_of(lost)}")
        by_fate = defaultdict[str, list[str]](list)
        for key, label in self._labels.items():
            by_fate[self._fates[key]].append(label)
        if by_fate:
            yield f"{counted(len(self._labels), self._noun)} read:"
        for fate in sorted(by_fate, key=lambda fate: (fate.startswith("left out"), -len(by_fate[fate]))):
            labels = by_fate[fate]
            if self._by_kind:
                kinds = [f"{kind or 'of no kind'} ({count})" for kind, count in Counter(labels).most_common()]
                yield f"  {len(labels)} {fate}: {some_of(kinds, MANY)}"
            elif fate.startswith("left out"):
                yield f"  {len(labels)} {fate}: {some_of(labels, FEW)}"
            else:
                yield f"  {len(labels)} {fate}"
