"""Tasks from trips and events, each with an id and with notes that lead back to its source."""

from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from dscert.errors import InputError
from dscert.files import size_limits
from dscert.imports.feeds.feed import Feed
from dscert.imports.feeds.places import Places
from dscert.imports.feeds.service_day import ServiceDay
from dscert.imports.feeds.trips import Trip, too_many_tasks
from dscert.imports.ids import Ids
from dscert.model import Element

MID_TRIP, NOT_MID_TRIP = "1", "2"  # as TODS has them


class TaskMaker:
    """Every trip is cut at the `relief_places`. `notes` become further columns of elements.csv."""

    def __init__(
        self, feed: Feed, day: ServiceDay, places: Places, relief_places: Container[str], taken_ids: Iterable[str]
    ) -> None:
        self._feed, self._places, self._relief_places = feed, places, relief_places
        self._service_date = str(day.day or "")
        self._ids = Ids(taken_ids)
        self.notes: dict[str, dict[str, str]] = {}

    def cut(self, trip: Trip, reliefs: Collection[int] = ()) -> dict[int, Element]:
        """The trip's tasks, by the call that each starts at. It is also cut at the calls `reliefs`."""
        final = len(trip.calls) - 1
        cuts = {0, final, *reliefs, *self._calls_at_relief_places(trip)}
        is_whole = cuts == {0, final}
        tasks = {}
        for number, (first, last) in enumerate(pairwise(sorted(cuts)), 1):
            leaving, arriving = trip.calls[first], trip.calls[last]
            tasks[first] = self.task(
                trip.name if is_whole else f"{trip.name}#{number}",
                (leaving.departure, arriving.arrival),
                (leaving.stop, arriving.stop),
                trip.block,
                trip_id=trip.id,
                route_id=trip.route,
                service_id=trip.service,
                start_mid_trip=MID_TRIP if first else NOT_MID_TRIP,
                end_mid_trip=MID_TRIP if last < final else NOT_MID_TRIP,
            )
        return tasks

    def task(self, name: str, times: tuple[int, int], stops: tuple[str, str], block: str, **notes: str) -> Element:
        """One that is driven throughout."""
        if len(self.notes) == size_limits.TASKS:
            raise InputError(too_many_tasks(self._feed))
        name = self._ids.fresh(name)
        start, end = times
        origin, destination = map(self._places.of, stops)
        self.notes[name] = notes | {"service_date": self._service_date, "start_stop": stops[0], "end_stop": stops[1]}
        task = Element(name, start, end, driving=end - start, block=block, origin=origin, destination=destination)
        return replace(task, route=notes.get("route_id", ""))

    def copy(self, task: Element) -> Element:
        """The same task under a new id."""
        name = self._ids.fresh(task.id)
        self.notes[name] = dict(self.notes[task.id])
        return replace(task, id=name)

    def note(self, element: str, column: str, text: str) -> None:
        self.notes[element] = {**self.notes.get(element, {}), column: text}

    def share_notes(self, element: str, stand_in: str) -> None:
        """For a derived supplement that takes the place of one from the source."""
        self.notes[stand_in] = self.notes[element]

    def _calls_at_relief_places(self, trip: Trip) -> Iterator[int]:
        """A second platform of the same place, or a call as early or late as the trip's ends, gives no useful task."""
        if not self._relief_places:
            return
        places = [self._places.of(call.stop) for call in trip.calls]
        for index, call in enumerate(trip.calls[1:-1], 1):
            is_new_place = places[index] != places[index - 1]
            is_under_way = trip.start < call.arrival and call.departure < trip.end
            if places[index] in self._relief_places and is_new_place and is_under_way:
                yield index


def as_supplement(task: Element) -> Element:
    """Work that belongs to one run alone, so that no other plan need cover it."""
    return replace(task, kind="supplement", cover="optional", driving=0)
