"""The keys that a fit writes so that the bound loses false savings. Each can also be written by hand."""

from dataclasses import replace

import pytest

from dscert import (
    Column,
    Duty,
    ImportSettings,
    InputError,
    Solution,
    check,
    evaluate,
    fit,
    import_duties,
    read_instance,
    read_solution,
)
from dscert.certificate.content import instance_hash
from dscert.files.linking.places import Period, allowance
from dscert.legality import legal_duties

HEADER = "Duty,Report,Block,From,Start,To,End\n"
TASKS = "id,start,end,block,from,to\na,6:00,8:00,1,Yard,Town\nb,8:25,10:00,1,Town,Yard\nc,9:00,11:00,2,Town,Yard\n"
PAID_TIME = "[duty_types.day]\nduty_time = { rate = 1 }\n"


def imported(tmp_path, rows, **settings):
    (tmp_path / "plan.csv").write_text(HEADER + rows)
    return import_duties(tmp_path / "plan.csv", ImportSettings(**settings))


def by_hand(tmp_path, rules, tasks=TASKS):
    (tmp_path / "elements.csv").write_text(tasks)
    (tmp_path / "rules.toml").write_text(rules)
    return read_instance(tmp_path)


def costs(instance):
    return {str(duty): cost for duty, cost in legal_duties(instance)}


def length(instance, name):
    return (instance.elements[name].end - instance.elements[name].start) // 60


def test_no_rest_is_longer_than_break_duration(tmp_path):
    instance = by_hand(tmp_path, PAID_TIME + "break_duration = { max = 25 }\n[links]\n")
    assert evaluate(instance, Duty("day", (("a", "b"),))).legal
    [violation] = evaluate(instance, Duty("day", (("a", "c"),))).violations
    assert str(violation) == "part 1: break_duration is 60 min, 35 min over the max of 25 min"


@pytest.mark.parametrize(
    "places", ["", "[places]\nYard = { sign_on = 0, sign_off = 0 }\nTown = { sign_on = 0, sign_off = 0 }"]
)
def test_whoever_leaves_a_vehicle_in_an_attended_layover_is_paid_until_it_goes_on(tmp_path, places):
    assert costs(by_hand(tmp_path, f"{PAID_TIME}[links]\nattended_layover = 25\n{places}")) == {
        "a a-layover": 145,
        "a b": 240,
        "a a-layover c": 300,
        "b": 95,
        "c": 120,
    }
    assert costs(by_hand(tmp_path, f"{PAID_TIME}[links]\nattended_layover = 24\n{places}"))["a"] == 120


def test_signing_off_follows_the_layover(tmp_path):
    places = "[places]\nYard = { sign_on = 0, sign_off = 0 }\nTown = { sign_off = 7 }"
    assert costs(by_hand(tmp_path, f"{PAID_TIME}[links]\nattended_layover = 30\n{places}"))["a a-layover a-off"] == 152


def test_only_the_layovers_that_the_plan_attends_need_a_driver(tmp_path):
    rows = "A,,1,Yard,6:00,Town,8:00\nA,,1,Town,8:20,Town,10:00\nB,,1,Town,10:10,Yard,12:00\n"
    result = imported(tmp_path, rows)
    assert "attended_layover = 20" in result.rules_toml
    assert [name for name, element in result.instance.elements.items() if element.is_layover] == ["A#1-layover"]
    result.write(tmp_path / "depot")
    assert read_instance(tmp_path / "depot").link_warnings == ()
    (tmp_path / "depot" / "rules.toml").write_text(result.rules_toml.replace("layover = 20", "layover = 5"))
    assert "must still attend the layovers after A#1" in read_instance(tmp_path / "depot").link_warnings[0]


def test_with_derived_links_a_fit_stops_short_of_the_shortest_layover_that_is_left_alone(tmp_path):
    tasks = "id,start,end,block\na,6:00,7:00,1\nb,7:10,8:00,1\nc,8:40,9:00,1\nd,9:20,10:00,1\n"
    by_hand(tmp_path, PAID_TIME + "[links]\n", tasks)
    (tmp_path / "solution").mkdir()
    (tmp_path / "solution" / "duties.csv").write_text("duty,elements\n1,a b c\n2,d\n")
    fitted = fit(tmp_path)
    assert fitted.report.legal and "attended_layover = 10" in fitted.rules_toml


@pytest.mark.parametrize(("clock", "expected"), [(0, (8, 8)), (15, (8, 8)), (25, (3, 8)), (30, (3, 3)), (99, (3, 3))])
def test_between_two_periods_the_shorter_time_is_only_assumed(clock, expected):
    assert allowance((Period(10, 20, 8), Period(30, 40, 3)), clock) == expected


