"""Seeded bus timetables of any size.

Relief points lie on a ring. A line either joins two neighbours, with a task for each way, or runs out from one
and back, with a task for the round trip. A larger town has more relief points, so each stays equally busy.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.examples import LINKS_PER_TASK
from dscert.files import size_limits
from dscert.files.instance.collector import collector_paused
from dscert.files.linking.derived_links import derive_links
from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import USUAL_PLACE
from dscert.files.linking.supplements import with_supplements
from dscert.files.rules.link_tables import without_link_rules
from dscert.files.rules.reading import RulesFile
from dscert.model import Element, Instance, Link, Rules
from dscert.model.units import MINUTE
from dscert.presets import EXAMPLE_PRESET
from dscert.presets.loading import load_rules

_LINKS_BESIDE_CHANGES = 3  # of a task: sign-on, sign-off, and on along the block
_MOST_LINKS_PER_TASK = 200
_BUSY_HOURS = 16
_MIN_CHANGE = 5 * MINUTE
_SHARE_ACROSS_TOWN = 0.6  # of the lines
_SMALL_TOWN = 300  # tasks
_MOST_VEHICLES, _MOST_VEHICLES_IN_A_SMALL_TOWN = 4, 2  # that run a line all day

# All that follow are minutes, and each pair is a range to draw from.
_LONGEST_WAITS = (75, 110, 160, 240)  # tried in turn, until there are links enough
_RUNNING_ACROSS_TOWN, _RUNNING_OUT_AND_BACK = (28, 52), (44, 76)
_LAYOVER_AT_HOME, _LAYOVER_AWAY = (9, 16), (3, 11)
_FIRST_DEPARTURE = (4 * 60 + 45, 5 * 60 + 45)
_LAST_DEPARTURE = (18 * 60 + 30, 20 * 60 + 30)
_LAST_LATE_DEPARTURE = (21 * 60, 24 * 60 + 30)
_PEAKS = ((6 * 60 + 15, 8 * 60 + 45), (15 * 60 + 15, 18 * 60 + 15))  # each from its start to its end
_PEAK_MARGIN = 30  # by which an extra vehicle may start earlier or end later
_EVENING, _SAVED_IN_THE_EVENING = 20 * 60, 2


@dataclass(frozen=True)
class _Line:
    name: str
    ends: tuple[str, str]
    running: int  # minutes for one task, off peak
    layovers: tuple[int, int]  # minutes at each end


@collector_paused()
def generate(
    tasks: int, seed: int = 1, links_per_task: float = LINKS_PER_TASK, rules: str | Path = EXAMPLE_PRESET
) -> Instance:
    """Exactly `tasks` tasks, and `links_per_task` links for each if a wait of four hours gives that many."""
    if not (
        1 <= tasks <= size_limits.TASKS
        and _LINKS_BESIDE_CHANGES < links_per_task <= min(_MOST_LINKS_PER_TASK, size_limits.LINKS / (2 * tasks))
    ):
        remedy = (
            f"Ask for 1 to {size_limits.TASKS:,} tasks, 4 to {_MOST_LINKS_PER_TASK} links for each, "
            f"and {size_limits.LINKS // 2:,} links at most"
        )
        raise InputError(Problem("", "the size is out of range", remedy))
    relief_points = max(1, round(tasks / ((links_per_task - _LINKS_BESIDE_CHANGES) * _BUSY_HOURS)))
    timetable = list(islice(_timetable(random.Random(seed), relief_points, tasks), tasks))
    elements, links = with_supplements(timetable, lambda _: USUAL_PLACE)
    links += _shortest_links(timetable, round(links_per_task * tasks) - len(links))
    agreement = generated_rules(tasks, seed, rules).rules
    links += _splits(timetable, links, agreement)
    return Instance.build(elements, links, agreement)


def generated_rules(tasks: int, seed: int, rules: str | Path) -> RulesFile:
    """The links go by their density, and so do not follow from a [links] table."""
    return without_link_rules(load_rules(rules, f"town-{tasks}-seed-{seed}"))


def _timetable(rng: random.Random, relief_points: int, tasks: int) -> Iterator[Element]:
    departures = [0] * relief_points
    for number in count(1):
        home = departures.index(min(departures))
        crosses_town = rng.random() < _SHARE_ACROSS_TOWN
        other = (home + 1) % relief_points if crosses_town else home
        running = rng.randint(*_RUNNING_ACROSS_TOWN) if crosses_town else rng.randint(*_RUNNING_OUT_AND_BACK)
        layovers = rng.randint(*_LAYOVER_AT_HOME), rng.randint(*_LAYOVER_AWAY)
        line = _Line(f"L{number}", (f"R{home + 1}", f"R{other + 1}"), running, layovers)
        most_vehicles = _MOST_VEHICLES_IN_A_SMALL_TOWN if tasks < _SMALL_TOWN else _MOST_VEHICLES
        for task in _blocks(rng, line, rng.randint(1, most_vehicles)):
            departures[home if task.origin == line.ends[0] else other] += 1
            yield task


def _blocks(rng: random.Random, line: _Line, vehicles: int) -> Iterator[Element]:
    """Evenly spaced vehicles all day, of which the first also runs late, and extra ones between them in the peaks."""
    headway = (2 * line.running + sum(line.layovers)) // vehicles
    first = rng.randint(*_FIRST_DEPARTURE)
    spans = [(first + vehicle * headway, rng.randint(*_LAST_DEPARTURE)) for vehicle in range(vehicles)]
    spans[0] = (first, rng.randint(*_LAST_LATE_DEPARTURE))
    extra_vehicles = (vehicles + 1) // 2
    for start, end in _PEAKS:
        offset = rng.randint(-_PEAK_MARGIN, 0)
        for vehicle in range(extra_vehicles):
            spans.append((start + offset + vehicle * headway // 2, end + rng.randint(0, _PEAK_MARGIN)))
    for number, (clock, last_departure) in enumerate(spans, 1):
        block, side = f"{line.name}B{number}", rng.randint(0, 1)
        for trip in count(1):
            if clock > last_departure:
                break
            running = _running_at(clock, line)
            yield Element(
                f"{block}T{trip}",
                clock * MINUTE,
                (clock + running) * MINUTE,
                driving=running * MINUTE,
                block=block,
                origin=line.ends[side],
                destination=line.ends[1 - side],
            )
            side = 1 - side
            clock += running + line.layovers[side]


def _running_at(clock: int, line: _Line) -> int:
    """A trip takes a tenth longer in the peaks."""
    if any(start <= clock < end for start, end in _PEAKS):
        return line.running + line.running // 10
    return line.running - _SAVED_IN_THE_EVENING if clock > _EVENING else line.running


def _shortest_links(tasks: list[Element], wanted: int) -> list[Link]:
    """Every link along a block, and the changes with the shortest waits."""
    for wait in _LONGEST_WAITS:
        links = derive_links(tasks, LinkRules(wait * MINUTE, _MIN_CHANGE))
        if len(links) >= wanted:
            break
    return sorted(links, key=lambda link: (link.kind == "change", link.rest))[:wanted]


def _splits(tasks: list[Element], links: list[Link], rules: Rules) -> list[Link]:
    """For linked parts, between the tasks that have no link yet."""
    splitting = LinkRules(0, _MIN_CHANGE).serving(rules.duty_types.values())
    if not splitting.longest_split:
        return []
    pairs, types = {(link.source, link.target) for link in links}, rules.duty_types.values()
    unlinked = (link for link in derive_links(tasks, splitting, stays=[]) if (link.source, link.target) not in pairs)
    return [link for link in unlinked if any(map(link.may_split, types))]
