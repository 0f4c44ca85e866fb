"""Where links.csv and the supplements no longer follow from [links] and [places].

The files of an import hold more than those tables give: the plan's own connections, and travel times that were
estimated from a feed's coordinates. Neither is a difference.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from dscert.errors import InputError
from dscert.files import size_limits
from dscert.files.linking.derived_links import Changes, Fan
from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import allowance
from dscert.files.linking.supplements import layovers_in, layovers_of
from dscert.files.problems import Problems, some_of
from dscert.files.solution.reading import read_columns
from dscert.files.tables.table import Layout, read_table, require_table
from dscert.files.values.times import TimeStyle
from dscert.model import Element, Instance, Link
from dscert.model.instance import LAYOVER, SIGN_OFF, SIGN_ON
from dscert.model.text import counted, duration_text

ESTIMATED_UP_TO = "travel_estimated_up_to"
"""The column of elements.csv in which an import notes its max_travel, as the coordinates are not kept."""

_FEED_NOTES = Layout("elements", ("id",), ("trip_id", ESTIMATED_UP_TO), size_limits.ELEMENTS, warns_of_typos=False)
_MOST_COUNTED = 10_000  # an edit may call for more links than any file could hold
_REMEDY = "Run `dscert import again INSTANCE`, or import the source with --rules naming this rules.toml."

Pair = tuple[str, str]


@dataclass
class _Plan:
    """What the folder's own plan does."""

    pairs: set[Pair] = field(default_factory=set)
    within_parts: set[Pair] = field(default_factory=set)
    firsts: set[str] = field(default_factory=set)
    lasts: set[str] = field(default_factory=set)
    first_tasks: set[str] = field(default_factory=set)
    last_tasks: set[str] = field(default_factory=set)


class LinkSource(NamedTuple):
    """Beside the rules, what the links were made from: a plan, and maybe a feed with estimates up to some seconds."""

    plan: _Plan
    is_from_feed: bool
    estimated_up_to: int | None


def read_link_source(folder: Path, instance: Instance) -> LinkSource:
    return LinkSource(_plan_in(folder, instance), *_feed_notes(folder))


@dataclass
class _Differences:
    lacking_links: list[Pair] = field(default_factory=list)
    excess_links: list[Pair] = field(default_factory=list)
    altered_links: list[Pair] = field(default_factory=list)
    needless_layovers: list[str] = field(default_factory=list)  # by the task before
    lacking_layovers: list[str] = field(default_factory=list)
    lacking_signing: dict[str, None] = field(default_factory=dict)  # by place
    excess_signing: dict[str, None] = field(default_factory=dict)


