from itertools import pairwise

import pytest

from dscert.errors import InputError
from dscert.legality import evaluate
from dscert.model import Duty, Element, Instance, Link
from dscert.presets import PRESETS
from dscert.presets.loading import load_rules


def day_of(preset, minutes):
    """One block of driving, break, driving, ... for these minutes."""
    clock, tasks = 6 * 3600, []
    for position, length in enumerate(minutes):
        if position % 2 == 0:
            tasks.append(Element(f"t{position}", clock, clock + 60 * length, driving=60 * length))
        clock += 60 * length
    links = [Link(one.id, other.id, "stay", other.start - one.end) for one, other in pairwise(tasks)]
    return Instance.build(tasks, links, load_rules(preset, "test").rules)


def is_legal(preset, minutes):
    """Whether some type allows it as one part."""
    instance = day_of(preset, minutes)
    return any(evaluate(instance, Duty(name, (tuple(instance.elements),))).legal for name in instance.rules.duty_types)


@pytest.mark.parametrize(
    ("preset", "legal", "illegal"),
    [
        ("de-urban", [270], [271]),
        ("de-urban", [240, 30, 240], [240, 29, 240]),
        ("de-urban", [135, 20, 135, 20, 200], [135, 20, 135, 19, 200]),
        ("de-urban", [5, 15, 5, 15, 260, 15, 270], [5, 15, 5, 15, 261, 15, 270]),
        ("de-urban", [270, 30, 270, 30, 60], [270, 30, 270, 30, 61]),
        ("example", [150, 20, 150, 20, 150], [150, 20, 150, 19, 150]),
        ("de-urban", [60, 10] * 6 + [0], [60, 9] * 6 + [0]),
        ("eu-561", [270, 45, 270], [270, 44, 270]),
        ("eu-561", [135, 15, 135, 30, 200], [135, 30, 135, 15, 200]),
        ("eu-561", [200, 15, 60, 30, 200], [200, 15, 71, 30, 200]),
        ("eu-561", [270, 45, 270, 45, 60], [270, 45, 270, 45, 61]),
        ("eu-561", [10, 15, 10, 30, 200, 30, 200], [10, 15, 70, 30, 200, 30, 200]),
        ("at-regional", [240, 30, 240], [241, 30, 239]),
        ("at-regional", [100, 15, 100, 20, 40, 15, 60], [100, 15, 100, 20, 40, 15, 120]),
        ("gb-domestic", [200, 20, 100, 25, 165, 30, 135], [200, 20, 100, 24, 165, 30, 135]),
        ("gb-domestic", [200, 20, 100, 25, 165, 30, 135], [200, 20, 100, 25, 165, 29, 135]),
        ("gb-domestic", [200, 25, 100, 25, 160], [200, 25, 100, 25, 161]),
        ("gb-domestic", [330, 45, 135], [465, 45, 135]),
        ("gb-domestic", [330, 30, 60, 15, 75], [465, 30, 60, 15, 75]),
        ("de-urban", [269, 10, 100, 25, 20, 20, 20, 20, 20], [270, 10, 100, 25, 20, 20, 20, 20, 20]),
        ("de-urban", [270, 45, 140, 14, 140, 14, 10, 14, 10, 14, 0], [270, 44, 140, 14, 140, 14, 10, 14, 10, 14, 0]),
        ("us-contract", [360], [361]),
        ("us-contract", [10, 30, 500], [301, 30, 200]),
        ("gb-domestic", [330, 30, 200], [331, 30, 200]),
        ("gb-domestic", [155, 25, 155, 20, 150], [155, 20, 155, 20, 150]),
        ("us-contract", [300, 30, 200], [300, 29, 200]),
    ],
)
def test_breaks(preset, legal, illegal):
    """A preset allows the breaks that it names, and not a minute less."""
    assert is_legal(preset, legal)
    assert not is_legal(preset, illegal)


def split_day(preset, first_part, second_part):
    """The minutes of each part go driving, break, driving, ..., and two hours lie between the parts."""
    instance = day_of(preset, [*first_part, 120, *second_part])
    names = tuple(instance.elements)
    count = len(first_part) // 2 + 1
    return evaluate(instance, Duty("split", (names[:count], names[count:])))


def test_unbroken_driving_in_a_german_split_duty_needs_a_real_break():
    assert not split_day("de-urban", [270, 10, 270], [30]).legal
    assert split_day("de-urban", [269, 10, 270], [30]).legal
    assert split_day("de-urban", [270, 30, 270], [30]).legal


def test_a_straight_pays_the_same_spread_premium_as_a_split():
    instance = day_of("us-contract", [240, 360, 240])
    straight = evaluate(instance, Duty("straight", (("t0", "t2"),)))
    split = evaluate(instance, Duty("split", (("t0",), ("t2",))))
    one_piece = 3
    assert straight.cost == split.cost - one_piece == 110 + one_piece + 240 + (840 - 660) / 4


@pytest.mark.parametrize("preset", PRESETS)
def test_name_and_comments(preset):
    """A preset takes the instance's name, and says what it models and leaves out."""
    rules, links, text, _ = load_rules(preset, 'a "b" \\1')
    assert rules.name == 'a "b" \\1'
    assert links.min_change in (300, 600)
    assert "# Modelled" in text
    assert bool(rules.left_out) == (preset != "example")  # which follows no law


def test_unknown_preset():
    """A mistyped preset gets a suggestion."""
    with pytest.raises(InputError, match="Did you mean 'eu-561'"):
        load_rules("eu561", "")
