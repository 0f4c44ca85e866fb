"""The trips of one service day, each with a time at every stop."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files import ceilings
from dscert.files.problems import BadValueError, shown, some_of, warn
from dscert.files.times import DAY, TimeStyle
from dscert.imports.feed import Feed, Record
from dscert.model.text import clock_text


class Call(NamedTuple):
    stop: str
    arrival: int
    departure: int


@dataclass(frozen=True)
class Trip:
    """`name` is the id, with the departure added where frequencies.txt repeats the trip."""

    id: str
    name: str
    service: str
    route: str
    block: str
    calls: tuple[Call, ...]

    @property
    def start(self) -> int:
        return self.calls[0].departure

    @property
    def end(self) -> int:
        return self.calls[-1].arrival


@lru_cache(maxsize=2**17)
def feed_time(text: str) -> int:
    if ":" not in text:
        raise BadValueError(f"{shown(text)} is not a time", "Write HH:MM:SS")
    return TimeStyle().clock(text)


def whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise BadValueError(f"{shown(text)} is not a whole number", "Use 0 or more, with no decimals")
    return int(text)


class Timetable:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self.records: dict[str, Record] = {}
        deleted_routes = feed.deleted("routes")
        for record in feed.records("trips"):
            if record["trip_id"] in self.records:
                message = f"repeats the id of row {self.records[record['trip_id']].row}"
                record.report("trip_id", message, "Keep one row for each trip")
            elif record.parse("trip_id", str) and record["route_id"] not in deleted_routes:
                record.parse("service_id", str)
                self.records[record["trip_id"]] = record
        self._headways = defaultdict[str, list[range]](list)
        self._inexact: set[str] = set()
        for record in feed.records("frequencies"):
            start, end = record.parse("start_time", feed_time), record.parse("end_time", feed_time)
            if (headway := record.parse("headway_secs", whole_number)) == 0:
                record.report("headway_secs", "is 0", "Give the seconds between two departures")
            if start is not None and end is not None and headway:
                self._headways[record["trip_id"]].append(range(start, end, headway))
            if record["exact_times"] != "1":
                self._inexact.add(record["trip_id"])
        feed.problems.raise_any()

    def loads(self) -> Counter[str]:
        """Departures for each service."""
        loads: Counter[str] = Counter()
        for trip, record in self.records.items():
            loads[record["service_id"]] += self._departures(trip)
        return +loads

    def ids_of(self, services: Collection[str]) -> set[str]:
        return {trip for trip, record in self.records.items() if record["service_id"] in services}

    def _departures(self, trip: str) -> int:
        return sum(map(len, self._headways[trip])) if trip in self._headways else 1

    def trips(self, ids: set[str]) -> list[Trip]:
        """Those with no times are left out."""
        if sum(map(self._departures, ids)) > ceilings.TASKS:
            raise InputError(too_many_tasks(self._feed))
        stop_times, deleted_stops = defaultdict[str, list[Record]](list), self._feed.deleted("stops")
        for record in self._feed.stop_times(ids):
            if record["stop_id"] not in deleted_stops:
                stop_times[record["trip_id"]].append(record)
        trips, backward = list[Trip](), set[str]()
        for name in sorted(ids):
            if calls := _calls(stop_times[name], backward):
                record = self.records[name]
                trip = Trip(name, name, record["service_id"], record["route_id"], record["block_id"], calls)
                trips += self._repeated(trip) if name in self._headways else [trip]
        self._feed.problems.raise_any()
        if backward:
            warn("times that run backward were moved up, in the trips %s", some_of(sorted(backward)))
        if inexact := sorted(self._inexact & ids):
            warn("trips with a headway and no exact times are taken to keep it exactly: %s", some_of(inexact))
        return sorted(trips, key=lambda trip: (trip.start, trip.end, trip.name))

    def _repeated(self, trip: Trip) -> Iterable[Trip]:
        """Its block no longer names one vehicle."""
        for start in sorted({start for starts in self._headways[trip.id] for start in starts}):
            shift = start - trip.start
            calls = tuple(Call(stop, arrival + shift, departure + shift) for stop, arrival, departure in trip.calls)
            yield replace(trip, name=f"{trip.id}@{clock_text(start)}", block="", calls=calls)


def too_many_tasks(feed: Feed) -> Problem:
    return Problem(feed.label, f"has more than the limit of {ceilings.TASKS:,} tasks on the day", "Import a part of it")


def _calls(records: list[Record], backward: set[str]) -> tuple[Call, ...]:
    """From the first stop that has a time to the last; none if there are not two."""
    records.sort(key=lambda record: record.parse("stop_sequence", whole_number, False) or 0)
    timed: dict[int, Call] = {}
    clock, days = -ceilings.SECONDS, 0
    for position, record in enumerate(records):
        parsed = (record.parse("arrival_time", feed_time, False), record.parse("departure_time", feed_time, False))
        times = []
        for time in (time for time in parsed if time is not None):
            if time + days < clock - DAY // 2:  # some feeds wrap at midnight
                days += DAY
            if time + days < clock:
                backward.add(record["trip_id"])
            times.append(clock := max(clock, time + days))
        if times:
            timed[position] = Call(record["stop_id"], times[0], times[-1])
    calls = []
    for (first, before), (last, after) in pairwise(timed.items()):
        calls.append(before)
        for position in range(first + 1, last):
            minutes = (after.arrival - before.departure) * (position - first) // (last - first) // 60
            calls.append(Call(records[position]["stop_id"], *[before.departure + 60 * minutes] * 2))
    return (*calls, timed[max(timed)]) if calls else ()


def with_guessed_blocks(trips: Iterable[Trip], place_of: Callable[[str], str], max_wait: int) -> list[Trip]:
    """A trip with no block takes the vehicle of its route that has waited longest at its first stop."""
    waiting = defaultdict[tuple[str, str], list[tuple[int, str]]](list)
    guessed, vehicles = [], 0
    for trip in trips:
        if not trip.block:
            queue = waiting[trip.route, place_of(trip.calls[0].stop)]
            while queue and queue[0][0] < trip.start - max_wait:
                heapq.heappop(queue)
            if queue and queue[0][0] <= trip.start:
                block = heapq.heappop(queue)[1]
            else:
                vehicles += 1
                block = f"guessed-{vehicles}"
            heapq.heappush(waiting[trip.route, place_of(trip.calls[-1].stop)], (trip.end, block))
            trip = replace(trip, block=block)
        guessed.append(trip)
    return guessed
