import csv
from dataclasses import replace
from fractions import Fraction

import pytest

from dscert import Column, Duty, Solution, check, evaluate, read_instance
from dscert.legality import legal_duties, with_best_type
from dscert.model import BaseConstraint, BreakRule, DutyType, Element, Instance, Limit, Link, Rules
from tests.support.shared import SHARED

HOUR = 3600
LUNCH = BreakRule("lunch", "block", (1800,), work_before=Limit(max=2 * HOUR))
WHOLE = Duty("day", (("a", "b", "c"),))


def depot(**keys):
    """6:00 to 9:00, a rest of 30 minutes, 9:30 to 11:00, and a change to 11:00 to 12:00."""
    times = {"a": (6, 9), "b": (9.5, 11), "c": (11, 12)}
    elements = [Element(name, int(start * HOUR), int(end * HOUR), driving=HOUR) for name, (start, end) in times.items()]
    links = [Link("a", "b", "stay", 1800), Link("b", "c", "change", 0, Fraction(3))]
    bases = {"drivers": BaseConstraint("drivers", {"day": Fraction(1)}, max=Fraction(1))}
    return Instance.build(elements, links, Rules("depot", {"day": DutyType("day", Fraction(100), **keys)}, bases))


@pytest.mark.parametrize("table", sorted(SHARED.glob("cases/*/legal-duties.csv")), ids=lambda path: path.parent.name)
@pytest.mark.slow
def test_the_legal_duties_and_costs_equal_the_reference(table):
    with table.open() as file:
        expected = {(row["type"], row["elements"]): float(row["cost"]) for row in csv.DictReader(file)}
    found = {(duty.type, str(duty)): float(cost) for duty, cost in legal_duties(read_instance(table.parent))}
    assert found == pytest.approx(expected, abs=1e-6)


def test_a_rest_stays_work_where_crediting_it_costs_more():
    rule = BreakRule("free", "quotient", quotient=Fraction(1000), basis="driving", optional_break=60)
    guarantee = Limit(target=6 * HOUR, under=Fraction(1, 60))
    instance = depot(break_rules=(rule, BreakRule("none")), work=guarantee)
    assert evaluate(instance, WHOLE).cost == 103
    assert evaluate(instance, WHOLE, [rule]).cost == 133


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"spread": Limit(max=5 * HOUR + 30)}, "spread is 360 min, 59 min 30 s over the max of 300 min 30 s"),
        ({"pieces": Limit(max=1)}, "pieces is 2, 1 over the max of 1"),
        ({"start": Limit(min=7 * HOUR)}, "start is 6:00, 60 min under the min of 7:00"),
        ({"piece_duration": Limit(min=4500)}, "part 1: piece_duration is 60 min, 15 min under the min of 75 min"),
        ({"work": Limit(max=5 * HOUR)}, "work is 360 min, 60 min over the max of 300 min"),
        (
            {"break_rules": (LUNCH,)},
            "part 1: break rule lunch: work_before is 180 min at best, 60 min over the max of 120 min",
        ),
        (
            {"break_rules": (BreakRule("two", "block", (900, 900)),)},
            "part 1: break rule two: needs breaks of at least 15 min, then 15 min, but its rests are 30 min",
        ),
        (
            {"break_rules": (BreakRule("fifth", "quotient", (), Fraction(5), 600, "driving"),)},
            "part 1: break rule fifth: 180 min of driving need 36 min of breaks, "
            "but its rests of at least 10 min add up to 30 min, 6 min short",
        ),
    ],
)
def test_a_violation_names_the_limit_and_the_amount(keys, message):
    assert [str(violation) for violation in evaluate(depot(**keys), WHOLE).violations] == [message]


def test_check_names_missing_links_and_broken_rows():
    solution = Solution((Column("X", Duty("day", (("a", "c"),))), Column("Y", Duty("day", (("c",),)))))
    report = check(depot(), solution)
    assert (report.legal, report.value) == (False, None)
    assert list(report.findings()) == [
        "duty X (day): part 1: there is no link from a to c",
        "task b is uncovered (9:30-11:00)",
        "task c is covered 2 times, by X, Y (11:00-12:00)",
        "base constraint drivers is 2, 1 over the max of 1",
    ]


def test_a_wrong_stated_cost_is_replaced_with_a_warning(caplog):
    assert check(depot(), Solution((Column("X", WHOLE, cost=Fraction(1)),))).value == 103
    assert "duty X states a cost of 1" in caplog.text


@pytest.mark.parametrize(("travel_after", "is_legal"), [(0, False), (600, True)])
def test_travel_counts_on_its_own_side_of_the_break(travel_after, is_legal):
    """Ten minutes of travel in the gap of 30 leave 180 minutes before the break only if they come after it."""
    instance = depot(break_rules=(BreakRule("lunch", "block", (1200,), work_before=Limit(max=3 * HOUR)),))
    link = Link("a", "b", "stay", 1200, travel_after=travel_after)
    assert evaluate(replace(instance, links={**instance.links, ("a", "b"): link}), WHOLE).legal == is_legal


def test_an_untyped_duty_takes_the_type_that_it_misses_by_least():
    """Two limits missed by a little beat one missed by hours; among legal types the cheapest wins."""
    short = DutyType("short", duty_time=Limit(max=2 * HOUR))
    long = DutyType("long", Fraction(9), duty_time=Limit(max=6 * HOUR - 60), driving=Limit(max=3 * HOUR - 60))
    instance = depot().under(Rules("", {"short": short, "long": long}))
    assert [with_best_type(instance, parts).type for parts in (WHOLE.parts, (("c",),))] == ["long", "short"]


def test_findings_sort_ids_naturally():
    columns = tuple(Column(name, Duty("day", (("a", "c"),))) for name in ("10", "100", "9", "1"))
    findings = list(check(depot(), Solution(columns)).findings())
    assert [finding.split()[1] for finding in findings[:4]] == ["1", "9", "10", "100"]
    assert "by 1, 9, 10, 100" in findings[4]
