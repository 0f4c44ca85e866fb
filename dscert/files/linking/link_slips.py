"""Signs that links are missing, which raises the bound, or impossible, which makes a bad duty legal."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, pairwise
from operator import attrgetter

from dscert.files.linking.link_rules import LinkRules, Travel, Way
from dscert.files.linking.places import places_of
from dscert.files.problems import FEW, some_of, warn
from dscert.files.values.words import plain_word
from dscert.model import Element, Link
from dscert.model.text import duration_text
from dscert.model.units import DAY, HOUR

Neighbours = Sequence[tuple[Element, Element]]

_LONGEST_LAYOVER = 2 * HOUR


def warn_of_slips(elements: Sequence[Element], links: Iterable[Link], rules: LinkRules) -> None:
    """`links` are all but the changes."""
    linked = {name for link in links for name in (link.source, link.target)}
    if loose := [element.id for element in elements if element.kind == "supplement" and element.id not in linked]:
        warn("supplements that touch no task of their block and place get no link: %s", some_of(loose))
    places = places_of(elements)
    for table, named in (("links.travel", chain.from_iterable(rules.travel)), ("[places]", rules.places or ())):
        if unknown := sorted(set(named) - places):
            warn("%s names places where no task starts or ends: %s", table, some_of(unknown))
    spellings = Counter(map(plain_word, places))
    if alike := sorted(place for place in places if spellings[plain_word(place)] > 1):
        warn("these places differ only in spelling, and count as different: %s", some_of(alike))
    tasks = [element for element in elements if element.kind == "task"]
    if any(task.origin or task.destination for task in tasks):
        for column, key in (("from", "origin"), ("to", "destination")):
            if blank := [task.id for task in tasks if not getattr(task, key)]:
                warn(
                    "tasks with no `%s` lose their changes with the tasks that have places: %s", column, some_of(blank)
                )


def warn_of_dead_ends(
    tasks: Sequence[Element], rules: LinkRules, within_reach: Callable[[str], list[tuple[str, Way]]]
) -> None:
    """Arrivals and departures often have stops of their own. That is no loss if there is a way between them."""
    ends = {task.destination for task in tasks if task.destination and rules.place(task.destination).change}
    starts = {task.origin for task in tasks if task.origin and rules.place(task.origin).change}
    reached = {other for place in ends for other, _ in within_reach(place)}
    remedy = "Check the names, or give travel times"
    if only_ends := sorted(place for place in ends - starts if not within_reach(place)):
        warn("tasks only ever end at %s, and no change leads on from there. %s", some_of(only_ends), remedy)
    if only_starts := sorted(starts - ends - reached):
        warn("tasks only ever start at %s, and no change leads there. %s", some_of(only_starts), remedy)


def warn_of_impossible_stays(neighbours: Neighbours, least_time: Travel) -> None:
    late = []
    for one, other in neighbours:
        gap = other.start - one.end
        if one.destination != other.origin and gap < (least_time(one.destination, other.origin) or 0):
            block = f" (block {one.block})" if one.block else ""
            late.append(f"{one.id} to {other.id} in {duration_text(gap)}{block}")
    if late:
        remedy = "Check the blocks: two vehicles, as of two agencies, may share an id"
        warn("no vehicle can get from %s, but a driver may stay on there. %s", some_of(late, FEW), remedy)


def warn_of_listed_travel(neighbours: Neighbours, rules: LinkRules) -> None:
    warn_of_impossible_stays(neighbours, rules.listed)
    moved = [
        one.id
        for one, other in neighbours
        if one.destination != other.origin and rules.listed(one.destination, other.origin)
    ]
    if moved and not rules.travel_in_blocks:
        remedy = "For it to count as work, add travel_in_blocks = true to [links]"
        warn(
            "after the tasks %s the vehicle runs empty to another place, and that counts as rest. %s",
            some_of(moved),
            remedy,
        )


def warn_of_wrapped_blocks(tasks: Sequence[Element]) -> None:
    """Tasks just after 0:00 in a block that runs up to midnight more likely follow the others than precede them."""
    blocks = defaultdict[str, list[Element]](list)
    for task in sorted((task for task in tasks if task.block), key=attrgetter("start")):
        blocks[task.block].append(task)
    if wrapped := [name for name, block in blocks.items() if _seems_to_wrap(block)]:
        remedy = "If they follow, write their hours past 24, or import with --day-start"
        warn(
            "the blocks %s seem to wrap at midnight, but their tasks after 0:00 come first. %s",
            some_of(wrapped),
            remedy,
        )


def _seems_to_wrap(block: Sequence[Element]) -> bool:
    """Whether the wait from its last task over midnight to its first is short, and a wait between them is longer."""
    overnight = block[0].start + DAY - block[-1].end
    if not 0 <= overnight <= _LONGEST_LAYOVER or block[-1].start >= DAY:
        return False
    return any(other.start - one.end > _LONGEST_LAYOVER for one, other in pairwise(block))
