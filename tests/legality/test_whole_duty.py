import random
from itertools import combinations, pairwise, permutations

import pytest
from hypothesis import given, settings

import dscert
from dscert.files.rules.reading import parse_rules
from dscert.legality.driving import driven
from dscert.legality.segments import Segment
from dscert.model import Column, DrivingRule, Duty, Element, Instance, Link, Solution
from dscert.report.html.gantt import Bar, gantt
from tests.support.random_instances import seeds

RULES = """
driving_rules.wheel = { max_driving = 270, pauses = [[45], [15, 30]], in_order = true }
duty_breaks.six = { over = 360, total = 30, min_break = 15, first_by = 240 }
duty_breaks.nine = { from = 540, one_break = 45, between_parts = false }
pay_rules.hour = { min_rest = 15, cap = 60, after_start = 60, before_end = 60 }
[duty_types.a]
driving_rules = ["wheel"]
duty_breaks = ["six", "nine"]
pay_rule = "hour"
paid_time = { rate = 1 }
linked_parts = true
parts = { max = 2 }
part_gap = { min = 100 }
"""


def day_of(minutes, split_at=None):
    """Driving, rest, driving and so on. The split link has 10 minutes of travel after its rest, and costs 7."""
    clock, tasks = 0, []
    for position, length in enumerate(minutes):
        if position % 2 == 0:
            tasks.append(Element(f"t{position // 2}", clock, clock + 60 * length, driving=60 * length))
        clock += 60 * length
    links = [
        Link(a.id, b.id, "split", b.start - a.end - 600, 7, None, 600)
        if b.id == f"t{split_at}"
        else Link(a.id, b.id, "stay", b.start - a.end)
        for a, b in pairwise(tasks)
    ]
    ids = tuple(task.id for task in tasks)
    parts = (ids[:split_at], ids[split_at:]) if split_at else (ids,)
    return Instance.build(tasks, links, parse_rules(RULES, "").rules), Duty("a", parts)


@pytest.mark.parametrize(
    ("minutes", "split_at", "cost"),
    [
        ([200, 15, 60, 30, 200], None, 505 - 45),
        ([100, 50, 100, 50, 100], None, 400 - 60),  # the cap
        ([40, 45, 100], None, 185 - 25),  # cut by the window at the start
        ([100, 45, 29], None, 174),  # what the window at the end leaves is too short
        ([200, 110, 200], 1, 410 + 7),  # the travel is paid, the gap is not, and it serves as pause and break
    ],
)
def test_costs(minutes, split_at, cost):
    assert dscert.evaluate(*day_of(minutes, split_at)).cost == cost


@pytest.mark.parametrize(
    ("minutes", "split_at", "words"),
    [
        ([200, 30, 60, 15, 20], None, "wheel: 280 min of driving by 5:25, 10 min over the max of 270 min"),
        ([250, 45, 100], None, "six: with 395 min of work it needs a break that begins within 240 min, but its first"),
        ([240, 110, 245, 20, 25], 1, "nine: with 540 min of work it needs one break of 45 min, but its longest is 20"),
        ([100, 109, 100], 1, "part_gap is 99 min, 1 min under the min of 100 min"),
    ],
)
def test_each_violation_is_explained(minutes, split_at, words):
    [violation] = dscert.evaluate(*day_of(minutes, split_at)).violations
    assert words in str(violation)


def test_parts_need_their_link_and_a_split_link_ends_a_part():
    instance, _ = day_of([60, 200, 60, 200, 60], 1)
    for parts, words in (((("t0", "t1"),), "is a split"), ((("t0",), ("t2",)), "no link from t0 to t2")):
        [violation] = dscert.evaluate(instance, Duty("a", parts)).violations
        assert words in str(violation)


