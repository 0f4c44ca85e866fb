"""Each clause as a planner writes it, on a duty whose cost is worked out here."""

from fractions import Fraction
from itertools import combinations

import pytest

import dscert
from dscert.files.rules.reading import parse_rules
from dscert.files.values.times import TimeStyle
from dscert.legality.schedule import schedule_of
from dscert.model import Column, Duty, Element, Instance, Link, Solution
from dscert.report.html.pages import check_page

MEALS = '[break_rules.meals]\nkind = "optional"\noptional_break = 30\n'
ANY_DAY = '[duty_types.day]\nparts = { max = 3 }\nbreak_rules = ["meals"]\n'


def day(text, tables="", keys="", travel=0):
    """`text` is like `6:00-9:00 10:00-12:00@Town | 15:00-18:00#7`, with a place and a route. Each link changes."""
    tasks, parts = [], []
    for part in text.split("|"):
        parts.append([])
        for word in part.split():
            word, _, route = word.partition("#")
            word, _, place = word.partition("@")
            start, end = map(TimeStyle().clock, word.split("-"))
            parts[-1].append(name := f"t{len(tasks)}")
            tasks.append(Element(name, start, end, driving=end - start, origin=place, destination=place, route=route))
    links = [Link(a.id, b.id, "change", b.start - a.end - 60 * travel) for a, b in combinations(tasks, 2)]
    rules = parse_rules(f"{MEALS}{tables}\n{ANY_DAY}{keys}", "rules.toml").rules
    return Instance.build(tasks, links, rules), Duty("day", tuple(map(tuple, parts)))


def cost(*arguments, **keys):
    return dscert.evaluate(*day(*arguments, **keys)).cost


def message(*arguments, **keys):
    [violation] = dscert.evaluate(*day(*arguments, **keys)).violations
    return str(violation)


NIGHT = 'clock_pay.night = { hours = "21:00-6:00", rate = 1%s }'


@pytest.mark.parametrize(
    ("text", "extra", "minutes"),
    [
        ("5:00-8:00", "", 60),
        ("20:30-25:00", "", 240),
        ("28:00-31:00", "", 120),
        ("4:00-22:00", "", 180),
        ("21:00-22:00 22:20-23:00", "", 120),
        ("21:00-22:00 22:30-23:00", "", 90),
        ("21:00-22:00 22:30-23:00", ', except_rests = "none"', 120),
        ("21:00-22:00 22:20-23:00", ", except_rests = 5", 100),
        ("21:00-22:00 | 22:20-23:00", ', except_rests = "none"', 100),
    ],
)
def test_night_pay_counts_the_minutes_on_duty_within_its_hours(text, extra, minutes):
    assert cost(text, keys=NIGHT % extra) == minutes


def test_night_pay_is_earned_in_a_break_that_is_paid():
    keys = f"paid_breaks = true\npaid_time = {{ rate = 1 }}\n{NIGHT % ''}"
    assert cost("21:00-22:00 22:30-23:00", keys=keys) == 120 + 120


SWINGS = 'gap_pay = [{ from = 60, minutes = 60 }, { from = 120, share = "50%" }]\n'
GUARANTEE = "paid_time = { rate = 1, target = 480, under = 1, over = 0.5 }"


@pytest.mark.parametrize(
    ("text", "gap_pay", "expected"),
    [
        ("6:00-10:00 | 10:59-15:00", SWINGS, 481.5),
        ("6:00-10:00 | 11:00-15:00", SWINGS, 540 + 30),
        ("6:00-10:00 | 12:01-16:01", SWINGS, 540.5 + 30.25),
        ("6:00-9:00 | 10:30-12:30 | 15:30-17:30", SWINGS, 420 + 60 + 90 + 45),
        ("6:00-9:00 | 12:00-15:00", SWINGS, 480),
        ("6:00-10:00 | 13:00-17:00", 'gap_pay = [{ from = 120, share_beyond = "100%" }]\n', 540 + 30),
        ("6:00-10:00 | 11:00-15:00", 'gap_pay = "100%"\n', 540 + 30),
        ("6:00-10:00 11:00-15:00", "", 480),
        ("6:00-10:00 11:00-15:00", "paid_breaks = true\n", 540 + 30),
    ],
)
def test_guarantee_and_overtime_apply_to_the_total_with_each_gaps_pay(text, gap_pay, expected):
    assert cost(text, keys=gap_pay + GUARANTEE) == Fraction(expected)


def test_unpaid_travel_is_still_work():
    keys = "unpaid_travel = true\npaid_time = { rate = 1 }\nwork = { max = %d }"
    assert cost("6:00-8:00 8:20-10:00", keys=keys % 240, travel=15) == 225
    assert "work is 240 min" in message("6:00-8:00 8:20-10:00", keys=keys % 239, travel=15)


