"""Where links.csv and the supplements no longer follow from [links] and [places].

The files of an import hold more than those tables give: the plan's own connections, and travel times that were
estimated from a feed's coordinates. Neither is a difference.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dscert.files.linking.changes import Changes, Fan
from dscert.files.linking.differences import MOST_COUNTED, Differences
from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.link_source import (
    LinkSource,
    Pair,
)
from dscert.files.linking.places import allowance, places_of
from dscert.files.linking.supplements import layovers_in, layovers_of
from dscert.model import Element, Instance, Link
from dscert.model.instance import SIGN_OFF, SIGN_ON


class StoredLinks:
    """`rules` are those of the folder, with the travel times that only its links.csv remembers."""

    def __init__(self, instance: Instance, tasks: Sequence[Element], rules: LinkRules, source: LinkSource) -> None:
        self._instance, self._tasks = instance, {task.id: task for task in tasks}
        self._plan, is_from_feed, self._estimated_up_to = source
        self.layovers = self._compulsory_layovers(rules)
        self._sources = [self.layovers.get(task.id, task) for task in tasks]
        self.rules = self._with_estimates(rules) if is_from_feed else rules
        used = places_of(tasks)
        # A feed's stop may be listed by its name, and then no one can tell which of the places it is.
        is_unresolved = is_from_feed and self._estimated_up_to is None and not used.issuperset(rules.places or ())
        self._unknown_places = used.difference(rules.places or ()) if is_unresolved else set()

    def differences(self) -> Differences:
        found = Differences()
        if self._estimated_up_to is not None and self._estimated_up_to < self.rules.max_travel:
            found.outgrown_max_travel = self._estimated_up_to
        self._compare_changes(found)
        self._compare_layovers(found)
        if self.rules.places is not None:
            self._compare_signing(found)
        return found

    def _compulsory_layovers(self, rules: LinkRules) -> dict[str, Element]:
        """One that only the plan works is a choice beside the links of its task."""
        tasks = self._tasks.values()
        links = (link for task in tasks for link in self._instance.links_from[task.id])
        stays = (link for link in links if link.kind == "stay" and link.target in self._tasks)
        attended = layovers_of(tasks, stays, rules)
        return {
            name: layover
            for name, layover in layovers_in(self._instance.elements, tasks).items()
            if name in attended or (name, layover.id) not in self._plan.pairs
        }

    def _derived_changes(self, source: Element) -> Iterator[tuple[Link, Element]]:
        for link in self._instance.links_from[source.id]:
            target = self._tasks.get(link.target)
            if target and link.kind != "stay" and (source.id, target.id) not in self._plan.pairs:
                yield link, target

    def _with_estimates(self, rules: LinkRules) -> LinkRules:
        """Each way that the rules do not list takes the time that most of its links take."""
        times, assumed = defaultdict[Pair, Counter[int]](Counter), set[Pair]()
        for source in self._sources:
            for link, target in self._derived_changes(source):
                times[source.destination, target.origin][target.start - source.end - link.rest] += 1
                if link.assumed:
                    assumed.add((source.destination, target.origin))
        estimates, guesses = {}, {}
        for (origin, destination), counts in times.items():
            [(seconds, _)] = counts.most_common(1)
            is_allowed = seconds <= rules.max_travel or seconds == rules.default_travel
            if (origin, destination) in assumed:
                if (way := rules.way(origin, destination, None)) and rules.listed(origin, destination) is None:
                    guesses[origin, destination] = way.seconds
            elif is_allowed and origin != destination and rules.listed(origin, destination) is None:
                estimates[origin, destination] = seconds
        travel = {**estimates, **rules.travel}
        # A listed way is not assumed, so its way back must not be read off it.
        guesses |= {way: seconds for way, seconds in rules.assumed_travel.items() if way[::-1] in rules.travel}
        return replace(rules, travel=travel, assumed_travel=guesses, default_travel=None, assumed_default_travel=None)

    def _compare_changes(self, found: Differences) -> None:
        changes = Changes(list(self._tasks.values()), self.rules, None)
        for source in self._sources:
            wanted = {target.id: fan for fan in changes.fans_from(source) for target in fan.targets}
            for link, target in self._derived_changes(source):
                if (fan := wanted.get(target.id)) is None:
                    if self._unknown_places.isdisjoint((source.destination, target.origin)):
                        found.excess_links.append((source.id, target.id))
                elif not self._is_as_derived(link, target, fan):
                    found.altered_links.append((source.id, target.id))
            if len(found.lacking_links) <= MOST_COUNTED:
                lacking = wanted.keys() - self._reached_from(source)
                # Among simultaneous tasks of no length, an import keeps only the plan's order.
                found.lacking_links += [
                    (source.id, name) for name in sorted(lacking) if self._tasks[name].end > source.start
                ]

    def _reached_from(self, source: Element) -> set[str]:
        """A driver who goes on with the vehicle needs no link from its layover."""
        links = self._instance.links_from
        stays = links[source.task_id] if source.is_layover else ()
        return {link.target for link in (*links[source.id], *stays)}

    def _is_as_derived(self, link: Link, target: Element, fan: Fan) -> bool:
        derived = self.rules.change(fan.source, target, fan.way, fan.kind)
        if link.assumed and not derived.assumed:
            return False
        return (link.kind, link.rest, link.travel_after) == (derived.kind, derived.rest, derived.travel_after)

    def _compare_layovers(self, found: Differences) -> None:
        longest = self.rules.attended_layover or 0
        for name, layover in self.layovers.items():
            if layover.end - layover.start > longest and (name, layover.id) not in self._plan.pairs:
                found.needless_layovers.append(name)
        between_tasks = (pair for pair in self._plan.within_parts if self._tasks.keys() >= set(pair))
        stays = (link for link in map(self._instance.links.get, between_tasks) if link and link.kind == "stay")
        attended = layovers_of(self._tasks.values(), stays, self.rules)
        found.lacking_layovers += sorted(attended.keys() - self.layovers.keys())

    def _compare_signing(self, found: Differences) -> None:
        plan = self._plan
        for task in self._tasks.values():
            last = self.layovers.get(task.id, task)
            sign_on = allowance(self.rules.place(task.origin).sign_on, task.start)
            sign_off = allowance(self.rules.place(task.destination).sign_off, last.end)
            sides = (
                (task.origin, sign_on, self._offered(task.id + SIGN_ON, task), plan.firsts, plan.first_tasks),
                (task.destination, sign_off, self._offered(task.id + SIGN_OFF, last), plan.lasts, plan.last_tasks),
            )
            for place, wanted, offered, planned, planned_tasks in sides:
                keeps_planned_time = offered and self.rules.from_plan and task.id in planned_tasks
                if wanted and not keeps_planned_time and all(seconds > wanted.least for seconds in offered.values()):
                    found.lacking_signing[place] = None
                unplanned = [seconds for name, seconds in offered.items() if name not in planned]
                is_too_easy = any(not wanted or seconds < wanted.least for seconds in unplanned)
                if is_too_easy and place not in self._unknown_places:
                    found.excess_signing[place] = None

    def _offered(self, name: str, beside: Element) -> dict[str, int]:
        """The seconds that it takes to sign on or off, by the element at that end of the part."""
        needs_none = beside.can_start if name.endswith(SIGN_ON) else beside.can_end
        offered = {beside.id: 0} if needs_none else {}
        if supplement := self._instance.elements.get(name):
            offered[supplement.id] = supplement.end - supplement.start
        return offered
