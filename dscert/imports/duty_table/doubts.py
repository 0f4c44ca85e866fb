"""Warnings of what no real plan has. Each names what would mend the reading."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

from dscert.files.linking.link_rules import LinkRules
from dscert.files.problems import FEW, some_of, warn
from dscert.fitting.shapes import SHORTEST_SPLIT
from dscert.imports.duty_table.days import LONGEST_ROW
from dscert.imports.duty_table.events import NO_KIND
from dscert.imports.duty_table.rows import Row, by_run
from dscert.imports.plans.kinds import Roles, is_known
from dscert.imports.plans.runs import Event, Run
from dscert.model.text import clock_text, duration_text
from dscert.model.units import HOUR, MINUTE

_LONGEST_TASK = 12 * HOUR
_SHORTEST_TASK = MINUTE
_SHORTEST_DUTY = 20 * MINUTE
_LONGEST_SUPPLEMENT = 2 * HOUR
_SHORTEST_PAUSE = 15 * MINUTE  # that usual rules credit
_QUICK_TURN = 10 * MINUTE
_FREQUENT = 3  # times in a table
_MOST_LISTED = 10  # days or kinds in one warning
_MOST_ROWS_FOR_ALL_KINDS = 20  # in so small a table, every kind is frequent
_READ_THE_TIMES = "Check the times, or say how they are written with --times or --clock"


def warn_of_lengths(runs: Sequence[Run]) -> None:
    events = [event for run in runs for event in run.work]
    tasks = [event for event in events if event.role == "task"]
    if long := [task for task in tasks if task.length > _LONGEST_TASK]:
        warn("tasks last over 12 hours: %s. %s", _listed(long), _READ_THE_TIMES)
    if short := [task for task in tasks if 0 < task.length < _SHORTEST_TASK]:
        warn("tasks last under a minute: %s. %s", _listed(short), _READ_THE_TIMES)
    if slow := [event for event in events if event.role == "supplement" and event.length >= _LONGEST_SUPPLEMENT]:
        remedy = (
            "Check the times, or correct the reading with --column sign_on=, --column sign_off= or --event KIND=ROLE"
        )
        warn("signing on or off, or travel, lasts 2 hours or more: %s. %s", _listed(slow), remedy)
    spreads = [(run.id, run.work[-1].end - run.work[0].start) for run in runs]
    if endless := [name for name, spread in spreads if spread > LONGEST_ROW]:
        remedy = "If the table holds several days or depots, give --column service=HEADER or --column depot=HEADER"
        warn("the duties %s last over 18 hours. %s", some_of(endless), remedy)
    if not short and all(spread < _SHORTEST_DUTY for _, spread in spreads):
        warn("no duty lasts 20 minutes, by the column %r. %s", events[0].start_column, _READ_THE_TIMES)


def _listed(events: Iterable[Event]) -> str:
    texts = [
        f"{clock_text(event.start)}-{clock_text(event.end)} (row {event.record.row}, column {event.start_column})"
        for event in events
    ]
    return some_of(texts, FEW)


def warn_of_similar_ids(rows: Sequence[Row]) -> None:
    for name, what in (("duty", "duties"), ("block", "vehicles")):
        spellings = defaultdict[tuple[str, ...], dict[str, None]](dict)
        for row in rows:
            if name in row.texts:
                spellings[row.run.depot, *_unmarked(row.texts[name])][row.texts[name]] = None
        if alike := [" and ".join(ids) for ids in spellings.values() if len(ids) > 1]:
            message = "in the column %r, ids that differ only by a mark are different %s: %s. If not, spell them alike"
            warn(message, rows[0].table.title(name), what, some_of(alike))


def _unmarked(name: str) -> list[str]:
    """Its words and numbers, without leading zeros or a footnote."""
    plain = re.sub(r"(?<=\w)\s*\(\w\)$|(?<=\d)\.0$", "", name.casefold())
    return re.findall(r"[^\W\d_¹²³⁰-⁹]+|[0-9]+", re.sub(r"^(\D*)0+(?=\d)", r"\1", plain))


def warn_of_torn_duties(rows: Sequence[Row], taken: Iterable[str]) -> None:
    """Rows of one id that run on from each other, though their day or their depot differs."""
    services = set(taken)
    for name, what in (("service", "day"), ("depot", "depot")):
        torn: dict[str, None] = {}
        for _, group in groupby(rows, key=lambda row: row.run._replace(**{name: ""})):
            for before, row in pairwise(group):
                is_near = "to" in before.texts or row.start - before.end < SHORTEST_SPLIT
                runs_on = before.end <= row.start and is_near and before.texts.get("to") == row.texts.get("from")
                if before.run != row.run and runs_on and {before.run.service, row.run.service} & services:
                    torn[row.run.duty] = None
        if torn and name in rows[0].table.naming.names:
            warn(
                "the %s changes within the duties %s, and each is taken for several. If the column %r does not tell "
                "duties apart, pass --column %s=",
                what,
                some_of(torn),
                rows[0].table.title(name),
                name,
            )


def warn_of_other_days(rows: Sequence[Row], taken: Iterable[str]) -> None:
    loads = Counter(run.service for run in by_run(rows))
    if others := [f"{service or 'blank'} ({count})" for service, count in loads.items() if service not in taken]:
        warn(
            "the table has several days%s. Only %s is read, and the duties of %s are left out. Choose with "
            "--service, or pass --column service= if they are one day",
            f" in the column {rows[0].table.title('service')!r}" if "service" in rows[0].table.naming.names else "",
            some_of([service or "the blank one" for service in taken]),
            some_of(others, _MOST_LISTED),
        )


def warn_of_unknown_kinds(runs: Sequence[Run], roles: Roles, title: str) -> None:
    """One with a digit names a route. A rare one matters only if it is not plainly a vehicle's journey."""
    tasks = [event for run in runs for event in run.work if event.role == "task" and event.kind != NO_KIND]
    kinds = defaultdict[str, list[Event]](list)
    for task in tasks:
        if not (task.is_settled or is_known(task.kind) or roles.is_stated(task.kind)):
            kinds[task.kind].append(task)
    doubtful = []
    for kind, events in sorted(kinds.items(), key=lambda item: -len(item[1])):
        is_frequent = len(events) >= _FREQUENT or len(tasks) <= _MOST_ROWS_FOR_ALL_KINDS
        is_journey = all(event.is_driving and event.stops[0] != event.stops[1] for event in events)
        is_route = any(map(str.isdigit, kind)) and all(event.is_driving for event in events)
        if not is_route and (is_frequent or not is_journey):
            taken = "driving" if any(event.is_driving for event in events) else "work with no vehicle"
            doubtful.append(f"{kind} ({len(events)}, taken for {taken})")
    if doubtful:
        remedy = "Say what each is with --event KIND=task, =supplement or =break"
        warn(
            "the column %r has kinds of event that are unknown: %s. %s", title, some_of(doubtful, _MOST_LISTED), remedy
        )


