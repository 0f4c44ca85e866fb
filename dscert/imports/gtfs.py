"""One service day of a GTFS feed as an instance."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.instance.collector import collector_paused
from dscert.files.linking.places import USUAL_PLACE
from dscert.files.problems import some_of
from dscert.files.recipe import Recipe, Source
from dscert.files.rules.depots import depots_by_vehicle
from dscert.imports.builder import Builder, Graph
from dscert.imports.feeds.feed import Feed
from dscert.imports.feeds.service_day import choose_day
from dscert.imports.feeds.trips import Timetable
from dscert.imports.imported import Imported
from dscert.imports.settings import ImportSettings
from dscert.model import Element


@collector_paused()
def import_gtfs(source: str | Path, settings: ImportSettings | None = None) -> Imported:
    """`source` is a zip or a folder."""
    settings = settings or ImportSettings()
    feed = Feed([source], with_supplements=False)
    if settings.fits_rules:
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
    if not settings.guess_blocks and not any(trip.block or trip.id in builder.vehicles.in_seat for trip in trips):
        raise _no_vehicles(feed, timetable.has_headways(trips))
    tasks = [task for trip in builder.with_blocks(trips) for task in builder.tasks.cut(trip).values()]
    graphs = {depot: _graph(builder, depot, share) for depot, share in _by_depot(tasks, builder, feed).items()}
    imported = builder.finish(graphs, builder.rules_file)
    recipe = Recipe("gtfs", [Source.at(source)], settings.recorded(), {}, {"day": day.description})
    return replace(imported, account=tuple(timetable.ledger.lines()), recipe=recipe)


def _no_vehicles(feed: Feed, has_headways: bool) -> InputError:
    if has_headways:
        cause, ways = "every trip is repeated by frequencies.txt, so no block", "Pass"
    else:
        cause, ways = "no block_id", "Add block_id to trips.txt, or pass"
    message = f"{cause} names one vehicle, and it is unknown which trips a driver can stay on for"
    return InputError(Problem(feed.label, message, f"{ways} --guess-blocks to chain each route's trips at their ends"))


def _by_depot(tasks: list[Element], builder: Builder, feed: Feed) -> dict[str, list[Element]]:
    """Each task belongs to the depot at which its vehicle begins. Rules with no depots have one with a blank name."""
    depots = builder.rules_file.depots
    depot_of = depots_by_vehicle(tasks, depots)
    shares = defaultdict[str, list[Element]](list)
    for task in tasks:
        shares[depot_of[task.id] or ""].append(task)
    if depots and "" in shares:
        message = f"the trips {some_of([task.id for task in shares['']])} belong to no depot"
        remedy = "List the places where their blocks begin in a depot's starts_at"
        raise InputError(Problem(feed.label, message, remedy))
    return shares


def _graph(builder: Builder, depot: str, tasks: list[Element]) -> Graph:
    builder = builder.at_depot(builder.rules_file, depot)
    rules = builder.with_settings(replace(builder.link_rules, anywhere=USUAL_PLACE))
    return builder.graph(tasks, builder.stays(tasks), rules)
