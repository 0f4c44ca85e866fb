from fractions import Fraction

import pytest

from dscert.errors import InputError
from dscert.files.rules.reading import parse_rules
from dscert.model import NO_BREAKS, Limit
from tests.files.samples import FILES, read


def test_units():
    """Times become seconds and their rates per second; counts stay as they are; decimals are exact."""
    types = parse_rules(FILES["rules.toml"], "rules.toml").rules.duty_types
    assert types["late"].work == Limit(max=32400, rate=Fraction(1, 120))
    assert types["late"].pieces == Limit(max=3, rate=Fraction(4))
    assert (types["late"].parts, types["late"].break_rules) == (Limit(max=1), (NO_BREAKS,))
    assert (types["early"].cost, types["early"].start) == (Fraction(1, 10), Limit(min=-600))
    assert types["early"].break_rules[0].blocks == (1800,)


@pytest.mark.parametrize("value", ["90", "90.0", '"1:30"', "01:30:00", "9_0.0"])
def test_durations(value):
    """A duration is minutes, quoted H:MM, or a TOML time."""
    assert parse_rules(f"duty_types.a.work.max = {value}", "").rules.duty_types["a"].work.max == 5400


def test_saved_on_windows(tmp_path):
    """A byte-order mark and CRLF change nothing."""
    assert read(tmp_path, {"rules.toml": FILES["rules.toml"].replace("\n", "\r\n").encode("utf-8-sig")}) == read(
        tmp_path
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format = 2", "format 1 only"),
        ("duty_types.a.sprad = { max = 1 }", "duty_types.a.sprad: unknown key. Did you mean 'spread'?"),
        ("duty_types.a.part_gap = { rate = 1 }", "part_gap.rate: unknown key"),
        ("duty_types.a.spread = 600", "must be a table"),
        ("duty_types.a.spread = { min = 2, max = 1 }", "is above max"),
        ("duty_types.a.work = { over = 1 }", "work.target: is missing"),
        ("duty_types.a.parts = { min = 2 }", "Add max = 2"),
        ("duty_types.a.parts = { max = 7 }", "1 to 6 parts"),
        ("duty_types.a.pieces = { max = 1.5 }", "not a count"),
        ("duty_types.a.cost = -1", "negative"),
        ("duty_types.a.cost = nan", "not a number"),
        ("duty_types.a.cost = true", "not a number"),
        ("duty_types.a.cost = 0x" + "f" * 5000, "too large"),
        ("duty_types.a.start = { min = 6:30 }", "row 1"),
        ('duty_types.a.break_rules = ["absent"]', "unknown break rule"),
        ("duty_types.a.break_rules = []", "one value or more"),
        ("duty_types.tripper = {}", "reserved"),
        ('duty_types."a b" = {}', "not a valid id"),
        ('break_rules.- = { kind = "none" }', "reserved"),
        ("break_rules.b = {}", "kind: is missing"),
        ('break_rules.b = { kind = "block" }', "blocks: is missing"),
        ('break_rules.b = { kind = "none", optional_break = 5 }', "means nothing"),
        ('break_rules.b = { kind = "none", continuous_work = { min = 5 } }', "min: unknown key"),
        ('break_rules.b = { kind = "quotient", quotient = 0 }', "out of range"),
        ('break_rules.b = { kind = "quotient", quotient = 6.0001 }', "out of range"),
        ("base_constraints.c = { weights = { plain = 1 } }", "neither min nor max"),
        ("base_constraints.c = { weights = { plane = 1 }, max = 1 }", "Did you mean 'plain'?"),
        ("base_constraints.c = { weights = { plain = 0.1234567 }, max = 1 }", "out of range"),
        ('break_rules.b = { kind = "optional" }', "optional_break: is missing"),
        ("driving_rules.d = { max_driving = 270, pauses = [45] }", "must be a list of lists"),
        ("driving_rules.d = { max_driving = 270, pauses = [[0, 45]] }", "a pause of 0"),
        ("driving_rules.d = { max_driving = 270, pauses = [[9, 9, 9, 9, 9]] }", "over the limit"),
        ("driving_rules.d = { pauses = [[45]] }", "max_driving: is missing"),
        ('duty_types.a.driving_rules = ["absent"]', "unknown driving rule"),
        ("duty_breaks.b = { over = 360 }", "asks for no break"),
        ("duty_breaks.b = { over = 360, from = 360, total = 30 }", "stands beside over"),
        ('pay_rules.p = { only_if = "absent" }', "unknown duty break"),
        ('duty_types.a = { pay_rule = "absent", paid_time.max = 9 }', "unknown pay rule"),
        (
            'duty_types.a.duty_breaks = ["b"]\nduty_breaks.b = { total = 1, basis = "paid_time" }',
            "pay_rule: is missing",
        ),
        ('pay_rules.p = {}\nduty_types.a = { pay_rule = "p", paid_time.min = 60 }', "takes no min"),
        ('pay_rules.p = {}\nduty_types.a = { pay_rule = "p", paid_time = { target = 9, under = 1 } }', "above rate"),
        ('pay_rules.p = { cap = 60, well_placed.cap = 30 }\nduty_types.a.pay_rule = "p"', "does not raise a cap"),
        ('duty_types.a.pay_rule = "p"\npay_rules.p = { cap = 9, min_rest = 9, well_placed.min_rest = 5 }', "are paid"),
        ("x = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:50],
)
def test_faults(text, words):
    """Each fault is reported alone, with its key and what to do."""
    with pytest.raises(InputError) as caught:
        parse_rules(f"{text}\nduty_types.plain = {{}}", "rules.toml")
    [problem] = caught.value.problems
    assert words in str(problem)
    assert problem.remedy


def test_relaxation_limit():
    """Rules that would make too many relaxations are refused."""
    rules = "".join(f'break_rules.{name}.kind = "none"\n' for name in "abcd")
    with pytest.raises(InputError, match="5,460 relaxations"):
        parse_rules(rules + 'duty_types.t = { break_rules = ["a", "b", "c", "d"], parts = { max = 6 } }', "")


@pytest.mark.parametrize(
    "line", ["a." * 30_000 + "a = 1", "[" + '"a" . ' * 30_000 + "a]", "x = { " + "a." * 99 + "a = 1 }"], ids=range(3)
)
def test_a_key_of_many_parts_is_refused_before_it_is_parsed(line):
    """Dots in text and in comments do not count."""
    dots = f'''name = """\n{"." * 99}""" # {"." * 99}\n'''
    assert parse_rules(dots + "[duty_types.a]", "rules.toml").rules.name == "." * 99
    with pytest.raises(InputError, match=r"row 3: .* dotted parts"):
        parse_rules(dots + line, "rules.toml")