def warn_of_jumps(runs: Sequence[Run], rules: LinkRules) -> None:
    """A vehicle goes on from another place than it came to. Frequent quick turns show two stands of a terminus."""
    blocks = defaultdict[str, list[Event]](list)
    for run in runs:
        for event in (*run.work, *run.breaks):
            if event.block and (event.role != "break" or event.is_attended):
                blocks[event.block].append(event)
    jumps = defaultdict[tuple[str, str], list[tuple[int, Event]]](list)
    for events in blocks.values():
        for before, after in pairwise(sorted(events, key=lambda event: event.order)):
            way = before.stops[1], after.stops[0]
            if all(way) and way[0] != way[1] and before.end <= after.start:
                jumps[way].append((after.start - before.end, after))
    doubtful = []
    for way, found in jumps.items():
        gap, after = min(found, key=lambda jump: jump[0])
        is_terminus = len(found) >= _FREQUENT and gap <= _QUICK_TURN
        if not is_terminus and not (rules.travel_in_blocks and rules.listed(*way) is not None):
            where = f"block {after.block}, row {after.record.row}"
            doubtful.append((gap, f"from {way[0]} to {way[1]} in {duration_text(gap)} ({where})"))
    if doubtful:
        doubtful.sort(key=lambda jump: jump[0] < _SHORTEST_PAUSE)
        warn(
            "vehicles jump %s. If they run empty, that time counts as rest, and may make an illegal duty legal. Add a "
            "row for the empty run, or give its time under [links.travel], or check --column block=HEADER",
            some_of([text for _, text in doubtful], FEW),
        )
