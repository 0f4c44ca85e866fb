"""One service day of a GTFS feed as an instance."""

from dataclasses import replace
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.instance.collector import collector_paused
from dscert.files.recipe import Recipe, Source
from dscert.imports.builder import Builder
from dscert.imports.feeds.feed import Feed
from dscert.imports.feeds.service_day import choose_day
from dscert.imports.feeds.trips import Timetable
from dscert.imports.imported import Imported
from dscert.imports.settings import FIT, ImportSettings


@collector_paused()
def import_gtfs(source: str | Path, settings: ImportSettings | None = None) -> Imported:
    """`source` is a zip or a folder."""
    settings, feed = settings or ImportSettings(), Feed([source], with_supplements=False)
    if settings.rules == FIT:
        raise InputError(Problem("--rules fit", "needs a plan, and a GTFS feed holds none", "Name a preset or a file"))
    feed.require("trips")
    feed.require("stop_times")
    timetable = Timetable(feed)
    day = choose_day(feed, timetable.loads(), "trips", settings.day, settings.services)
    builder = Builder(feed, day, settings)
    timetable.leave_out_all_but(day)
    if not (trips := timetable.trips(timetable.ids_of(day.services), settings.day_start)):
        message = f"no trip has times at two stops ({day.description})"
        raise InputError(Problem(feed.label, message, "Check stop_times.txt; on-demand service cannot be imported"))
    if not settings.guess_blocks and not any(trip.block or trip.id in builder.in_seat for trip in trips):
        cause = (
            "every trip is repeated by frequencies.txt, so no block" if timetable.has_headways(trips) else "no block_id"
        )
        message = f"{cause} names one vehicle, and it is unknown which trips a driver can stay on for"
        ways = "Pass" if timetable.has_headways(trips) else "Add block_id to trips.txt, or pass"
        raise InputError(
            Problem(feed.label, message, f"{ways} --guess-blocks to chain each route's trips at their ends")
        )
    tasks = [task for trip in builder.with_blocks(trips) for task in builder.cut(trip).values()]
    imported = builder.timetable(tasks)
    recipe = Recipe("gtfs", [Source.at(source)], settings.recorded(), {}, {"day": day.description})
    return replace(imported, account=tuple(timetable.ledger.lines()), recipe=recipe)
