"""The settings from which links are derived."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

from dscert.files import size_limits
from dscert.files.linking.places import CLOSED, OPEN, Place, longest
from dscert.model import DutyType, Element, Link
from dscert.model.units import HOUR, MINUTE

Travel = Callable[[str, str], int | None]
"""Seconds from one place to another; None where it is not known."""


class Way(NamedTuple):
    seconds: int
    is_assumed: bool = False


@dataclass(frozen=True)
class LinkRules:
    """The `[links]` and `[places]` tables of rules.toml, in seconds."""

    max_wait: int = HOUR
    min_change: int = 0
    default_travel: int | None = None
    max_travel: int = 20 * MINUTE  # for estimated travel times
    travel: Mapping[tuple[str, str], int] = field(default_factory=dict)
    assumed_travel: Mapping[tuple[str, str], int] = field(default_factory=dict)  # guesses, each for one direction
    assumed_default_travel: int | None = None
    attended_layover: int | None = None  # a vehicle that waits no longer than this keeps its driver
    from_plan: bool = False  # the plan's own signing is never shortened, and a new plan keeps to its ways
    travel_after_break: bool = False
    travel_in_blocks: bool = False
    wait_as_part_gap: bool = False  # max_wait limits the whole minutes that part_gap would count
    places: Mapping[str, Place] | None = None  # None: every place is `anywhere`
    anywhere: Place = OPEN
    longest_split: int = 0  # the longest rest that a type with linked parts allows between them

    def serving(self, duty_types: Iterable[DutyType]) -> Self:
        """With links long enough for the splits of those types whose parts are linked."""
        splits = []
        for duty_type in duty_types:
            if duty_type.linked_parts and duty_type.most_parts > 1:
                maxima = (duty_type.part_gap.max, duty_type.spread.max, size_limits.SECONDS)
                splits.append(min(most for most in maxima if most is not None))
        return replace(self, longest_split=max(splits, default=0))

    def place(self, name: str) -> Place:
        return self.anywhere if self.places is None else self.places.get(name, CLOSED)

    @property
    def has_default(self) -> bool:
        """Whether every way has a travel time."""
        return self.default_travel is not None or self.assumed_default_travel is not None

    def listed(self, origin: str, destination: str) -> int | None:
        """A time holds both ways, unless the way back is listed too."""
        way = origin, destination
        if way in self.travel:
            return self.travel[way]
        return None if way in self.assumed_travel else self.travel.get((destination, origin))

    def travel_time(self, origin: str, destination: str, estimate: Travel | None) -> int | None:
        travel = self.way(origin, destination, estimate)
        return None if travel is None else travel.seconds

    def way(self, origin: str, destination: str, estimate: Travel | None) -> Way | None:
        listed = self.listed(origin, destination)
        if listed is not None or origin == destination:
            return Way(listed or 0)
        if estimate and (seconds := estimate(origin, destination)) is not None:
            return Way(seconds) if seconds <= self.max_travel else None
        if (origin, destination) in self.assumed_travel:
            return Way(self.assumed_travel[origin, destination], is_assumed=True)
        if self.default_travel is not None:
            return Way(self.default_travel)
        return None if self.assumed_default_travel is None else Way(self.assumed_default_travel, is_assumed=True)

    def among(self, places: Container[str]) -> Self:
        """Without what it says of other places."""

        def within(times: Mapping[tuple[str, str], int]) -> dict[tuple[str, str], int]:
            return {way: seconds for way, seconds in times.items() if way[0] in places and way[1] in places}

        listed = self.places and {name: place for name, place in self.places.items() if name in places}
        return replace(self, travel=within(self.travel), assumed_travel=within(self.assumed_travel), places=listed)

    def outside_part_gap(self, origin: str, destination: str, travel: int) -> int:
        """The seconds between two tasks that a split there would not count in its gap."""
        if self.longest_split:
            return travel
        return longest(self.place(origin).sign_off) + longest(self.place(destination).sign_on)

    def longest_gap(self, origin: str, destination: str, travel: int) -> int:
        """Between the two tasks of a change."""
        if not self.wait_as_part_gap:
            return self.max_wait
        last_second = self.max_wait // MINUTE * MINUTE + MINUTE - 1
        return last_second + self.outside_part_gap(origin, destination, travel)

    def travel_after(self, travel: int, rest: int) -> int:
        return travel if self.travel_after_break and rest else 0

    def stay(self, source: Element, target: Element, estimate: Travel | None) -> Link:
        """Running empty to the next task is work."""
        origin, destination = source.destination, target.origin
        travel = None
        if origin != destination:
            if self.travel_in_blocks:
                travel = self.listed(origin, destination)
            if travel is None and estimate:
                travel = estimate(origin, destination)
        gap = target.start - source.end
        return Link(source.id, target.id, "stay", max(0, gap - (travel or 0)))

    def change(self, source: Element, target: Element, way: Way, kind: Literal["change", "split"] = "change") -> Link:
        rest = target.start - source.end - way.seconds
        after = self.travel_after(way.seconds, rest)
        return Link(source.id, target.id, kind, rest, travel_after=after, assumed=way.is_assumed)

    def made_change(self, source: Element, target: Element, estimate: Travel | None) -> Link:
        """A change that a plan makes. That shows that the way can be made, however far it is."""
        travel = replace(self, max_travel=size_limits.SECONDS).travel_time(source.destination, target.origin, estimate)
        return self.change(source, target, Way(min(travel or 0, target.start - source.end)))
