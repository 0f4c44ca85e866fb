"""Edits of the rules as they are written, and the steps of their limits."""

from decimal import Decimal

import pytest

from dscert import InputError
from dscert.files.rules.document import document_text, key_text, parse_document
from dscert.files.rules.reading import parse_rules
from dscert.presets import PRESETS
from dscert.presets.loading import load_rules
from dscert.whatif.changes import parse_assignments, with_other_rules, with_values
from dscert.whatif.limits import limits_in
from tests.support.shared import ROOT

RULES = """
[all_types]
spread = { max = "13:00" }
work = { rate = 0.1, target = 480, over = 0.05 }
later_part_start = { min = "12:00" }
[break_rules.meal]
kind = "block"
blocks = [15, 30]
[driving_rules.law]
max_driving = 330
pauses = [[30]]
long_stretch = { over = 270, then = 45 }
[duty_types."a.b"]
parts = { max = 2 }
break_rules = ["meal"]
[duty_types.short]
spread = { max = 360 }
[shares.long]
spread = { min = "11:01" }
max = "1/3"
[base_constraints.mix]
weights = { short = 2, "a.b" = -0.5 }
min = 0
[links]
min_change = 5
"""
DOCUMENT = parse_document(RULES)
WITH_DEPOTS = parse_document(RULES + '[depots.North]\nstarts_at = ["N"]\n[depots.South]\nstarts_at = ["S"]\n')


def changed(*assignments, document=DOCUMENT):
    return with_values(document, parse_assignments(assignments))[0].rules


@pytest.mark.parametrize("name", [*PRESETS, *sorted((ROOT / "instances" / "agreements").glob("*.toml"))], ids=str)
def test_rules_that_are_written_again_read_the_same(name):
    stated = load_rules(name)
    again = parse_rules(document_text(parse_document(stated.text)), "again")
    assert (again.rules, again.links) == (stated.rules, stated.links)


@pytest.mark.parametrize("value", ["750", "12:30", '"12:30"', "12:30:00", " 750.0 "])
def test_a_time_needs_no_quotes(value):
    assert changed(f"duty_types.short.spread.max={value}").duty_types["short"].spread.max == 750 * 60


def test_a_limit_of_all_types_reaches_those_that_state_none():
    types = changed("all_types.spread.max=700").duty_types
    assert (types["a.b"].spread.max, types["short"].spread.max) == (700 * 60, 360 * 60)


def test_a_blank_takes_a_key_out_and_a_whole_table_adds_a_type():
    rules = changed("shares.long=", 'duty_types."a.b".parts=', "duty_types.new={ cost = 0.1 }")
    assert list(rules.base_constraints) == ["mix"]
    assert (rules.duty_types["a.b"].most_parts, rules.duty_types["new"].cost * 10) == (1, 1)


def test_a_change_at_one_depot_keeps_all_else_that_it_inherits():
    types = changed("depots.North.duty_types.short.spread.max=300", document=WITH_DEPOTS).duty_types
    spreads = {name: duty_type.spread.max // 60 for name, duty_type in types.items()}
    assert spreads == {"North/a.b": 780, "North/short": 300, "South/a.b": 780, "South/short": 360}


@pytest.mark.parametrize(
    ("assignments", "words"),
    [
        (["duty_types.shrt.spread.max=1"], "Did you mean 'short'"),
        (["depots.East.links.max_wait=1"], "depots is not in the rules|depots.East is not in the rules"),
        (["duty_types.short.sprad.max=1"], "Did you mean 'spread'"),
        (["duty_types.short.work.max="], "duty_types.short.work is not in the rules"),
        (["duty_types.short.spread.max.more=1"], "is no table"),
        (["duty_types.short.spread.max=1\nname = 2"], "is not a time"),
        (["duty_types.short.cost=nan"], "duty_types.short.cost"),
        (["duty_types..short=1"], "is not KEY=VALUE"),
        (["name=a", "name=b"], "given twice"),
        ([".".join("a" * 2000) + "=1"], "is no key"),
    ],
)
def test_a_bad_change_is_refused_by_name(assignments, words):
    with pytest.raises(InputError, match=words):
        changed(*assignments)


def test_other_rules_keep_the_links_and_depots_of_which_they_say_nothing():
    rules_file, changes = with_other_rules(WITH_DEPOTS, parse_rules("[duty_types.day]\ncost = 5", "other"), "other")
    assert set(rules_file.rules.duty_types) == {"North/day", "South/day"}
    assert rules_file.link_rules_at("North").min_change == 5 * 60
    assert ("duty_types.day.cost", None, 5) in changes


def test_each_limit_is_found_under_its_written_key_and_no_price_is():
    assert {key_text(key): (eased, tightened) for key, eased, tightened in limits_in(DOCUMENT)} == {
        "all_types.spread.max": ("13:15", "12:45"),
        "all_types.later_part_start.min": ("11:45", "12:15"),
        "break_rules.meal.blocks": ([10, 25], [20, 35]),
        "driving_rules.law.max_driving": (345, 315),
        "driving_rules.law.pauses": ([[25]], [[35]]),
        "driving_rules.law.long_stretch.over": (285, 255),
        "driving_rules.law.long_stretch.then": (40, 50),
        'duty_types."a.b".parts.max': (3, 1),
        "duty_types.short.spread.max": (375, 345),
        "shares.long.spread.min": ("11:16", "10:46"),
        "shares.long.max": ("23/60", "17/60"),
        "base_constraints.mix.min": (Decimal("-2.5"), Decimal("2.5")),
        "links.min_change": (0, 10),
    }