class StoredLinks:
    """`rules` are those of the folder, with the travel times that only its links.csv remembers."""

    def __init__(self, instance: Instance, tasks: Sequence[Element], rules: LinkRules, source: LinkSource) -> None:
        self._instance, self._tasks = instance, {task.id: task for task in tasks}
        self._plan, is_from_feed, self._estimated_up_to = source
        self._layovers = layovers_in(instance.elements, tasks)
        self._sources = [self._layovers.get(task.id, task) for task in tasks]
        self.rules = self._with_estimates(rules) if is_from_feed else rules
        used = {place for task in self._tasks.values() for place in (task.origin, task.destination)}
        # A feed's stop may be listed by its name, and then no one can tell which of the places it is.
        is_unresolved = is_from_feed and self._estimated_up_to is None and not used.issuperset(rules.places or ())
        self._unknown_places = used.difference(rules.places or ()) if is_unresolved else set()

    def warnings(self) -> Iterator[str]:
        found = _Differences()
        self._compare_changes(found)
        self._compare_layovers(found)
        if self.rules.places is not None:
            self._compare_signing(found)
        too_few, too_many = [], []
        if found.lacking_links:
            too_few.append(f"links.csv lacks {_some_links(found.lacking_links)}")
        if found.altered_links:
            too_few.append(f"links.csv has another travel time or kind for {_some_links(found.altered_links)}")
        if self._estimated_up_to is not None and self._estimated_up_to < self.rules.max_travel:
            too_few.append(f"links.csv was made with a max_travel of {duration_text(self._estimated_up_to)}")
        if found.needless_layovers:
            too_few.append(f"a driver must still attend the layovers after {some_of(found.needless_layovers)}")
        if found.lacking_signing:
            too_few.append(f"elements.csv lacks sign-ons or sign-offs at {some_of(found.lacking_signing)}")
        if found.excess_links:
            too_many.append(f"links.csv holds {_some_links(found.excess_links)}")
        if found.lacking_layovers:
            too_many.append(f"no driver need attend the layovers after {some_of(found.lacking_layovers)}")
        if found.excess_signing:
            too_many.append(f"elements.csv holds sign-ons or sign-offs at {some_of(found.excess_signing)}")
        if too_few:
            yield (
                f"The links no longer follow from [links] and [places]: {'; '.join(too_few)}. "
                f"A plan that keeps rules.toml may cost less than the bound. {_REMEDY}"
            )
        if too_many:
            yield (
                f"The links offer more than [links] and [places] allow: {'; '.join(too_many)}. "
                f"A duty that uses them counts as legal, and the gap may overstate the saving. {_REMEDY}"
            )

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

    def _compare_changes(self, found: _Differences) -> None:
        changes = Changes(list(self._tasks.values()), self.rules, None)
        for source in self._sources:
            wanted = {target.id: fan for fan in changes.fans_from(source) for target in fan.targets}
            for link, target in self._derived_changes(source):
                if (fan := wanted.get(target.id)) is None:
                    if self._unknown_places.isdisjoint((source.destination, target.origin)):
                        found.excess_links.append((source.id, target.id))
                elif not self._is_as_derived(link, target, fan):
                    found.altered_links.append((source.id, target.id))
            if len(found.lacking_links) <= _MOST_COUNTED:
                lacking = wanted.keys() - self._reached_from(source)
                # Among simultaneous tasks of no length, an import keeps only the plan's order.
                found.lacking_links += [(source.id, n) for n in sorted(lacking) if self._tasks[n].end > source.start]

    def _reached_from(self, source: Element) -> set[str]:
        """A driver who goes on with the vehicle needs no link from its layover."""
        links = self._instance.links_from
        stays = links[source.id.removesuffix(LAYOVER)] if source.is_layover else ()
        return {link.target for link in (*links[source.id], *stays)}

    def _is_as_derived(self, link: Link, target: Element, fan: Fan) -> bool:
        derived = self.rules.change(fan.source, target, fan.way, fan.kind)
        if link.assumed and not derived.assumed:
            return False
        return (link.kind, link.rest, link.travel_after) == (derived.kind, derived.rest, derived.travel_after)

    def _compare_layovers(self, found: _Differences) -> None:
        longest = self.rules.attended_layover or 0
        for name, layover in self._layovers.items():
            if layover.end - layover.start > longest and (name, layover.id) not in self._plan.pairs:
                found.needless_layovers.append(name)
        stays = (self._instance.links.get(pair) for pair in self._plan.within_parts if self._tasks.keys() >= set(pair))
        attended = layovers_of(self._tasks.values(), (k for k in stays if k and k.kind == "stay"), self.rules)
        found.lacking_layovers += sorted(attended.keys() - self._layovers.keys())

    def _compare_signing(self, found: _Differences) -> None:
        plan = self._plan
        for task in self._tasks.values():
            last = self._layovers.get(task.id, task)
            sign_on = allowance(self.rules.place(task.origin).sign_on, task.start)
            sign_off = allowance(self.rules.place(task.destination).sign_off, last.end)
            sides = (
                (task.origin, sign_on, self._offered(task.id + SIGN_ON, task), plan.firsts, plan.first_tasks),
                (task.destination, sign_off, self._offered(task.id + SIGN_OFF, last), plan.lasts, plan.last_tasks),
            )
            for place, wanted, offered, planned, planned_tasks in sides:
                keeps_its_own = self.rules.from_plan and task.id in planned_tasks
                if wanted and not (offered and keeps_its_own) and all(s > wanted.least for s in offered.values()):
                    found.lacking_signing[place] = None
                unplanned = [seconds for name, seconds in offered.items() if name not in planned]
                if place not in self._unknown_places and any(not wanted or s < wanted.least for s in unplanned):
                    found.excess_signing[place] = None

    def _offered(self, name: str, beside: Element) -> dict[str, int]:
        """The seconds that it takes to sign on or off, by the element at that end of the part."""
        needs_none = beside.can_start if name.endswith(SIGN_ON) else beside.can_end
        offered = {beside.id: 0} if needs_none else {}
        if supplement := self._instance.elements.get(name):
            offered[supplement.id] = supplement.end - supplement.start
        return offered


def _plan_in(folder: Path, instance: Instance) -> _Plan:
    """A solution that cannot be read is reported by the command that needs it."""
    plan = _Plan()
    with suppress(InputError):
        for column in read_columns(folder / "solution", instance):
            plan.pairs.update(pairwise(column.duty.elements))
            plan.firsts.update(part[0] for part in column.duty.parts)
            plan.lasts.update(part[-1] for part in column.duty.parts)
            for part in column.duty.parts:
                tasks = [name for name in part if instance.elements[name].kind == "task"]
                plan.within_parts.update(pairwise(part))
                plan.first_tasks.update(tasks[:1])
                plan.last_tasks.update(tasks[-1:])
    return plan


def _feed_notes(folder: Path) -> tuple[bool, int | None]:
    """Whether travel times may have been estimated, and up to how many seconds, if the import noted that."""
    table = read_table(require_table(folder, _FEED_NOTES), _FEED_NOTES, Problems())
    limits = [limit for limit in table.values(ESTIMATED_UP_TO, TimeStyle().duration, None) if limit is not None]
    return bool(limits) or any(table.text("trip_id")), min(limits, default=None)


def _some_links(pairs: list[Pair]) -> str:
    number = f"over {_MOST_COUNTED:,} links" if len(pairs) > _MOST_COUNTED else counted(len(pairs), "link")
    return f"{number}, such as {some_of([' to '.join(pairs[0])])}"
