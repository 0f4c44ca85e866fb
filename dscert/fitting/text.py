"""What was read off a plan, as rules.toml."""

import re
import textwrap
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dscert.errors import InputError
from dscert.files.link_rules import LinkRules
from dscert.files.rules import RulesFile, parse_rules
from dscert.files.rules_writing import Comments, comment_text, links_text, places_text, rules_text, travel_text
from dscert.model import Rules

_OPENING = (
    "These are the tightest limits that the plan meets, so the plan is legal under them whatever the law says. "
    "Beside each stand the duty that sets it and the next value: where the two lie far apart, that duty is an "
    "outlier which loosens the rule for all. Waive it and fit again, or put in the figure of your agreement. "
    "Remove `fitted` once the limits are your own. Durations are minutes, and rates are per minute. "
)


def fitted_file(rules: Rules, links: LinkRules, comments: Comments, costs: str | Path | None) -> RulesFile:
    source = (
        f"Costs are those of {Path(costs).name}."
        if costs
        else "A duty costs its paid minutes: all but any split and the meal, or what a pay rule leaves unpaid."
    )
    opening = "".join(comment_text(line) + "\n" for line in textwrap.wrap(_OPENING + source, 116))
    tables = [opening, rules_text(rules, comments), links_text(links, comments), *_tables(links, comments)]
    return parse_rules("\n".join(tables), "the fitted rules")


def with_learnt_tables(given: RulesFile, links: LinkRules, comments: Comments) -> str:
    """The user's own text, with the places and travel times of `links` added where it has none."""
    stated, text = given.links or LinkRules(), given.text.rstrip("\n") + "\n"
    wanted = replace(
        stated,
        travel=stated.travel or links.travel,
        travel_after_break=links.travel_after_break,
        places=links.places if stated.places is None else stated.places,
    )
    if wanted == stated:
        return given.text
    if wanted.travel_after_break != stated.travel_after_break:
        text, found = re.subn(r"(?m)^\[links\].*\n", r"\g<0>travel_after_break = true\n", text)
        text += "" if found else "\n[links]\ntravel_after_break = true\n"
    added = replace(wanted, travel={} if stated.travel else wanted.travel)
    text = "\n".join([text, *_tables(added if stated.places is None else replace(added, places=None), comments)])
    with suppress(InputError):
        if parse_rules(text, "")[:2] == (given.rules, wanted):
            return text
    # TOML lets nothing be added to a table that is written inline.
    return "\n".join([rules_text(given.rules), links_text(wanted), *_tables(wanted, comments)])


def _tables(links: LinkRules, comments: Comments) -> list[str]:
    travel = [travel_text(links.travel, comments)] if links.travel else []
    return travel if links.places is None else [*travel, places_text(links.places, comments)]
