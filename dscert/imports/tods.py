"""The runs of a TODS data set as a plan, with the instance that it solves."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.instance.collector import collector_paused
from dscert.files.problems import shown, some_of, suggestion, warn
from dscert.files.recipe import Recipe, Source
from dscert.files.rules.reading import parse_rules
from dscert.imports.builder import Builder
from dscert.imports.feeds.feed import Feed
from dscert.imports.feeds.service_day import ServiceDay, choose_day, same_services
from dscert.imports.feeds.trips import Timetable, Trip, feed_time, whole_number
from dscert.imports.imported import Imported
from dscert.imports.ledger import Ledger
from dscert.imports.plans.assembly import import_plan
from dscert.imports.plans.kinds import Roles, is_waiting
from dscert.imports.plans.run_tasks import RunTasks
from dscert.imports.plans.runs import Event, runs_of
from dscert.imports.settings import ImportSettings, StatedRole
from dscert.model.text import clock_text
from dscert.model.units import DAY, HOUR

_LONGEST_WAIT_OVER_MIDNIGHT = 8 * HOUR


@collector_paused()
def import_tods(
    sources: Iterable[str | Path],
    settings: ImportSettings | None = None,
    *,
    job_types: Collection[str] = (),
    break_events: Collection[str] = (),
    split_gap: int | None = None,
    worked_only: bool = False,
    roles: Mapping[str, StatedRole] | None = None,
) -> Imported:
    """`sources` are the zips, folders or files that between them hold run_events.txt, the feed and its supplements."""
    sources = list(sources)
    settings = settings or ImportSettings()
    feed = Feed(sources, with_supplements=True)
    feed.require("run_events")
    ledger = Ledger("event", by_kind=True)
    events = list(_events(feed, Roles(roles, break_events), ledger))
    events = _of_jobs(events, job_types, feed, ledger)
    timetable = Timetable(feed)
    day, events = _one_day(events, feed, timetable, settings, ledger)
    runs = runs_of(events, ledger)
    feed.problems.raise_any()

    builder = Builder(feed, day, settings)
    is_export_without_places = all(event.part and not event.record["dscert_places"] for event in events)
    if is_export_without_places:
        builder.learn_no_places()  # so that it comes back as it went
    run_tasks = RunTasks(builder, _trips(timetable, day, events, worked_only), runs, "run")
    unworked = [] if worked_only else run_tasks.unworked
    if unworked:
        warn("no run works the tasks %s. --worked-only leaves them out", some_of([task.id for task in unworked]))
    imported = import_plan(builder, runs, run_tasks.steps, unworked, split_gap, ledger)
    arguments = {
        "job_types": list(job_types),
        "break_events": list(break_events),
        "split_gap": split_gap,
        "worked_only": worked_only,
        "roles": dict(roles or {}),
    }
    choices = {"day": day.description, "learnt_places": _learnt_places(builder, imported)}
    recipe = Recipe("tods", list(map(Source.at, sources)), settings.recorded(), arguments, choices)
    return replace(imported, account=(*imported.account, *timetable.ledger.lines(), *ledger.lines()), recipe=recipe)


def _one_day(
    events: list[Event], feed: Feed, timetable: Timetable, settings: ImportSettings, ledger: Ledger
) -> tuple[ServiceDay, list[Event]]:
    """The day to import, and its events."""
    with_trips = timetable.loads().keys()
    same = same_services(feed, Counter(event.service for event in events), with_trips)
    events = [replace(event, service=same[event.service]) if event.service in same else event for event in events]
    events = _unwrapped(events)
    feed.problems.raise_any()
    working = {(event.service, event.run) for event in events if event.role != "break"}
    runs_of_services = Counter(service for service, _ in working)
    day = choose_day(feed, runs_of_services, "runs", settings.day, settings.services, with_trips)
    for event in events:
        if event.service not in day.services:
            ledger.settle(event.key, f"left out, as {day.why_not(event.service)}")
    return day, [event for event in events if event.service in day.services]


def _trips(timetable: Timetable, day: ServiceDay, events: list[Event], worked_only: bool) -> list[Trip]:
    """The trips that the runs work, whatever their service, and the day's others."""
    worked_ids = {event.trip for event in events} & timetable.records.keys()
    other_ids = timetable.ids_of(day.services) - worked_ids
    timetable.leave_out_all_but(day)
    for trip in other_ids:  # those that are taken are settled again
        timetable.ledger.settle(trip, "left out, as no run works them (--worked-only)")
    trips = timetable.trips(worked_ids if worked_only else worked_ids | other_ids)
    for trip in worked_ids - {trip.id for trip in trips}:
        timetable.ledger.settle(trip, "taken with the times of their runs")
    return trips


