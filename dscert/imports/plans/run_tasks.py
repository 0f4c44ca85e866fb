"""The day's tasks, cut where the runs relieve each other, and the elements that each run works."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from dscert.files.problems import some_of, warn
from dscert.imports.builder import Builder
from dscert.imports.feeds.trips import Trip
from dscert.imports.plans.runs import Event, Run
from dscert.imports.plans.trip_matching import Stretch, nearest_stretch, trips_from_events
from dscert.imports.tasks import as_supplement
from dscert.model import Element
from dscert.model.units import HOUR

_NOTABLY_OFF = HOUR


_TasksOfTrips = dict[str, dict[int, Element]]
"""By the trip's name, and then by the call that each starts at."""


class Step(NamedTuple):
    """An element of a run. It is a supplement if it belongs to this run alone."""

    element: Element
    event: Event


class RunTasks:
    """`steps` holds a list for each run, and `unworked` the tasks of none. `prefix` begins an off-trip id."""

    def __init__(self, builder: Builder, trips: list[Trip], runs: list[Run], prefix: str) -> None:
        self._maker, self._prefix = builder.tasks, prefix
        self._stretches: dict[int, Stretch] = {}  # by the id of the event
        self._crews: Counter[str] = Counter()  # how many runs work each task
        self._retimed: list[str] = []
        on_trips = [event for run in runs for event in run.work if event.trip]
        trips = trips + trips_from_events(on_trips, {trip.id for trip in trips})
        self._tasks = self._cut_at_reliefs(builder, trips, on_trips)
        self.steps = [[step for event in run.work for step in self._steps(run, event)] for run in runs]
        self.unworked = [task for tasks in self._tasks.values() for task in tasks.values() if not self._crews[task.id]]
        _warn_of_passed_reliefs(trips, self._tasks, builder.places.of)
        if self._retimed:
            warn("the runs' times hold for %s, though they are over an hour off the feed's", some_of(self._retimed))
        if shared := [name for name, crews in self._crews.items() if crews > 1]:
            warn("several runs work %s. Each has a task of its own; --job-type keeps one crew", some_of(shared))

    def _cut_at_reliefs(self, builder: Builder, trips: list[Trip], events: list[Event]) -> _TasksOfTrips:
        """A trip with no block takes that of its events."""
        departures = defaultdict[str, list[Trip]](list)
        for trip in trips:
            departures[trip.id].append(trip)
        reliefs = defaultdict[str, set[int]](set)
        blocks: dict[str, str] = {}
        for event in events:
            stretch = nearest_stretch(departures[event.trip], event, builder.places.of)
            if stretch.first < stretch.last:
                self._stretches[id(event)] = stretch
                reliefs[stretch.trip].update((stretch.first, stretch.last))
                blocks[stretch.trip] = blocks.get(stretch.trip) or event.block
        trips = builder.with_blocks([replace(trip, block=trip.block or blocks.get(trip.name, "")) for trip in trips])
        return {trip.name: self._maker.cut(trip, reliefs[trip.name]) for trip in trips}

    def _steps(self, run: Run, event: Event) -> Iterator[Step]:
        if not (stretch := self._stretches.get(id(event))):
            yield Step(self._off_trip(run, event), event)
            return
        tasks = [task for call, task in self._tasks[stretch.trip].items() if stretch.first <= call < stretch.last]
        for task in tasks:
            # The employee's times hold where they differ from the timetable's.
            start = event.start if task is tasks[0] else min(max(task.start, event.start), event.end)
            end = event.end if task is tasks[-1] else min(max(task.end, event.start), event.end)
            worked = replace(self._for_next_crew(task), start=start, end=end, driving=min(task.driving, end - start))
            if max(abs(start - task.start), abs(end - task.end)) > _NOTABLY_OFF:
                self._retimed.append(worked.id)
            self._maker.note(worked.id, "event_type", event.kind)
            yield Step(worked, event)

    def _for_next_crew(self, task: Element) -> Element:
        self._crews[task.id] += 1
        crew = self._crews[task.id]
        if crew == 1:
            return task
        return replace(self._maker.copy(task), block=f"{task.block}~{crew}" if task.block else "")

    def _off_trip(self, run: Run, event: Event) -> Element:
        name = f"{self._prefix}{run.id}#{event.sequence}"
        notes = {"service_id": run.service, "event_type": event.kind, **event.notes}
        task = self._maker.task(name, (event.start, event.end), event.stops, event.block, **notes)
        if event.role == "supplement":
            return as_supplement(task)
        return task if event.is_driving else replace(task, driving=0)


def _warn_of_passed_reliefs(trips: list[Trip], tasks: _TasksOfTrips, place_of: Callable[[str], str]) -> None:
    cut_at = {task.origin for of_trip in tasks.values() for first, task in of_trip.items() if first}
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