@pytest.mark.parametrize(
    ("text", "premium"),
    [("6:00-15:00", 30), ("6:00-10:00 | 14:00-18:00", 60), ("6:00-11:00 | 13:00-18:00", 60), ("6:00-17:00", 90)],
)
def test_only_the_greater_premium_is_paid(text, premium):
    keys = 'work = { target = 480, over = 0.5 }\nspread = { target = 600, over = 0.5 }\ngreater_of = ["work", "spread"]'
    assert cost(text, keys=keys) == premium


def test_report_and_clear_count_once_however_many_parts():
    keys = "report = 10\nclear = 5\nwork = { rate = 1 }\n"
    assert cost("6:00-8:00 | 10:00-12:00 | 14:00-16:00", keys=keys) == 375
    assert "start is 5:50" in message("6:00-8:00", keys=keys + 'start = { min = "5:55" }')
    assert cost("6:00-8:00", keys=keys + "part_duration = { max = 120 }") == 135


LUNCH = '[duty_breaks.lunch]\none_break = 45\nwithin = "11:30-14:00"\n'
NEEDS_LUNCH = 'duty_breaks = ["lunch"]'


@pytest.mark.parametrize(
    ("text", "is_missed"),
    [
        ("8:00-11:00 12:15-16:00", False),
        ("8:00-11:00 12:14-16:00", True),
        ("8:00-13:15 | 18:00-20:00", False),
        ("8:00-13:16 | 18:00-20:00", True),
        ("11:30-14:00", True),
        ("11:31-19:00", False),
        ("6:00-13:59", False),
    ],
)
def test_a_lunch_counts_only_within_its_hours_and_may_be_paid_for(text, is_missed):
    assert cost(text, LUNCH, NEEDS_LUNCH) == (None if is_missed else 0)
    assert cost(text, LUNCH + "penalty = 30", NEEDS_LUNCH) == (30 if is_missed else 0)


def test_a_meal_counts_only_at_its_places():
    tables = '[duty_breaks.lunch]\none_break = 30\nat = ["Depot"]'
    assert cost("8:00-11:00@Town 12:00-16:00@Depot", tables, NEEDS_LUNCH) == 0
    assert cost("8:00-11:00@Town | 12:00-16:00@Town", tables, NEEDS_LUNCH) == 0
    assert "needs one break of 30 min at Depot" in message("8:00-11:00@Town 12:00-16:00@Town", tables, NEEDS_LUNCH)


def test_clock_limits_hold_for_the_parts_inside_the_duty():
    keys = 'earlier_part_end = { max = "11:00" }\nlater_part_start = { max = "22:00" }'
    assert cost("8:00-11:00 | 22:00-23:00", keys=keys) == cost("23:00-24:00", keys=keys) == 0
    assert message("8:00-11:00 | 22:01-23:00", keys=keys).startswith("part 2: later_part_start is 22:01")
    assert message("8:00-11:01 | 22:00-23:00", keys=keys).startswith("part 1: earlier_part_end is 11:01")


def test_one_group_must_hold_all_of_a_dutys_routes():
    keys = 'unmixed.knowledge = { north = { routes = ["1*", "7"] }, south = { routes = ["7", "8"] } }'
    assert cost("6:00-7:00#12 7:00-8:00#7 8:00-9:00#99", keys=keys) == 0
    found = message("6:00-7:00#7 7:00-8:00#12 | 9:00-10:00#8", keys=keys)
    assert found == "unmixed knowledge: t1 is of north, and t2 is of south"


def test_a_share_counts_the_duties_within_its_limit():
    instance, _ = day("6:00-7:00 8:00-9:00 10:00-13:00", '[shares.long]\nspread = { min = 180 }\nmax = "1/3"')

    def findings(*duties):
        columns = (Column(f"d{number}", Duty("day", (names,))) for number, names in enumerate(duties))
        return list(dscert.check(instance, Solution(tuple(columns))).findings())

    assert findings(("t0",), ("t1",), ("t2",)) == []
    assert findings(("t0",), ("t1", "t2")) == ["share long: 1 of 2 duties count, which is 50%, over the max of 1/3"]


def test_the_kinds_of_cost_add_up_with_premiums():
    keys = f'{SWINGS}{GUARANTEE}\n{NIGHT % ""}\n{NEEDS_LUNCH}\ngreater_of = ["night", "paid_time"]'
    instance, duty = day("5:30-14:00 | 16:01-18:00", LUNCH + "penalty = 30", keys)
    report = dscert.check(instance, Solution((Column("d", duty),)))
    costs = {kind: amount for kind, amount in schedule_of(instance, report).costs.items() if amount}
    assert costs == {"time": 689.5, "overtime": 104.75, "premiums": 30}
    assert sum(costs.values()) == report.value


def test_the_chart_draws_report_and_clear():
    instance, duty = day("6:00-8:00", keys="report = 10\nclear = 5")
    solution = Solution((Column("d", duty),))
    page = check_page(instance, solution, dscert.check(instance, solution))
    assert "5:50-6:00 report" in page and "8:00-8:05 clear" in page and "left:-" not in page
