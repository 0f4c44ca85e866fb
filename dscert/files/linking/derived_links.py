"""Links that follow from blocks, places and travel times."""

import time
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from dscert.errors import InputError, OutOfTimeError, Problem
from dscert.files import size_limits
from dscert.files.linking.changes import Changes, time_order
from dscert.files.linking.link_rules import LinkRules, Travel
from dscert.files.linking.link_slips import (
    warn_of_dead_ends,
    warn_of_listed_travel,
    warn_of_slips,
    warn_of_wrapped_blocks,
)
from dscert.files.linking.places import OPEN
from dscert.files.linking.supplements import Layovers, layovers_of, with_supplements
from dscert.files.problems import FEW, some_of, warn
from dscert.model import Element, Link
from dscert.runtime.stop import Stop

_LINKS_BETWEEN_LOOKS = 200_000  # at the clock
_WORK_TO_COME = 2  # from the links to the least certificate, as a multiple of the time that making them takes
_GRACE = 2  # seconds


def derive_network(
    elements: Collection[Element], rules: LinkRules, stop: Stop | None = None
) -> tuple[list[Element], list[Link]]:
    """A task list with the supplements that its places call for, and every link."""
    listed_tasks = [element for element in elements if element.kind == "task"]
    neighbours = list(along_blocks(listed_tasks))
    warn_of_listed_travel(neighbours, rules)
    warn_of_wrapped_blocks(listed_tasks)
    stays = [rules.stay(*pair, None) for pair in neighbours]
    layovers = layovers_of(listed_tasks, stays, rules)
    links = derive_links(elements, rules, None, stays, stop, layovers)
    if rules.places is None and not layovers:
        return list(elements), links
    listed = {element.id for element in elements}
    place = rules.place if rules.places is not None else lambda _: OPEN
    tasks, supplement_links = with_supplements(listed_tasks, place, layovers)
    made = {element.id for element in tasks if element.kind == "supplement"} - listed
    kept = [element for element in tasks if element.kind == "task" or element.id in made]
    kept += [element for element in elements if element.kind == "supplement"]
    linked = {(link.source, link.target) for link in links if link.kind == "stay"}
    supplement_links = [link for link in supplement_links if link.source in made or link.target in made]
    return kept, links + [link for link in supplement_links if (link.source, link.target) not in linked]


def derive_links(
    elements: Iterable[Element],
    rules: LinkRules,
    estimate: Travel | None = None,
    stays: Sequence[Link] | None = None,
    stop: Stop | None = None,
    layovers: Layovers | None = None,
) -> list[Link]:
    """`stays` take the place of the links along the blocks. After a task with a layover, changes leave from that."""
    ordered, layovers = sorted(elements, key=time_order), layovers or {}
    tasks = [element for element in ordered if element.kind == "task"]
    stays = [rules.stay(*pair, None) for pair in along_blocks(tasks)] if stays is None else stays
    links = [*stays, *_to_supplements(ordered)]
    warn_of_slips(ordered, links, rules)
    pairs = {(link.source, link.target) for link in links}
    pairs |= {(layovers[stay.source].id, stay.target) for stay in stays if stay.source in layovers}
    changes, total = Changes(tasks, rules, estimate, layovers), 0
    for fan in changes.fans():
        total += fan.size
        _require_room(total)
    warn_of_dead_ends(tasks, rules, changes.within_reach)
    began = time.monotonic()
    done, next_look = 0, _LINKS_BETWEEN_LOOKS
    for fan in changes.fans():
        targets = (target for target in fan.targets if (fan.source.id, target.id) not in pairs)
        links += [rules.change(fan.source, target, fan.way, fan.kind) for target in targets]
        done += fan.size
        if stop and done >= next_look:
            next_look += _LINKS_BETWEEN_LOOKS
            seconds_per_link = (time.monotonic() - began) / done
            work_left = total - done + _WORK_TO_COME * total
            _require_time(seconds_per_link * work_left, total, stop)
    _require_room(len(links))
    return links


def _require_room(links: int) -> None:
    if links > size_limits.LINKS:
        message = f"more than the limit of {size_limits.LINKS:,} links would be derived"
        raise InputError(Problem("", message, "Shorten the longest wait, allow less travel, or name the depots"))


def _require_time(seconds: float, links: int, stop: Stop) -> None:
    if stop.due:
        raise OutOfTimeError(f"Stopped ({stop.reason}) while {links:,} links were derived, so nothing is proven.")
    if stop.seconds_left is not None and seconds > stop.seconds_left + _GRACE:
        raise OutOfTimeError(
            f"The time limit is too short to prove anything: {links:,} links need about {seconds:.0f} s before any "
            "search begins. Raise it, or shorten max_wait."
        )


def along_blocks(tasks: Iterable[Element]) -> Iterator[tuple[Element, Element]]:
    """Each task with the next of its block."""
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
                yield task, block[following]
    if overlaps:
        warn("tasks of one block overlap, and are not linked: %s", some_of(overlaps, FEW))


def _to_supplements(elements: Sequence[Element]) -> Iterator[Link]:
    """A supplement goes with the tasks of its block and place that it touches in time."""
    sign_ons = defaultdict[tuple[str, str, int], list[str]](list)  # by block, place and time
    sign_offs = defaultdict[tuple[str, str, int], list[str]](list)
    for element in elements:
        if element.kind != "supplement":
            continue
        if element.can_start:
            sign_ons[element.block, element.destination, element.end].append(element.id)
        might_close_cycle = element.can_start and element.start == element.end
        if element.can_end and not might_close_cycle:
            sign_offs[element.block, element.origin, element.start].append(element.id)
    for task in elements:
        if task.kind == "task":
            for place in {task.origin, ""}:
                yield from (Link(on, task.id, "stay", 0) for on in sign_ons.get((task.block, place, task.start), ()))
            for place in {task.destination, ""}:
                yield from (Link(task.id, off, "stay", 0) for off in sign_offs.get((task.block, place, task.end), ()))
