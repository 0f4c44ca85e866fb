"""The day's tasks, cut where the runs relieve each other, and the elements that each run works."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from dscert.files.problems import some_of, warn
from dscert.imports.builder import MID_TRIP, NOT_MID_TRIP, Builder
from dscert.imports.feeds.trips import Call, Trip
from dscert.imports.plans.runs import Event, Run
from dscert.model import Element

_NOTABLY_OFF = 3600


class Step(NamedTuple):
    """An element of a run. It is a supplement if it belongs to this run alone."""

    element: Element
    event: Event


class RunTasks:
    """`steps` holds a list for each run, and `unworked` the tasks of none. `prefix` begins an off-trip id."""

    def __init__(self, builder: Builder, trips: list[Trip], runs: list[Run], prefix: str) -> None:
        self._builder, self._prefix = builder, prefix
        events = [event for run in runs for event in run.work]
        on_trips = [event for event in events if event.trip]
        trips = trips + _trips_from_events(on_trips, {trip.id for trip in trips})
        departures = defaultdict[str, list[Trip]](list)
        for trip in trips:
            departures[trip.id].append(trip)
        self._stretches: dict[int, tuple[str, int, int]] = {}  # by the id of the event
        reliefs, blocks = defaultdict[str, set[int]](set), dict[str, str]()
        for event in on_trips:
            _, name, first, last = min(_match(t, event, builder.places.of) for t in departures[event.trip])
            if first < last:
                self._stretches[id(event)] = name, first, last
                reliefs[name].update((first, last))
                blocks[name] = blocks.get(name) or event.block
        trips = builder.with_blocks([replace(trip, block=trip.block or blocks.get(trip.name, "")) for trip in trips])
        self._tasks = {trip.name: builder.cut(trip, reliefs[trip.name]) for trip in trips}
        self._crews: Counter[str] = Counter()
        self._retimed: list[str] = []
        self.steps = [[step for event in run.work for step in self._steps(run, event)] for run in runs]
        self.unworked = [task for tasks in self._tasks.values() for task in tasks.values() if not self._crews[task.id]]
        _warn_of_passed_reliefs(trips, self._tasks, builder.places.of)
        if self._retimed:
            warn("the runs' times hold for %s, though they are over an hour off the feed's", some_of(self._retimed))
        if shared := [name for name, crews in self._crews.items() if crews > 1]:
            warn("several runs work %s. Each has a task of its own; --job-type keeps one crew", some_of(shared))

    def _steps(self, run: Run, event: Event) -> Iterator[Step]:
        if id(event) not in self._stretches:
            yield Step(self._off_trip(run, event), event)
            return
        trip, first, last = self._stretches[id(event)]
        tasks = [task for start, task in self._tasks[trip].items() if first <= start < last]
        for task in tasks:
            # The employee's times hold where they differ from the timetable's.
            start = event.start if task is tasks[0] else min(max(task.start, event.start), event.end)
            end = event.end if task is tasks[-1] else min(max(task.end, event.start), event.end)
            worked = replace(self._for_next_crew(task), start=start, end=end, driving=min(task.driving, end - start))
            self._retimed += [worked.id] * (max(abs(start - task.start), abs(end - task.end)) > _NOTABLY_OFF)
            self._builder.notes[worked.id]["event_type"] = event.kind
            yield Step(worked, event)

    def _for_next_crew(self, task: Element) -> Element:
        self._crews[task.id] += 1
        if (crew := self._crews[task.id]) == 1:
            return task
        name = self._builder.names.fresh(task.id)
        self._builder.notes[name] = dict(self._builder.notes[task.id])
        return replace(task, id=name, block=task.block and f"{task.block}~{crew}")

    def _off_trip(self, run: Run, event: Event) -> Element:
        notes = {"service_id": run.service, "event_type": event.kind, **event.notes}
        name, times = f"{self._prefix}{run.id}#{event.sequence}", (event.start, event.end)
        element = self._builder.element(name, times, event.stops, event.block, **notes)
        if event.role == "supplement":
            return replace(element, kind="supplement", cover="optional", driving=0)
        return element if event.is_driving else replace(element, driving=0)


def _warn_of_passed_reliefs(
    trips: list[Trip], tasks: dict[str, dict[int, Element]], place_of: Callable[[str], str]
) -> None:
    cut_at = {task.origin for own in tasks.values() for first, task in own.items() if first}
    passed = {
        place: None
        for trip in trips
        for call in trip.calls[1:-1]
        if (place := place_of(call.stop)) in cut_at and all(task.origin != place for task in tasks[trip.name].values())
    }
    if passed:
        warn(
            "runs are relieved in mid-trip at %s, which other trips pass uncut. --relief-stop cuts all", some_of(passed)
        )


def _trips_from_events(events: list[Event], known: set[str]) -> list[Trip]:
    """A trip that the feed has no times for is known only by its events."""
    unknown = defaultdict[str, list[Event]](list)
    for event in events:
        if event.trip not in known:
            unknown[event.trip].append(event)
    if unknown:
        warn("the feed has no times for the trips %s; those of the runs are used", some_of(unknown))
    trips = []
    for name, own in unknown.items():
        stops = {time: stop for e in own for time, stop in zip((e.start, e.end), e.stops, strict=True)}
        calls = tuple(Call(stop, time, time) for time, stop in sorted(stops.items()))
        trips.append(Trip(name, name, own[0].service, "", "", calls))
    return trips


def _match(trip: Trip, event: Event, place_of: Callable[[str], str]) -> tuple[int, str, int, int]:
    """How far the event's times are off the trip's, the trip's name, and the event's first and last call."""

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
    first = call_at(0, event.start, {at: trip.calls[at].departure for at in range(final)}, 0)
    last = call_at(1, event.end, {at: trip.calls[at].arrival for at in range(1, final + 1)}, final)
    off = abs(trip.calls[first].departure - event.start) + abs(trip.calls[last].arrival - event.end)
    return off, trip.name, first, last
