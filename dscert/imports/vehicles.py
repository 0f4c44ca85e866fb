"""Which tasks one vehicle works in turn, by their blocks and by the in-seat transfers of transfers.txt."""

from collections.abc import Mapping, Sequence

from dscert.files.linking.derived_links import along_blocks
from dscert.files.problems import some_of, warn
from dscert.imports.feeds.feed import Feed
from dscert.imports.tasks import NOT_MID_TRIP
from dscert.model import Element

_SAME_VEHICLE = ("4", "5")  # as a transfer_type

Notes = Mapping[str, Mapping[str, str]]


class Vehicles:
    """`in_seat` holds the trips that a transfer joins to another of the same vehicle."""

    def __init__(self, feed: Feed) -> None:
        same_vehicle = (record for record in feed.records("transfers") if record["transfer_type"] in _SAME_VEHICLE)
        self._transfers = [(record["from_trip_id"], record["to_trip_id"]) for record in same_vehicle]
        self.in_seat = {trip for pair in self._transfers for trip in pair}

    def neighbours(self, tasks: Sequence[Element], notes: Notes) -> list[tuple[Element, Element]]:
        """Each task with its vehicle's next. Where a transfer names that, it wins over the block."""
        transfers = self._transferring(tasks, notes)
        leaving = {before.id for before, _ in transfers}
        entering = {after.id for _, after in transfers}
        in_blocks = [
            (before, after)
            for before, after in along_blocks(tasks)
            if before.id not in leaving and after.id not in entering
        ]
        return transfers + in_blocks

    def _transferring(self, tasks: Sequence[Element], notes: Notes) -> list[tuple[Element, Element]]:
        firsts, lasts = {}, {}  # by trip
        for task in tasks:
            note = notes[task.id]
            if note.get("start_mid_trip") == NOT_MID_TRIP:
                firsts[note["trip_id"]] = task
            if note.get("end_mid_trip") == NOT_MID_TRIP:
                lasts[note["trip_id"]] = task
        pairs, late = [], []
        for from_trip, to_trip in self._transfers:
            if from_trip in lasts and to_trip in firsts:
                before, after = lasts[from_trip], firsts[to_trip]
                if before.start < before.end <= after.start:
                    pairs.append((before, after))
                else:
                    late.append(f"{before.id} to {after.id}")
        if late:
            warn(
                "in-seat transfers get no link unless the first trip is over when the second starts: %s", some_of(late)
            )
        return pairs
