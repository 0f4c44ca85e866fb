"""The runs of run_events.txt, each as events that follow one another."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from dscert.errors import InputError, Problem
from dscert.files import ceilings
from dscert.files.problems import shown, suggestion
from dscert.imports.feed import Feed, Record
from dscert.imports.trips import feed_time, whole_number
from dscert.model.text import clock_text

# TODS leaves event types to the operator, so they are told apart by their words.
_BREAK = re.compile(r"(?<![a-z])(break|meal|lunch|rest|layover|split|swing|unpaid)s?(?![a-z])|pause", re.IGNORECASE)
_PERSONAL = re.compile(r"(?<![a-z])(sign|report|clock|check|turn.?in|travel|walk)", re.IGNORECASE)
_DRIVING = re.compile(r"driv|operat|deadhead|pull|directed", re.IGNORECASE)


@dataclass(frozen=True)
class Event:
    start: int
    end: int
    sequence: int
    record: Record

    @property
    def order(self) -> tuple[int, int, int]:
        return self.start, self.end, self.sequence

    @property
    def stops(self) -> tuple[str, str]:
        return self.record["start_location"], self.record["end_location"]

    @property
    def is_vehicle_work(self) -> bool:
        """Work that someone must do under any plan, unlike signing on or getting to a relief point."""
        kind = self.record["event_type"]
        return not _PERSONAL.search(kind) and bool(self.record["block_id"] or _DRIVING.search(kind))


@dataclass(frozen=True)
class Run:
    service: str
    id: str
    work: list[Event]
    breaks: list[Event]


def read_runs(feed: Feed, job_types: Collection[str], break_events: Collection[str]) -> list[Run]:
    records = feed.records("run_events")
    jobs = {record["job_type"].casefold(): record["job_type"] for record in records if record["job_type"]}
    for job in job_types:
        if job.casefold() not in jobs:
            raise InputError(Problem(feed.label, f"has no job type {shown(job)}", suggestion(job, jobs.values())))
    events = defaultdict[tuple[str, str], list[Event]](list)
    for record in records:
        start, end = record.parse("start_time", feed_time), record.parse("end_time", feed_time)
        sequence, run = record.parse("event_sequence", whole_number), record.parse("run_id", str)
        if start is None or end is None or sequence is None or run is None:
            continue
        if end < start:
            message = f"{clock_text(end)} is before the start, {clock_text(start)}"
            record.report("end_time", message, "After midnight, hours go on past 24")
        else:
            events[record["service_id"], run].append(Event(start, end, sequence, record))
    wanted, break_types = {job.casefold() for job in job_types}, {kind.casefold() for kind in break_events}
    runs = [
        _run(service, name, own, break_types)
        for (service, name), own in sorted(events.items())
        if not wanted or any(event.record["job_type"].casefold() in wanted for event in own)
    ]
    feed.problems.raise_any()
    return [run for run in runs if run.work]


def _run(service: str, name: str, events: list[Event], break_types: Collection[str]) -> Run:
    """Events with no trip may overlap anything, and keep only the time that is still free."""
    if len(events) > ceilings.EVENTS_OF_A_RUN:
        message = f"the run has more than the limit of {ceilings.EVENTS_OF_A_RUN:,} events"
        events[-1].record.report("run_id", message, "Give each duty a run_id of its own")
        return Run(service, name, [], [])
    events.sort(key=lambda event: event.order)
    work = [event for event in events if event.record["trip_id"]]
    for before, after in pairwise(work):
        if after.start < before.end:
            message = f"the run is still on the trip of row {before.record.row}"
            after.record.report("start_time", message, "Two trips of one run may touch but not overlap")
    breaks, others = list[Event](), list[Event]()
    for event in (event for event in events if not event.record["trip_id"]):
        kind = event.record["event_type"]
        (breaks if kind.casefold() in break_types or _BREAK.search(kind) else others).append(event)
    for event in sorted(others, key=lambda event: not event.is_vehicle_work):
        work = sorted([*work, *_free_stretches(event, work + breaks)], key=lambda event: event.order)
    return Run(service, name, work, breaks)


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
