"""The ways that a driver is known to be able to make: those that the rules, a feed or the given plan show."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise

from dscert.legality.depot_areas import DepotAreas, with_vehicles
from dscert.legality.shown_ways import Passage, ShownWays, Way
from dscert.legality.workload import MEAL_GAP
from dscert.model import Duty, Element, Instance, Link


class KnownWays:
    """A link is known unless it is assumed, or if the `given` duties make its way in no more time.

    The rules ask for no link between two parts, nor for the way home. Where they were read off a plan, they say
    nothing of those ways, so then these too must be shown.
    """

    def __init__(self, instance: Instance, given: Iterable[Duty]) -> None:
        self._instance, self._given = instance, list(given)
        self._pairs = {pair for duty in self._given for pair in pairwise(duty.elements)}
        self._shown = ShownWays(instance, self._given)

    def has_link(self, link: Link) -> bool:
        if (link.source, link.target) in self._pairs:
            return True
        source, target = self._instance.elements[link.source], self._instance.elements[link.target]
        if target.is_layover and self._instance.from_plan:
            return self._may_hand_over(source)
        if not link.assumed:
            return True
        shown = self._shown.changes.get((source.destination, target.origin))
        gap = target.start - source.end
        return link.kind != "stay" and shown is not None and gap >= shown.gap and gap - link.rest >= shown.work

    def is_workable(self, link: Link) -> bool:
        """Whether a new plan may use it."""
        return self.has_link(link) and self._allows_planned_work(link) and not self._parts_inseparables(link)

    def has_duty(self, duty: Duty) -> bool:
        pairs = duty.pairs(self._instance)
        if not all(self.is_workable(self._instance.links[pair]) for pair in pairs):
            return False
        for part in duty.parts:
            if part[-1] in self._inseparable or part[0] in self._second_halves:
                return False
        return self.joins_parts(duty)

    def joins_parts(self, duty: Duty) -> bool:
        """Whether its driver gets from each part to the next, and from the last back to where the first began."""
        if not self._instance.from_plan:
            return True
        paths = [with_vehicles(self._instance, path) for path in duty.paths(self._instance)]
        if not all(paths):
            return True
        for before, after in pairwise(paths):
            if not self._may_split(before[-1], after[0]):
                return False
        way = paths[-1][-1].destination, paths[0][0].origin
        has_time = way in self._travel or way[::-1] in self._known_changes  # a listed time holds both ways
        return has_time or way in self._shown.homeward or self._areas.are_near(*way)

    def assumed_ways(self, duty: Duty) -> Iterator[Way]:
        """Those of its changes that are not known."""
        elements = self._instance.elements
        for pair in duty.pairs(self._instance):
            if (link := self._instance.links[pair]).kind != "stay" and not self.has_link(link):
                yield elements[link.source].destination, elements[link.target].origin

    def _allows_planned_work(self, link: Link) -> bool:
        """A learnt time is the shortest of its way. The plan may give more to this task, or to every meal."""
        if not self._instance.from_plan or link.kind != "change" or (link.source, link.target) in self._pairs:
            return True
        source, target = self._instance.elements[link.source], self._instance.elements[link.target]
        made = self._shown.made.get((source.destination, target.origin), [])
        planned = [change.work for change in made if change.source == source.id or change.target == target.id]
        around_meals = [change.work for change in made if change.rest >= MEAL_GAP]
        if link.rest >= MEAL_GAP and around_meals:
            planned.append(min(around_meals))
        work = target.start - source.end - link.rest
        return work >= max(planned, default=0)

    def _parts_inseparables(self, link: Link) -> bool:
        if link.source in self._inseparable:
            return self._inseparable[link.source] != link.target
        return link.target in self._second_halves

    @cached_property
    def _inseparable(self) -> dict[str, str]:
        """The task after each break whose time was guessed, by the one before. Nothing shows a relief there."""
        elements, links = self._instance.elements, self._instance.links
        of_tasks = (pair for pair in self._pairs if all(elements[name].kind == "task" for name in pair))
        own_links = (links[pair] for pair in of_tasks if pair in links)
        return {link.source: link.target for link in own_links if link.assumed and link.kind == "stay"}

    @cached_property
    def _second_halves(self) -> set[str]:
        return set(self._inseparable.values())

    def _may_split(self, last: Element, first: Element) -> bool:
        way = last.destination, first.origin
        gap = first.start - last.end
        has_time = any(way in times and gap >= times[way] for times in (self._shown.splits, self._travel))
        return has_time or self._areas.are_near(*way)

    def _may_hand_over(self, task: Element) -> bool:
        """A driver who stays with a vehicle that moves to another place cannot leave from the first one."""
        following = self._following(task)
        if following is None or task.destination == following.origin:
            return True
        way = task.destination, following.origin
        return way in self._handovers or way in self._same_places

    def _following(self, task: Element) -> Element | None:
        """The next task of the same vehicle."""
        for link in self._instance.links_from[task.id]:
            if link.kind == "stay" and (target := self._instance.elements[link.target]).kind == "task":
                return target
        return None

    @cached_property
    def _handovers(self) -> set[Way]:
        """From where one driver leaves a vehicle to where the next takes it over."""
        ways = set()
        for task in self._instance.elements.values():
            following = self._following(task) if task.kind == "task" else None
            if following and (task.id, following.id) not in self._pairs:
                ways.add((task.destination, following.origin))
        return ways

    @cached_property
    def _known_changes(self) -> dict[Way, Passage]:
        """The first change on each way that the rules or a feed give a time for."""
        elements, changes = self._instance.elements, dict[Way, Passage]()
        for link in self._instance.links.values():
            if link.kind != "stay" and not link.assumed and (link.source, link.target) not in self._pairs:
                source, target = elements[link.source], elements[link.target]
                gap = target.start - source.end
                changes.setdefault((source.destination, target.origin), Passage(gap, gap - link.rest))
        return changes

    @cached_property
    def _travel(self) -> dict[Way, int]:
        """The seconds that are enough for each way that a change is known to make."""
        shown = {way: passage.gap for way, passage in self._shown.changes.items()}
        return shown | {way: passage.work for way, passage in self._known_changes.items()}

    @cached_property
    def _same_places(self) -> set[Way]:
        return {way for way, passage in self._known_changes.items() if not passage.work}

    @cached_property
    def _areas(self) -> DepotAreas:
        return DepotAreas(self._instance, self._given)
