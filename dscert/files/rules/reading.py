"""A whole rules.toml: its heading, its tables, and those of each depot."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dscert.files import size_limits
from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import Place
from dscert.files.problems import Problems, shown
from dscert.files.rules import duty_rules
from dscert.files.rules.base_constraints import parse_base_constraints
from dscert.files.rules.depots import Depot, at_depot, over_types, plain_name, type_at
from dscert.files.rules.duty_types import check_duty_types, check_variants, parse_duty_types
from dscert.files.rules.link_sections import parse_link_rules
from dscert.files.rules.toml_section import Overlay, Section
from dscert.files.storage.disk import read_bytes
from dscert.files.values.decoding import decode
from dscert.files.values.numbers import NumberStyle
from dscert.files.values.words import title, yes_or_no
from dscert.model import DutyType, Rules

_TABLES = (
    "duty_types",
    "all_types",
    "break_rules",
    *duty_rules.TABLES,
    "base_constraints",
    "shares",
    "links",
    "places",
)


class RulesFile(NamedTuple):
    """With `depots`, `rules` hold the duty types of them all, and `links` is what holds where a depot says nothing."""

    rules: Rules
    links: LinkRules | None
    text: str
    depots: Mapping[str, Depot] = {}

    @property
    def is_from_plan(self) -> bool:
        return self.rules.fitted or any(links.from_plan for links in self._all_link_rules)

    @property
    def listed_places(self) -> list[tuple[str, Place]]:
        """Those of [places], at any depot."""
        return [place for links in self._all_link_rules if links.places for place in links.places.items()]

    @property
    def _all_link_rules(self) -> list[LinkRules]:
        return list(filter(None, (self.links, *(depot.links for depot in self.depots.values()))))

    def link_rules_at(self, depot: str) -> LinkRules:
        """Those of the depot, or of the top level if its name is blank. The defaults hold where none are stated."""
        holder = self.depots[depot] if depot else self
        return holder.links or LinkRules().serving(holder.rules.duty_types.values())


def read_rules(path: Path) -> RulesFile:
    text = decode(read_bytes(path, size_limits.RULES_BYTES), str(path))
    return parse_rules(text, str(path))


def parse_rules(text: str, file: str) -> RulesFile:
    problems = Problems()
    top = Section.parse(text, file, problems)
    top.allow_only(("format", "name", "fitted", "cost_unit", "left_out", *_TABLES, "depots"))
    if top.get("format", NumberStyle().number) not in (None, 1):
        top.report("format", "this version of dscert reads format 1 only", "Write format = 1, or upgrade dscert")
    name = top.get("name", title) or "unnamed"
    cost_unit = top.get("cost_unit", title) or ""
    duty_types = parse_duty_types(top)
    is_fitted, left_out = bool(top.get("fitted", yes_or_no)), tuple(top.get_list("left_out", title))
    rules = Rules(name, duty_types, fitted=is_fitted, cost_unit=cost_unit, left_out=left_out)
    links = _link_rules(top, duty_types)
    depots: dict[str, Depot] = {}
    depot_tables = top.table("depots", "NAME = { ... }")
    if list(depot_tables):
        problems.raise_any()  # or each depot would report them again
        depots = _depots(depot_tables, top, Depot(rules, links), problems)
        rules = _of_all_depots(top, rules, depots)
    else:
        check_duty_types(top, duty_types, problems)
        rules = replace(rules, base_constraints=parse_base_constraints(top, duty_types))
    check_variants(top, rules)
    problems.raise_any()
    return RulesFile(rules, links, text, depots)


def _link_rules(parent: Section, types: Mapping[str, DutyType], usual: LinkRules | None = None) -> LinkRules | None:
    links = parse_link_rules(parent, usual)
    return links.serving(types.values()) if links else None


def _depots(tables: Section, top: Section, common: Depot, problems: Problems) -> dict[str, Depot]:
    """A depot takes each table that it lacks from the top level, whose content is `common`."""
    depots: dict[str, Depot] = {}
    for name in tables:
        section = tables.table(name, 'starts_at = ["PLACE"]')
        section.allow_only(("starts_at", *_TABLES))
        if not name.strip() or not name.isprintable():
            tables.report(name, "is no name for a depot", "Use letters, digits and spaces")
        starts_at = tuple(section.get_list("starts_at", str))
        for other_name, other in depots.items():
            if at_depot(other_name, "") == at_depot(name, ""):
                tables.report(name, f"cannot be told from {shown(other_name)}", "Rename one of the two")
            for place in set(starts_at) & set(other.starts_at):
                section.report("starts_at", f"{shown(place)} is listed for {shown(other_name)} too", "List it once")
        plain_types = parse_duty_types(Overlay(section, top))
        check_duty_types(section, plain_types, problems)
        rules = _of_one_depot(name, section, plain_types, common.rules)
        depots[name] = Depot(rules, _link_rules(section, plain_types, common.links), starts_at)
    return depots


def _of_one_depot(depot: str, section: Section, plain_types: Mapping[str, DutyType], common: Rules) -> Rules:
    """Its duty types and base constraints get the depot's name in front of theirs."""
    types = [type_at(depot, duty_type) for duty_type in plain_types.values()]
    bases = [
        replace(over_types(base, types), name=at_depot(depot, base.name))
        for base in parse_base_constraints(section, plain_types).values()
    ]
    return replace(
        common,
        duty_types={duty_type.name: duty_type for duty_type in types},
        base_constraints={base.name: base for base in bases},
    )


def _of_all_depots(top: Section, common: Rules, depots: Mapping[str, Depot]) -> Rules:
    """A base constraint of the top level counts the duties of all depots together."""
    types = {name: kind for depot in depots.values() for name, kind in depot.rules.duty_types.items()}
    bases = {name: base for depot in depots.values() for name, base in depot.rules.base_constraints.items()}
    plain_names = dict.fromkeys(map(plain_name, types.values()))
    for name, base in parse_base_constraints(top, plain_names).items():
        if name in bases:
            top.table("shares" if base.share else "base_constraints").report(
                name, "also names a depot's base constraint", "Rename it"
            )
        bases[name] = over_types(base, types.values())
    return replace(common, duty_types=types, base_constraints=bases)
