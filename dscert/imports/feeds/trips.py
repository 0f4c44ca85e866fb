"""The trips of one service day, each with a time at every stop."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.problems import BadValueError, shown, some_of, warn
from dscert.files.values.times import TimeStyle
from dscert.imports.feeds.feed import Feed, Record
from dscert.imports.feeds.service_day import ServiceDay
from dscert.imports.ledger import Ledger
from dscert.model.text import clock_text
from dscert.model.units import DAY, MINUTE

_MOST_DIGITS = 18  # that 64 bits are sure to hold

_BACKWARD = "times that run backward were moved up, in the trips"
_WRAPPED = "times that wrap at midnight go on past 24:00, in the trips"
_MOVED = "trips that start before --day-start are moved past 24:00"
_CUT_SHORT = "the first or last stop has no time, so the work before or after the timed stops is missing, in the trips"
_REPEATED = "a stop_sequence stands twice, so two runs of a trip may have merged into one task, in the trips"
_UNTIMED = "trips with no times at two stops, such as on-demand ones, are left out"
_WITHOUT_ROWS = "trips with no row in stop_times.txt are left out"
_INEXACT = "trips with a headway and no exact times are taken to keep it exactly"
_WRAPPED_WINDOW = "a window of frequencies.txt that ends before it starts goes on past midnight, for the trips"
_EMPTY_WINDOW = "a window of frequencies.txt ends as it starts and gives no departure, for the trips"
_SAME_DEPARTURE = "windows of frequencies.txt give the same departure twice, and it counts once, for the trips"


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
    if not (text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS):
        raise BadValueError(f"{shown(text)} is not a whole number", "Use 0 or more, with no decimals")
    return int(text)


class Timetable:
    """The `ledger` has an entry for each trip of the feed."""

    def __init__(self, feed: Feed) -> None:
        self._feed, self.ledger = feed, Ledger("trip")
        self.records: dict[str, Record] = {}
        deleted_routes = feed.deleted("routes")
        for record in feed.records("trips"):
            if (name := record["trip_id"]) in self.records:
                record.report(
                    "trip_id", f"repeats the id of row {self.records[name].row}", "Keep one row for each trip"
                )
            elif record.parse("trip_id", str):
                self.ledger.open(name, name)
                if record["route_id"] in deleted_routes:
                    self.ledger.settle(name, "left out, as a supplement deletes their route")
                else:
                    record.parse("service_id", str)
                    self.records[name] = record
        for record in feed.dropped("trips"):
            self.ledger.open(record["trip_id"], record["trip_id"])
            self.ledger.settle(record["trip_id"], "left out, as a supplement deletes them")
        self._headways = defaultdict[str, list[range]](list)
        self._flaws = defaultdict[str, set[str]](set)
        for record in feed.records("frequencies"):
            self._add_window(record)
        feed.problems.raise_any()
        if unknown := sorted(trip for trip in self._headways if trip not in self.ledger):
            warn("frequencies.txt names trips that trips.txt lacks, so they are left out: %s", some_of(unknown))

    def _add_window(self, record: Record) -> None:
        trip = record["trip_id"]
        start, end = record.parse("start_time", feed_time), record.parse("end_time", feed_time)
        if (headway := record.parse("headway_secs", whole_number)) == 0:
            record.report("headway_secs", "is 0", "Give the seconds between two departures")
        if start is not None and end is not None and headway:
            if end < start:
                self._flaws[_WRAPPED_WINDOW].add(trip)
                end += DAY
            elif end == start:
                self._flaws[_EMPTY_WINDOW].add(trip)
            self._headways[trip].append(range(start, end, headway))
        if record["exact_times"] != "1":
            self._flaws[_INEXACT].add(trip)

    def leave_out_all_but(self, day: ServiceDay) -> None:
        for trip, record in self.records.items():
            if record["service_id"] not in day.services:
                self.ledger.settle(trip, f"left out, as {day.why_not(record['service_id'])}")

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

    def has_headways(self, trips: Iterable[Trip]) -> bool:
        return all(trip.id in self._headways for trip in trips)

    def trips(self, ids: set[str], day_start: int | None = None) -> list[Trip]:
        """Each of the `ids` is settled. One that starts before `day_start` lies after midnight."""
        if sum(map(self._departures, ids)) > size_limits.TASKS:
            raise InputError(too_many_tasks(self._feed))
        stop_times, trips = self._stop_times(ids), list[Trip]()
        for name in sorted(ids):
            record, calls = self.records[name], _calls(stop_times[name], self._flaws)
            trip = Trip(name, name, record["service_id"], record["route_id"], record["block_id"], calls)
            departures = []
            if calls:
                departures = list(self._repeated(trip)) if name in self._headways else [trip]
            self.ledger.settle(name, self._fate(trip, bool(stop_times[name]), bool(departures)))
            trips += departures
        if day_start is not None:
            self._flaws[_MOVED] = {trip.id for trip in trips if trip.start < day_start}
            trips = [_shifted(trip, DAY) if trip.start < day_start else trip for trip in trips]
        self._feed.problems.raise_any()
        for flaw, names in self._flaws.items():
            if found := sorted(names & ids):
                warn("%s: %s", flaw, some_of(found))
        return sorted(trips, key=lambda trip: (trip.start, trip.end, trip.name))

    def _fate(self, trip: Trip, has_rows: bool, departs: bool) -> str:
        if departs:
            return "taken as a task for each departure" if trip.id in self._headways else "taken as tasks"
        if trip.calls:
            return "left out, as frequencies.txt gives them no departure"
        self._flaws[_UNTIMED if has_rows else _WITHOUT_ROWS].add(trip.id)
        return f"left out, as they have {'no times at two stops' if has_rows else 'no row in stop_times.txt'}"

    def _stop_times(self, ids: set[str]) -> dict[str, list[Record]]:
        strangers: list[str] = []

        @cache
        def is_wanted(trip: str) -> bool:
            if trip not in self.ledger:
                strangers.append(trip or "(blank)")
            return trip in ids

        stop_times, deleted_stops = defaultdict[str, list[Record]](list), self._feed.deleted("stops")
        for record in self._feed.stop_times(is_wanted):
            if record["stop_id"] not in deleted_stops:
                stop_times[record["trip_id"]].append(record)
        if strangers:
            warn("stop_times.txt has rows of trips that trips.txt lacks, so they are left out: %s", some_of(strangers))
        return stop_times

    def _repeated(self, trip: Trip) -> Iterable[Trip]:
        """Its block no longer names one vehicle."""
        starts = {start for starts in self._headways[trip.id] for start in starts}
        if len(starts) < self._departures(trip.id):
            self._flaws[_SAME_DEPARTURE].add(trip.id)
        for start in sorted(starts):
            yield replace(_shifted(trip, start - trip.start), name=f"{trip.id}@{clock_text(start)}", block="")


def _shifted(trip: Trip, seconds: int) -> Trip:
    return replace(trip, calls=tuple(Call(stop, at + seconds, off + seconds) for stop, at, off in trip.calls))


def too_many_tasks(feed: Feed) -> Problem:
    return Problem(
        feed.label, f"has more than the limit of {size_limits.TASKS:,} tasks on the day", "Import a part of it"
    )


def _calls(records: list[Record], flaws: dict[str, set[str]]) -> tuple[Call, ...]:
    """From the first stop that has a time to the last; none if there are not two."""
    records.sort(key=lambda record: record.parse("stop_sequence", whole_number, False) or 0)
    if _repeats_a_sequence(records):
        flaws[_REPEATED].add(records[0]["trip_id"])
    timed = _timed_calls(records, flaws)
    if len(timed) > 1 and not (0 in timed and len(records) - 1 in timed):
        flaws[_CUT_SHORT].add(records[0]["trip_id"])
    calls = []
    for (first, before), (last, after) in pairwise(timed.items()):
        calls.append(before)
        for position in range(first + 1, last):  # those with no time are spaced evenly, in whole minutes
            seconds = (after.arrival - before.departure) * (position - first) // (last - first)
            time = before.departure + seconds // MINUTE * MINUTE
            calls.append(Call(records[position]["stop_id"], time, time))
    return (*calls, timed[max(timed)]) if calls else ()


def _repeats_a_sequence(records: list[Record]) -> bool:
    """Whether two rows with the same stop_sequence differ in their stop or their time."""
    visits = {
        (record["stop_sequence"].lstrip("0"), record["stop_id"], record["arrival_time"])
        for record in records
        if record["stop_sequence"]
    }
    return len({sequence for sequence, _, _ in visits}) < len(visits)


def _timed_calls(records: list[Record], flaws: dict[str, set[str]]) -> dict[int, Call]:
    """By their position, and with times that never fall."""
    timed: dict[int, Call] = {}
    clock, days = -size_limits.SECONDS, 0
    for position, record in enumerate(records):
        parsed = (record.parse("arrival_time", feed_time, False), record.parse("departure_time", feed_time, False))
        times = []
        for time in (time for time in parsed if time is not None):
            if time + days < clock - DAY // 2:  # some feeds wrap at midnight
                days += DAY
                flaws[_WRAPPED].add(record["trip_id"])
            if time + days < clock:
                flaws[_BACKWARD].add(record["trip_id"])
            clock = max(clock, time + days)
            times.append(clock)
        if times:
            timed[position] = Call(record["stop_id"], times[0], times[-1])
    return timed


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
