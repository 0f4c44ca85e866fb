"""The changes of vehicle, and the splits, that the link rules offer among a day's tasks."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from operator import attrgetter
from typing import Literal, NamedTuple

from dscert.files.linking.link_rules import LinkRules, Travel, Way
from dscert.files.linking.supplements import Layovers
from dscert.model import Element


def time_order(element: Element) -> tuple[int, int, str]:
    """Derived links between tasks lead forward in this order, so those of no length form no cycle."""
    return element.start, element.end, element.id


class Fan(NamedTuple):
    """The changes or splits from a task or its layover to a slice of the `departures`, which leave from one place."""

    source: Element
    way: Way
    departures: list[Element]
    first: int
    beyond: int
    kind: Literal["change", "split"]

    @property
    def size(self) -> int:
        return self.beyond - self.first

    @property
    def targets(self) -> list[Element]:
        return self.departures[self.first : self.beyond]

    def targets_after(self, clock: int) -> list[Element]:
        first = bisect_right(self.departures, clock, self.first, self.beyond, key=attrgetter("start"))
        return self.departures[first : self.beyond]


class Changes:
    """The changes and splits that the rules offer among the tasks."""

    def __init__(
        self, tasks: Sequence[Element], rules: LinkRules, estimate: Travel | None, layovers: Layovers | None = None
    ) -> None:
        self._tasks, self._rules, self._estimate = sorted(tasks, key=time_order), rules, estimate
        self._layovers = layovers or {}
        self._departures = defaultdict[str, list[Element]](list)
        for task in self._tasks:
            if rules.place(task.origin).change:
                self._departures[task.origin].append(task)
        self._starts = {place: [task.start for task in tasks] for place, tasks in self._departures.items()}
        self._listed = defaultdict[str, set[str]](set)
        for one, other in (*rules.travel, *rules.assumed_travel):
            self._listed[one].add(other)
            self._listed[other].add(one)
        self.within_reach = cache(self._within_reach)

    def _within_reach(self, place: str) -> list[tuple[str, Way]]:
        """The places of departure, each with the way there."""
        rules, starts = self._rules, self._starts
        if not rules.place(place).change:
            return []
        candidates = starts if self._estimate or rules.has_default else sorted({place, *self._listed[place]})
        ways = ((other, rules.way(place, other, self._estimate)) for other in candidates if other in starts)
        return [
            (other, way)
            for other, way in ways
            if way and (rules.longest_split or way.seconds <= rules.longest_gap(place, other, way.seconds))
        ]

    def fans(self) -> Iterator[Fan]:
        for task in self._tasks:
            yield from self.fans_from(self._layovers.get(task.id, task))

    def fans_from(self, source: Element) -> Iterator[Fan]:
        rules = self._rules
        for place, way in self.within_reach(source.destination):
            starts, departures = self._starts[place], self._departures[place]
            first = bisect_left(starts, source.end + way.seconds + rules.min_change)
            if source.start == source.end:
                first = bisect_right(departures, time_order(source), first, key=time_order)
            beyond = bisect_right(starts, source.end + rules.longest_gap(source.destination, place, way.seconds))
            if first < beyond:
                yield Fan(source, way, departures, first, beyond, "change")
            if rules.longest_split:
                first = max(first, beyond)
                beyond = bisect_right(starts, source.end + way.seconds + rules.longest_split)
                if first < beyond:
                    yield Fan(source, way, departures, first, beyond, "split")