def _learnt_places(builder: Builder, imported: Imported) -> list[str]:
    """The places of the written rules that the user did not list."""
    given = {name for name, _ in builder.rules_file.listed_places} - set(builder.settings.learnt_places)
    written = {name for name, _ in parse_rules(imported.rules_toml or "", "rules.toml").listed_places}
    return sorted(written - given)


def _events(feed: Feed, roles: Roles, ledger: Ledger) -> Iterator[Event]:
    for key, record in enumerate(feed.records("run_events")):
        start, end = record.parse("start_time", feed_time), record.parse("end_time", feed_time)
        sequence, run = record.parse("event_sequence", whole_number), record.parse("run_id", str)
        if start is None or end is None or sequence is None or run is None:
            continue
        kind, trip, block = record["event_type"], record["trip_id"], record["block_id"]
        ledger.open(key, kind)
        yield Event(
            key=key,
            record=record,
            start_column="start_time",
            service=record["service_id"],
            run=run,
            sequence=sequence,
            start=start,
            end=end,
            stops=(record["start_location"], record["end_location"]),
            kind=kind,
            role="task" if trip else roles.of(kind, bool(block), bool(block)),
            is_firm=bool(trip),
            is_driving=not is_waiting(kind),
            block=block,
            piece=record["piece_id"],
            trip=trip,
            mid_trip=(record["start_mid_trip"], record["end_mid_trip"]),
            part=record["dscert_part"],
            duty_type=record["dscert_duty_type"],
        )
    feed.problems.raise_any()
    roles.warn_of_unseen()


def _unwrapped(events: list[Event]) -> list[Event]:
    """A time that falls far back from the one before it in its run lies after midnight."""
    latest: dict[tuple[str, str], int] = {}
    moved, wrapped = [], dict[str, None]()
    for event in sorted(events, key=lambda event: event.sequence):
        before = latest.get((event.service, event.run), event.start)
        # A sequence need not rise with the time, so a fall counts only if the day's turn leaves a short wait.
        start, end = event.start, event.end
        if 0 <= start + DAY - before <= _LONGEST_WAIT_OVER_MIDNIGHT:
            start += DAY
        if end < start - DAY // 2:
            end += DAY
        if end < start:
            message = f"{clock_text(end)} is before the start, {clock_text(start)}"
            event.record.report("end_time", message, "After midnight, hours go on past 24")
        if (start, end) != (event.start, event.end):
            event = replace(event, start=start, end=end)
            wrapped[event.run] = None
        latest[event.service, event.run] = start
        moved.append(event)
    if wrapped:
        warn("times that wrap at midnight go on past 24:00, in the runs %s", some_of(wrapped))
    return moved


def _of_jobs(events: list[Event], job_types: Collection[str], feed: Feed, ledger: Ledger) -> list[Event]:
    """The events of the runs that have one of these jobs at any time."""
    if not job_types:
        return events
    jobs = {job.casefold(): job for event in events if (job := event.record["job_type"])}
    for job in job_types:
        if job.casefold() not in jobs:
            raise InputError(Problem(feed.label, f"has no job type {shown(job)}", suggestion(job, jobs.values())))
    wanted = {job.casefold() for job in job_types}
    runs = {(event.service, event.run) for event in events if event.record["job_type"].casefold() in wanted}
    for event in events:
        if (event.service, event.run) not in runs:
            ledger.settle(event.key, "left out, as their run has another --job-type")
    return [event for event in events if (event.service, event.run) in runs]
