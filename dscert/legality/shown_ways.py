"""The ways between places that a plan's drivers make, and the least time that they have for each."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from dscert.legality.depot_areas import with_vehicles
from dscert.model import Duty, Instance

Way = tuple[str, str]


class Passage(NamedTuple):
    """The seconds from one vehicle to the next, and how many of them are work."""

    gap: int
    work: int


class Change(NamedTuple):
    """From one vehicle to the next, with the seconds between them that are work and those that are rest."""

    source: str
    target: str
    work: int
    rest: int


class ShownWays:
    def __init__(self, instance: Instance, duties: Iterable[Duty]) -> None:
        self._instance = instance
        self.made: dict[Way, list[Change]] = {}  # each change within a part
        self.splits: dict[Way, int] = {}  # from one part to the next
        self.homeward: set[Way] = set()  # from where a duty ends to where it began
        for duty in duties:
            paths = duty.paths(instance)
            for path in paths:
                self._learn_changes(path)
            self._learn_ends(paths)
        self.changes = {way: _shortest(changes) for way, changes in self.made.items()}

    def _learn_changes(self, path: Sequence[str]) -> None:
        links = self._instance.links
        for before, after in pairwise(with_vehicles(self._instance, path)):
            between = path[path.index(before.id) : path.index(after.id) + 1]
            steps = [links[pair] for pair in pairwise(between) if pair in links]
            if any(link.kind != "stay" for link in steps):
                way = before.destination, after.origin
                gap = after.start - before.end
                work = gap - sum(link.rest for link in steps)
                self.made.setdefault(way, []).append(Change(before.id, after.id, work, gap - work))

    def _learn_ends(self, paths: Iterable[Sequence[str]]) -> None:
        worked = [elements for path in paths if (elements := with_vehicles(self._instance, path))]
        for earlier, later in pairwise(worked):
            way = earlier[-1].destination, later[0].origin
            gap = later[0].start - earlier[-1].end
            self.splits[way] = min(gap, self.splits.get(way, gap))
        if worked:
            self.homeward.add((worked[-1][-1].destination, worked[0][0].origin))


def _shortest(changes: Sequence[Change]) -> Passage:
    """The least gap and the least work, which may be those of two different changes."""
    return Passage(min(change.work + change.rest for change in changes), min(change.work for change in changes))
