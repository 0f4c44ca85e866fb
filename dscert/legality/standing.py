"""How long the vehicles stand between their tasks."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from dscert.legality.workload import LONG_GAP, attended_layovers
from dscert.model import Duty, Element, Instance


def standing_time(instance: Instance) -> int:
    """The seconds between successive tasks of all blocks. Through a long gap, a vehicle counts as parked."""
    total = 0
    for tasks in _vehicles(instance):
        latest = tasks[0].start
        for task in tasks:
            if 0 < task.start - latest < LONG_GAP:
                total += task.start - latest
            latest = max(latest, task.end)
    return total


def unattended_time(instance: Instance, duties: Iterable[Duty]) -> int:
    """As much of the standing time as none of these duties spends with the vehicle."""
    lengths = (end - start for duty in duties for start, end in attended_layovers(instance, duty))
    return max(0, standing_time(instance) - sum(length for length in lengths if length < LONG_GAP))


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
