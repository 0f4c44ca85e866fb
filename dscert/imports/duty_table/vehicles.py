"""Vehicles of different depots that share a name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dscert.files.problems import some_of
from dscert.imports.plans.runs import Event


def with_blocks_apart(events: Sequence[Event], account: list[str]) -> list[Event]:
    """A block is one vehicle only if the drivers of each depot hand it to those of the next, in time and place."""
    blocks = defaultdict[str, list[Event]](list)
    for event in events:
        if event.block and event.role == "task":
            blocks[event.block].append(event)
    shared = [name for name, tasks in blocks.items() if not _is_one_vehicle(tasks)]
    if shared:
        account.append(f"The blocks {some_of(shared)} are other vehicles at each depot, and are called DEPOT/BLOCK.")
    apart = set(shared)
    return [
        replace(event, block=f"{event.depot}/{event.block}", notes={**event.notes, "source_block": event.block})
        if event.block in apart and event.depot
        else event
        for event in events
    ]


def _is_one_vehicle(tasks: list[Event]) -> bool:
    in_order = sorted(tasks, key=lambda task: task.order)
    handovers = [(before, after) for before, after in pairwise(in_order) if before.depot != after.depot]
    return all(before.end <= after.start and before.stops[1] == after.stops[0] for before, after in handovers)
