"""Links that follow from blocks, places and travel times."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, islice

from dscert.errors import InputError, Problem
from dscert.files import ceilings
from dscert.files.problems import some_of, warn
from dscert.files.words import plain_word
from dscert.model import Element, Link

Travel = Callable[[str, str], int | None]
"""Seconds from one place to another; None where it is not known."""


@dataclass(frozen=True)
class LinkRules:
    """The `[links]` table of rules.toml, in seconds."""

    max_wait: int = 3600
    min_change: int = 0
    default_travel: int | None = None
    max_travel: int = 1200  # for estimated travel times
    travel: Mapping[tuple[str, str], int] = field(default_factory=dict)

    def travel_time(self, origin: str, destination: str, estimate: Travel | None) -> int | None:
        """A listed time holds both ways, unless the way back is listed too."""
        listed = self.travel.get((origin, destination), self.travel.get((destination, origin)))
        if listed is not None or origin == destination:
            return listed or 0
        if estimate and (seconds := estimate(origin, destination)) is not None:
            return seconds if seconds <= self.max_travel else None
        return self.default_travel


def derive_links(elements: Iterable[Element], rules: LinkRules, estimate: Travel | None = None) -> list[Link]:
    ordered = sorted(elements, key=time_order)
    tasks = [element for element in ordered if element.kind == "task"]
    stays = [*_along_blocks(tasks), *_to_supplements(ordered)]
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
    if unknown := sorted(set(chain.from_iterable(rules.travel)) - places):
        warn("links.travel names places where no task starts or ends: %s", some_of(unknown))
    spellings = Counter(map(plain_word, places))
    if alike := sorted(place for place in places if spellings[plain_word(place)] > 1):
        warn("these places differ only in spelling, and count as different: %s", some_of(alike))


def _along_blocks(tasks: Sequence[Element]) -> Iterator[Link]:
    blocks = defaultdict[str, list[Element]](list)
    for task in tasks:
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
        departures[task.origin].append(position)
    starts = {place: [tasks[position].start for position in positions] for place, positions in departures.items()}
    listed = defaultdict[str, set[str]](set)
    for one, other in rules.travel:
        listed[one].add(other)
        listed[other].add(one)

    @cache
    def within_reach(place: str) -> list[tuple[str, int]]:
        candidates = starts if estimate or rules.default_travel is not None else sorted({place, *listed[place]})
        times = ((other, rules.travel_time(place, other, estimate)) for other in candidates if other in starts)
        return [(other, time) for other, time in times if time is not None and time <= rules.max_wait]

    for position, task in enumerate(tasks):
        for place, travel in within_reach(task.destination):
            first = bisect_left(starts[place], task.end + travel + rules.min_change)
            for later in departures[place][first : bisect_right(starts[place], task.end + rules.max_wait)]:
                if later > position:
                    yield Link(task.id, tasks[later].id, "change", tasks[later].start - task.end - travel)
