"""What the column of vehicles shows: breaks that are work, and vehicles of different depots that share a name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dscert.files.problems import some_of, warn
from dscert.imports.plans.kinds import Roles, is_break, is_layover, speaks_of_work
from dscert.imports.plans.runs import Event


class BreaksWithVehicles:
    """Doubts the breaks that name a vehicle. A `Meal relief` may be the driving that covers another's meal."""

    def __init__(self, roles: Roles) -> None:
        self._roles = roles
        self._driven: list[Event] = []
        self._doubtful: list[Event] = []

    def settled(self, duty: Sequence[Event]) -> list[Event]:
        """A break that moves with a vehicle which the duty does not otherwise drive becomes a task."""
        driven = {event.block for event in duty if event.role != "break"}
        events = []
        for event in duty:
            if self._is_open_to_doubt(event):
                is_with_another = event.block not in driven
                moves = all(event.stops) and event.stops[0] != event.stops[1]
                if is_with_another and moves:
                    event = replace(event, role="task", is_firm=True, is_driving=True, pay="")
                    self._driven.append(event)
                elif is_with_another or moves or speaks_of_work(event.kind):
                    self._doubtful.append(event)
            events.append(event)
        return events

    def _is_open_to_doubt(self, event: Event) -> bool:
        if event.role != "break" or event.is_settled or is_layover(event.kind) or self._roles.is_stated(event.kind):
            return False
        return bool(event.block) and not is_break(event.block)

    def warn_of_guesses(self) -> None:
        remedy = "Say what each is with --event KIND=task or =break"
        if self._driven:
            message = "these breaks move with a vehicle of their own, and are taken for driving: %s. %s"
            warn(message, _listed(self._driven), remedy)
        if self._doubtful:
            message = "these breaks name a vehicle and may be driving, but count as rest: %s. %s"
            warn(message, _listed(self._doubtful), remedy)


def _listed(events: Sequence[Event]) -> str:
    return some_of([f"{event.kind} (row {event.record.row}, vehicle {event.block})" for event in events])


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
