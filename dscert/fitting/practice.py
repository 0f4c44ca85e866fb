"""Where a plan's drivers sign on, sign off and change, and how long they take."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from dscert.files.link_rules import LinkRules, Travel
from dscert.files.places import Place
from dscert.files.problems import some_of, warn
from dscert.files.rules_writing import Comments
from dscert.fitting.sample import Sample
from dscert.model import Element, Link
from dscert.model.text import counted, duration_text

Parts = tuple[tuple[str, ...], ...]

PLACES_COMMENT = (
    "Where the plan's drivers begin, end and change, with the shortest sign-on and sign-off that it shows at each "
    "place. Beside a links.csv, an edit here or under [links] takes effect when you import again with these rules."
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
    sign_ons: defaultdict[str, Sample] = field(default_factory=lambda: defaultdict(Sample))
    sign_offs: defaultdict[str, Sample] = field(default_factory=lambda: defaultdict(Sample))
    changes: list[Change] = field(default_factory=list)

    @property
    def places(self) -> dict[str, Place]:
        """A driver may change wherever one takes over or hands over."""
        names = {*self.sign_ons, *self.sign_offs, *(place for change in self.changes for place in change.way)}
        sign_ons, sign_offs = ({name: s.min for name, s in side.items()} for side in (self.sign_ons, self.sign_offs))
        return {name: Place(sign_ons.get(name), sign_offs.get(name)) for name in sorted(names)}

    @property
    def anywhere(self) -> Place:
        """With the shortest of the plan's own, no other duty is charged more for signing on than the plan's are."""
        return Place(min(s.min for s in self.sign_ons.values()), min(s.min for s in self.sign_offs.values()))

    @property
    def place_comments(self) -> Comments:
        comments: dict[tuple[str, ...], str] = {("places",): PLACES_COMMENT}
        for name in self.places:
            sides = (("on", self.sign_ons), ("off", self.sign_offs))
            origins = (f"{word}: {side[name].origin('min')}" for word, side in sides if name in side)
            comments["places", name] = "; ".join(origins)
        return comments


def practice_of(
    elements: Mapping[str, Element], links: Mapping[tuple[str, str], Link], duties: Iterable[tuple[str, Parts]]
) -> Practice:
    practice = Practice()
    for name, parts in duties:
        for part in parts:
            path = [elements[element] for element in part]
            tasks = [position for position, element in enumerate(path) if element.kind == "task"]
            if not tasks:
                continue
            first, last = path[tasks[0]], path[tasks[-1]]
            practice.sign_ons[first.origin].add(max(0, first.start - path[0].start), name)
            practice.sign_offs[last.destination].add(max(0, path[-1].end - last.end), name)
            for before, after in pairwise(tasks):
                between = [links[pair] for pair in pairwise(part[before : after + 1]) if pair in links]
                if any(link.kind == "change" for link in between):
                    way, gap = (path[before].destination, path[after].origin), path[after].start - path[before].end
                    travel = gap - sum(link.rest for link in between)
                    practice.changes.append(Change(name, way, gap, travel, between[-1].travel_after))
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
    closed = [name for name in practice.sign_ons if rules.place(name).sign_on is None]
    closed += [name for name in practice.sign_offs if rules.place(name).sign_off is None]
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
