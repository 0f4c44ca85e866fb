"""The tables [base_constraints] and [shares] of rules.toml."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from typing import get_args

from dscert.files import size_limits
from dscert.files.problems import BadValueError, shown
from dscert.files.rules.limits import count, parse_range
from dscert.files.rules.toml_section import Section
from dscert.files.values.clauses import share
from dscert.files.values.numbers import NumberStyle, fits_decimals
from dscert.files.values.times import TimeStyle
from dscert.model import BaseConstraint, DutyShare, Limit
from dscert.model.rules import ShareKey

_NUMBERS = NumberStyle()


def parse_base_constraints(parent: Section, duty_types: Collection[str]) -> dict[str, BaseConstraint]:
    tables = parent.named_tables("base_constraints")
    bases = {name: _base_constraint(name, section, duty_types) for name, section in tables}
    for name, section in parent.named_tables("shares"):
        if name in bases:
            section.report("", "also names a base constraint", "Rename one of the two")
        bases[name] = _share(section, duty_types).as_row(name)
    return bases


def _share(section: Section, duty_types: Collection[str]) -> DutyShare:
    section.allow_only(("types", "of", "min", "max", *get_args(ShareKey)))
    if ("min" in section) == ("max" in section):
        section.report("", "needs either min or max", 'Add one, as in max = "35%". For both, write two shares')
    known = {name: name for name in duty_types}
    among = section.get_named("of", known, "duty type") or tuple(duty_types)
    counted = section.get_named("types", known, "duty type") or among
    if not set(counted) <= set(among):
        section.report("types", "names a type that is not among those under of", "Add it there")
    keys = [key for key in get_args(ShareKey) if key in section]
    if len(keys) > 1 or not (keys or "types" in section):
        remedy = f"Give it types, or a limit on one of {', '.join(get_args(ShareKey))}, or both"
        section.report("", "does not say which duties count", remedy)
    is_max = "max" in section
    ratio = section.get("max" if is_max else "min", share) or Fraction(0)
    by_type = DutyShare(tuple(sorted(counted)), tuple(sorted(among)), ratio, is_max)
    return replace(by_type, key=keys[0], limit=_limit_of_share(section, keys[0])) if keys else by_type


def _limit_of_share(section: Section, key: ShareKey) -> Limit:
    limit = section.table(key)
    limit.allow_only(("min", "max"))
    if not list(limit):
        section.report(key, "has neither min nor max", "Add one or both")
    times = TimeStyle()
    parsers = {"spread": times.duration, "start": times.clock, "end": times.clock, "parts": count}
    return Limit(*parse_range(limit, parsers[key]))


def _base_constraint(name: str, section: Section, duty_types: Collection[str]) -> BaseConstraint:
    section.allow_only(("weights", "min", "max"))
    section.require("weights", "{ TYPE = 1 }")
    if "min" not in section and "max" not in section:
        section.report("", "has neither min nor max", "Add one or both")
    weights = section.table("weights", "TYPE = 1")
    weights.allow_only(duty_types, "duty type")
    by_type = {duty_type: weights.get(duty_type, _weight) or Fraction(0) for duty_type in weights}
    return BaseConstraint(name, by_type, *parse_range(section, _NUMBERS.number))


def _weight(text: str) -> Fraction:
    value = _NUMBERS.number(text)
    most, decimals = size_limits.WEIGHT, size_limits.WEIGHT_DECIMALS
    if abs(value) >= most or not fits_decimals(value, decimals):
        remedy = f"Use a number below {most:,} in size, of {decimals} decimals at most"
        raise BadValueError(f"{shown(text)} is out of range", remedy)
    return value
