"""The flags that the imports of timetables and plans share."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, get_args

import click

from dscert.cli.settings import (
    Command,
    costs_flag,
    folder_output,
    force_flag,
    setting,
    together,
)
from dscert.imports.settings import FIT, STATED_ROLES, ImportSettings, Notation
from dscert.presets import PRESETS


def _duration(text: str) -> int:
    from dscert.files.problems import BadValueError
    from dscert.files.values.times import TimeStyle

    try:
        return TimeStyle().duration(text)
    except BadValueError as error:
        raise ValueError(f"{error.message}. {error.remedy}") from None


def _minutes(flag: str, description: str) -> Callable[[Command], Command]:
    return click.option(flag, type=_duration, metavar="MINUTES", help=description)


def day_start(what: str) -> Callable[[Command], Command]:
    description = f"A {what} that begins earlier lies after midnight."
    return click.option("--day-start", type=_duration, metavar="H:MM", help=description)


def pair(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    if not equals:
        raise ValueError(f"{text!r} is not NAME=HEADER, as in duty=Run")
    return name, header


def _role(text: str) -> tuple[str, str]:
    kind, equals, role = text.rpartition("=")
    if not equals or role not in STATED_ROLES:
        raise ValueError(f"{text!r} is not KIND=ROLE with a role of {', '.join(STATED_ROLES)}")
    return kind, role


def repeatable(flag: str, name: str, metavar: str, description: str, parse: Any = str) -> Callable[[Command], Command]:
    return click.option(flag, name, type=parse, multiple=True, metavar=metavar, help=f"{description} Repeatable.")


def rules_of_a_plan(default: str) -> Callable[[Command], Command]:
    description = f"{FIT} for the tightest that the plan meets, {', '.join(PRESETS)} or a TOML file."
    return setting("--rules", default=default, metavar="fit|PRESET|FILE", help=description)


def network_options(function: Command) -> Command:
    """Here and below, the values that a command does not name make an `ImportSettings`."""
    decorate: Callable[[Command], Command] = together(
        folder_output("INSTANCE"),
        repeatable("--service", "services", "ID", "Take this service, whatever the calendar says."),
        _minutes("--sign-on", "Before a part; by default as [places] says, or as the plan shows, or else 10."),
        _minutes("--sign-off", "After a part; by default as [places] says, or as the plan shows, or else 5."),
        click.option("--anywhere", is_flag=True, help="Let a driver begin, end and change at any place."),
        _minutes("--max-wait", "Longest gap in a change of vehicle; by default as in the rules."),
        _minutes("--min-change", "Least time for a change, besides travel; by default as in the rules."),
        force_flag,
    )
    return decorate(function)


def feed_options(function: Command) -> Command:
    decorate: Callable[[Command], Command] = together(
        click.option(
            "--date",
            "day",
            type=click.DateTime(["%Y-%m-%d", "%Y%m%d"]),
            metavar="YYYY-MM-DD",
            help="Service day; the busiest by default.",
        ),
        repeatable("--relief-stop", "relief_stops", "STOP", "Cut trips at the stop with this id, code or name."),
        _minutes("--max-travel", "Longest estimated travel between places; by default as in the rules."),
        click.option(
            "--speed",
            type=click.IntRange(1, 200),
            default=ImportSettings.speed,
            show_default=True,
            metavar="KM/H",
            help="Of travel between places, as the crow flies.",
        ),
        click.option("--guess-blocks", is_flag=True, help="Chain the trips that have no block."),
    )
    return decorate(function)


def table_options(function: Command) -> Command:
    notations = click.Choice(get_args(Notation))
    decorate: Callable[[Command], Command] = together(
        repeatable(
            "--column",
            "columns",
            "NAME=HEADER",
            "The column for duty, start, end, from, to, block, kind, depot, type, sign_on, start2 and so on.",
            pair,
        ),
        repeatable("--sheet", "sheets", "NAME", "Read this sheet of a workbook; * is all that show duties."),
        click.option("--times", type=notations, help="What a plain number in a column of clock times stands for."),
        click.option("--lengths", type=notations, help="The same, in a column of lengths."),
        click.option("--clock", type=click.Choice([12, 24]), help="The hours of a clock with no AM or PM."),
    )
    return decorate(function)


def plan_options(function: Command) -> Command:
    decorate: Callable[[Command], Command] = together(
        costs_flag,
        repeatable(
            "--event",
            "roles",
            "KIND=ROLE",
            "Take this kind of event as a task, supplement, break, paid-break or unpaid-break.",
            _role,
        ),
        repeatable("--break-event", "break_events", "KIND", "Short for --event KIND=break."),
        _minutes("--split-gap", "A gap this long begins a new part; by default the least that the rules allow."),
    )
    return decorate(function)


def import_settings(day: datetime | None = None, **others: Any) -> ImportSettings:
    return ImportSettings(day.date() if day else None, **others)
