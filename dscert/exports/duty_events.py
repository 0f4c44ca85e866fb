"""Each duty's events, with the kinds, places and blocks that their source gave them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from dscert.exports.notes import Notes
from dscert.files.rules.depots import plain_name
from dscert.legality.events import DutyEvent, events_of
from dscert.legality.limits import pieces_of
from dscert.legality.segments import rest_of
from dscert.model import Column, Instance, Link


@dataclass(frozen=True)
class Entry(DutyEvent):
    """`word` is the source's kind. `is_rest`: a rule could credit it, if it is long enough. `piece` counts from 1."""

    word: str = ""
    is_rest: bool = False
    piece: int = 0
    route: str = ""


@dataclass(frozen=True)
class WrittenDuty:
    """`name` and `type` lack the depot that the plan may put before them."""

    column: Column
    name: str
    type: str
    depot: str
    entries: list[Entry]

    @property
    def tasks(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.kind == "task"]


def written_duty(instance: Instance, column: Column, notes: Notes) -> WrittenDuty:
    duty_type, pieces = instance.rules.duty_types[column.duty.type], _pieces(instance, column)
    entries: list[Entry] = []
    for event in events_of(instance, column.duty):
        entry = Entry(**vars(event), piece=pieces.get(event.element, 0))
        if not event.element:
            entries += _cut_at_rest(instance, column, entry)
        elif event.kind == "task" or event.start < event.end:
            entry = replace(entry, route=instance.elements[event.element].route)
            entries.append(_as_spelt(entry, notes[event.element]))
    name = column.id.removeprefix(duty_type.name.removesuffix(plain_name(duty_type)))
    return WrittenDuty(
        column, name or column.id, plain_name(duty_type), duty_type.depot, _spelt_alike(instance, entries)
    )


def _pieces(instance: Instance, column: Column) -> dict[str, int]:
    """The number of each element's piece."""
    pieces = (piece for part in column.duty.parts for piece in pieces_of(instance, part))
    return {name: number for number, piece in enumerate(pieces, 1) for name in piece}


def _cut_at_rest(instance: Instance, column: Column, entry: Entry) -> Iterator[Entry]:
    """A layover may hold the vehicle's empty run, which is no rest."""
    if entry.kind != "layover":
        yield replace(entry, is_rest=entry.kind == "break")
        return
    elements = map(instance.elements.__getitem__, column.duty.parts[entry.part])
    source, target = next(pair for pair in pairwise(elements) if pair[0].end <= entry.start < pair[1].start)
    link = instance.links.get((source.id, target.id)) or Link(source.id, target.id, "change", 0)
    rest = rest_of(instance, link)
    cuts = {time for time in rest if entry.start < time < entry.end}
    origin = entry.origin
    for start, end in pairwise(sorted({entry.start, entry.end, *cuts})):
        is_rest = rest.start <= start < rest.end
        destination = origin if is_rest and end < entry.end else entry.destination
        yield replace(entry, start=start, end=end, origin=origin, destination=destination, is_rest=is_rest)
        origin = destination


def _as_spelt(entry: Entry, note: Mapping[str, str]) -> Entry:
    return replace(
        entry,
        word=note["event_type"],
        block=entry.block and (note["source_block"] or entry.block),
        origin=note["source_from"] or note["start_stop"] or entry.origin,
        destination=note["source_to"] or note["end_stop"] or entry.destination,
    )


def _spelt_alike(instance: Instance, entries: list[Entry]) -> list[Entry]:
    """What the source did not list is at the stop, and with the block, of the task beside it."""
    spelt = list(entries)
    for at, entry in enumerate(entries):
        if entry.word or entry.kind == "task":
            continue
        before = next((other for other in reversed(entries[:at]) if other.kind == "task"), None)
        after = next((other for other in entries[at:] if other.kind == "task"), None)
        stops, blocks = dict[str, str](), dict[str, str]()
        if after:
            task = instance.elements[after.element]
            stops[task.origin], blocks[task.block] = after.origin, after.block
        if before:
            task = instance.elements[before.element]
            stops[task.destination], blocks[task.block] = before.destination, before.block
        origin, destination = (stops.get(place, place) for place in (entry.origin, entry.destination))
        spelt[at] = replace(entry, origin=origin, destination=destination, block=blocks.get(entry.block, entry.block))
    return spelt
