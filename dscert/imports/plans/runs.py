"""A plan's runs, each as events that follow one another."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from dscert.files import size_limits
from dscert.files.problems import some_of, warn
from dscert.fitting.shapes import SHORTEST_MEAL
from dscert.imports.feeds.feed import Record
from dscert.imports.ledger import Ledger
from dscert.imports.plans.kinds import Pay, is_layover
from dscert.imports.settings import Role
from dscert.model.text import natural_order


@dataclass(frozen=True, kw_only=True)
class Event:
    """`key` stands for it in the ledger. Firm events may not overlap each other; the others give way."""

    key: int
    record: Record
    start_column: str
    service: str
    run: str
    sequence: int
    start: int
    end: int
    stops: tuple[str, str]
    kind: str
    role: Role
    is_firm: bool
    block: str = ""
    piece: str = ""
    trip: str = ""
    mid_trip: tuple[str, str] = ("", "")
    part: str = ""
    duty_type: str = ""
    depot: str = ""
    is_driving: bool = True  # of a task off a trip
    is_settled: bool = False  # its role is stated, and not guessed from its kind
    pay: Pay = ""  # of a break, as the source states it
    counts_as_work: bool = False  # a break that no rule may credit
    is_guessed: bool = False  # a break within a task, at a time or a place that the source does not give
    notes: Mapping[str, str] = field(default_factory=dict)  # for its element

    @property
    def is_attended(self) -> bool:
        """A layover in which the driver stays with the vehicle."""
        return self.role == "break" and bool(self.block) and is_layover(self.kind)

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def order(self) -> tuple[int, int, int]:
        return self.start, self.end, self.sequence


@dataclass(frozen=True)
class Run:
    service: str
    id: str
    work: list[Event]
    breaks: list[Event]
    depot: str = ""


def runs_of(events: Iterable[Event], ledger: Ledger) -> list[Run]:
    by_run = defaultdict[tuple[str, str, str], list[Event]](list)
    for event in events:
        by_run[event.service, event.depot, event.run].append(event)
    cut_short: list[str] = []
    order = sorted(by_run, key=_in_order_of_ids)
    runs = [_run(by_run[key], ledger, cut_short) for key in order]
    if cut_short:
        warn("events that overlap other work keep only the time that is free: %s", some_of(cut_short))
    return [run for run in runs if run.work]


def _in_order_of_ids(key: tuple[str, str, str]) -> tuple[str, str, object]:
    service, depot, run = key
    return service, depot, natural_order(run)


def _run(events: list[Event], ledger: Ledger, cut_short: list[str]) -> Run:
    service, name = events[0].service, events[0].run
    if len(events) > size_limits.EVENTS_OF_A_RUN:
        message = f"the run has more than the limit of {size_limits.EVENTS_OF_A_RUN:,} events"
        events[-1].record.report(events[-1].start_column, message, "Give each duty an id of its own")
        return Run(service, name, [], [])
    events.sort(key=lambda event: event.order)
    work = [event for event in events if event.is_firm]
    breaks = [event for event in events if event.role == "break"]
    for before, after in pairwise(work):
        if after.start < before.end:
            what = "trip" if before.trip else "task"
            message = f"the run is still on the {what} of row {before.record.row}"
            after.record.report(after.start_column, message, f"Two {what}s of one run may touch but not overlap")
    others = [event for event in events if not event.is_firm and event.role != "break"]
    start, end = events[0].start, max(event.end for event in events)
    # The short ones go first, so that one which holds them leaves them their time.
    for event in sorted(others, key=lambda event: (event.role != "task", event.length)):
        stretches = list(_free_stretches(event, work + breaks))
        spans_the_run = event.start == start < end == event.end
        if spans_the_run and event.role == "supplement" and len(work) > 1:
            ledger.settle(event.key, "left out, as they span their whole run and would fill its rests")
        elif not stretches:
            ledger.settle(event.key, "left out, as other events fill their time")
        else:
            work = sorted([*work, *stretches], key=lambda event: event.order)
            if stretches != [event]:
                cut_short.append(f"{event.kind} in row {event.record.row}")
    for event in breaks:
        ledger.settle(event.key, "taken as breaks" if work else "left out, as their run has no work")
    return Run(service, name, work, breaks, events[0].depot)


def _free_stretches(event: Event, busy: list[Event]) -> Iterator[Event]:
    overlapping = sorted(
        (other.start, other.end) for other in busy if other.start < event.end and event.start < other.end
    )
    clock = event.start
    for start, end in overlapping:
        if clock < start:
            yield replace(event, start=clock, end=start)
        clock = max(clock, end)
    if clock < event.end or not overlapping:
        yield replace(event, start=clock)


def shortest_unpaid_break(runs: Iterable[Run]) -> int | None:
    """None where a fitted meal of one block covers every break that the plan calls unpaid."""
    shortest, has_several = size_limits.SECONDS, False
    for run in runs:
        unpaid = [event for event in run.breaks if event.pay == "unpaid" and event.start < event.end]
        if run.work[0].part:  # those with none lie between two parts
            unpaid = [event for event in unpaid if event.part]
        shortest = min([shortest, *(event.length for event in unpaid)])
        has_several |= len({event.part for event in unpaid}) < len(unpaid)
    return shortest if has_several or shortest < SHORTEST_MEAL else None
