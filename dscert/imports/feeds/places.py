"""Stops, the stations that they belong to, and the time it takes to get from one to another."""

import math
from collections.abc import Collection, Iterable, Mapping

from dscert.errors import InputError, Problem
from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import Place
from dscert.files.problems import shown, some_of, suggestion, warn
from dscert.imports.feeds.feed import Feed
from dscert.model.units import MINUTE

SAME_PLACE_METRES = 300
SETTING_OUT_MINUTES = 5
FASTEST_METRES_A_MINUTE = 2000
_EARTH_RADIUS = 6_371_000


class Places:
    """A stop's place is its station, or else the stop itself."""

    def __init__(self, feed: Feed, speed: float) -> None:
        self._label = feed.label
        self._metres_a_minute = speed * 1000 / 60  # from km/h
        self._stops = {record["stop_id"]: record for record in feed.records("stops")}
        self._points: dict[str, tuple[float, float, float]] = {}
        for stop, record in self._stops.items():
            latitude, longitude = _radians(record["stop_lat"], 90), _radians(record["stop_lon"], 180)
            if latitude is not None and longitude is not None and (latitude or longitude):
                ring = math.cos(latitude)
                self._points[stop] = (ring * math.cos(longitude), ring * math.sin(longitude), math.sin(latitude))
                self._points.setdefault(self.of(stop), self._points[stop])

    def of(self, stop: str) -> str:
        return (self._stops[stop]["parent_station"] if stop in self._stops else "") or stop

    def named(self, names: Iterable[str]) -> set[str]:
        """The places of the stops with one of these ids, or else codes or names."""
        places: set[str] = set()
        for name in names:
            stops = [name] if name in self._stops else self._called(name.strip().casefold())
            if not stops:
                known = [text for stop, record in self._stops.items() for text in (stop, record["stop_name"]) if text]
                raise InputError(Problem(self._label, f"has no stop {shown(name)}", suggestion(name, known)))
            places.update(map(self.of, stops))
        return places

    def by_id(self, places: Mapping[str, Place]) -> dict[str, Place]:
        """A name that is no stop's stays as it is: runs may name places that the feed lacks."""
        found: dict[str, Place] = {}
        for name, place in places.items():
            stops = [name] if name in self._stops else self._called(name.strip().casefold()) or [name]
            for station in set(map(self.of, stops)):
                if found.setdefault(station, place) != place:
                    message = f"[places] gives {shown(name)} other times than another stop of the station {station}"
                    raise InputError(Problem(self._label, message, "List the station once"))
        return found

    def _called(self, name: str) -> list[str]:
        records = self._stops.items() if name else ()
        return [
            stop for stop, record in records if name in (record["stop_code"].casefold(), record["stop_name"].casefold())
        ]

    def estimate(self, origin: str, destination: str) -> int | None:
        """A driver's seconds from one vehicle to another; None if a place has no coordinates."""
        seconds = self.empty_running(origin, destination)
        return seconds + SETTING_OUT_MINUTES * MINUTE if seconds else seconds

    def empty_running(self, origin: str, destination: str) -> int | None:
        """As the crow flies, rounded up to a minute."""
        if (metres := self._metres(origin, destination)) is None:
            return None
        return 0 if metres <= SAME_PLACE_METRES else MINUTE * math.ceil(metres / self._metres_a_minute)

    def fastest(self, origin: str, destination: str) -> int:
        return MINUTE * int((self._metres(origin, destination) or 0) / FASTEST_METRES_A_MINUTE)

    def _metres(self, origin: str, destination: str) -> float | None:
        if origin not in self._points or destination not in self._points:
            return None
        return _EARTH_RADIUS * math.dist(self._points[origin], self._points[destination])

    def warn_of_gaps(self, used: Collection[str], has_default: bool, rules: LinkRules) -> None:
        """Stops at which no task starts or ends do no harm."""
        parents = {record["parent_station"] for record in self._stops.values()}
        if absent := sorted(place for place in used if place and place in parents and place not in self._stops):
            warn(
                "stops.txt lacks the parent stations %s. The stops that name one still count as one place",
                some_of(absent),
            )
        listed = {place for way in (*rules.travel, *rules.assumed_travel) for place in way}
        lost = sorted(place for place in used if place and place not in self._points and place not in listed)
        if lost and self._stops and not has_default:
            warn(
                "the places %s have no valid coordinates, so no change leads between them and any other place, and the "
                "bound may be too high. Mend stops.txt, or list times in [links.travel]",
                some_of(lost),
            )


def _radians(text: str, most: int) -> float | None:
    try:
        return math.radians(degrees) if abs(degrees := float(text.replace(",", "."))) <= most else None
    except ValueError:
        return None
