"""The tables [base_constraints] of rules.toml."""

from collections.abc import Collection
from fractions import Fraction

from dscert.files import size_limits
from dscert.files.problems import BadValueError, shown
from dscert.files.rules.limits import parse_range
from dscert.files.rules.toml_section import Section
from dscert.files.values.numbers import NumberStyle, fits_decimals
from dscert.model import BaseConstraint

_NUMBERS = NumberStyle()


def parse_base_constraints(parent: Section, duty_types: Collection[str]) -> dict[str, BaseConstraint]:
    tables = parent.named_tables("base_constraints")
    return {name: _base_constraint(name, section, duty_types) for name, section in tables}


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
