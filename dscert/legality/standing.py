"""How long the vehicles stand between their tasks."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from dscert.model import Element, Instance


def standing_time(instance: Instance) -> int:
    """The seconds between successive tasks of all blocks, with or without a driver."""
    total = 0
    for tasks in _vehicles(instance):
        latest = tasks[0].start
        for task in tasks:
            total += max(0, task.start - latest)
            latest = max(latest, task.end)
    return total


def _vehicles(instance: Instance) -> Iterable[list[Element]]:
    """One depot may hand a vehicle to another. But a block that runs at two depots at once is two vehicles."""
    blocks = defaultdict[str, list[Element]](list)
    for task in instance.elements.values():
        if task.kind == "task" and task.block:
            blocks[task.block].append(task)
    types = instance.rules.duty_types
    for tasks in blocks.values():
        if all(before.end <= after.start for before, after in pairwise(tasks)):
            yield tasks
            continue
        by_depot = defaultdict[frozenset[str], list[Element]](list)
        for task in tasks:
            by_depot[frozenset(kind.depot for name, kind in types.items() if task.admits(name))].append(task)
        yield from by_depot.values()