@settings(max_examples=10 * settings().max_examples)
@given(seeds)
def test_the_least_driving_between_resets_equals_trying_every_choice(seed):
    rng = random.Random(seed)
    patterns = tuple(tuple(rng.choices([1, 2, 3], k=count)) for count in rng.sample([1, 2, 2, 3], 2))
    rule = DrivingRule("", 0, patterns, in_order=rng.random() < 0.5)
    segments = [Segment(0, rng.randint(0, 9), rng.randint(0, 3), 0) for _ in range(6)]

    def completes(block):
        chosen = (
            (pattern, (*some, block[-1])) for pattern in patterns for some in combinations(block[:-1], len(pattern) - 1)
        )
        return any(
            all(segment.rest >= due for segment, due in zip(some, order, strict=True))
            for pattern, some in chosen
            for order in ([pattern] if rule.in_order else permutations(pattern))
        )

    choices = (
        [segments[first:beyond] for first, beyond in pairwise((0, *cuts, 6))]
        for count in range(6)
        for cuts in combinations(range(1, 6), count)
    )
    longest = (
        max(sum(segment.driving for segment in block) for block in blocks)
        for blocks in choices
        if all(map(completes, blocks[:-1]))
    )
    assert driven(segments, rule).longest == min(longest)


def test_the_chart_shows_unpaid_rests_resets_breaks_and_travel():
    instance, duty = day_of([100, 45, 100, 110, 100], 2)
    chart = gantt(instance, [Bar("d", duty, dscert.evaluate(instance, duty), "")], "")
    for hint in ("1:40-2:25 unpaid rest", "4:05-5:45 resets wheel", "5:45-5:55 travel", "4:05-5:45 break of the whole"):
        assert hint in chart


def test_fit_keeps_the_patterns_and_takes_the_figures_from_the_plan(tmp_path):
    instance, duty = day_of([250, 20, 100, 110, 290], 2)
    dscert.write_instance(tmp_path, instance)
    dscert.write_solution(tmp_path / "solution", Solution((Column("d", duty),)))
    fitted = dscert.fit(tmp_path)
    [duty_type] = fitted.instance.rules.duty_types.values()
    nine, six = duty_type.duty_breaks
    assert fitted.report.legal and duty_type.linked_parts and fitted.report.value == 650 + 7
    assert (duty_type.driving_rules[0].max_driving, duty_type.driving_rules[0].pauses) == (
        60 * 350,
        ((2700,), (900, 1800)),
    )
    assert (six.total, six.first_by, nine.one_break, duty_type.paid_time.max) == (60 * 120, 60 * 250, 60 * 20, 60 * 650)


def test_derived_links_offer_every_split_that_the_rules_allow(tmp_path):
    rows = ("a,6:00,7:00,1,X,X", "b,7:30,8:00,2,X,X", "c,10:00,11:00,3,Y,Y", "d,14:00,15:00,4,X,X")
    (tmp_path / "elements.csv").write_text("\n".join(["id,start,end,block,from,to", *rows]))
    (tmp_path / "rules.toml").write_text(RULES.replace("min = 100", "max = 170") + "[links]\ndefault_travel = 10")
    links = dscert.read_instance(tmp_path).links.values()
    assert {(k.source + k.target, k.kind, k.rest // 60) for k in links} == {
        ("ab", "change", 30),
        ("ac", "split", 170),
        ("bc", "split", 110),
        ("cd", "split", 170),
    }


def test_an_imported_split_duty_is_linked_and_signs_on_once(tmp_path):
    rows = ("1,6:00,9:00,A,X,Y", "1,13:00,15:00,B,Y,X", "2,9:00,12:00,A,Y,X")
    (tmp_path / "runs.csv").write_text("\n".join(["duty,start,end,block,from,to", *rows]))
    imported = dscert.import_duties(tmp_path / "runs.csv", dscert.ImportSettings(rules="at-regional", sign_on=600))
    split = imported.solution.columns[0].duty
    assert [len(part) for part in split.parts] == [2, 1]
    assert dscert.check(imported.instance, imported.solution).legal
