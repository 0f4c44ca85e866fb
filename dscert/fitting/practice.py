"""Where a plan's drivers sign on, sign off and change, and how long they take."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from dscert.files.linking.places import Place
from dscert.files.rules.writing import Comments
from dscert.fitting.sample import Sample
from dscert.fitting.signing import Signings
from dscert.model import Element, Link

Parts = tuple[tuple[str, ...], ...]

PLACES_COMMENT = (
    "Where the plan's drivers begin, end and change, with the sign-on and sign-off that it shows at each place and "
    "time of day. After an edit here or under [links], run `dscert import again`."
)


class Change(NamedTuple):
    """From one task to the next on another vehicle. `travel` is the work between them."""

    duty: str
    way: tuple[str, str]
    gap: int
    travel: int
    travel_after: int


@dataclass
class Practice:
    """`layovers` holds, for each task after which its driver stays with the vehicle, the seconds and the duty."""

    sign_ons: Signings = field(default_factory=Signings)
    sign_offs: Signings = field(default_factory=Signings)
    changes: list[Change] = field(default_factory=list)
    layovers: dict[str, tuple[int, str]] = field(default_factory=dict)

    @property
    def places(self) -> dict[str, Place]:
        """A driver may change wherever one takes over or hands over."""
        names = {*self.sign_ons.samples, *self.sign_offs.samples}
        names.update(place for change in self.changes for place in change.way)
        return {name: Place(self.sign_ons.at(name), self.sign_offs.at(name)) for name in sorted(names)}

    @property
    def anywhere(self) -> Place:
        """A place with the plan's shortest sign-on and sign-off, so that no duty is charged more than the plan's."""
        return Place(self.sign_ons.shortest, self.sign_offs.shortest)

    @property
    def place_comments(self) -> Comments:
        comments: dict[tuple[str, ...], str] = {("places",): PLACES_COMMENT}
        for name in self.places:
            sides = (("on", self.sign_ons.samples), ("off", self.sign_offs.samples))
            origins = (f"{word}: {side[name].origin('min')}" for word, side in sides if name in side)
            comments["places", name] = "; ".join(origins)
        return comments

    @property
    def states_signing_or_travel(self) -> bool:
        signings = (*self.sign_ons.of_tasks.values(), *self.sign_offs.of_tasks.values())
        return any(signings) or any(change.travel for change in self.changes)

    def layovers_under(self, seconds: int) -> Sample:
        sample = Sample()
        for length, duty in self.layovers.values():
            if 0 < length < seconds:
                sample.add(length, duty)
        return sample


def practice_of(
    elements: Mapping[str, Element], links: Mapping[tuple[str, str], Link], duties: Iterable[tuple[str, Parts]]
) -> Practice:
    practice = Practice()
    for name, parts in duties:
        for part in parts:
            path = [elements[element] for element in part]
            on_vehicles = [at for at, element in enumerate(path) if element.is_with_vehicle]
            if not on_vehicles:
                continue
            first, last = path[on_vehicles[0]], path[on_vehicles[-1]]
            sign_on, sign_off = max(0, first.start - path[0].start), max(0, path[-1].end - last.end)
            practice.sign_ons.add(name, first.id, first.origin, first.start, sign_on)
            practice.sign_offs.add(name, last.task_id, last.destination, last.end, sign_off)
            for before, after in pairwise(on_vehicles):
                source, target = path[before], path[after]
                between = [links[pair] for pair in pairwise(part[before : after + 1]) if pair in links]
                gap = target.start - source.end
                if any(link.kind == "change" for link in between):
                    travel = gap - sum(link.rest for link in between)
                    way = source.destination, target.origin
                    practice.changes.append(Change(name, way, gap, travel, between[-1].travel_after))
                elif source.block and source.block == target.block:
                    attended = target.end - source.end if target.is_layover else gap
                    practice.layovers[source.id] = attended, name
    return practice
