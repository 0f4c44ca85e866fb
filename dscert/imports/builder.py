"""Tasks from trips, and an instance from tasks. Every import of a timetable or a plan shares this."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import replace
from itertools import pairwise
from typing import Self

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.linking.derived_links import along_blocks, derive_links
from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.link_slips import warn_of_impossible_stays, warn_of_wrapped_blocks
from dscert.files.linking.places import USUAL_PLACE, Place
from dscert.files.linking.stale_links import ESTIMATED_UP_TO
from dscert.files.linking.supplements import Layovers, PlannedSigning, with_supplements
from dscert.files.linking.wait_hole import wait_hole_warnings
from dscert.files.problems import some_of, warn
from dscert.files.rules.depots import DEPOT_COLUMN, Depot, depots_by_vehicle, kept_to, places_of
from dscert.files.rules.link_tables import with_link_rules
from dscert.files.rules.reading import RulesFile
from dscert.files.values.times import seconds_text
from dscert.files.values.words import NOT_IN_AN_ID
from dscert.imports.feeds.feed import Feed
from dscert.imports.feeds.places import Places
from dscert.imports.feeds.service_day import ServiceDay
from dscert.imports.feeds.trips import Trip, too_many_tasks, with_guessed_blocks
from dscert.imports.imported import Imported
from dscert.imports.settings import FIT, ImportSettings
from dscert.model import Element, Instance, Link, Rules
from dscert.model.instance import SUPPLEMENT_SUFFIXES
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
        while not self._taken.isdisjoint(family := [name + suffix for suffix in ("", *SUPPLEMENT_SUFFIXES)]):
            self._uses[base] += 1
            name = f"{base}~{self._uses[base] + 1}"
        self._taken.update(family)
        return name


class Builder:
    """`link_rules` name places by their ids, and hold what the settings override."""

    def __init__(self, feed: Feed, day: ServiceDay, settings: ImportSettings) -> None:
        self._feed, self._day, self.settings = feed, day, settings
        name = f"{feed.name} {day.day or ''}".strip()
        if settings.costs is not None and settings.rules != FIT:
            raise InputError(Problem("--costs", "is for fitted rules only", "Add --rules fit"))
        is_open = settings.rules == FIT
        self.rules_file = RulesFile(Rules(name, {}), None, "") if is_open else load_rules(settings.rules, name)
        self.places = Places(feed, settings.speed)
        feed.problems.raise_any()
        self._relief_places = self.places.named(settings.relief_stops)
        self.link_rules = self._resolved(self.rules_file)
        if not is_open:
            self.rules_file = with_link_rules(self.rules_file, self.link_rules)
        for rules in (self.link_rules, *map(self._resolved, self.rules_file.depots.values())):
            self._relief_places.update(set(rules.places or ()) - set(settings.learnt_places))
        self.names = Names(self.rules_file.rules.base_constraints)
        same_vehicle = (record for record in feed.records("transfers") if record["transfer_type"] in _SAME_VEHICLE)
        self._transfers = [(record["from_trip_id"], record["to_trip_id"]) for record in same_vehicle]
        self.in_seat = {trip for pair in self._transfers for trip in pair}
        self.notes: dict[str, dict[str, str]] = {}

    def _resolved(self, stated: RulesFile | Depot) -> LinkRules:
        rules = stated.links or LinkRules().serving(stated.rules.duty_types.values())
        places = None if self.settings.anywhere or rules.places is None else self.places.by_id(rules.places)
        return self.overridden(replace(rules, places=places))

    def at_depot(self, rules_file: RulesFile, name: str) -> Self:
        """One that builds under the depot's own rules, if there are any, and shares all else with this one."""
        if name not in rules_file.depots:
            return self
        builder, depot = copy(self), rules_file.depots[name]
        builder.rules_file, builder.link_rules = RulesFile(depot.rules, depot.links, ""), self._resolved(depot)
        return builder

    def overridden(self, rules: LinkRules) -> LinkRules:
        """With the times that the settings give, and with a change allowed at each relief stop."""
        settings = self.settings

        def timed(place: Place) -> Place:
            sign_on = place.sign_on if None in (place.sign_on, settings.sign_on) else settings.sign_on
            sign_off = place.sign_off if None in (place.sign_off, settings.sign_off) else settings.sign_off
            return Place(sign_on, sign_off, place.change)

        given = {key: getattr(settings, key) for key in ("max_wait", "min_change", "max_travel")}
        rules = replace(rules, anywhere=timed(rules.anywhere), **{k: v for k, v in given.items() if v is not None})
        if settings.max_wait is not None:
            rules = replace(rules, wait_as_part_gap=False)
        if rules.places is None:
            return rules
        places = dict.fromkeys(sorted(self.places.named(settings.relief_stops)), Place()) | dict(rules.places)
        return replace(rules, places={name: timed(place) for name, place in places.items()})

    def with_blocks(self, trips: list[Trip]) -> list[Trip]:
        if self.settings.guess_blocks:
            # A wait that reaches up to a split is a driver's meal, and too long for a vehicle's layover.
            layover = LinkRules.max_wait if self.link_rules.wait_as_part_gap else self.link_rules.max_wait
            return with_guessed_blocks(trips, self.places.of, layover)
        if loose := [trip.name for trip in trips if not (trip.block or trip.id in self.in_seat)]:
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
        if len(self.notes) == size_limits.TASKS:
            raise InputError(too_many_tasks(self._feed))
        name, (origin, destination) = self.names.fresh(name), map(self.places.of, stops)
        service_date = str(self._day.day or "")
        self.notes[name] = notes | {"service_date": service_date, "start_stop": stops[0], "end_stop": stops[1]}
        return Element(name, *times, driving=times[1] - times[0], block=block, origin=origin, destination=destination)

    def network(
        self,
        tasks: list[Element],
        stays: list[Link],
        rules: LinkRules,
        layovers: Layovers | None = None,
        planned: PlannedSigning | None = None,
    ) -> tuple[dict[str, Element], Links]:
        elements, own_links = with_supplements(tasks, rules.place, layovers, planned)
        derived = derive_links(tasks, rules, self.places.estimate, stays, layovers=layovers)
        links = {(link.source, link.target): link for link in (*own_links, *derived)}
        for warning in wait_hole_warnings(tasks, links, self.rules_file.rules, rules, self.places.estimate, layovers):
            warn("%s", warning)
        for task in tasks:
            if any(self.places.estimate(place, place) is not None for place in (task.origin, task.destination)):
                self.notes[task.id][ESTIMATED_UP_TO] = seconds_text(rules.max_travel)
        return {element.id: element for element in elements}, links

    def stays(self, tasks: list[Element]) -> list[Link]:
        """Where transfers.txt says that a vehicle goes on as another trip, that wins over the block."""
        firsts, lasts = {}, {}
        for task in tasks:
            note = self.notes[task.id]
            if note.get("start_mid_trip") == NOT_MID_TRIP:
                firsts[note["trip_id"]] = task
            if note.get("end_mid_trip") == NOT_MID_TRIP:
                lasts[note["trip_id"]] = task
        stated = [(lasts[one], firsts[other]) for one, other in self._transfers if one in lasts and other in firsts]
        pairs = [(before, after) for before, after in stated if before.start < before.end <= after.start]
        if late := [f"{one.id} to {other.id}" for one, other in stated if not one.start < one.end <= other.start]:
            warn(
                "in-seat transfers get no link unless the first trip is over when the second starts: %s", some_of(late)
            )
        leaving, entering = {before.id for before, _ in pairs}, {after.id for _, after in pairs}
        pairs += [pair for pair in along_blocks(tasks) if not (pair[0].id in leaving or pair[1].id in entering)]
        is_fitted = self.settings.rules == FIT  # a fit assumes a time for every way that has none
        self.places.warn_of_gaps(places_of(tasks), is_fitted or self.link_rules.has_default, self.link_rules)
        warn_of_impossible_stays(pairs, self.places.fastest)
        warn_of_wrapped_blocks(tasks)
        # A plan's fitted times are those of its changes, and say nothing of its vehicles.
        rules = replace(self.link_rules, travel_in_blocks=not self.rules_file.rules.fitted)
        return [rules.stay(*pair, self.places.empty_running) for pair in pairs]

    def timetable(self, tasks: list[Element]) -> Imported:
        """For tasks that no plan works. Each belongs to the depot at which its vehicle begins."""
        shares = defaultdict[str, list[Element]](list)
        depot_of = depots_by_vehicle(tasks, self.rules_file.depots)
        for task in tasks:
            shares[depot_of[task.id] or ""].append(task)
        if self.rules_file.depots and "" in shares:
            remedy = "List the places where their blocks begin in a depot's starts_at"
            message = f"the trips {some_of([task.id for task in shares['']])} belong to no depot"
            raise InputError(Problem(self._feed.label, message, remedy))
        networks = {}
        for name, share in shares.items():
            builder = self.at_depot(self.rules_file, name)
            rules = builder.overridden(replace(builder.link_rules, anywhere=USUAL_PLACE))
            networks[name] = builder.network(share, builder.stays(share), rules)
        return self.finish(networks, self.rules_file)

    def finish(self, networks: Mapping[str, tuple[dict[str, Element], Links]], rules_file: RulesFile) -> Imported:
        """`networks` holds one for each depot, or one with a blank name."""
        self._feed.problems.raise_any()
        elements: list[Element] = []
        for depot, (members, _) in networks.items():
            elements += kept_to(rules_file.depots[depot].rules, members.values()) if depot else members.values()
            for name in members if depot else ():
                self.notes[name] = {**self.notes.get(name, {}), DEPOT_COLUMN: depot}
        links = (link for _, of_depot in networks.values() for link in of_depot.values())
        if any(max(-element.start, element.end) > size_limits.SECONDS for element in elements):
            raise InputError(Problem(self._feed.label, "has times out of range", "Check its latest trips"))
        instance = replace(Instance.build(elements, links, rules_file.rules), from_plan=rules_file.is_from_plan)
        return Imported(instance, rules_file.text, self.notes, day=self._day.description)
