"""Where a plan's drivers sign on, sign off and change, and how long they take."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from dscert.files.linking.link_rules import LinkRules, Travel
from dscert.files.linking.places import Place
from dscert.files.problems import some_of, warn
from dscert.files.rules.writing import Comments
from dscert.fitting.sample import Sample
from dscert.fitting.signing import Signings
from dscert.model import Element, Link
from dscert.model.instance import LAYOVER
from dscert.model.text import counted, duration_text

Parts = tuple[tuple[str, ...], ...]

PLACES_COMMENT = (
    "Where the plan's drivers begin, end and change, with the sign-on and sign-off that it shows at each place and "
    "time of day. After an edit here or under [links], run `dscert import again`."
)
_NOTABLY_LONGER = 15 * 60


class Change(NamedTuple):
    """From one task to the next on another vehicle. `travel` is the work between them."""

    duty: str
    way: tuple[str, str]
    gap: int
    travel: int
    travel_after: int


@dataclass
class Practice:
    """`layovers` holds, for each task after which its driver stays with the vehicle, the seconds and the duty."""

    sign_ons: Signings = field(default_factory=Signings)
    sign_offs: Signings = field(default_factory=Signings)
    changes: list[Change] = field(default_factory=list)
    layovers: dict[str, tuple[int, str]] = field(default_factory=dict)

    @property
    def places(self) -> dict[str, Place]:
        """A driver may change wherever one takes over or hands over."""
        names = {*self.sign_ons.samples, *self.sign_offs.samples}
        names.update(place for change in self.changes for place in change.way)
        return {name: Place(self.sign_ons.at(name), self.sign_offs.at(name)) for name in sorted(names)}

    @property
    def anywhere(self) -> Place:
        """With the shortest of the plan's own, no other duty is charged more for signing on than the plan's are."""
        return Place(self.sign_ons.shortest, self.sign_offs.shortest)

    @property
    def place_comments(self) -> Comments:
        comments: dict[tuple[str, ...], str] = {("places",): PLACES_COMMENT}
        for name in self.places:
            sides = (("on", self.sign_ons.samples), ("off", self.sign_offs.samples))
            origins = (f"{word}: {side[name].origin('min')}" for word, side in sides if name in side)
            comments["places", name] = "; ".join(origins)
        return comments

    @property
    def states_signing_or_travel(self) -> bool:
        signings = (*self.sign_ons.of_tasks.values(), *self.sign_offs.of_tasks.values())
        return any(signings) or any(change.travel for change in self.changes)

    def layovers_under(self, seconds: int) -> Sample:
        sample = Sample()
        for length, duty in self.layovers.values():
            if 0 < length < seconds:
                sample.add(length, duty)
        return sample


def practice_of(
    elements: Mapping[str, Element], links: Mapping[tuple[str, str], Link], duties: Iterable[tuple[str, Parts]]
) -> Practice:
    practice = Practice()
    for name, parts in duties:
        for part in parts:
            path = [elements[element] for element in part]
            on_vehicles = [at for at, element in enumerate(path) if element.kind == "task" or element.is_layover]
            if not on_vehicles:
                continue
            first, last = path[on_vehicles[0]], path[on_vehicles[-1]]
            last_task = last.id.removesuffix(LAYOVER) if last.is_layover else last.id
            practice.sign_ons.add(name, first.id, first.origin, first.start, max(0, first.start - path[0].start))
            practice.sign_offs.add(name, last_task, last.destination, last.end, max(0, path[-1].end - last.end))
            for before, after in pairwise(on_vehicles):
                source, target = path[before], path[after]
                between = [links[pair] for pair in pairwise(part[before : after + 1]) if pair in links]
                gap = target.start - source.end
                if any(link.kind == "change" for link in between):
                    travel = gap - sum(link.rest for link in between)
                    way = source.destination, target.origin
                    practice.changes.append(Change(name, way, gap, travel, between[-1].travel_after))
                elif source.block and source.block == target.block:
                    practice.layovers[source.id] = (target.end - source.end if target.is_layover else gap), name
    return practice


def warn_of_contradictions(practice: Practice, rules: LinkRules, estimate: Travel | None) -> bool:
    """Whether the plan makes connections that the settings offer to no other duty. The bound is then too high."""
    changes = practice.changes
    travel = {change.way: rules.travel_time(*change.way, estimate) for change in changes}
    usable = [(change, seconds) for change in changes if (seconds := travel[change.way]) is not None]
    longest = duration_text(max((change.gap for change in changes), default=0))
    faults = {
        f"wait longer than max_wait, {duration_text(rules.max_wait)}, and up to {longest}": [
            change for change in changes if change.gap > rules.longest_gap(*change.way, travel[change.way] or 0)
        ],
        f"leave less than the travel time and min_change, {duration_text(rules.min_change)}": [
            change for change, seconds in usable if change.gap < seconds + rules.min_change
        ],
        "lead between places with no travel time": [change for change in changes if travel[change.way] is None],
        "are where [places] allows none": [c for c in changes if not all(rules.place(end).change for end in c.way)],
    }
    remedy = "Only the plan keeps these, so a real plan may cost less than the bound. --rules fit follows the plan"
    for fault, found in faults.items():
        if found:
            duties = some_of(dict.fromkeys(change.duty for change in found), 3)
            count = f"{len(found)} of the plan's {counted(len(changes), 'change')} of vehicle"
            warn("%s %s (duties %s). %s", count, fault, duties, remedy)
    closed = [name for name in practice.sign_ons.samples if rules.place(name).sign_on is None]
    closed += [name for name in practice.sign_offs.samples if rules.place(name).sign_off is None]
    if closed:
        warn("the plan signs on or off where [places] does not allow it: %s. %s", some_of(sorted(set(closed))), remedy)
    shortest = min((change.gap - seconds for change, seconds in usable), default=0)
    if shortest >= rules.min_change + _NOTABLY_LONGER:
        warn(
            "no change of vehicle in the plan is under %s (%s besides travel), but min_change allows %s. "
            "If such short ones cannot be worked, the gap overstates the saving",
            duration_text(min(change.gap for change in changes)),
            duration_text(shortest),
            duration_text(rules.min_change),
        )
    return bool(closed) or any(faults.values())
