"""Links an import's tasks under its rules and flags, and makes the instance of them."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import NamedTuple, Self

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.linking.derived_links import derive_links
from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.link_slips import warn_of_impossible_stays, warn_of_wrapped_blocks
from dscert.files.linking.link_source import ESTIMATED_UP_TO
from dscert.files.linking.places import Place, Signing, places_of
from dscert.files.linking.supplements import Layovers, PlannedSigning, with_supplements
from dscert.files.linking.wait_hole import wait_hole_warnings
from dscert.files.problems import FEW, some_of, warn
from dscert.files.rules.depots import DEPOT_COLUMN, kept_to
from dscert.files.rules.link_tables import with_link_rules
from dscert.files.rules.reading import RulesFile
from dscert.files.values.times import seconds_text
from dscert.imports.feeds.feed import Feed
from dscert.imports.feeds.places import Places
from dscert.imports.feeds.service_day import ServiceDay
from dscert.imports.feeds.trips import Trip, with_guessed_blocks
from dscert.imports.imported import Imported
from dscert.imports.settings import ImportSettings
from dscert.imports.tasks import TaskMaker
from dscert.imports.vehicles import Vehicles
from dscert.model import Element, Instance, Link, Rules
from dscert.presets.loading import load_rules


class Graph(NamedTuple):
    """The elements of one depot and the links between them."""

    elements: dict[str, Element]
    links: dict[tuple[str, str], Link]


class Builder:
    """Every import of a timetable or a plan has one.

    `link_rules` are those of `rules_file` with the settings applied, and name places by their ids.
    """

    def __init__(self, feed: Feed, day: ServiceDay, settings: ImportSettings) -> None:
        self._feed, self._day, self.settings = feed, day, settings
        given = _given_rules(settings, f"{feed.name} {day.day or ''}".strip())
        self.places = Places(feed, settings.speed)
        feed.problems.raise_any()
        self._relief_stops = self.places.named(settings.relief_stops)
        self.link_rules = self._resolved(given, "")
        self.rules_file = given if settings.fits_rules else with_link_rules(given, self.link_rules)
        self.tasks = TaskMaker(feed, day, self.places, self._relief_places(), given.rules.base_constraints)
        self.vehicles = Vehicles(feed)

    def at_depot(self, rules_file: RulesFile, name: str) -> Self:
        """One that builds under the depot's own rules, if there are any, and shares all else with this one."""
        if name not in rules_file.depots:
            return self
        depot, builder = rules_file.depots[name], copy(self)
        builder.rules_file = RulesFile(depot.rules, depot.links, "")
        builder.link_rules = self._resolved(rules_file, name)
        return builder

    def learn_no_places(self) -> None:
        """Where the rules list no places, a driver may then begin, end and change anywhere."""
        if self.link_rules.places is None:
            self.settings = replace(self.settings, anywhere=True)

    def with_settings(self, rules: LinkRules) -> LinkRules:
        """With the times that the settings give, and with a change allowed at each relief stop."""
        settings = self.settings

        def timed(place: Place) -> Place:
            sign_on = _overridden(place.sign_on, settings.sign_on)
            sign_off = _overridden(place.sign_off, settings.sign_off)
            return Place(sign_on, sign_off, place.change)

        rules = replace(rules, anywhere=timed(rules.anywhere), **settings.link_times)
        if settings.max_wait is not None:
            rules = replace(rules, wait_as_part_gap=False)
        if rules.places is None:
            return rules
        places = dict.fromkeys(sorted(self._relief_stops), Place()) | dict(rules.places)
        return replace(rules, places={name: timed(place) for name, place in places.items()})

    def with_blocks(self, trips: list[Trip]) -> list[Trip]:
        """Guess the blocks that the trips lack, if the settings ask for that, and otherwise warn of them."""
        if self.settings.guess_blocks:
            # A wait that reaches up to a split is a driver's meal, and too long for a vehicle's layover.
            layover = LinkRules.max_wait if self.link_rules.wait_as_part_gap else self.link_rules.max_wait
            return with_guessed_blocks(trips, self.places.of, layover)
        if loose := [trip.name for trip in trips if not (trip.block or trip.id in self.vehicles.in_seat)]:
            warn(
                "no driver can stay on after the trips %s, which have no block. Try --guess-blocks", some_of(loose, FEW)
            )
        return trips

    def stays(self, tasks: list[Element]) -> list[Link]:
        """The links on which a driver stays with the vehicle."""
        neighbours = self.vehicles.neighbours(tasks, self.tasks.notes)
        has_every_way = self.settings.fits_rules or self.link_rules.has_default  # a fit assumes any time that lacks
        self.places.warn_of_gaps(places_of(tasks), has_every_way, self.link_rules)
        warn_of_impossible_stays(neighbours, self.places.fastest)
        warn_of_wrapped_blocks(tasks)
        # A plan's fitted times are those of its changes, and say nothing of its vehicles.
        rules = replace(self.link_rules, travel_in_blocks=not self.rules_file.rules.fitted)
        return [rules.stay(before, after, self.places.empty_running) for before, after in neighbours]

    def graph(
        self,
        tasks: list[Element],
        stays: list[Link],
        rules: LinkRules,
        layovers: Layovers | None = None,
        planned: PlannedSigning | None = None,
    ) -> Graph:
        """The tasks with their supplements, and every link that the rules give."""
        estimate = self.places.estimate
        elements, supplement_links = with_supplements(tasks, rules.place, layovers, planned)
        derived = derive_links(tasks, rules, estimate, stays, layovers=layovers)
        links = {(link.source, link.target): link for link in (*supplement_links, *derived)}
        for warning in wait_hole_warnings(tasks, links, self.rules_file.rules, rules, estimate, layovers):
            warn("%s", warning)
        for task in tasks:
            has_coordinates = any(estimate(place, place) is not None for place in (task.origin, task.destination))
            if has_coordinates:
                self.tasks.note(task.id, ESTIMATED_UP_TO, seconds_text(rules.max_travel))
        return Graph({element.id: element for element in elements}, links)

    def finish(self, graphs: Mapping[str, Graph], rules_file: RulesFile) -> Imported:
        """`graphs` holds one for each depot, or one with a blank name."""
        self._feed.problems.raise_any()
        elements: list[Element] = []
        for depot, graph in graphs.items():
            if not depot:
                elements += graph.elements.values()
                continue
            elements += kept_to(rules_file.depots[depot].rules, graph.elements.values())
            for name in graph.elements:
                self.tasks.note(name, DEPOT_COLUMN, depot)
        if any(max(-element.start, element.end) > size_limits.SECONDS for element in elements):
            raise InputError(Problem(self._feed.label, "has times out of range", "Check its latest trips"))
        links = (link for graph in graphs.values() for link in graph.links.values())
        instance = replace(Instance.build(elements, links, rules_file.rules), from_plan=rules_file.is_from_plan)
        return Imported(instance, rules_file.text, self.tasks.notes, day=self._day.description)

    def _resolved(self, rules_file: RulesFile, depot: str) -> LinkRules:
        rules = rules_file.link_rules_at(depot)
        places = None if self.settings.anywhere or rules.places is None else self.places.by_id(rules.places)
        return self.with_settings(replace(rules, places=places))

    def _relief_places(self) -> set[str]:
        """The relief stops, and the places that the user has listed at any depot."""
        of_depots = (self._resolved(self.rules_file, depot) for depot in self.rules_file.depots)
        listed = {place for rules in (self.link_rules, *of_depots) for place in rules.places or ()}
        return self._relief_stops | (listed - set(self.settings.learnt_places))


def _given_rules(settings: ImportSettings, name: str) -> RulesFile:
    """Rules that are yet to be fitted have no duty types."""
    if settings.fits_rules:
        return RulesFile(Rules(name, {}), None, "")
    if settings.costs is not None:
        raise InputError(Problem("--costs", "is for fitted rules only", "Add --rules fit"))
    return load_rules(settings.rules, name)


def _overridden(stated: Signing | None, flag: int | None) -> Signing | None:
    """A flag changes how long signing takes, and never where it is allowed."""
    return stated if stated is None or flag is None else flag
