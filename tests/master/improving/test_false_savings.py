"""Plans in which an exchange would save only what the plan pays for with good reason."""

import pytest

from dscert import ImportSettings, Options, certify, check, import_duties, improve

LABELS = Options(engine="labels", jobs=1)
HEADER = "Duty,Bus,Kind,From,Start,To,End\n"
QUICK_CHANGE = "4,21,trip,Gar,21:00,Stn,22:00\n4,22,trip,Stn,22:05,Gar,23:00\n"


def twice(rows):
    """Two like duties, which could swap their second halves."""
    return "".join(rows.format(duty=duty, first=f"{duty}1", second=f"{duty}2") for duty in (1, 2))


WALK_TO_THE_CANTEEN = twice(
    "{duty},{first},trip,Gar,6:00,Stn,10:00\n{duty},,walk,Stn,10:00,Canteen,10:10\n"
    "{duty},,meal,Canteen,10:10,Canteen,10:45\n{duty},,walk,Canteen,10:45,Stn,10:55\n"
    "{duty},{second},trip,Stn,10:55,Gar,14:00\n"
) + (
    "3,15,trip,Gar,12:00,Stn,16:00\n3,,walk,Stn,16:00,Canteen,16:10\n3,,meal,Canteen,16:10,Canteen,17:10\n"
    "3,,walk,Canteen,17:10,Stn,17:20\n3,16,trip,Stn,17:20,Gar,20:20\n"
)
MEAL_IN_A_LONGER_GAP = twice(
    "{duty},{first},trip,Gar,6:00,Stn,10:00\n{duty},,meal,Stn,10:00,Stn,10:30\n{duty},{second},trip,Stn,10:55,Gar,14:00\n"
) + ("3,15,trip,Gar,12:00,Stn,16:00\n3,,meal,Stn,16:00,Stn,17:00\n3,16,trip,Stn,17:00,Gar,20:15\n")
SLOW_WAY_IN_THE_PEAK = twice(
    "{duty},{first},trip,Gar,6:00,Stn,9:00\n{duty},,passenger,Stn,9:00,Gar,9:25\n{duty},,meal,Gar,9:25,Gar,10:00\n"
    "{duty},{second},trip,Gar,10:00,Gar,13:00\n"
) + (
    "3,15,trip,Gar,12:00,Stn,16:00\n3,,passenger,Stn,16:00,Gar,16:10\n3,,meal,Gar,16:10,Gar,17:10\n"
    "3,16,trip,Gar,17:10,Gar,20:10\n"
)
TAKEN_OVER = "1,11,trip,Gar,6:00,Stn,10:00\n2,11,layover,Stn,10:00,Stn,10:40\n2,11,trip,Stn,10:40,Gar,15:00\n"


def imported(tmp_path, rows, **settings):
    (tmp_path / "plan.csv").write_text(HEADER + rows)
    return import_duties(tmp_path / "plan.csv", ImportSettings(**settings))


def saved(plan):
    certificate = improve(plan.instance, plan.solution, LABELS)
    return certificate.improvement.given_cost - certificate.rmlp_value


@pytest.mark.parametrize("rows", [WALK_TO_THE_CANTEEN, MEAL_IN_A_LONGER_GAP, SLOW_WAY_IN_THE_PEAK])
def test_paid_time_around_a_meal_is_not_shaved(tmp_path, rows):
    plan = imported(tmp_path, rows + QUICK_CHANGE)
    certificate = certify(plan.instance, plan.solution, LABELS)
    assert certificate.lower_bound < certificate.rmlp_value
    assert saved(plan) == 0


def test_a_layover_of_the_incoming_driver_is_work_to_be_covered(tmp_path):
    plan = imported(tmp_path, TAKEN_OVER + "3,12,trip,Gar,6:30,Stn,10:20\n")
    [layover] = [element for element in plan.instance.elements.values() if element.id == "2#1"]
    assert (layover.kind, layover.cover, layover.driving) == ("task", "once", 0)


@pytest.mark.parametrize(
    ("given", "cheaper", "settings"),
    [
        (
            TAKEN_OVER + "3,12,trip,Gar,6:00,Stn,11:00\n3,12,trip,Stn,11:00,Gar,16:00\n",
            TAKEN_OVER + "3,12,trip,Gar,6:00,Stn,11:00\n4,12,trip,Stn,11:00,Gar,16:00\n",
            {"costs": "us-contract"},
        ),
        (
            "1,11,trip,Gar,6:00,Gar,9:00\n2,,travel,Gar,9:50,Stn,10:00\n2,12,trip,Stn,10:00,Gar,13:00\n"
            "3,12,trip,Gar,6:00,Stn,10:00\n",
            "1,11,trip,Gar,6:00,Gar,9:00\n1,,meal,Gar,9:00,Gar,9:50\n1,,travel,Gar,9:50,Stn,10:00\n"
            "1,12,trip,Stn,10:00,Gar,13:00\n3,12,trip,Gar,6:00,Stn,10:00\n",
            {"rules": "gb-domestic"},
        ),
    ],
    ids=["a layover is no sign-on", "a way that no change takes"],
)
def test_the_bound_holds_for_another_plan_of_the_same_work(tmp_path, given, cheaper, settings):
    plan, other = imported(tmp_path, given, **settings), imported(tmp_path, cheaper, **settings)
    report = check(other.instance, other.solution)
    assert report.legal
    assert certify(plan.instance, plan.solution, LABELS).lower_bound <= report.value


def test_no_relief_is_made_at_a_break_whose_time_was_guessed(tmp_path):
    (tmp_path / "plan.csv").write_text("Duty,Bus,Start,End,Meal\n1,11,5:00,15:00,30\n2,12,7:00,13:00,30\n")
    rules = tmp_path / "rules.toml"
    rules.write_text("format = 1\n[duty_types.day]\nduty_time = { rate = 1, target = 480, over = 1 }\n")
    plan = import_duties(tmp_path / "plan.csv", ImportSettings(rules=str(rules)))
    assert certify(plan.instance, plan.solution, LABELS).lower_bound < check(plan.instance, plan.solution).value
    assert saved(plan) == 0


def test_the_certificate_says_who_attends_a_layover(tmp_path):
    rows = "1,11,trip,Gar,5:00,Stn,9:00\n1,11,layover,Stn,9:00,Stn,9:25\n2,11,trip,Stn,9:25,Gar,13:00\n"
    plan = imported(tmp_path, rows)
    assert any("outgoing driver" in note for note in certify(plan.instance, plan.solution, LABELS).notes)
