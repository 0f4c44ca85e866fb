"""The ways that a driver is known to be able to make: those that the rules, a feed or the given plan show."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from dscert.model import Duty, Element, Instance, Link

Way = tuple[str, str]


class _Passage(NamedTuple):
    """The seconds from one vehicle to the next, and how many of them are work."""

    gap: int
    work: int


class KnownWays:
    """A link is known unless it is assumed, or if the `given` duties make its way in no more time.

    The rules ask for no link between two parts, nor for the way home. Where they were read off a plan, they say
    nothing of those ways, so then these too must be shown.
    """

    def __init__(self, instance: Instance, given: Iterable[Duty]) -> None:
        self._instance, self._given = instance, list(given)
        self._pairs = {pair for duty in self._given for pair in pairwise(duty.elements)}
        self._passages: dict[Way, _Passage] = {}
        self._splits: dict[Way, int] = {}
        self._homeward: set[Way] = set()
        for duty in self._given:
            self._learn(duty)

    def has_link(self, link: Link) -> bool:
        if (link.source, link.target) in self._pairs:
            return True
        source, target = self._instance.elements[link.source], self._instance.elements[link.target]
        if target.is_layover and self._instance.from_plan:
            return self._may_hand_over(source)
        if not link.assumed:
            return True
        shown, gap = self._passages.get((source.destination, target.origin)), target.start - source.end
        return link.kind != "stay" and shown is not None and gap >= shown.gap and gap - link.rest >= shown.work

    def has_duty(self, duty: Duty) -> bool:
        links = self._instance.links
        return all(self.has_link(links[pair]) for pair in duty.pairs(self._instance)) and self.joins_parts(duty)

    def joins_parts(self, duty: Duty) -> bool:
        """Whether its driver gets from each part to the next, and from the last back to where the first began."""
        if not self._instance.from_plan:
            return True
        paths = [self._on_vehicles(path) for path in duty.paths(self._instance)]
        if not all(paths):
            return True
        for before, after in pairwise(paths):
            way, gap = (before[-1].destination, after[0].origin), after[0].start - before[-1].end
            if gap < min(self._splits.get(way, gap + 1), self._travel.get(way, gap + 1)) and not self._is_near(way):
                return False
        way = paths[-1][-1].destination, paths[0][0].origin
        has_time = way in self._travel or way[::-1] in self._known_changes  # a listed time holds both ways
        return has_time or way in self._homeward or self._is_near(way)

    def assumed_ways(self, duty: Duty) -> Iterator[Way]:
        """Those of its changes that are not known."""
        elements = self._instance.elements
        for pair in duty.pairs(self._instance):
            if (link := self._instance.links[pair]).kind != "stay" and not self.has_link(link):
                yield elements[link.source].destination, elements[link.target].origin

    def _on_vehicles(self, path: Sequence[str]) -> list[Element]:
        elements = (self._instance.elements[name] for name in path)
        return [element for element in elements if element.kind == "task" or element.is_layover]

    def _learn(self, duty: Duty) -> None:
        links, paths = self._instance.links, duty.paths(self._instance)
        for path in paths:
            for before, after in pairwise(self._on_vehicles(path)):
                between = path[path.index(before.id) : path.index(after.id) + 1]
                steps = [links[pair] for pair in pairwise(between) if pair in links]
                if any(link.kind != "stay" for link in steps):
                    way, gap = (before.destination, after.origin), after.start - before.end
                    work = gap - sum(link.rest for link in steps)
                    shown = self._passages.get(way, _Passage(gap, work))
                    self._passages[way] = _Passage(min(gap, shown.gap), min(work, shown.work))
        worked = list(filter(None, map(self._on_vehicles, paths)))
        for earlier, later in pairwise(worked):
            way, gap = (earlier[-1].destination, later[0].origin), later[0].start - earlier[-1].end
            self._splits[way] = min(gap, self._splits.get(way, gap))
        if worked:
            self._homeward.add((worked[-1][-1].destination, worked[0][0].origin))

    def _is_near(self, way: Way) -> bool:
        """At one place, or by way of the depot, to which signing off and from which signing on bring the driver."""
        origin, destination = way
        if origin == destination:
            return True
        is_by_depot = origin in self._signing_places or destination in self._signing_places
        return is_by_depot and self._areas.get(origin, origin) == self._areas.get(destination, destination)

    def _may_hand_over(self, task: Element) -> bool:
        """A driver who stays with a vehicle that moves to another place cannot leave from the first one."""
        following = self._following(task)
        if following is None or task.destination == following.origin:
            return True
        way = task.destination, following.origin
        return way in self._handovers or way in self._same_places

    def _following(self, task: Element) -> Element | None:
        stays = (link.target for link in self._instance.links_from[task.id] if link.kind == "stay")
        return next((e for e in map(self._instance.elements.__getitem__, stays) if e.kind == "task"), None)

    @cached_property
    def _handovers(self) -> set[Way]:
        """From where one driver leaves a vehicle to where the next takes it over."""
        tasks = (e for e in self._instance.elements.values() if e.kind == "task")
        neighbours = ((task, self._following(task)) for task in tasks)
        return {(a.destination, b.origin) for a, b in neighbours if b and (a.id, b.id) not in self._pairs}

    @cached_property
    def _known_changes(self) -> dict[Way, _Passage]:
        elements, changes = self._instance.elements, dict[Way, _Passage]()
        for link in self._instance.links.values():
            if link.kind != "stay" and not link.assumed and (link.source, link.target) not in self._pairs:
                source, target = elements[link.source], elements[link.target]
                gap = target.start - source.end
                changes.setdefault((source.destination, target.origin), _Passage(gap, gap - link.rest))
        return changes

    @cached_property
    def _travel(self) -> dict[Way, int]:
        """The seconds that are enough for each way that a change is known to make."""
        shown = {way: passage.gap for way, passage in self._passages.items()}
        return shown | {way: passage.work for way, passage in self._known_changes.items()}

    @cached_property
    def _same_places(self) -> set[Way]:
        return {way for way, passage in self._known_changes.items() if not passage.work}

    @cached_property
    def _signing_places(self) -> set[str]:
        """Where the given duties take time to sign on or off."""
        places = set()
        for path in (path for duty in self._given for path in duty.paths(self._instance)):
            if worked := self._on_vehicles(path):
                if self._instance.elements[path[0]].start < worked[0].start:
                    places.add(worked[0].origin)
                if self._instance.elements[path[-1]].end > worked[-1].end:
                    places.add(worked[-1].destination)
        return places

    @cached_property
    def _areas(self) -> dict[str, str]:
        """Places at which one given duty signs on or off serve the same depot. Each maps to one that stands for it."""
        areas: dict[str, str] = {}
        for duty in self._given:
            worked = list(filter(None, map(self._on_vehicles, duty.paths(self._instance))))
            places = {place for path in worked for place in (path[0].origin, path[-1].destination)}
            joined = {areas.get(place, place) for place in places}
            if len(joined) > 1:
                members = places | {place for place, area in areas.items() if area in joined}
                areas |= dict.fromkeys(members, min(joined))
        return areas
