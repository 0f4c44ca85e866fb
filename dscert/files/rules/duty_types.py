"""The tables [duty_types], [all_types] and [break_rules] of rules.toml."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

from dscert.files import size_limits
from dscert.files.problems import BadValueError, Problems, shown
from dscert.files.rules import clauses, duty_rules
from dscert.files.rules.limits import BREAK_LIMITS, DUTY_LIMITS, parse_limit
from dscert.files.rules.toml_section import Inheriting, Section
from dscert.files.values.numbers import NumberStyle, fits_decimals
from dscert.files.values.times import TimeStyle
from dscert.files.values.words import keyword, plain_word, title
from dscert.model import NO_BREAKS, TRIPPER, BreakRule, DutyType, Rules
from dscert.model.duty_types import flaws_of

_KEYS_OF_KIND: dict[Literal["none", "optional", "block", "quotient"], tuple[str, ...]] = {
    "none": (),
    "optional": ("optional_break",),
    "block": ("blocks", "optional_break"),
    "quotient": ("quotient", "min_break", "basis", "optional_break"),
}


_KIND_KEYS = dict.fromkeys(key for keys in _KEYS_OF_KIND.values() for key in keys)


_BASES: tuple[Literal["work", "driving"], ...] = ("work", "driving")


_KINDS_BY_HOURS = 3  # duties with the break, those that start after its hours begin, and those that end before they do
_NUMBERS, _TIMES = NumberStyle(), TimeStyle()


def parse_duty_types(parent: Section) -> dict[str, DutyType]:
    shared = duty_rules.DutyRules(parent)
    break_rules = {name: _break_rule(name, section, shared) for name, section in parent.named_tables("break_rules")}
    common = parent.table("all_types", "spread = { max = 780 }")
    return {
        name: _duty_type(name, Inheriting(section, common, duty_rules.LISTS_THAT_ALL_HOLD), break_rules, shared)
        for name, section in parent.named_tables("duty_types")
    }


def check_duty_types(parent: Section, types: Mapping[str, DutyType], problems: Problems) -> None:
    """There must be some, and not so many shapes of duty that no run could price them all."""
    if not types:
        parent.report("duty_types", "none is defined", "Add a table [duty_types.NAME]")
    if problems:
        return
    count = sum(len(duty_type.break_rules) ** parts for duty_type in types.values() for parts in duty_type.part_counts)
    if count > size_limits.RELAXATIONS:
        message = f"make {count:,} relaxations, over the limit of {size_limits.RELAXATIONS:,}"
        parent.report("duty_types", message, "Allow fewer parts, or fewer break rules for types with many parts")


def check_variants(parent: Section, rules: Rules) -> None:
    """Some clauses divide a type's duties into kinds that are searched apart, and their numbers multiply."""
    for name, duty_type in rules.duty_types.items():
        shares = [base for base in rules.base_constraints.values() if base.share and base.share.depends_on_duty(name)]
        factors = [len(rule.groups) for rule in duty_type.unmixed]
        factors += [_KINDS_BY_HOURS for rule in duty_type.duty_breaks if rule.if_on_duty]
        factors += [2 for rule in duty_type.duty_breaks if rule.penalty is not None]
        factors += [2] * len(shares)
        if len(shares) > size_limits.SHARES_BY_LIMIT:
            message = f"more than the limit of {size_limits.SHARES_BY_LIMIT} count duties of {shown(name)} by a limit"
            parent.report("shares", message, "Name the types that each is meant for")
        elif math.prod(factors) > size_limits.VARIANTS:
            message = f"the clauses of {shown(name)} make more than the limit of {size_limits.VARIANTS} kinds of duty"
            parent.report("duty_types", message, "Use fewer groups, or fewer breaks with hours or a penalty")


def _duty_type(
    name: str, section: Section, break_rules: Mapping[str, BreakRule], shared: duty_rules.DutyRules
) -> DutyType:
    if plain_word(name) == TRIPPER:
        section.report("", "the name is reserved for artificial columns", "Choose another")
    section.allow_only(("cost", "depot", "break_rules", *DUTY_LIMITS, *duty_rules.TYPE_KEYS, *clauses.TYPE_KEYS))
    keys: dict[str, Any] = {key: parse_limit(section, key) for key in DUTY_LIMITS}
    duty_type = DutyType(
        name,
        section.get("cost", _NUMBERS.amount) or Fraction(0),
        section.get_named("break_rules", break_rules, "break rule") or (NO_BREAKS,),
        depot=section.get("depot", title) or "",
        **keys | shared.of_type(section),
    )
    duty_type = replace(duty_type, **clauses.parse_clauses(section, duty_type))
    names_unknown_pay_rule = "pay_rule" in section and not duty_type.pay_rule  # that has been reported
    if not names_unknown_pay_rule:
        for flaw in flaws_of(duty_type):
            section.report(*flaw)
        clauses.report_idle_clauses(section, duty_type)
    return duty_type


def _break_rule(name: str, section: Section, shared: duty_rules.DutyRules) -> BreakRule:
    if name == NO_BREAKS.name:
        section.report("", "the name is reserved", "Choose another")
    section.allow_only(("kind", *_KIND_KEYS, *BREAK_LIMITS, "driving_rules"))
    section.require("kind", '"block"')
    kind = section.get("kind", lambda text: keyword(text, _KEYS_OF_KIND, "kind"))
    for key in _KIND_KEYS:
        if kind and key in section and key not in _KEYS_OF_KIND[kind]:
            section.report(key, f'means nothing with kind = "{kind}"', "Remove it, or change the kind")
    if kind == "block":
        section.require("blocks", "[15, 30]")
    elif kind == "quotient":
        section.require("quotient", "6")
    elif kind == "optional":
        section.require("optional_break", "15")
    blocks = section.get_list("blocks", _TIMES.duration)
    if len(blocks) > size_limits.BLOCKS:
        section.report("blocks", f"lists more than the limit of {size_limits.BLOCKS} breaks", "Use a quotient rule")
    return BreakRule(
        name,
        "block" if kind == "optional" else kind or "none",
        tuple(blocks),
        section.get("quotient", _quotient) or Fraction(0),
        section.get("min_break", _TIMES.duration) or 0,
        section.get("basis", lambda text: keyword(text, _BASES, "basis")) or "work",
        section.get("optional_break", _TIMES.duration),
        driving_rules=shared.driving_rules_of(section),
        **{key: parse_limit(section, key) for key in BREAK_LIMITS},
    )


def _quotient(text: str) -> Fraction:
    value = _NUMBERS.number(text)
    most, decimals = size_limits.QUOTIENT, size_limits.QUOTIENT_DECIMALS
    if not 0 < value <= most or not fits_decimals(value, decimals):
        remedy = f"Use a number above 0 and up to {most:,}, of {decimals} decimals at most"
        raise BadValueError(f"{shown(text)} is out of range", remedy)
    return value
