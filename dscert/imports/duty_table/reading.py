"""The events of a duty table's rows, and the plan that they make."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files.collector import collector_paused
from dscert.files.problems import Problems, warn
from dscert.files.table import Table
from dscert.imports.builder import Builder
from dscert.imports.duty_table.columns import MOST_PIECES, Columns, of_piece
from dscert.imports.duty_table.rows import Row, read_rows
from dscert.imports.feeds.feed import Feed, Record
from dscert.imports.feeds.service_day import choose_day
from dscert.imports.imported import Imported
from dscert.imports.ledger import Ledger
from dscert.imports.plans.assembly import import_plan
from dscert.imports.plans.kinds import Roles
from dscert.imports.plans.run_tasks import RunTasks
from dscert.imports.plans.runs import Event, runs_of
from dscert.imports.settings import FIT, ImportSettings, Role
from dscert.model.text import clock_text


@collector_paused()
def import_duties(
    table: str | Path,
    settings: ImportSettings | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    roles: Mapping[str, Role] | None = None,
    break_events: Collection[str] = (),
    split_gap: int | None = None,
) -> Imported:
    """`columns` gives the header for a name, and `roles` says what a kind of event is. Rules are fitted by default."""
    settings, feed, headers = settings or ImportSettings(), Feed.standing_for(Path(table)), Columns(columns or {})
    settings = settings if settings.names_rules else replace(settings, rules=FIT)
    cells = headers.read(Path(table), problems := Problems())
    row_ledger, ledger, changes = Ledger("row"), Ledger("event", by_kind=True), list[str]()
    rows = read_rows(cells, settings.day_start, row_ledger, changes)
    renamed = {} if "type" in (columns or {}) or "kind" in cells else _type_as_kind(rows)

    loads = Counter(service for service, _, _ in {row.run for row in rows})
    day = choose_day(feed, loads, "duties", None, settings.services)
    for row in rows:
        if row.run[0] not in day.services:
            row_ledger.settle(row.index, f"left out, as {day.why_not(row.run[0])}")
    maker = _Events(cells, Roles(roles, break_events), ledger)
    runs = runs_of(maker.of([row for row in rows if row.run[0] in day.services]), ledger)
    problems.raise_any()
    if not runs:
        raise InputError(Problem(cells.file, "holds nothing but breaks", "Check the column of kinds, and --event"))
    if "from" not in cells or "to" not in cells:
        warn("%s lacks a column for from or to, so drivers may change between any two tasks", cells.file)
        runs = [replace(run, work=[replace(event, stops=("", "")) for event in run.work]) for run in runs]
        settings = replace(settings, anywhere=True)

    builder = Builder(feed, day, settings)
    imported = import_plan(builder, runs, RunTasks(builder, [], runs, "").steps, [], split_gap, ledger)
    account = (
        *headers.account(cells.header, renamed),
        *changes,
        *imported.account,
        *row_ledger.lines(),
        *ledger.lines(),
    )
    service = f"service {', '.join(sorted(day.services))} of {len(loads)}; --service chooses" if len(loads) > 1 else ""
    return replace(imported, account=account, day=service)


def _type_as_kind(rows: list[Row]) -> dict[str, str]:
    """A type that varies within a duty is that of its events."""
    if len({(row.run, row.texts["type"]) for row in rows if "type" in row.texts}) <= len(
        {row.run for row in rows if "type" in row.texts}
    ):
        return {}
    for row in rows:
        row.texts["kind"] = row.texts.pop("type", "")
    return {"type": "kind"}


class _Events:
    def __init__(self, table: Table, roles: Roles, ledger: Ledger) -> None:
        self._table, self._roles, self._ledger, self._keys = table, roles, ledger, count()

    def of(self, rows: list[Row]) -> Iterator[Event]:
        by_run = defaultdict[tuple[str, str, str], list[Row]](list)
        for row in rows:
            by_run[row.run].append(row)
        for own in by_run.values():
            events = [event for row in own for event in self._pieces(row)]
            events += self._sign_ons_and_offs(own, [event for event in events if event.role != "break"])
            duty_type = next((row.texts["type"] for row in own if "type" in row.texts), "")
            events.sort(key=lambda event: (event.start, event.end, event.key))
            for number, event in enumerate(events, 1):
                self._ledger.open(event.key, event.kind)
                yield replace(event, sequence=number, duty_type=duty_type)
        self._roles.warn_of_unseen()

    def _event(self, row: Row, columns: tuple[str, str], kind: str, role: Role, stops: tuple[str, str]) -> Event:
        """From the time in one column to that in another."""
        table, (start, end) = self._table, (row.times[column] for column in columns)
        if end < start:
            message = f"{clock_text(end)} is before {table.title(columns[0])}, {clock_text(start)}"
            table.report(row.index, columns[1], message, "Mend one of them; after midnight, hours may go on past 24")
        return Event(
            key=next(self._keys),
            record=Record({}, table.file, table.row_numbers[row.index], table.problems),
            start_column=table.title(columns[0]),
            service=row.run[0],
            run=row.run[1],
            depot=row.run[2],
            sequence=0,
            start=start,
            end=end,
            stops=stops,
            kind=kind,
            role=role,
            is_firm=role == "task",
            piece=row.texts.get("piece", ""),
        )

    def _pieces(self, row: Row) -> Iterator[Event]:
        """A break that lies within one cuts it in two."""
        texts, times, kind = row.texts, row.times, row.texts.get("kind", "")
        role, pause = self._roles.of(kind, True), times.get("break_start")
        has_break = pause is not None and pause != times["break_end"]
        left, rejoined = texts.get("break_from"), texts.get("break_to") or texts.get("break_from")
        for piece in range(1, MOST_PIECES + 1):
            start, end, origin, destination, block = (
                of_piece(n, piece) for n in ("start", "end", "from", "to", "block")
            )
            if start not in times:
                continue
            way = texts.get(origin, ""), texts.get(destination, "")
            stretches = [((start, end), way)]
            if has_break and times[start] < times["break_start"] and times["break_end"] < times[end]:
                before, after = (way[0], left or rejoined or ""), (rejoined or "", way[1])
                stretches = [((start, "break_start"), before), (("break_end", end), after)]
            for columns, stops in stretches:
                yield replace(self._event(row, columns, kind or "piece", role, stops), block=texts.get(block, ""))
        if has_break:
            resumed = "break_report" if "break_report" in times else "break_end"
            yield self._event(row, ("break_start", resumed), "break", "break", (left or "", left or ""))
            if times[resumed] != times["break_end"]:
                yield self._event(row, (resumed, "break_end"), "travel", "supplement", (left or "", rejoined or ""))

    def _sign_ons_and_offs(self, rows: list[Row], work: list[Event]) -> Iterator[Event]:
        """A sign-on lasts until the next work begins, and a sign-off from the last end. Rows may repeat them."""
        stated = {
            (name.startswith("sign_on"), time): (row, name)
            for row in rows
            for name, time in row.times.items()
            if name.startswith("sign")
        }
        for (is_on, time), (row, name) in stated.items():
            if is_on:
                near = min((e for e in work if e.start >= time), key=lambda event: event.start, default=None)
            else:
                near = max((e for e in work if e.end <= time), key=lambda event: event.end, default=None)
            if near is None or any(event.start < time < event.end for event in work):
                message = f"{clock_text(time)} is not {'before' if is_on else 'after'} the work that it belongs to"
                self._table.report(row.index, name, message, "Mend it, or leave it blank")
            elif time != (edge := near.start if is_on else near.end):
                kind, place = ("sign-on", near.stops[0]) if is_on else ("sign-off", near.stops[1])
                event = self._event(row, (name, name), kind, "supplement", (place, place))
                yield replace(event, start=min(time, edge), end=max(time, edge))
