"""Which places a plan serves from the same depot, as its sign-ons and sign-offs show."""

from collections.abc import Iterable, Sequence

from dscert.model import Duty, Element, Instance


def with_vehicles(instance: Instance, path: Sequence[str]) -> list[Element]:
    """A path's elements without its signing on and off."""
    elements = (instance.elements[name] for name in path)
    return [element for element in elements if element.is_with_vehicle]


class DepotAreas:
    """The places at which one duty begins and ends its parts serve the same depot, and so lie in one area."""

    def __init__(self, instance: Instance, duties: Iterable[Duty]) -> None:
        self._signing_places: set[str] = set()  # where a duty takes time to sign on or off
        self._areas: dict[str, str] = {}  # for each place, the one that stands for its area
        for duty in duties:
            ends = set()
            for path in duty.paths(instance):
                if not (worked := with_vehicles(instance, path)):
                    continue
                first, last = worked[0], worked[-1]
                ends |= {first.origin, last.destination}
                if instance.elements[path[0]].start < first.start:
                    self._signing_places.add(first.origin)
                if instance.elements[path[-1]].end > last.end:
                    self._signing_places.add(last.destination)
            self._join(ends)

    def are_near(self, origin: str, destination: str) -> bool:
        """Whether they are one place, or signing off or on takes the driver from one to the other by the depot."""
        if origin == destination:
            return True
        is_by_depot = origin in self._signing_places or destination in self._signing_places
        return is_by_depot and self._area_of(origin) == self._area_of(destination)

    def _area_of(self, place: str) -> str:
        return self._areas.get(place, place)

    def _join(self, places: set[str]) -> None:
        joined = set(map(self._area_of, places))
        if len(joined) > 1:
            members = places | {place for place, area in self._areas.items() if area in joined}
            self._areas |= dict.fromkeys(members, min(joined))
