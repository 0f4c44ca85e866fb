"""The flags that commands share. A setting that no flag gives comes from its DSCERT_* variable."""

import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from dscert.options import CpSatOrder, EngineName, Level, Options, Presolve, Prove
from dscert.presets import PRESETS

Command = TypeVar("Command", bound=Callable[..., Any])

FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
NEW_FOLDER = click.Path(file_okay=False, path_type=Path)
INPUT_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT_FILE = click.Path(dir_okay=False, readable=False, path_type=Path)
_MOST_JOBS, _MOST_MIB = 4096, 2**24  # beyond any machine, so that more can only be a typing error
_DECIMAL = re.compile(r"([0-9]{1,12}(\.[0-9]{0,30})?|\.[0-9]{1,30})([eE][+-]?[0-9]{1,2})?")


def percentage(text: str) -> Fraction:
    if not _DECIMAL.fullmatch(number := text.strip().removesuffix("%")):
        raise ValueError(f"{text!r} is not a percentage from 0 up, such as 1.5")
    return Fraction(number) / 100


def seconds(text: str) -> float:
    if not _DECIMAL.fullmatch(text.strip()):
        raise ValueError(f"{text!r} is not a number of seconds from 0 up, such as 90")
    return float(text)


def setting(*declarations: str, **attributes: Any) -> Callable[[Command], Command]:
    flag = next(name for name in declarations if name.startswith("--")).split("/")[0]
    variable = "DSCERT_" + flag.removeprefix("--").replace("-", "_").upper()
    return click.option(*declarations, envvar=variable, show_envvar=True, show_default=True, **attributes)


def output(flag: str, description: str) -> Callable[[Command], Command]:
    name = flag.removeprefix("--").replace("-", "_") + "_file"
    return click.option(flag, name, type=OUTPUT_FILE, help=f"Write {description}; - is standard output.")


def _choice(name: str, choices: object, description: str) -> Callable[[Command], Command]:
    return setting(f"--{name}", type=click.Choice(get_args(choices)), default=getattr(Options, name), help=description)


def together(*flags: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(function: Command) -> Command:
        for flag in reversed(flags):
            function = flag(function)
        return function

    return decorate


def resource_settings(function: Command) -> Command:
    decorate: Callable[[Command], Command] = together(
        setting("--time-limit", type=seconds, metavar="SECONDS", help="Stop by then, with what is proven so far."),
        setting("--jobs", type=click.IntRange(1, _MOST_JOBS), metavar="N", help="Cores to use; all by default."),
        setting(
            "--memory-limit",
            type=click.IntRange(1, _MOST_MIB),
            default=Options.memory_limit,
            metavar="MIB",
            help="Memory for all searches together.",
        ),
    )
    return decorate(function)


def proof_settings(function: Command) -> Command:
    decorate: Callable[[Command], Command] = together(
        resource_settings,
        _choice(
            "prove", Prove, "How far to branch past the LP bound: not at all, a little after tightening, or to the end."
        ),
        _choice("engine", EngineName, "What proves each relaxation's delta."),
    )
    return decorate(function)


def search_settings(function: Command) -> Command:
    """Their values make an `Options`."""
    decorate: Callable[[Command], Command] = together(
        setting("--max-gap", type=percentage, metavar="PERCENT", help="Exit with 1 if the gap is above this."),
        proof_settings,
        _choice("presolve", Presolve, "full: labels find delta, CP-SAT proves it again. bounds, none: CP-SAT alone."),
        _choice("relaxation", Level, "Lower levels drop rules, for a weaker bound."),
        _choice("branching", CpSatOrder, "What CP-SAT branches on."),
        setting(
            "--suggest",
            type=click.IntRange(0),
            default=Options.suggest,
            metavar="N",
            help="How many duties to suggest that the solution lacks.",
        ),
    )
    return decorate(function)


def solution_output(function: Command) -> Command:
    decorate: Callable[[Command], Command] = together(
        click.option(
            "-o",
            "--output",
            "output_folder",
            metavar="SOLUTION",
            type=click.Path(file_okay=False, path_type=Path),
            required=True,
            help="The folder for duties.csv and duals.csv.",
        ),
        click.option("--force", is_flag=True, help="Overwrite a solution that is there."),
    )
    return decorate(function)


def tighten_setting(function: Command) -> Command:
    description = "Improve the duals by column generation. Always done if there are none."
    return setting("--tighten/--no-tighten", help=description)(function)


def waive_flag(function: Command) -> Command:
    description = "Excuse this duty from the rules: it is priced and held fixed. Repeatable."
    return click.option("--waive", "waived", multiple=True, metavar="DUTY", help=description)(function)


def verbose_flag(function: Command) -> Command:
    return click.option("-v", "--verbose", is_flag=True, help="Print every detail, and not one screen.")(function)


def costs_flag(function: Command) -> Command:
    description = "Fitted rules take their costs from this preset or file; by default a duty costs its paid minutes."
    return click.option("--costs", metavar="PRESET|FILE", help=description)(function)


force_flag = click.option("--force", is_flag=True, help="Overwrite existing files.")


def rules_setting(default: str) -> Callable[[Command], Command]:
    return setting("--rules", default=default, metavar="PRESET|FILE", help=f"{', '.join(PRESETS)} or a TOML file.")


def folder_output(metavar: str) -> Callable[[Command], Command]:
    return click.option("-o", "--output", required=True, type=NEW_FOLDER, metavar=metavar, help="Folder to write.")
