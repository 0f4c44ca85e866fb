"""Links that follow from blocks, places and travel times."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain, islice

from dscert.errors import InputError, Problem
from dscert.files import ceilings
from dscert.files.places import CLOSED, OPEN, Place, with_supplements
from dscert.files.problems import some_of, warn
from dscert.files.words import plain_word
from dscert.model import Element, Link

Travel = Callable[[str, str], int | None]
"""Seconds from one place to another; None where it is not known."""


@dataclass(frozen=True)
class LinkRules:
    """The `[links]` and `[places]` tables of rules.toml, in seconds."""

    max_wait: int = 3600
    min_change: int = 0
    default_travel: int | None = None
    max_travel: int = 1200  # for estimated travel times
    travel: Mapping[tuple[str, str], int] = field(default_factory=dict)
    travel_after_break: bool = False
    places: Mapping[str, Place] | None = None  # None: every place is `anywhere`
    anywhere: Place = OPEN

    def place(self, name: str) -> Place:
        return self.anywhere if self.places is None else self.places.get(name, CLOSED)

    def travel_time(self, origin: str, destination: str, estimate: Travel | None) -> int | None:
        """A listed time holds both ways, unless the way back is listed too."""
        listed = self.travel.get((origin, destination), self.travel.get((destination, origin)))
        if listed is not None or origin == destination:
            return listed or 0
        if estimate and (seconds := estimate(origin, destination)) is not None:
            return seconds if seconds <= self.max_travel else None
        return self.default_travel

    def change(self, source: Element, target: Element, travel: int) -> Link:
        rest = target.start - source.end - travel
        return Link(
            source.id, target.id, "change", rest, travel_after=travel if self.travel_after_break and rest else 0
        )

    def made_change(self, source: Element, target: Element, estimate: Travel | None) -> Link:
        """A change that a plan makes. That shows that the way can be made, however far it is."""
        travel = replace(self, max_travel=ceilings.SECONDS).travel_time(source.destination, target.origin, estimate)
        return self.change(source, target, min(travel or 0, target.start - source.end))


def derive_network(elements: Collection[Element], rules: LinkRules) -> tuple[list[Element], list[Link]]:
    """A task list with the supplements that its places call for, and every link."""
    links = derive_links(elements, rules)
    if rules.places is None:
        return list(elements), links
    listed = {element.id for element in elements}
    tasks, own_links = with_supplements((element for element in elements if element.kind == "task"), rules.place)
    made = {element.id for element in tasks if element.kind == "supplement"} - listed
    kept = [element for element in tasks if element.kind == "task" or element.id in made]
    kept += [element for element in elements if element.kind == "supplement"]
    return kept, links + [link for link in own_links if link.source in made or link.target in made]


def derive_links(
    elements: Iterable[Element], rules: LinkRules, estimate: Travel | None = None, stays: Sequence[Link] | None = None
) -> list[Link]:
    """`stays` take the place of the links along the blocks."""
    ordered = sorted(elements, key=time_order)
    tasks = [element for element in ordered if element.kind == "task"]
    stays = [*(along_blocks(tasks) if stays is None else stays), *_to_supplements(ordered)]
    pairs = {(link.source, link.target) for link in stays}
    _warn_of_slips(ordered, set(chain.from_iterable(pairs)), rules)
    changes = (link for link in _changes(tasks, rules, estimate) if (link.source, link.target) not in pairs)
    links = list(islice(chain(stays, changes), ceilings.LINKS + 1))
    if len(links) > ceilings.LINKS:
        message = f"more than the limit of {ceilings.LINKS:,} links would be derived"
        raise InputError(Problem("", message, "Shorten the longest wait, or allow less travel between places"))
    return links


def time_order(element: Element) -> tuple[int, int, str]:
    """Derived links between tasks lead forward in this order, so those of no length form no cycle."""
    return element.start, element.end, element.id


def _warn_of_slips(elements: Sequence[Element], linked: set[str], rules: LinkRules) -> None:
    """Each of these loses links, and with fewer links the bound is higher than was meant."""
    if loose := [element.id for element in elements if element.kind == "supplement" and element.id not in linked]:
        warn("supplements that touch no task of their block and place get no link: %s", some_of(loose))
    places = {place for element in elements for place in (element.origin, element.destination)}
    for table, named in (("links.travel", chain.from_iterable(rules.travel)), ("[places]", rules.places or ())):
        if unknown := sorted(set(named) - places):
            warn("%s names places where no task starts or ends: %s", table, some_of(unknown))
    spellings = Counter(map(plain_word, places))
    if alike := sorted(place for place in places if spellings[plain_word(place)] > 1):
        warn("these places differ only in spelling, and count as different: %s", some_of(alike))


def along_blocks(tasks: Iterable[Element]) -> Iterator[Link]:
    blocks = defaultdict[str, list[Element]](list)
    for task in sorted(tasks, key=time_order):
        if task.block:
            blocks[task.block].append(task)
    overlaps = []
    for name, block in blocks.items():
        for position, task in enumerate(block):
            following = bisect_left(block, task.end, position + 1, key=lambda other: other.start)
            if following > position + 1:
                overlaps.append(f"{task.id} and {block[position + 1].id} in block {name}")
            if following < len(block):
                yield Link(task.id, block[following].id, "stay", block[following].start - task.end)
    if overlaps:
        warn("tasks of one block overlap, and are not linked: %s", some_of(overlaps, 3))


def _to_supplements(elements: Sequence[Element]) -> Iterator[Link]:
    """A supplement goes with the tasks of its block and place that it touches in time."""
    sign_ons, sign_offs = (defaultdict[tuple[str, str, int], list[str]](list) for _ in range(2))
    for element in elements:
        if element.kind == "supplement" and element.can_start:
            sign_ons[element.block, element.destination, element.end].append(element.id)
        # One of no length that could do both might close a cycle.
        if (
            element.kind == "supplement"
            and element.can_end
            and not (element.can_start and element.start == element.end)
        ):
            sign_offs[element.block, element.origin, element.start].append(element.id)
    for task in elements:
        if task.kind == "task":
            for place in {task.origin, ""}:
                yield from (Link(on, task.id, "stay", 0) for on in sign_ons.get((task.block, place, task.start), ()))
            for place in {task.destination, ""}:
                yield from (Link(task.id, off, "stay", 0) for off in sign_offs.get((task.block, place, task.end), ()))


def _changes(tasks: Sequence[Element], rules: LinkRules, estimate: Travel | None) -> Iterator[Link]:
    departures = defaultdict[str, list[int]](list)
    for position, task in enumerate(tasks):
        if rules.place(task.origin).change:
            departures[task.origin].append(position)
    starts = {place: [tasks[position].start for position in positions] for place, positions in departures.items()}
    listed = defaultdict[str, set[str]](set)
    for one, other in rules.travel:
        listed[one].add(other)
        listed[other].add(one)

    @cache
    def within_reach(place: str) -> list[tuple[str, int]]:
        if not rules.place(place).change:
            return []
        candidates = starts if estimate or rules.default_travel is not None else sorted({place, *listed[place]})
        times = ((other, rules.travel_time(place, other, estimate)) for other in candidates if other in starts)
        return [(other, time) for other, time in times if time is not None and time <= rules.max_wait]

    for position, task in enumerate(tasks):
        for place, travel in within_reach(task.destination):
            first = bisect_left(starts[place], task.end + travel + rules.min_change)
            for later in departures[place][first : bisect_right(starts[place], task.end + rules.max_wait)]:
                if later > position:
                    yield rules.change(task, tasks[later], travel)
