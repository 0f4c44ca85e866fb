"""Edits of a user's rules.toml, in every way that TOML lets its tables be written."""

import tomllib
from dataclasses import replace

import pytest

from dscert.files.linking.link_rules import LinkRules
from dscert.files.linking.places import Place
from dscert.files.rules.editing import commented_out, only_adds_to, with_name, with_table
from dscert.files.rules.link_tables import with_depots, with_learnt_tables, with_link_rules, without_link_rules
from dscert.files.rules.reading import parse_rules

TYPES = "# first\n[duty_types.any] # second\ncost = 1.50 # third\n"
LAYOUTS = {
    "none": TYPES,
    "header": TYPES + "[links] # fourth\nmax_wait = 99 # fifth",
    "spaced and quoted header": TYPES + '[ "links" ] # fourth\n  max_wait = 99\n',
    "inline": "links = { max_wait = 99 } # fourth\n" + TYPES,
    "inline with an empty table": "links = { max_wait = 99, travel = {} } # fourth\n" + TYPES,
    "dotted": "links.max_wait = 99 # fourth\nformat = 1\nlinks.min_change = 2\n" + TYPES,
    "empty table": TYPES + "[links]\nfrom_plan = false # fourth\n[links.travel] # fifth\n",
    "subtable alone": TYPES + "[links.travel] # fourth\n",
    "scattered": "[links] # fourth\nmax_wait = 99\n" + TYPES + "[links.travel] # fifth\n",
    "windows": (TYPES + "[links] # fourth\nmax_wait = 99\n").replace("\n", "\r\n"),
    "header in a text": 'name = """a\n[links]\nb"""\n' + TYPES + "[links] # fourth\nmax_wait = 99\n",
}
DEPOT_LAYOUTS = {
    "header": TYPES + "[depots.North]\n[depots.North.links] # fourth\nmax_wait = 99\n[depots.South]\n",
    "inline links": TYPES + "[depots.North]\nlinks = { max_wait = 99 } # fourth\n",
    "inline depot": TYPES + "[depots]\nNorth = { links = { max_wait = 99 } } # fourth\n",
    "inline depots": "depots = { North = {} } # fourth\n" + TYPES,
    "dotted": "depots.North.links.max_wait = 99 # fourth\n" + TYPES,
}
LEARNT = {
    "travel": {("A", "B"): 300, ("A", "St. John's"): 90},
    "assumed_travel": {("B", "A"): 0},
    "places": {"A": Place(600, 300, True), "St. John's": Place(None, None, True)},
    "from_plan": True,
}


def comments_of(text):
    return [word for word in text.split() if word in ("first", "second", "third", "fourth", "fifth")]


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_learnt_tables_are_added_to_any_layout(text):
    """All that the user wrote stays, with the comments in their order."""
    given = parse_rules(text, "")
    learnt = replace(given.link_rules_at(""), **LEARNT)
    edited = with_learnt_tables(given, "", learnt, {})
    assert (edited.rules, edited.links) == (given.rules, learnt)
    assert comments_of(edited.text) == comments_of(text) and "cost = 1.50" in edited.text


@pytest.mark.parametrize("text", DEPOT_LAYOUTS.values(), ids=DEPOT_LAYOUTS)
def test_depots_and_their_tables_are_added_to_any_layout(text):
    """One depot is in the rules already, and the other is new."""
    edited = with_depots(parse_rules(text, ""), ["North", "West End"])
    for depot in ("North", "West End"):
        learnt = replace(edited.link_rules_at(depot), **LEARNT)
        edited = with_learnt_tables(edited, depot, learnt, {})
        assert edited.depots[depot].links == learnt
    assert comments_of(edited.text) == comments_of(text) and only_adds_to(text, edited.text)


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_a_table_that_no_longer_holds_stays_as_a_comment(text):
    """Each line of the user's is still there."""
    given, used = parse_rules(text, ""), LinkRules(max_wait=600, places=LEARNT["places"])
    for edited, links in ((with_link_rules(given, used), used), (without_link_rules(given), None)):
        assert (edited.rules, edited.links) == (given.rules, links)
        assert comments_of(edited.text) == comments_of(text)
        assert all(line in edited.text for line in text.splitlines())


def test_links_are_still_derived_when_the_places_are_lifted():
    """Rules with neither table would ask for a links.csv."""
    given = parse_rules(TYPES + "[places]\nA = { sign_on = 5 }\n", "")
    assert with_link_rules(given, LinkRules()).links == LinkRules()


def test_flags_leave_the_depots_in_the_rules():
    """Also where only a depot has linked parts, so that the top level's link rules differ from those of the whole."""
    given = parse_rules(TYPES + "[depots.North.duty_types.split]\nparts = { max = 2 }\nlinked_parts = true\n", "")
    edited = with_link_rules(given, replace(given.link_rules_at(""), max_wait=600))
    assert edited.depots["North"].links.max_wait == 600


def test_a_way_can_be_added_by_hand_to_a_table_that_was_filled():
    """The reports tell users to add such lines."""
    filled = with_table("[links.travel]\n", '[links.travel]\n"A"."B" = 5\n')
    assert tomllib.loads(filled + '"A"."C" = 7\n') == {"links": {"travel": {"A": {"B": 5, "C": 7}}}}


@pytest.mark.parametrize("name", ['say "a"', "back\\slash", "two\nlines", "\x1b\x7f\x00", "Zürich"])
def test_any_name_can_be_set(name):
    """The comment beside it stays."""
    edited = with_name('name = "old" # first\n', name)
    assert tomllib.loads(edited) == {"name": name} and edited.endswith(" # first\n")


def test_only_an_edit_that_keeps_all_and_says_more_only_adds():
    """A repeated import writes the rules only then."""
    text = "[links]\nmax_wait = 99\n"
    assert only_adds_to(text, with_table(text, "[links]\nfrom_plan = true\n"))
    assert not only_adds_to(text, text)
    assert not only_adds_to(text, with_table(text, "[links]\nmax_wait = 5\nfrom_plan = true\n"))
    assert not only_adds_to(text, with_table(commented_out(text, "links"), text + "from_plan = true\n"))
