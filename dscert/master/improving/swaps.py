"""The difference between two plans, cut into the smallest parts that share no task."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from dscert.master.planning.archive import total_cost
from dscert.model import BaseConstraint, Column, Duty, Instance


class Swap(NamedTuple):
    """Duties that go out, and those that take their tasks. Two swaps can clash only in a base constraint."""

    removed: tuple[Column, ...]
    added: tuple[Duty, ...]

    def saving(self, instance: Instance) -> Fraction:
        before = total_cost(instance, (column.duty for column in self.removed))
        return before - total_cost(instance, self.added)

    def shift_in(self, base: BaseConstraint, instance: Instance) -> Fraction | int:
        """By how much it raises the base constraint's activity."""
        added = sum(base.weight_of(duty, instance) for duty in self.added)
        return added - sum(base.weight_of(column.duty, instance) for column in self.removed)


def swaps_between(instance: Instance, given: Sequence[Column], plan: Sequence[Duty]) -> list[Swap]:
    added = Counter(plan)
    removed = []
    for column in given:
        if added[column.duty]:
            added[column.duty] -= 1
        else:
            removed.append(column)
    singles = [(column.duty, Swap((column,), ())) for column in removed]
    singles += [(duty, Swap((), (duty,))) for duty in added.elements()]

    # Each single duty absorbs the swaps so far with which it shares a task.
    swaps: list[tuple[set[str], Swap]] = []
    for duty, swap in singles:
        tasks = {name for name in duty.elements if name in instance.rows}
        untouched = []
        for other_tasks, other in swaps:
            if tasks.isdisjoint(other_tasks):
                untouched.append((other_tasks, other))
            else:
                tasks |= other_tasks
                swap = Swap(other.removed + swap.removed, other.added + swap.added)
        swaps = [*untouched, (tasks, swap)]
    return [swap for _, swap in swaps]
