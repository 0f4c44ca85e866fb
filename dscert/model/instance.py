"""Elements, the links between them, and the rows of the master problem."""

import heapq
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Literal, Self

from dscert.model.duty_types import DutyType
from dscert.model.rules import Rules

SIGN_ON, SIGN_OFF, LAYOVER = "-on", "-off", "-layover"
"""What follows a task's id in the ids of the supplements that are made for it."""

IN_FULL = "-full"
"""What follows the id of a sign-on or sign-off that may be too short, in the id of one that is not."""

SUPPLEMENT_SUFFIXES = (SIGN_ON, SIGN_OFF, LAYOVER, SIGN_ON + IN_FULL, SIGN_OFF + IN_FULL)

Cover = Literal["once", "at_least_once", "optional"]

ANYWHERE = 0b111
"""Position logic is a bit mask over the counts 0, 1 and 2+."""


def position_bit(count: int) -> int:
    return 1 << min(count, 2)


@dataclass(frozen=True, slots=True)
class Element:
    """A task or a supplement. Neither `rest` nor `driving` exceeds its length."""

    id: str
    start: int
    end: int
    kind: Literal["task", "supplement"] = "task"
    cover: Cover = "once"
    rest: int = 0
    driving: int = 0
    cost: Fraction = Fraction(0)
    can_start: bool = True
    can_end: bool = True
    duty_types: frozenset[str] | None = None  # None: all
    parts_before: int = ANYWHERE
    parts_after: int = ANYWHERE
    pieces_before: int = ANYWHERE
    pieces_after: int = ANYWHERE
    block: str = ""
    origin: str = ""
    destination: str = ""
    route: str = field(default="", compare=False)  # in the hash only where a rule names routes

    @property
    def is_layover(self) -> bool:
        """Whether it is the wait with a vehicle, of a driver who then leaves it."""
        return self.kind == "supplement" and self.id.endswith(LAYOVER)

    @property
    def is_with_vehicle(self) -> bool:
        """Whether it is a task or a layover, and not signing on, signing off or the way to either."""
        return self.kind == "task" or self.is_layover

    @property
    def task_id(self) -> str:
        """Its id, or for a layover that of the task which it follows."""
        return self.id.removesuffix(LAYOVER) if self.is_layover else self.id

    def admits(self, duty_type: str) -> bool:
        return self.duty_types is None or duty_type in self.duty_types


@dataclass(frozen=True, slots=True)
class Link:
    """`target` may follow `source`. The gap between them is work, `rest`, and `travel_after` of work.

    Under `linked_parts` it may also lead from one part to the next, and a `split` link does nothing else.
    """

    source: str
    target: str
    kind: Literal["stay", "change", "split"]
    rest: int
    cost: Fraction = Fraction(0)
    duty_types: frozenset[str] | None = None
    travel_after: int = 0
    assumed: bool = False  # its time is a guess. The bound counts it, and a new plan does without it; in no hash

    def admits(self, duty_type: str) -> bool:
        return self.duty_types is None or duty_type in self.duty_types

    def may_split(self, duty_type: DutyType) -> bool:
        return duty_type.linked_parts and self.rest > 0 and duty_type.part_gap.allows(self.rest)


@dataclass(frozen=True, slots=True)
class Row:
    """The limits of one row of the master problem: an element's cover or a base constraint."""

    min: Fraction | None
    max: Fraction | None

    def allows(self, activity: Fraction | int) -> bool:
        return (self.min is None or activity >= self.min) and (self.max is None or activity <= self.max)


_COVER_ROWS = {"once": Row(Fraction(1), Fraction(1)), "at_least_once": Row(Fraction(1), None)}


@dataclass(frozen=True)
class Instance:
    """Make one with `build`. Its order depends on content alone, and every link leads forward in `elements`."""

    elements: Mapping[str, Element]
    links: Mapping[tuple[str, str], Link]
    rules: Rules
    link_warnings: tuple[str, ...] = field(default=(), compare=False)  # for whoever reads a bound; in no hash
    from_plan: bool = field(default=False, compare=False)  # its places were read off a plan; in no hash

    @classmethod
    def build(cls, elements: Iterable[Element], links: Iterable[Link], rules: Rules) -> Self:
        """Raises `graphlib.CycleError` if links between elements of no length form a cycle."""
        by_id = {element.id: element for element in elements}
        all_links = list(links)
        ordered = {name: by_id[name] for name in _time_order(by_id, all_links)}
        rank = {name: position for position, name in enumerate(ordered)}
        all_links.sort(key=lambda link: (rank[link.source], rank[link.target]))
        return cls(ordered, {(link.source, link.target): link for link in all_links}, rules).under(rules)

    def under(self, rules: Rules) -> Self:
        types = dict(sorted(rules.duty_types.items()))
        bases = dict(sorted(rules.base_constraints.items()))
        return replace(self, rules=replace(rules, duty_types=types, base_constraints=bases))

    @cached_property
    def rows(self) -> Mapping[str, Row]:
        rows = {
            name: _COVER_ROWS[element.cover] for name, element in self.elements.items() if element.cover != "optional"
        }
        return rows | {name: Row(base.min, base.max) for name, base in self.rules.base_constraints.items()}

    @cached_property
    def links_from(self) -> Mapping[str, list[Link]]:
        outgoing: dict[str, list[Link]] = {name: [] for name in self.elements}
        for link in self.links.values():
            outgoing[link.source].append(link)
        return outgoing


def _time_order(elements: Mapping[str, Element], links: list[Link]) -> list[str]:
    """Ids by start, end and id. Only links between simultaneous elements of no length can ask for another order."""
    sorter = TopologicalSorter[str](dict.fromkeys(elements, ()))
    for link in links:
        if elements[link.source].start == elements[link.target].end:
            sorter.add(link.target, link.source)
    sorter.prepare()
    ready: list[tuple[int, int, str]] = []
    order = []
    while sorter.is_active():
        for name in sorter.get_ready():
            heapq.heappush(ready, (elements[name].start, elements[name].end, name))
        _, _, earliest = heapq.heappop(ready)
        order.append(earliest)
        sorter.done(earliest)
    return order
