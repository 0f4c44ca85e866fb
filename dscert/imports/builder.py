"""Tasks from trips, and an instance from tasks. GTFS and TODS imports share this."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import pairwise

from dscert.errors import InputError, Problem
from dscert.files import ceilings
from dscert.files.derived_links import LinkRules, derive_links
from dscert.files.problems import some_of, warn
from dscert.files.words import NOT_IN_AN_ID
from dscert.imports.feed import Feed
from dscert.imports.imported import Imported
from dscert.imports.places import Places
from dscert.imports.service_day import ServiceDay
from dscert.imports.settings import ImportSettings
from dscert.imports.supplements import MOST_TASKS, SIGN_OFF, SIGN_ON, with_supplements
from dscert.imports.trips import Trip, too_many_tasks, with_guessed_blocks
from dscert.model import Element, Instance, Link
from dscert.presets.loading import load_rules

MID_TRIP, NOT_MID_TRIP = "1", "2"  # as TODS has them
_SAME_VEHICLE = ("4", "5")  # in transfers.txt

Links = dict[tuple[str, str], Link]


class Names:
    """Valid ids, each of which leaves room for its supplements' ids."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken, self._uses = set(taken), Counter[str]()

    def fresh(self, wanted: str) -> str:
        name = base = NOT_IN_AN_ID.sub("_", wanted) or "_"
        while not self._taken.isdisjoint(family := (name, name + SIGN_ON, name + SIGN_OFF)):
            self._uses[base] += 1
            name = f"{base}~{self._uses[base] + 1}"
        self._taken.update(family)
        return name


class Builder:
    def __init__(self, feed: Feed, day: ServiceDay, settings: ImportSettings) -> None:
        self._feed, self._day, self._settings = feed, day, settings
        self.rules, link_rules, self._rules_toml = load_rules(settings.rules, f"{feed.name} {day.day or ''}".strip())
        given = {key: getattr(settings, key) for key in ("max_wait", "min_change", "max_travel")}
        self.link_rules = replace(link_rules or LinkRules(), **{k: v for k, v in given.items() if v is not None})
        self.places = Places(feed, settings.speed)
        feed.problems.raise_any()
        self._relief_places = self.places.named(settings.relief_stops)
        self.names = Names(self.rules.base_constraints)
        self.notes: dict[str, dict[str, str]] = {}

    def with_blocks(self, trips: list[Trip]) -> list[Trip]:
        if self._settings.guess_blocks:
            return with_guessed_blocks(trips, self.places.of, self.link_rules.max_wait)
        if loose := [trip.name for trip in trips if not trip.block]:
            warn("no driver can stay on after the trips %s, which have no block. Try --guess-blocks", some_of(loose, 3))
        return trips

    def cut(self, trip: Trip, reliefs: Collection[int] = ()) -> dict[int, Element]:
        """The trip's tasks by the call that each starts at: cut at `reliefs`, and at the relief stops."""
        final = len(trip.calls) - 1
        cuts = {0, final, *reliefs}
        if self._relief_places:
            at_relief = [self.places.of(call.stop) in self._relief_places for call in trip.calls]
            # A second platform of the same place, or the trip's own ends, would give a task of no use.
            cuts.update(
                at
                for at in range(1, final)
                if at_relief[at]
                and self.places.of(trip.calls[at].stop) != self.places.of(trip.calls[at - 1].stop)
                and trip.start < trip.calls[at].arrival
                and trip.calls[at].departure < trip.end
            )
        tasks = {}
        for number, (first, last) in enumerate(pairwise(sorted(cuts)), 1):
            leaving, arriving = trip.calls[first], trip.calls[last]
            tasks[first] = self.element(
                trip.name if len(cuts) == 2 else f"{trip.name}#{number}",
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

    def element(self, name: str, times: tuple[int, int], stops: tuple[str, str], block: str, **notes: str) -> Element:
        """A task that is driven throughout."""
        if len(self.notes) == MOST_TASKS:
            raise InputError(too_many_tasks(self._feed))
        name, (origin, destination) = self.names.fresh(name), map(self.places.of, stops)
        service_date = str(self._day.day or "")
        self.notes[name] = notes | {"service_date": service_date, "start_stop": stops[0], "end_stop": stops[1]}
        return Element(name, *times, driving=times[1] - times[0], block=block, origin=origin, destination=destination)

    def network(self, tasks: list[Element], sign_on: int, sign_off: int) -> tuple[dict[str, Element], Links]:
        elements, own_links = with_supplements(tasks, sign_on, sign_off)
        derived = self._with_transfers(derive_links(tasks, self.link_rules, self.places.estimate), tasks)
        return {e.id: e for e in elements}, {(link.source, link.target): link for link in (*own_links, *derived)}

    def _with_transfers(self, links: list[Link], tasks: list[Element]) -> list[Link]:
        """Where transfers.txt says that a vehicle goes on as another trip, that wins over the block."""
        firsts, lasts = {}, {}
        for task in tasks:
            note = self.notes[task.id]
            if note.get("start_mid_trip") == NOT_MID_TRIP:
                firsts[note["trip_id"]] = task
            if note.get("end_mid_trip") == NOT_MID_TRIP:
                lasts[note["trip_id"]] = task
        stays = []
        for record in self._feed.records("transfers"):
            before, after = lasts.get(record["from_trip_id"]), firsts.get(record["to_trip_id"])
            if (
                record["transfer_type"] in _SAME_VEHICLE
                and before
                and after
                and before.start < before.end <= after.start
            ):
                stays.append(Link(before.id, after.id, "stay", after.start - before.end))
        leaving, entering = {link.source for link in stays}, {link.target for link in stays}
        kept = [
            link for link in links if link.kind == "change" or not (link.source in leaving or link.target in entering)
        ]
        return kept + stays

    def finish(self, elements: dict[str, Element], links: Links) -> Imported:
        self._feed.problems.raise_any()
        if any(max(-element.start, element.end) > ceilings.SECONDS for element in elements.values()):
            raise InputError(Problem(self._feed.label, "has times out of range", "Check its latest trips"))
        instance = Instance.build(elements.values(), links.values(), self.rules)
        return Imported(instance, self._rules_toml, self.notes, day=self._day.description)
