"""Which duty of the new plan is which of the old."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import Literal, NamedTuple

from dscert.comparison.outline import DutyOutline, Outline
from dscert.model.text import natural_order

Kind = Literal["changed", "came", "went", "renumbered", "unchanged"]


class DutyChange(NamedTuple):
    """`gained` and `lost` are tasks. They are empty where the tasks of the two plans cannot be compared."""

    kind: Kind
    old: DutyOutline | None
    new: DutyOutline | None
    gained: tuple[str, ...] = ()
    lost: tuple[str, ...] = ()

    @property
    def duty(self) -> DutyOutline:
        """The new one, unless it went."""
        duty = self.new or self.old
        assert duty is not None
        return duty


def can_compare_tasks(old: Outline, new: Outline) -> bool:
    return old.ids_of == new.ids_of


def duty_changes(old: Outline, new: Outline) -> list[DutyChange]:
    """Each duty of either plan stands in exactly one of them. They are in the order of the ids."""
    return sorted(_Pairing(old, new).changes(), key=lambda change: natural_order(change.duty.id))


class _Pairing:
    """Each step pairs some of the duties that are left."""

    def __init__(self, old: Outline, new: Outline) -> None:
        self._old = {duty.id: duty for duty in old.duties}
        self._new = {duty.id: duty for duty in new.duties}
        self._has_tasks = can_compare_tasks(old, new)
        self._has_times = all(duty.times for duty in (*old.duties, *new.duties))

    def changes(self) -> Iterator[DutyChange]:
        alike = self._paired_by(lambda duty: (duty.id, self._content(duty)))
        if self._has_tasks or self._has_times:
            alike += self._paired_by(self._content)
        # A number says most of who is who, unless the numbers have been given out anew.
        is_renumbered = any(old.id != new.id for old, new in alike)
        different = self._paired_by_tasks() if is_renumbered else []
        different += self._paired_by(lambda duty: duty.id)
        different += self._paired_by_tasks()

        for old, new in alike:
            if None not in (old.cost, new.cost) and old.cost != new.cost:
                different.append((old, new))
            else:
                yield DutyChange("unchanged" if old.id == new.id else "renumbered", old, new)
        for old, new in different:
            yield DutyChange("changed", old, new, self._only_in(new, old), self._only_in(old, new))
        yield from (DutyChange("came", None, duty) for duty in self._new.values())
        yield from (DutyChange("went", duty, None) for duty in self._old.values())

    def _content(self, duty: DutyOutline) -> Hashable:
        return duty.type, duty.value, duty.times if self._has_times else None, duty.tasks if self._has_tasks else None

    def _paired_by(self, key: Callable[[DutyOutline], Hashable]) -> list[tuple[DutyOutline, DutyOutline]]:
        waiting = defaultdict[Hashable, list[str]](list)
        for duty in self._old.values():
            waiting[key(duty)].append(duty.id)
        pairs = []
        for duty in list(self._new.values()):
            if candidates := waiting[key(duty)]:
                pairs.append((self._old.pop(candidates.pop(0)), self._new.pop(duty.id)))
        return pairs

    def _paired_by_tasks(self) -> list[tuple[DutyOutline, DutyOutline]]:
        """Those that share at least half of the tasks of one of them, and the most tasks first."""
        if not self._has_tasks:
            return []
        holders = defaultdict[str, list[str]](list)
        for duty in self._old.values():
            for task in duty.tasks:
                holders[task].append(duty.id)
        shared = Counter((old, new.id) for new in self._new.values() for task in new.tasks for old in holders[task])
        pairs = []
        for (old, new), count in shared.most_common():
            are_left = old in self._old and new in self._new
            if are_left and 2 * count >= min(len(self._old[old].tasks), len(self._new[new].tasks)):
                pairs.append((self._old.pop(old), self._new.pop(new)))
        return pairs

    def _only_in(self, duty: DutyOutline, other: DutyOutline) -> tuple[str, ...]:
        return tuple(task for task in duty.tasks if task not in other.tasks) if self._has_tasks else ()