def test_a_task_between_two_periods_gets_both_sign_ons(tmp_path):
    places = (
        '[places]\nYard = { sign_on = 0, sign_off = 0 }\nTown = { sign_on = { "4:00-8:30" = 8, "10:00-20:00" = 0 } }'
    )
    instance = by_hand(tmp_path, PAID_TIME + places)
    assert {duty: cost for duty, cost in costs(instance).items() if duty[0] != "a"} == {
        "b-on b": 103,
        "c-on c": 120,
        "c-on-full c": 128,
    }
    assert [pair for pair, link in instance.links.items() if link.assumed] == [("c-on", "c")]


@pytest.mark.parametrize(
    ("signing", "message"),
    [('{ "4:00" = 8 }', "not a range of clock times"), ('{ "22:00-2:00" = 8 }', "past 24"), ("{}", "lists no time")],
)
def test_a_bad_period_is_named(tmp_path, signing, message):
    with pytest.raises(InputError, match=f"places.Town.sign_on.*{message}"):
        by_hand(tmp_path, f"{PAID_TIME}[places]\nTown = {{ sign_on = {signing} }}")


def test_no_task_gets_a_shorter_sign_on_than_the_plan_gives_it(tmp_path):
    rows = "A,5:45,1,Yard,6:00,Yard,9:00\nB,5:55,2,Yard,6:00,Yard,9:00\nC,13:58,3,Yard,14:00,Yard,17:00\n"
    result = imported(tmp_path, rows)
    assert 'sign_on = { "6:00-6:00" = 5, "14:00-14:00" = 2 }' in result.rules_toml
    assert [length(result.instance, column.duty.parts[0][0]) for column in result.solution.columns] == [15, 5, 2]
    assert len(result.instance.elements) == 6
    result.write(tmp_path / "depot")
    assert read_instance(tmp_path / "depot").link_warnings == ()
    assert length(imported(tmp_path, rows, sign_on=60).instance, "A#2-on") == 1


def test_a_fit_allows_no_more_duties(tmp_path):
    rows = "A,,1,Yard,6:00,Yard,9:00\nA,,1,Yard,9:00,Yard,12:00\nB,,2,Yard,6:00,Yard,9:00\n"
    singles = tuple(Column(name, Duty("unbroken", ((name,),))) for name in ("A#1", "A#2", "B#1"))
    assert [row.row for row in check(imported(tmp_path, rows).instance, Solution(singles)).broken_rows] == ["duties"]


def test_the_long_gaps_of_the_day_are_not_offered_at_night(tmp_path):
    spans = {"D": ("6:00,9:00", "14:00,17:00"), "N": ("18:00,21:00", "23:00,26:00"), "X": ("26:00,29:00",)}
    rows = "".join(f"{duty},,,Y,{span.replace(',', ',Y,')}\n" for duty, of_duty in spans.items() for span in of_duty)
    result = imported(tmp_path, rows)
    assert [column.duty.type for column in result.solution.columns] == ["split", "night_split", "unbroken"]
    assert "N#1 | X#1" not in costs(result.instance)


def test_an_assumed_link_enters_no_hash_and_is_read_back(tmp_path):
    instance = by_hand(tmp_path, PAID_TIME + "[links]\nassumed_default_travel = 0\n", TASKS.replace("2,Town", "2,Port"))
    assert [pair for pair, link in instance.links.items() if link.assumed] == [("a", "c")]
    known = replace(instance, links={pair: replace(link, assumed=False) for pair, link in instance.links.items()})
    assert instance_hash(known) == instance_hash(instance)
    (tmp_path / "links.csv").write_text("from,to,kind,assumed\na,b,stay,\na,c,change,yes\n")
    assert read_instance(tmp_path).links == instance.links


@pytest.mark.parametrize(("costs", "is_warned"), [(None, False), ("us-contract", True)])
def test_a_plan_with_no_signing_is_warned_of_under_a_guarantee(tmp_path, caplog, costs, is_warned):
    result = imported(tmp_path, "A,,1,Yard,6:00,Yard,9:00\n", costs=costs)
    assert ("no sign-on, sign-off or travel" in caplog.text) == is_warned
    assert any("no sign-on, sign-off or travel" in line for line in result.account) != is_warned


def test_blank_types_are_chosen_so_that_the_base_constraints_hold_at_the_least_cost(tmp_path):
    rules = "[duty_types.cheap]\n[duty_types.dear]\nduty_time = { rate = 1 }\n[links]\n"
    instance = by_hand(tmp_path, rules + "[base_constraints.cap]\nweights = { cheap = 1 }\nmax = 2\n")
    (tmp_path / "duties.csv").write_text("duty,elements\n1,a\n2,b\n3,c\n")
    assert [column.duty.type for column in read_solution(tmp_path, instance).columns] == ["cheap", "dear", "cheap"]
