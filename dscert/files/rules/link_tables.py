"""Keeps [links] and [places] of a user's rules.toml true to the links that are written beside it."""

from collections.abc import Iterable
from dataclasses import replace

from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import OPEN
from dscert.files.rules.editing import commented_out, with_table
from dscert.files.rules.reading import RulesFile, parse_rules
from dscert.files.rules.toml_text import boolean
from dscert.files.rules.writing import Comments, TableWriter

_AS_DERIVED = "As the links were derived: with the import's flags, and with a feed's places by their ids."


def with_link_rules(given: RulesFile, used: LinkRules) -> RulesFile:
    """State the link rules that were used. A table that no longer holds stays as a comment."""
    stated = given.link_rules_at("")
    used = replace(used, anywhere=OPEN)  # no table states it
    if used == stated:
        return given
    writer = TableWriter({("links",): _AS_DERIVED, ("places",): _AS_DERIVED})
    link_tables = [writer.links(used), *writer.travel(used)]
    text = given.text
    if replace(used, places=stated.places) != stated:
        text = _replaced(text, "links", link_tables)
    if used.places != stated.places:
        text = _replaced(text, "places", [] if used.places is None else [writer.places(used.places)])
    file = "the rules, with the import's flags"
    edited = parse_rules(text, file)
    if edited.links is None:  # [places] was all that asked for links to be derived
        return parse_rules(_replaced(text, "links", link_tables), file)
    return edited


def without_link_rules(given: RulesFile) -> RulesFile:
    """For links that were made in another way."""
    text = commented_out(commented_out(given.text, "links"), "places")
    return parse_rules(text, "the rules")


def with_depots(given: RulesFile, names: Iterable[str]) -> RulesFile:
    """Add an empty table for each depot that the rules do not name."""
    tables = [TableWriter(depot=name).depot_table() for name in names if name not in given.depots]
    if not tables:
        return given
    return parse_rules(_with_tables(given.text, tables), "the rules, with the plan's depots added")


def with_learnt_tables(given: RulesFile, depot: str, learnt: LinkRules, comments: Comments) -> RulesFile:
    """Add the places and travel times that a plan shows, where the rules, or those of its `depot`, have none."""
    stated, writer = given.link_rules_at(depot), TableWriter(comments, depot)
    lacking = LinkRules(
        travel={} if stated.travel else learnt.travel,
        assumed_travel={} if stated.assumed_travel else learnt.assumed_travel,
    )
    tables = writer.travel(lacking)
    if stated.places is None and learnt.places is not None:
        tables.append(writer.places(learnt.places))
    if settings := _learnt_settings(stated, learnt):
        tables.insert(0, TableWriter(depot=depot).table(("links",), settings))
    if not tables:
        return given
    return parse_rules(_with_tables(given.text, tables), "the rules, with what the plan shows added")


def _learnt_settings(stated: LinkRules, learnt: LinkRules) -> dict[str, str]:
    settings = {}
    for key in ("travel_after_break", "from_plan"):
        if getattr(learnt, key) != getattr(stated, key):
            settings[key] = boolean(getattr(learnt, key))
    if learnt.assumed_default_travel == 0 and not stated.has_default:
        settings["assumed_default_travel"] = "0"
    return settings


def _replaced(text: str, name: str, tables: Iterable[str]) -> str:
    return _with_tables(commented_out(text, name), tables)


def _with_tables(text: str, tables: Iterable[str]) -> str:
    for table in tables:
        text = with_table(text, table)
    return text
