"""Finds the stretch of a trip that an event works."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from dscert.files.problems import some_of, warn
from dscert.imports.feeds.trips import Call, Trip
from dscert.imports.plans.runs import Event
from dscert.imports.tasks import MID_TRIP, NOT_MID_TRIP

_START, _END = 0, 1


class Stretch(NamedTuple):
    """From one call of the named trip to another. The event's times are `seconds_off` those of the calls."""

    seconds_off: int
    trip: str
    first: int
    last: int


def nearest_stretch(departures: Iterable[Trip], event: Event, place_of: Callable[[str], str]) -> Stretch:
    """A trip that frequencies.txt repeats has several departures, and only the times tell which is meant."""
    return min(_stretch(trip, event, place_of) for trip in departures)


def trips_from_events(events: list[Event], known: set[str]) -> list[Trip]:
    """A trip that the feed has no times for is known only by its events."""
    unknown = defaultdict[str, list[Event]](list)
    for event in events:
        if event.trip not in known:
            unknown[event.trip].append(event)
    if unknown:
        warn("the feed has no times for the trips %s; those of the runs are used", some_of(unknown))
    trips = []
    for name, of_trip in unknown.items():
        stops = {}  # by time
        for event in of_trip:
            stops[event.start] = event.stops[_START]
            stops[event.end] = event.stops[_END]
        calls = tuple(Call(stop, time, time) for time, stop in sorted(stops.items()))
        trips.append(Trip(name, name, of_trip[0].service, "", "", calls))
    return trips


def _stretch(trip: Trip, event: Event, place_of: Callable[[str], str]) -> Stretch:
    def call_at(side: int, time: int, times: dict[int, int], terminus: int) -> int:
        flag, place = event.mid_trip[side], place_of(event.stops[side])
        there = [at for at in times if place_of(trip.calls[at].stop) == place]
        if flag == MID_TRIP:
            there = [at for at in there or times if at != terminus]
        if flag == NOT_MID_TRIP or not there:
            return terminus
        # On a loop, only the time tells two visits to a stop apart.
        return min(there, key=lambda at: (abs(times[at] - time), abs(at - terminus)))

    final = len(trip.calls) - 1
    departures = {at: trip.calls[at].departure for at in range(final)}
    arrivals = {at: trip.calls[at].arrival for at in range(1, final + 1)}
    first = call_at(_START, event.start, departures, terminus=0)
    last = call_at(_END, event.end, arrivals, terminus=final)
    seconds_off = abs(trip.calls[first].departure - event.start) + abs(trip.calls[last].arrival - event.end)
    return Stretch(seconds_off, trip.name, first, last)
