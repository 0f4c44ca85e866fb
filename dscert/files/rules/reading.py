"""rules.toml"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, NamedTuple

from dscert.files import size_limits
from dscert.files.linking.link_rules import LinkRules
from dscert.files.problems import BadValueError, Problems, shown
from dscert.files.rules import duty_rules
from dscert.files.rules.depots import Depot, at_depot, over_types, plain_name, type_at
from dscert.files.rules.link_sections import parse_link_rules
from dscert.files.rules.toml_section import Overlay, Section
from dscert.files.storage.disk import read_bytes
from dscert.files.values.decoding import decode
from dscert.files.values.numbers import NumberStyle
from dscert.files.values.times import TimeStyle, warn_of_hhmm
from dscert.files.values.words import keyword, plain_word, yes_or_no
from dscert.model import NO_BREAKS, TRIPPER, BaseConstraint, BreakRule, DutyType, Limit, Rules
from dscert.model.rules import PRICED_COUNTS, PRICED_TIMES, pay_flaws

CLOCK_LIMITS = ("start", "end")
DUTY_LIMITS = (*PRICED_COUNTS, *PRICED_TIMES, "piece_duration", "part_gap", "break_duration", *CLOCK_LIMITS)
_STRETCH_LIMITS = ("continuous_work", "continuous_driving")
_UPPER_LIMITS = (*_STRETCH_LIMITS, "break_duration")
BREAK_LIMITS = ("part_work", "work_before", "work_between", "work_after", *_STRETCH_LIMITS)
_TABLES = ("duty_types", "break_rules", *duty_rules.TABLES, "base_constraints", "links", "places")
_KEYS_OF_KIND: dict[Literal["none", "optional", "block", "quotient"], tuple[str, ...]] = {
    "none": (),
    "optional": ("optional_break",),
    "block": ("blocks", "optional_break"),
    "quotient": ("quotient", "min_break", "basis", "optional_break"),
}
_KIND_KEYS = dict.fromkeys(key for keys in _KEYS_OF_KIND.values() for key in keys)
_BASES: tuple[Literal["work", "driving"], ...] = ("work", "driving")
_NUMBERS, _TIMES = NumberStyle(), TimeStyle()


class RulesFile(NamedTuple):
    """With `depots`, `rules` hold the duty types of them all, and `links` is what holds where a depot says nothing."""

    rules: Rules
    links: LinkRules | None
    text: str
    depots: Mapping[str, Depot] = {}

    @property
    def is_from_plan(self) -> bool:
        tables = (self.links, *(depot.links for depot in self.depots.values()))
        return self.rules.fitted or any(links.from_plan for links in tables if links)


def read_rules(path: Path) -> RulesFile:
    return parse_rules(decode(read_bytes(path, size_limits.RULES_BYTES), str(path)), str(path))


def parse_rules(text: str, file: str) -> RulesFile:
    problems = Problems()
    top = Section.parse(text, file, problems)
    top.allow_only(("format", "name", "fitted", "cost_unit", *_TABLES, "depots"))
    if top.get("format", _NUMBERS.number) not in (None, 1):
        top.report("format", "this version of dscert reads format 1 only", "Write format = 1, or upgrade dscert")
    name, cost_unit = top.get("name", _title) or "unnamed", top.get("cost_unit", _title) or ""
    rules = Rules(name, _duty_types(top), {}, bool(top.get("fitted", yes_or_no)), cost_unit)
    links, depots = _links(top, rules.duty_types), dict[str, Depot]()
    if list(sections := top.table("depots", "NAME = { ... }")):
        problems.raise_any()  # or each depot would report them again
        depots = _depots(sections, top, Depot(rules, links), problems)
        rules = _of_all_depots(top, rules, depots)
    else:
        _check_duty_types(top, rules.duty_types, problems)
        rules = replace(rules, base_constraints=_base_constraints(top, rules.duty_types))
    problems.raise_any()
    return RulesFile(rules, links, text, depots)


def _duty_types(top: Section) -> dict[str, DutyType]:
    shared = duty_rules.DutyRules(top)
    break_rules = {name: _break_rule(name, section, shared) for name, section in top.named_tables("break_rules")}
    return {name: _duty_type(name, section, break_rules, shared) for name, section in top.named_tables("duty_types")}


def _check_duty_types(top: Section, types: Mapping[str, DutyType], problems: Problems) -> None:
    if not types:
        top.report("duty_types", "none is defined", "Add a table [duty_types.NAME]")
    if not problems:
        count = sum(len(t.break_rules) ** parts for t in types.values() for parts in t.part_counts)
        if count > size_limits.RELAXATIONS:
            message = f"make {count:,} relaxations, over the limit of {size_limits.RELAXATIONS:,}"
            top.report("duty_types", message, "Allow fewer parts, or fewer break rules for types with many parts")


def _links(top: Section, types: Mapping[str, DutyType], usual: LinkRules | None = None) -> LinkRules | None:
    links = parse_link_rules(top, usual)
    return links and links.serving(types.values())


def _base_constraints(top: Section, types: Collection[str]) -> dict[str, BaseConstraint]:
    return {name: _base_constraint(name, section, types) for name, section in top.named_tables("base_constraints")}


def _depots(sections: Section, top: Section, common: Depot, problems: Problems) -> dict[str, Depot]:
    depots: dict[str, Depot] = {}
    for name in sections:
        section = sections.table(name, 'starts_at = ["PLACE"]')
        section.allow_only(("starts_at", *_TABLES))
        if not name.strip() or not name.isprintable():
            sections.report(name, "is no name for a depot", "Use letters, digits and spaces")
        starts_at = tuple(section.get_list("starts_at", str))
        for other_name, other in depots.items():
            if at_depot(other_name, "") == at_depot(name, ""):
                sections.report(name, f"cannot be told from {shown(other_name)}", "Rename one of the two")
            for place in set(starts_at) & set(other.starts_at):
                section.report("starts_at", f"{shown(place)} is listed for {shown(other_name)} too", "List it once")
        plain_types = _duty_types(Overlay(section, top))
        _check_duty_types(section, plain_types, problems)
        types = [type_at(name, duty_type) for duty_type in plain_types.values()]
        bases = [
            replace(over_types(base, types), name=at_depot(name, base.name))
            for base in _base_constraints(section, plain_types).values()
        ]
        rules = replace(
            common.rules, duty_types={t.name: t for t in types}, base_constraints={b.name: b for b in bases}
        )
        depots[name] = Depot(rules, _links(section, plain_types, common.links), starts_at)
    return depots


def _of_all_depots(top: Section, common: Rules, depots: Mapping[str, Depot]) -> Rules:
    types = {name: kind for depot in depots.values() for name, kind in depot.rules.duty_types.items()}
    bases = {name: base for depot in depots.values() for name, base in depot.rules.base_constraints.items()}
    for name, base in _base_constraints(top, dict.fromkeys(map(plain_name, types.values()))).items():
        if name in bases:
            top.table("base_constraints").report(name, "also names a depot's base constraint", "Rename it")
        bases[name] = over_types(base, types.values())
    return replace(common, duty_types=types, base_constraints=bases)


def _title(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _count(text: str) -> int:
    value = _NUMBERS.amount(text)
    if value.denominator != 1 or value > size_limits.COUNT:
        raise BadValueError(f"{shown(text)} is not a count", f"Use a whole number from 0 to {size_limits.COUNT:,}")
    return int(value)


def _quotient(text: str) -> Fraction:
    value = _NUMBERS.number(text)
    if not 0 < value <= size_limits.QUOTIENT or 10**size_limits.QUOTIENT_DECIMALS % value.denominator:
        remedy = (
            f"Use a number above 0 and up to {size_limits.QUOTIENT:,}, "
            f"of {size_limits.QUOTIENT_DECIMALS} decimals at most"
        )
        raise BadValueError(f"{shown(text)} is out of range", remedy)
    return value


def _weight(text: str) -> Fraction:
    value = _NUMBERS.number(text)
    if abs(value) >= size_limits.WEIGHT or 10**size_limits.WEIGHT_DECIMALS % value.denominator:
        remedy = f"Use a number below {size_limits.WEIGHT:,} in size, of {size_limits.WEIGHT_DECIMALS} decimals at most"
        raise BadValueError(f"{shown(text)} is out of range", remedy)
    return value


def _range(section: Section, parse: Callable[[str], Any]) -> tuple[Any, Any]:
    least, most = section.get("min", parse), section.get("max", parse)
    if least is not None and most is not None and least > most:
        section.report("min", "is above max", "Lower min or raise max")
    return least, most


def _limit(parent: Section, key: str) -> Limit:
    section = parent.table(key)
    parse = _count if key in PRICED_COUNTS else _TIMES.clock if key in CLOCK_LIMITS else _TIMES.duration
    if key in CLOCK_LIMITS:
        warn_of_hhmm(section.file, filter(None, (section.text(side) for side in ("min", "max"))))
    if key not in PRICED_COUNTS + PRICED_TIMES:
        section.allow_only(("max",) if key in _UPPER_LIMITS else ("min", "max"))
        return Limit(*_range(section, parse))
    section.allow_only(("min", "max", "rate", "target", "under", "over"))
    least, most = _range(section, parse)
    if key == "parts":
        most = most if "max" in section else 1
        if most is not None and not 1 <= most <= size_limits.PARTS:
            section.report("max", "is out of range", f"Allow from 1 to {size_limits.PARTS} parts")
        elif "max" not in section and (least or 0) > 1:
            section.report("min", "is above max, which is 1 unless given", f"Add max = {least}")
    if "under" in section or "over" in section:
        section.require("target", "2" if key in PRICED_COUNTS else "480")
    per = 60 if key in PRICED_TIMES else 1
    rate, under, over = (Fraction(section.get(name, _NUMBERS.amount) or 0, per) for name in ("rate", "under", "over"))
    return Limit(least, most, rate, section.get("target", parse) or 0, under, over)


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
        **{key: _limit(section, key) for key in BREAK_LIMITS},
    )


def _duty_type(
    name: str, section: Section, break_rules: Mapping[str, BreakRule], shared: duty_rules.DutyRules
) -> DutyType:
    if plain_word(name) == TRIPPER:
        section.report("", "the name is reserved for artificial columns", "Choose another")
    section.allow_only(("cost", "depot", "break_rules", *DUTY_LIMITS, *duty_rules.TYPE_KEYS))
    keys: dict[str, Any] = {key: _limit(section, key) for key in DUTY_LIMITS}
    duty_type = DutyType(
        name,
        section.get("cost", _NUMBERS.amount) or Fraction(0),
        section.get_named("break_rules", break_rules, "break rule") or (NO_BREAKS,),
        depot=section.get("depot", _title) or "",
        **keys | shared.of_type(section),
    )
    for flaw in pay_flaws(duty_type) if duty_type.pay_rule or "pay_rule" not in section else ():
        section.report(*flaw)
    return duty_type


def _base_constraint(name: str, section: Section, duty_types: Collection[str]) -> BaseConstraint:
    section.allow_only(("weights", "min", "max"))
    section.require("weights", "{ TYPE = 1 }")
    if "min" not in section and "max" not in section:
        section.report("", "has neither min nor max", "Add one or both")
    weights = section.table("weights", "TYPE = 1")
    weights.allow_only(duty_types, "duty type")
    by_type = {duty_type: weights.get(duty_type, _weight) or Fraction(0) for duty_type in weights}
    return BaseConstraint(name, by_type, *_range(section, _NUMBERS.number))
