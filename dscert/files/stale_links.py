"""Where links.csv and the supplements no longer follow from [links] and [places].

The files of an import hold more than those tables give: the plan's own connections, and travel times that were
estimated from a feed's coordinates. Neither is a difference.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

from dscert.errors import InputError
from dscert.files import ceilings
from dscert.files.derived_links import Changes, Fan
from dscert.files.link_rules import LinkRules
from dscert.files.problems import Problems, some_of
from dscert.files.solution import read_columns
from dscert.files.table import Layout, read_table, require_table
from dscert.files.times import TimeStyle
from dscert.model import Element, Instance, Link
from dscert.model.instance import SIGN_OFF, SIGN_ON
from dscert.model.text import counted, duration_text

ESTIMATED_UP_TO = "travel_estimated_up_to"
"""The column of elements.csv in which an import notes its max_travel, as the coordinates are not kept."""

_FEED_NOTES = Layout("elements", ("id",), ("trip_id", ESTIMATED_UP_TO), ceilings.ELEMENTS, warns_of_typos=False)
_MOST_COUNTED = 10_000  # an edit may call for more links than any file could hold
_REMEDY = "Import again with --rules naming this rules.toml."

Pair = tuple[str, str]


@dataclass
class _Plan:
    """What the folder's own plan does."""

    pairs: set[Pair] = field(default_factory=set)
    firsts: set[str] = field(default_factory=set)
    lasts: set[str] = field(default_factory=set)


@dataclass
class _Differences:
    lacking_links: list[Pair] = field(default_factory=list)
    excess_links: list[Pair] = field(default_factory=list)
    altered_links: list[Pair] = field(default_factory=list)
    lacking_signing: dict[str, None] = field(default_factory=dict)  # by place
    excess_signing: dict[str, None] = field(default_factory=dict)


class StoredLinks:
    """`rules` are those of the folder, with the travel times that only its links.csv remembers."""

    def __init__(self, folder: Path, instance: Instance, rules: LinkRules) -> None:
        self._instance, self._plan = instance, _plan_in(folder, instance)
        self._tasks = {name: element for name, element in instance.elements.items() if element.kind == "task"}
        is_from_feed, self._estimated_up_to = _feed_notes(folder)
        self.rules = self._with_estimates(rules) if is_from_feed else rules
        used = {place for task in self._tasks.values() for place in (task.origin, task.destination)}
        # A feed's stop may be listed by its name, and then no one can tell which of the places it is.
        is_unresolved = is_from_feed and self._estimated_up_to is None and not used.issuperset(rules.places or ())
        self._unknown_places = used.difference(rules.places or ()) if is_unresolved else set()

    def warnings(self) -> Iterator[str]:
        found = _Differences()
        self._compare_changes(found)
        if self.rules.places is not None:
            self._compare_signing(found)
        too_few, too_many = [], []
        if found.lacking_links:
            too_few.append(f"links.csv lacks {_some_links(found.lacking_links)}")
        if found.altered_links:
            too_few.append(f"links.csv has another travel time or kind for {_some_links(found.altered_links)}")
        if self._estimated_up_to is not None and self._estimated_up_to < self.rules.max_travel:
            too_few.append(f"links.csv was made with a max_travel of {duration_text(self._estimated_up_to)}")
        if found.lacking_signing:
            too_few.append(f"elements.csv lacks sign-ons or sign-offs at {some_of(found.lacking_signing)}")
        if found.excess_links:
            too_many.append(f"links.csv holds {_some_links(found.excess_links)}")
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
        times = defaultdict[Pair, Counter[int]](Counter)
        for source in self._tasks.values():
            for link, target in self._derived_changes(source):
                times[source.destination, target.origin][target.start - source.end - link.rest] += 1
        estimates = {}
        for (origin, destination), counts in times.items():
            [(seconds, _)] = counts.most_common(1)
            is_allowed = seconds <= rules.max_travel or seconds == rules.default_travel
            if is_allowed and origin != destination and rules.listed(origin, destination) is None:
                estimates[origin, destination] = seconds
        return replace(rules, travel={**estimates, **rules.travel}, default_travel=None)

    def _compare_changes(self, found: _Differences) -> None:
        changes = Changes(list(self._tasks.values()), self.rules, None)
        for source in self._tasks.values():
            wanted = {target.id: fan for fan in changes.fans_from(source) for target in fan.targets}
            for link, target in self._derived_changes(source):
                if (fan := wanted.get(target.id)) is None:
                    if self._unknown_places.isdisjoint((source.destination, target.origin)):
                        found.excess_links.append((source.id, target.id))
                elif not self._is_as_derived(link, target, fan):
                    found.altered_links.append((source.id, target.id))
            if len(found.lacking_links) <= _MOST_COUNTED:
                lacking = wanted.keys() - {link.target for link in self._instance.links_from[source.id]}
                # Among simultaneous tasks of no length, an import keeps only the plan's order.
                found.lacking_links += [(source.id, n) for n in sorted(lacking) if self._tasks[n].end > source.start]

    def _is_as_derived(self, link: Link, target: Element, fan: Fan) -> bool:
        rest = target.start - fan.source.end - fan.travel
        return (link.kind, link.rest, link.travel_after) == (fan.kind, rest, self.rules.travel_after(fan.travel, rest))

    def _compare_signing(self, found: _Differences) -> None:
        for task in self._tasks.values():
            sign_on, sign_off = self.rules.place(task.origin).sign_on, self.rules.place(task.destination).sign_off
            sides = (
                (task.origin, sign_on, self._offered(task, task.can_start, SIGN_ON), self._plan.firsts),
                (task.destination, sign_off, self._offered(task, task.can_end, SIGN_OFF), self._plan.lasts),
            )
            for place, wanted, offered, planned in sides:
                if wanted is not None and all(seconds > wanted for seconds in offered.values()):
                    found.lacking_signing[place] = None
                unplanned = [seconds for name, seconds in offered.items() if name not in planned]
                if place not in self._unknown_places and any(wanted is None or s < wanted for s in unplanned):
                    found.excess_signing[place] = None

    def _offered(self, task: Element, needs_none: bool, suffix: str) -> dict[str, int]:
        """The seconds that it takes to sign on or off, by the element at that end of the part."""
        offered = {task.id: 0} if needs_none else {}
        if supplement := self._instance.elements.get(task.id + suffix):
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
    return plan


def _feed_notes(folder: Path) -> tuple[bool, int | None]:
    """Whether travel times may have been estimated, and up to how many seconds, if the import noted that."""
    table = read_table(require_table(folder, _FEED_NOTES), _FEED_NOTES, Problems())
    limits = [limit for limit in table.values(ESTIMATED_UP_TO, TimeStyle().duration, None) if limit is not None]
    return bool(limits) or any(table.text("trip_id")), min(limits, default=None)


def _some_links(pairs: list[Pair]) -> str:
    number = f"over {_MOST_COUNTED:,} links" if len(pairs) > _MOST_COUNTED else counted(len(pairs), "link")
    return f"{number}, such as {some_of([' to '.join(pairs[0])])}"
