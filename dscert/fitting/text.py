"""What was read off a plan, as rules.toml."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files.linking.link_rules import LinkRules
from dscert.files.problems import shown
from dscert.files.rules.link_sections import LINK_SWITCHES
from dscert.files.rules.reading import RulesFile, parse_rules
from dscert.files.rules.writing import (
    Comments,
    comment_text,
    depot_text,
    heading_text,
    link_tables_text,
    places_text,
    rule_tables_text,
    rules_text,
    travel_texts,
)
from dscert.model import Rules
from dscert.presets.loading import load_rules

_OPENING = (
    "These are the tightest limits that the plan meets, so the plan is legal under them whatever the law says. "
    "Beside each stand the duty that sets it and the next value: where the two lie far apart, that duty is an "
    "outlier which loosens the rule for all. Waive it and fit again, or put in the figure of your agreement. "
    "Remove `fitted` once the limits are your own. Durations are minutes, and rates are per minute. "
)


class FittedTables(NamedTuple):
    """What was fitted to the duties of one depot."""

    rules: Rules
    links: LinkRules
    comments: Comments

    def text(self) -> str:
        return "\n".join([rule_tables_text(self.rules, self.comments), link_tables_text(self.links, self.comments)])


def fitted_file(depots: Mapping[str, FittedTables], costs: str | Path | None) -> RulesFile:
    """A plan with no depots has one whose name is blank."""
    source = (
        f"Costs are those of {Path(costs).name}."
        if costs
        else "A duty costs its paid minutes: all but any split and the meal, or what a pay rule leaves unpaid."
    )
    opening = "".join(comment_text(line) + "\n" for line in textwrap.wrap(_OPENING + source, 116))
    tables = [depot_text(name, fitted.text()) if name else fitted.text() for name, fitted in depots.items()]
    rules = next(iter(depots.values())).rules
    heading = heading_text(replace(rules, cost_unit=load_rules(costs, "").rules.cost_unit) if costs else rules)
    return parse_rules("\n".join([opening, heading, *tables]), "the fitted rules")


def with_depots(given: RulesFile, names: Iterable[str]) -> RulesFile:
    """The user's own text, with an empty table for each depot that it does not name."""
    if not (lacking := [name for name in names if name not in given.depots]):
        return given
    tables = [depot_text(name, "") for name in lacking]
    return parse_rules("\n".join([given.text.rstrip("\n") + "\n", *tables]), "the rules, with the plan's depots added")


def with_learnt_tables(given: RulesFile, depot: str, links: LinkRules, comments: Comments) -> RulesFile:
    """The user's own text, with the places and travel times of `links` added where it, or its `depot`, has none."""
    stated = _links_at(given, depot) or LinkRules().serving(_rules_at(given, depot).duty_types.values())
    added = replace(
        links,
        travel={} if stated.travel else links.travel,
        assumed_travel={} if stated.assumed_travel else links.assumed_travel,
        assumed_default_travel=None,
    )
    wanted = replace(
        stated,
        travel=stated.travel or links.travel,
        assumed_travel=stated.assumed_travel or links.assumed_travel,
        travel_after_break=links.travel_after_break,
        from_plan=links.from_plan,
        places=links.places if stated.places is None else stated.places,
    )
    if wanted == stated:
        return given
    tables = travel_texts(added, comments)
    if stated.places is None and links.places is not None:
        tables.append(places_text(links.places, comments))
    switches = "".join(f"{key} = true\n" for key in LINK_SWITCHES if getattr(wanted, key) != getattr(stated, key))
    text = _with_keys(given.text.rstrip("\n") + "\n", depot, switches)
    text = "\n".join([text, *(depot_text(depot, table) if depot else table for table in tables)])
    with suppress(InputError):
        edited = parse_rules(text, "")
        if (edited.rules, _links_at(edited, depot)) == (given.rules, wanted):
            return edited
    # TOML lets nothing be added to a table that is written inline.
    if depot:
        message = f"what the plan shows of the depot {shown(depot)} cannot be added to them"
        raise InputError(Problem("the rules", message, "Write the depot's tables with headers, and not inline"))
    return parse_rules("\n".join([rules_text(given.rules), link_tables_text(wanted, comments)]), "the rules")


def _rules_at(rules_file: RulesFile, depot: str) -> Rules:
    return rules_file.depots[depot].rules if depot else rules_file.rules


def _links_at(rules_file: RulesFile, depot: str) -> LinkRules | None:
    return rules_file.depots[depot].links if depot else rules_file.links


def _with_keys(text: str, depot: str, lines: str) -> str:
    """At the top of the table [links]."""
    if not lines:
        return text
    header = depot_text(depot, "[links]") if depot else "[links]"
    text, found = re.subn(rf"(?m)^{re.escape(header)}.*\n", lambda match: match[0] + lines, text)
    return text if found else f"{text}\n{header}\n{lines}"
