"""A rules.toml whose [links] and [places] say how the links beside it were made."""

import re
from contextlib import suppress
from dataclasses import replace

from dscert.errors import InputError
from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import OPEN
from dscert.files.rules.reading import RulesFile, parse_rules
from dscert.files.rules.writing import links_text, places_text, rules_text, travel_texts

_COMMENT = "As the links were derived: with the import's flags, and with a feed's places by their ids."


def with_link_rules(given: RulesFile, used: LinkRules) -> RulesFile:
    """The user's own text, in which a table that no longer holds stays as a comment."""
    stated = given.links or LinkRules().serving(given.rules.duty_types.values())
    used = replace(used, anywhere=OPEN)  # no table states it
    if used == stated:
        return given
    links = [links_text(used, {("links",): _COMMENT}), *travel_texts(used)]
    places = [] if used.places is None else [places_text(used.places, {("places",): _COMMENT})]

    text = given.text.rstrip("\n") + "\n"
    if replace(used, places=stated.places) != stated:
        text = "\n".join([_commented_out("links", text), *links])
    if used.places != stated.places:
        text = "\n".join([_commented_out("places", text), *places])
    with suppress(InputError):
        if (edited := parse_rules(text, ""))[:2] == (given.rules, used):
            return edited
    # A table that is written inline has no header to find it by.
    return RulesFile(given.rules, used, "\n".join([rules_text(given.rules), *links, *places]))


def without_link_rules(given: RulesFile) -> RulesFile:
    text = _commented_out("places", _commented_out("links", given.text))
    with suppress(InputError):
        if (edited := parse_rules(text, ""))[:2] == (given.rules, None):
            return edited
    return RulesFile(given.rules, None, rules_text(given.rules))


def _commented_out(table: str, text: str) -> str:
    lines, is_within = [], False
    for line in text.splitlines(keepends=True):
        if header := re.match(r"\s*\[\s*(\w+)", line):
            is_within = header[1] == table
        lines.append(f"# {line}" if is_within and line.strip() and not line.startswith("#") else line)
    return "".join(lines)
