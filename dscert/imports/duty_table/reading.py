"""From a table of duties to an instance and its plan, step by step."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from dscert.errors import InputError, Problem
from dscert.files.instance.collector import collector_paused
from dscert.files.problems import Problems, shown, suggestion, warn
from dscert.files.recipe import Recipe, Source
from dscert.files.storage.disk import read_bytes
from dscert.imports.builder import Builder
from dscert.imports.duty_table import days, doubts
from dscert.imports.duty_table.columns import Columns
from dscert.imports.duty_table.events import events_of
from dscert.imports.duty_table.figures import compare_with_table
from dscert.imports.duty_table.finding import DutyTable, find_tables
from dscert.imports.duty_table.grids import Grid, read_grids
from dscert.imports.duty_table.header_rows import rating
from dscert.imports.duty_table.layout import layout_of
from dscert.imports.duty_table.row_days import take_from_day_columns, take_from_titles
from dscert.imports.duty_table.row_times import Notations, complete, read_times
from dscert.imports.duty_table.rows import Row, by_run, fill_down, rows_of, spell_alike
from dscert.imports.duty_table.twelve_hours import read_twelve_hour_clock
from dscert.imports.duty_table.unread import warn_of_unread
from dscert.imports.duty_table.vehicles import with_blocks_apart
from dscert.imports.duty_table.working_rows import with_work
from dscert.imports.feeds.feed import Feed
from dscert.imports.feeds.service_day import ServiceDay, choose_day
from dscert.imports.imported import Imported
from dscert.imports.ledger import Ledger
from dscert.imports.plans.assembly import import_plan
from dscert.imports.plans.kinds import Roles
from dscert.imports.plans.run_tasks import RunTasks
from dscert.imports.plans.runs import Event, Run, runs_of
from dscert.imports.settings import FIT, ImportSettings, Notation, StatedRole
from dscert.presets.loading import load_rules

if TYPE_CHECKING:
    import pandas as pd


@collector_paused()
def import_duties(
    table: "str | Path | pd.DataFrame",
    settings: ImportSettings | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    roles: Mapping[str, StatedRole] | None = None,
    break_events: Collection[str] = (),
    split_gap: int | None = None,
    sheets: str | Sequence[str] = (),
    times: Notation | None = None,
    lengths: Notation | None = None,
    clock: Literal[12, 24] | None = None,
) -> Imported:
    """`columns` gives the header for a name, and `roles` says what a kind of event is. Rules are fitted by default.

    `times` and `lengths` say what plain numbers stand for, and `clock` the hours of one with no AM or PM.
    """
    sheets = [sheets] if isinstance(sheets, str) else list(sheets)
    settings = settings or ImportSettings()
    settings = settings if settings.names_rules else replace(settings, rules=FIT)
    _require_choices(times=(times, get_args(Notation)), lengths=(lengths, get_args(Notation)), clock=(clock, (12, 24)))
    arguments = {
        "columns": dict(columns or {}),
        "roles": dict(roles or {}),
        "split_gap": split_gap,
        "break_events": list(break_events),
        "sheets": sheets,
        "times": times,
        "lengths": lengths,
        "clock": clock,
    }
    headers, kinds = Columns(columns or {}), Roles(roles, break_events)
    account: list[str] = []
    row_ledger, ledger = Ledger("row"), Ledger("event", by_kind=True)

    grids, sources = _grids(table, sheets, headers, account)
    feed = Feed.standing_for(sources[0].path if sources else Path(grids[0].file))
    tables = [found for grid in grids for found in find_tables(grid, headers, row_ledger)]
    _account_for_columns(tables, account)
    all_rows = _read_rows(tables, headers, Notations(times, lengths), clock, feed.problems, row_ledger, account)
    _settle_days(all_rows, headers, settings, account)
    day, rows = _one_day(all_rows, feed, settings, row_ledger)

    placeless = next((table for table in tables if not table.naming.has_places), None)
    builder = Builder(feed, day, replace(settings, anywhere=True) if placeless else settings)
    events = events_of(rows, kinds, _pays_by_rest(builder, rows), builder.settings.anywhere, ledger)
    feed.problems.raise_any()
    if placeless:
        warn("%s lacks a column for from or to, so drivers may change between any two tasks", placeless.grid.file)
        events = list(map(_without_places, events))
    runs = runs_of(with_blocks_apart(events, account), ledger)
    _warn_of_rows(rows, headers)  # before any error, which they may explain
    feed.problems.raise_any()
    if not runs:
        raise InputError(Problem(feed.label, "holds nothing but breaks", "Check the column of kinds, and --event"))
    _warn_of_runs(runs, kinds, rows[0].table.title("kind"), builder)

    steps = RunTasks(builder, [], runs, "").steps
    imported = import_plan(builder, runs, steps, [], split_gap, ledger)
    account += [*compare_with_table(imported, runs, rows), *imported.account, *row_ledger.lines(), *ledger.lines()]
    choices = {
        "sheets": [grid.sheet for grid in grids if grid.sheet],
        "services": sorted(day.services) if day.description else [],
        "columns": {name: tables[0].title(name) for name in tables[0].naming.names if name},
    }
    assert imported.solution
    layout = layout_of(rows, runs, steps, imported.solution.columns)
    recipe = Recipe("duties", sources, settings.recorded(), arguments, choices, layout.recorded() if layout else {})
    return replace(imported, account=tuple(account), recipe=recipe)


def _require_choices(**arguments: tuple[object, Sequence[object]]) -> None:
    for name, (value, choices) in arguments.items():
        if value is not None and value not in choices:
            remedy = suggestion(str(value), [str(choice) for choice in choices])
            raise InputError(Problem(f"--{name}", f"unknown value {shown(str(value))}", remedy))


def _grids(
    table: object, sheets: Sequence[str], headers: Columns, account: list[str]
) -> tuple[list[Grid], list[Source]]:
    if not isinstance(table, str | PathLike):
        from dscert.imports.duty_table.frames import grid_of_frame

        return [grid_of_frame(table)], []
    data = read_bytes(path := Path(table))
    return read_grids(data, str(path), sheets, partial(rating, headers), account), [Source.holding(path, data)]


def _account_for_columns(tables: Sequence[DutyTable], account: list[str]) -> None:
    for lines in dict.fromkeys(tuple(table.naming.account()) for table in tables):
        account += lines
    for guess in dict.fromkeys(guess for table in tables for guess in table.naming.guesses):
        warn("%s", guess)


def _read_rows(
    tables: Sequence[DutyTable],
    headers: Columns,
    notations: Notations,
    clock: int | None,
    problems: Problems,
    ledger: Ledger,
    account: list[str],
) -> list[Row]:
    """Those that hold work, with every time known but for the turn of midnight."""
    rows = rows_of(tables, problems, account)
    clocks = read_times(rows, notations, account)
    problems.raise_any()
    for of_table in _by_table(rows):
        fill_down(of_table, account)
    take_from_titles([row for row in rows if row.times], headers.given, account)
    rows = with_work(rows, ledger)
    account += spell_alike(rows)
    read_twelve_hour_clock(rows, clocks, clock, account)
    for row in rows:
        complete(row)
    problems.raise_any()
    if clocks.has_dates and rows and "service" not in headers.given:
        days.split_by_dates(rows)
    return rows


def _settle_days(rows: Sequence[Row], headers: Columns, settings: ImportSettings, account: list[str]) -> None:
    if "service" not in headers.given:
        for of_table in _by_table(rows):
            take_from_day_columns(of_table, settings.services)
    days.unwrap_midnight(rows, settings.day_start, account)


def _one_day(rows: Sequence[Row], feed: Feed, settings: ImportSettings, ledger: Ledger) -> tuple[ServiceDay, list[Row]]:
    """The day has a description only if the table has others."""
    loads = Counter(run.service for run in by_run(rows))
    day = choose_day(feed, loads, "duties", None, settings.services)
    for row in rows:
        if row.run.service not in day.services:
            ledger.settle(row.line.key, f"left out, as {day.why_not(row.run.service)}")
    if not settings.services:
        doubts.warn_of_other_days(rows, day.services)
    doubts.warn_of_torn_duties(rows, day.services)
    description = f"service {', '.join(sorted(day.services))} of {len(loads)}; --service chooses"
    taken = [row for row in rows if row.run.service in day.services]
    return replace(day, description=description if len(loads) > 1 else ""), taken


def _by_table(rows: Sequence[Row]) -> list[list[Row]]:
    return [list(group) for _, group in groupby(rows, key=lambda row: id(row.table))]


def _pays_by_rest(builder: Builder, rows: Sequence[Row]) -> bool:
    """A pay rule may pay some of a rest. An exported table says which rows are work, so its paid rests stay rests."""
    settings, rules = builder.settings, builder.rules_file.rules
    if any("role" in row.texts for row in rows):
        prices = rules if settings.costs is None else load_rules(settings.costs).rules
        if any(kind.pay_rule for kind in prices.duty_types.values()):
            return False
    needs_pauses = any(kind.all_driving_rules or kind.duty_breaks for kind in rules.duty_types.values())
    return settings.fits_rules or (rules.fitted and not needs_pauses)


def _without_places(event: Event) -> Event:
    spelt = {note: stop for note, stop in zip(("source_from", "source_to"), event.stops, strict=True) if stop}
    return replace(event, stops=("", ""), notes={**spelt, **event.notes})


def _warn_of_rows(rows: Sequence[Row], headers: Columns) -> None:
    doubts.warn_of_similar_ids(rows)
    for of_table in _by_table(rows):
        warn_of_unread(of_table, headers)


def _warn_of_runs(runs: Sequence[Run], kinds: Roles, title_of_kinds: str, builder: Builder) -> None:
    doubts.warn_of_lengths(runs)
    doubts.warn_of_unknown_kinds(runs, kinds, title_of_kinds)
    doubts.warn_of_jumps(runs, builder.link_rules)
