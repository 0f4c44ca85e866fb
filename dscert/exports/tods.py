"""A plan as TODS run events."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from dscert.exports.notes import Notes, read_notes, require_plan
from dscert.files import read_solution
from dscert.files.instance.folder import read_instance_files
from dscert.files.instance.reading import instance_of
from dscert.files.problems import some_of, warn
from dscert.files.storage.folders import replace_files
from dscert.files.tables.cells import csv_text, is_formula
from dscert.legality import Credit, evaluate
from dscert.legality.segments import rest_of
from dscert.model import Column, Element, Instance, Link

_EVENT_COLUMNS = (
    *("service_id", "run_id", "event_sequence", "piece_id", "block_id", "job_type", "event_type", "trip_id"),
    *("start_location", "start_time", "start_mid_trip", "end_location", "end_time", "end_mid_trip"),
    *("dscert_duty_type", "dscert_part", "dscert_places"),
)
_FEED_IDS = ("service_id", "block_id", "trip_id", "start_location", "end_location")
_CALENDAR_COLUMNS = ("service_id", "date", "exception_type")

_SEQUENCE_STEP = 10  # leaves room for events that are added by hand

Cells = dict[str, str]


def export_tods(
    instance_folder: str | Path, solution_folder: str | Path, output: str | Path, force: bool = False
) -> int:
    """Writes run_events.txt and the calendar supplement that dates it. Returns the number of runs."""
    files = read_instance_files(Path(instance_folder))
    instance = instance_of(files)
    has_places = "yes" if files.rules_file.links and files.rules_file.links.places else ""
    solution = read_solution(solution_folder, instance)
    require_plan(solution, solution_folder)
    notes = read_notes(Path(instance_folder), instance.elements)
    day = min((note["service_date"] for note in notes.values() if note["service_date"]), default="").replace("-", "")
    services = (note["service_id"] for note in notes.values() if note["service_id"])
    service = f"runs-{day}" if day else min(services, default="runs")
    runs = [column for column in solution.columns if column.value]
    events = [
        {"service_id": service, "event_sequence": str(_SEQUENCE_STEP * number), "dscert_places": has_places, **event}
        for run in runs
        for number, event in enumerate(_events(instance, run, notes), 1)
    ]
    if early := list(dict.fromkeys(event["run_id"] for event in events if event["start_time"].startswith("-"))):
        warn("the runs %s start before 0:00. GTFS has no such times, so they are written with a minus", some_of(early))
    feed_ids = _FEED_IDS if any(note["trip_id"] for note in notes.values()) else ()
    _warn_of_cells(events, feed_ids)
    texts = {"run_events.txt": csv_text(_EVENT_COLUMNS, events, _EVENT_COLUMNS[:-1], feed_ids)}
    if day:
        added = dict(zip(_CALENDAR_COLUMNS, (service, day, "1"), strict=True))
        texts["calendar_dates_supplement.txt"] = csv_text(_CALENDAR_COLUMNS, [added], _CALENDAR_COLUMNS)
    replace_files(Path(output), texts, force)
    return len(runs)


def _warn_of_cells(events: list[Cells], feed_ids: Sequence[str]) -> None:
    if formulas := {cell: None for event in events for name in feed_ids if is_formula(cell := event.get(name, ""))}:
        warn(
            "the feed's ids %s must stay as they are, and a spreadsheet would take them for formulas", some_of(formulas)
        )
    if nowhere := {
        event["run_id"]: None for event in events if not (event["start_location"] and event["end_location"])
    }:
        warn(
            "TODS needs a stop for each event. The runs %s have blanks: give their tasks from and to", some_of(nowhere)
        )


def _events(instance: Instance, run: Column, notes: Notes) -> Iterator[Cells]:
    """One for each element, and between two, for a break that is credited and for travel that follows a rest."""
    creditings, piece = evaluate(instance, run.duty).parts, 0
    for index, part in enumerate(run.duty.parts):
        common = {
            "run_id": run.id,
            "job_type": "Operator",
            "dscert_duty_type": run.duty.type,
            "dscert_part": str(index + 1),
        }
        breaks = creditings[index].credits if creditings else ()
        stops = _stops(instance, part, notes)
        for before, name in pairwise(("", *part)):
            element, link = instance.elements[name], instance.links.get((before, name))
            event = _element_event(element, notes[name], stops[name])
            if link:
                gap = _gap_events(instance, link, breaks, (stops[before][1], stops[name][0]))
                yield from (common | between for between in gap)
            if link is None or link.kind == "change":
                piece += 1
            yield common | event | {"piece_id": f"{run.id}-{piece}" if element.kind == "task" else ""}


def _gap_events(instance: Instance, link: Link, breaks: Sequence[Credit], way: tuple[str, str]) -> Iterator[Cells]:
    left, due = instance.elements[link.source].end, instance.elements[link.target].start
    rest = rest_of(instance, link)
    place = way[0] if link.travel_after else way[1]

    def event(kind: str, times: tuple[int, int], origin: str, destination: str) -> Cells:
        places = {"start_location": origin, "end_location": destination}
        return {"event_type": kind, "start_time": _time(times[0]), "end_time": _time(times[1])} | places

    if link.travel_after and left < rest.start:
        yield event("Travel", (left, rest.start), way[0], place)
    if link.rest and rest in ((credit.start, credit.end) for credit in breaks):
        yield event("Break", rest, place, place)
    if link.travel_after:
        yield event("Travel", (rest.end, due), place, way[1])


def _stops(instance: Instance, part: Sequence[str], notes: Notes) -> dict[str, tuple[str, str]]:
    """A supplement with no stop of its own is at that of the task beside it. Its place may be a station, not a stop."""
    stops = {}
    for name in part:
        element, note = instance.elements[name], notes[name]
        if element.kind == "task" or note["start_stop"] or element.origin != element.destination:
            stops[name] = note["start_stop"] or element.origin, note["end_stop"] or element.destination
    for order, side in ((part, 1), (part[::-1], 0)):
        for beside, name in pairwise(order):
            element = instance.elements[beside]
            is_there = instance.elements[name].origin in ("", (element.origin, element.destination)[side])
            if name not in stops and beside in stops and is_there:
                stops[name] = (stops[beside][side],) * 2
    return {name: stops.get(name, (instance.elements[name].origin,) * 2) for name in part}


def _element_event(element: Element, note: Mapping[str, str], stops: tuple[str, str]) -> Cells:
    is_task = element.kind == "task"

    return {
        "block_id": element.block if is_task else "",
        "event_type": note["event_type"] or _usual_type(element),
        "start_location": stops[0],
        "start_time": _time(element.start),
        "end_location": stops[1],
        "end_time": _time(element.end),
    } | {column: note[column] for column in ("trip_id", "start_mid_trip", "end_mid_trip")}


def _usual_type(element: Element) -> str:
    if element.kind == "task":
        return "Operator"
    if element.can_start:
        return "Sign-on"
    return "Sign-off" if element.can_end else "Other"


def _time(seconds: int) -> str:
    minutes, second = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{second:02}"
