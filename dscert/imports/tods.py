"""The runs of a TODS data set as a plan, with the instance that it solves."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.instance.collector import collector_paused
from dscert.files.linking.places import Place
from dscert.files.problems import shown, some_of, suggestion, warn
from dscert.files.recipe import Recipe, Source
from dscert.files.rules.reading import RulesFile, parse_rules
from dscert.files.values.times import DAY
from dscert.imports.builder import Builder
from dscert.imports.feeds.feed import Feed
from dscert.imports.feeds.service_day import choose_day, same_services
from dscert.imports.feeds.trips import Timetable, feed_time, whole_number
from dscert.imports.imported import Imported
from dscert.imports.ledger import Ledger
from dscert.imports.plans.assembly import import_plan
from dscert.imports.plans.kinds import Roles, is_waiting
from dscert.imports.plans.run_tasks import RunTasks
from dscert.imports.plans.runs import Event, runs_of
from dscert.imports.settings import ImportSettings, StatedRole
from dscert.model.text import clock_text

_LONGEST_WAIT_OVER_MIDNIGHT = 8 * 3600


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
    settings, feed = settings or ImportSettings(), Feed(sources, with_supplements=True)
    feed.require("run_events")
    ledger = Ledger("event", by_kind=True)
    events = _of_jobs(list(_events(feed, Roles(roles, break_events), ledger)), job_types, feed, ledger)
    timetable = Timetable(feed)
    of_trips = timetable.loads().keys()
    same = same_services(feed, Counter(event.service for event in events), of_trips)
    events = _unwrapped([replace(e, service=same[e.service]) if e.service in same else e for e in events])
    feed.problems.raise_any()
    working = {(event.service, event.run) for event in events if event.role != "break"}
    day = choose_day(
        feed, Counter(service for service, _ in working), "runs", settings.day, settings.services, of_trips
    )
    for event in events:
        if event.service not in day.services:
            ledger.settle(event.key, f"left out, as {day.why_not(event.service)}")
    events = [event for event in events if event.service in day.services]
    runs = runs_of(events, ledger)
    feed.problems.raise_any()

    builder = Builder(feed, day, settings)
    is_export_without_places = all(event.part and not event.record["dscert_places"] for event in events)
    if is_export_without_places and builder.link_rules.places is None:  # so that it comes back as it went
        builder.settings = replace(settings, anywhere=True)
    worked_ids = {event.trip for event in events} & timetable.records.keys()
    other_ids = timetable.ids_of(day.services) - worked_ids
    timetable.leave_out_all_but(day)
    for trip in other_ids:
        timetable.ledger.settle(trip, "left out, as no run works them (--worked-only)")
    trips = timetable.trips(worked_ids if worked_only else worked_ids | other_ids)
    for trip in worked_ids - {trip.id for trip in trips}:
        timetable.ledger.settle(trip, "taken with the times of their runs")
    run_tasks = RunTasks(builder, trips, runs, "run")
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


def listed_places(rules: RulesFile) -> list[tuple[str, Place]]:
    """Those of [places], at any depot."""
    tables = (rules.links, *(depot.links for depot in rules.depots.values()))
    return [place for links in tables if links and links.places for place in links.places.items()]


def _learnt_places(builder: Builder, imported: Imported) -> list[str]:
    given = dict(listed_places(builder.rules_file)).keys() - set(builder.settings.learnt_places)
    return sorted(dict(listed_places(parse_rules(imported.rules_toml or "", "rules.toml"))).keys() - given)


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
        start = event.start + DAY * (0 <= event.start + DAY - before <= _LONGEST_WAIT_OVER_MIDNIGHT)
        end = event.end + DAY * (event.end < start - DAY // 2)
        if end < start:
            message = f"{clock_text(end)} is before the start, {clock_text(start)}"
            event.record.report("end_time", message, "After midnight, hours go on past 24")
        if (start, end) != (event.start, event.end):
            event, wrapped[event.run] = replace(event, start=start, end=end), None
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
