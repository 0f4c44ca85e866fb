import pytest

from dscert import ImportSettings, InputError, check
from tests.imports.duty_table.tables import costs, imported, tasks

HEADER = "Duty,Block,Activity,From,Start,To,End\n"
EU = ImportSettings(rules="eu-561")


def around(*middle, resumed="10:45"):
    rows = ["1,Drive,Yard,6:00,Quay,10:00", *middle, f"2,Drive,Quay,{resumed},Yard,14:00"]
    return HEADER + "".join(f"K,{row}\n" for row in rows)


def is_legal(result):
    return check(result.instance, result.solution).legal


def driving(result):
    return sum(element.driving for element in result.instance.elements.values()) // 60


@pytest.mark.parametrize("resumed", ["10:55", "12:15"])
@pytest.mark.parametrize("kind", ["Meal", "Pause", "Descanso", "Repas", "Pauze", "PNB"])
def test_a_break_is_no_longer_than_stated(tmp_path, kind, resumed):
    """Not even where its gap is long enough for a split."""
    text = around(f",{kind},Quay,10:10,Quay,10:40", resumed=resumed).replace("Yard,6:00", "Yard,5:45")
    assert not is_legal(imported(tmp_path, text, EU))
    if resumed == "10:55":
        assert costs(imported(tmp_path, text)) == {"K": 465}


def test_breaks_that_touch_are_one(tmp_path):
    assert is_legal(imported(tmp_path, around(",Break,Quay,10:00,Quay,10:20", ",Meal,Quay,10:20,Quay,10:45"), EU))


def test_travel_after_a_short_break_is_work(tmp_path):
    text = around(",Meal,Quay,10:00,Quay,10:30", ",Walk,Quay,10:40,Quay,10:45")
    assert costs(imported(tmp_path, text)) == {"K": 450}


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}K,1,Drive,Yard,6:00,Yard,14:00\nK,,Meal,Quay,10:00,Quay,10:45\n",
        "Duty,Start,End,Break\nK,6:00,14:00,10:00-10:45\n",
        "Duty,Start,End,Break start,Break length\nK,6:00,14:00,10:00,45\n",
        "Duty,Start,End,Break 1 start,Break 1 end,Break 2 start,Break 2 end\nK,6:00,14:00,0:00,0:00,10:00,10:45\n",
        "Duty,Block,Start,End\nK,1,6:00,10:00\nK,MEAL,10:00,10:45\nK,1,10:45,14:00\n",
        "Duty,Start,End,Break\nK,6:00,10:00,0:45\nK,10:45,14:00,0:45\n",
    ],
)
def test_a_break_counts_wherever_it_stands(tmp_path, text):
    result = imported(tmp_path, text)
    assert (tasks(result), costs(result)) == ({"K": "6:00-10:00 10:45-14:00"}, {"K": 435})


def test_a_length_alone(tmp_path, caplog):
    """It lies in a gap that holds it, and only otherwise is its time a guess."""
    assert costs(imported(tmp_path, "Duty,Start,End,Start,End,Meal\nK,6:00,10:00,11:00,14:00,40\n")) == {"K": 440}
    assert "does not say when" not in caplog.text
    assert costs(imported(tmp_path, "Duty,Start,End,Meal\nK,6:00,14:00,40\n")) == {"K": 440}
    assert "the column 'Meal' does not say when the duties K take their break" in caplog.text
    with pytest.raises(InputError, match="column Meal: a break of 0:40 fits in no gap"):
        imported(tmp_path, "Duty,Start,End,Meal\nK,6:00,6:30,40\n")


def test_a_break_outside_its_duty(tmp_path):
    with pytest.raises(InputError, match="row 3, column Start: the break at 15:00 lies outside its duty, 6:00-14:00"):
        imported(tmp_path, around(",Meal,Yard,15:00,Yard,15:45"))
    assert costs(imported(tmp_path, around(",Paid break,Yard,14:00,Yard,14:15"))) == {"K": 450}


def test_a_break_that_overlaps_a_task(tmp_path, caplog):
    assert costs(imported(tmp_path, around(",Meal,Quay,10:00,Quay,11:00"))) == {"K": 435}
    assert "breaks that overlap a task count only where the driver is free: Start in row 3" in caplog.text


@pytest.mark.parametrize("kind", ["Paid break", "Meal (paid)", "bezahlte Pause", "Pause payée", "Betaalde pauze"])
def test_a_paid_break(tmp_path, caplog, kind):
    """Other rules still count it as a rest, and say so if they leave it unpaid."""
    assert costs(imported(tmp_path, around(f",{kind},Quay,10:00,Quay,10:45"))) == {"K": 480}
    assert "calls breaks" not in caplog.text
    assert is_legal(imported(tmp_path, around(f",{kind},Quay,10:00,Quay,10:45"), EU))
    assert "the table calls breaks paid that are unpaid under the rules: K (row 3)" in caplog.text


def test_pay_from_a_column_or_a_flag(tmp_path):
    text = "Duty,Kind,Start,End,Paid?\nK,trip,6:00,14:00,Y\nK,meal,10:00,10:45,Y\n"
    assert costs(imported(tmp_path, text)) == {"K": 480}
    assert costs(imported(tmp_path, around(",Meal,Quay,10:00,Quay,10:45"), roles={"meal": "paid-break"})) == {"K": 480}


def test_unpaid_breaks(tmp_path):
    """Each is unpaid, however short and however many, and a wait of the same length is not."""
    rows = ["trip,6:00,14:00", "Unpaid break,8:00,8:15", "Pause non payée,10:00,10:40", "trip,14:20,15:00"]
    text = "Duty,Kind,Start,End\n" + "".join(f"K,{row}\n" for row in rows) + "L,trip,6:00,7:00\nL,trip,7:20,8:00\n"
    assert costs(imported(tmp_path, text)) == {"K": 485, "L": 120}


def test_an_attended_layover_begins_no_part(tmp_path):
    result = imported(tmp_path, around("1,Layover,Quay,10:00,Quay,12:30", resumed="12:30").replace("K,2", "K,1"), EU)
    assert len(result.solution.columns[0].duty.parts) == 1


@pytest.mark.parametrize("kind", ["Pre-trip inspection", "Passenger", "Fahrgastfahrt", "Standby", "Zzz", ""])
def test_an_event_with_no_vehicle_is_not_driving(tmp_path, caplog, kind):
    text = around(f",{kind},Quay,10:00,Quay,10:45")
    result = imported(tmp_path, text)
    assert (driving(result), costs(result)) == (435, {"K": 480})
    assert ("--event" in caplog.text) == (kind in ("Zzz", ""))
    if kind != "Standby":
        assert driving(imported(tmp_path, text, roles={kind or "piece": "task"})) == 480


@pytest.mark.parametrize("row", [",Trip", ",Pull-out", "1,Passenger service", "1,Dinner trip", "1,Trip to training"])
def test_what_is_plainly_driving(tmp_path, row):
    assert driving(imported(tmp_path, around(f"{row},Quay,10:00,Quay,10:45"))) == 480


def test_more_parts_than_the_rules_allow(tmp_path):
    """The day is one part where a type allows that, and is otherwise cut at its longest gap."""
    text = "Duty,Start,End\nK,6:00,8:30\nK,11:00,13:00\nK,15:40,18:10\n"
    assert costs(imported(tmp_path, text, EU)) == {"K": 371}
    rules = "[duty_types.a]\nspread = { max = 600 }\n[duty_types.b]\nparts = { min = 2, max = 2 }\n"
    (tmp_path / "rules.toml").write_text(rules)
    result = imported(tmp_path, text, ImportSettings(rules=tmp_path / "rules.toml"))
    assert str(result.solution.columns[0].duty) == "K#1 K#2 | K#3"


@pytest.mark.parametrize(("place", "start", "vehicles"), [("X", "10:00", 1), ("X", "9:00", 2), ("P", "15:00", 2)])
def test_one_number_at_two_depots(tmp_path, place, start, vehicles):
    """It is two duties. One block is one vehicle only if it is handed over."""
    text = f"Depot,Duty,Block,From,Start,To,End\nNorth,1,7,X,6:00,X,10:00\nSouth,1,7,{place},{start},{place},19:00\n"
    result = imported(tmp_path, text)
    blocks = {
        task.block: result.notes[name].get("source_block", task.block)
        for name, task in result.instance.elements.items()
    }
    assert (len(result.solution.columns), len(blocks), set(blocks.values())) == (2, vehicles, {"7"})


def test_a_day_written_once_heads_its_duties(tmp_path):
    text = "Day,Duty,Start,End\nMon,a,6:00,9:00\n,b,7:00,9:00\nSat,a,8:00,9:00\n"
    assert costs(imported(tmp_path, text)) == {"a": 180, "b": 120}


def test_a_column_of_ticks_for_each_day(tmp_path):
    text = "Duty,Mon,Tue,Sat,Start,End\na,x,x,,6:00,9:00\n,,,,9:10,10:00\nb,x,,,7:00,9:00\na,,,x,14:00,15:00\n"
    assert costs(imported(tmp_path, text)) == {"a": 240, "b": 120}
    assert costs(imported(tmp_path, text, ImportSettings(services=["Sat"]))) == {"a": 60}


def test_signing_on_with_one_time(tmp_path):
    text = "Duty,Kind,Start,End\nK,Sign on,17:50,\nK,Trip,18:00,23:55\nK,Sign off,,0:05\n"
    assert costs(imported(tmp_path, text)) == {"K": 375}


def test_listed_breaks_are_taken_off_pay(tmp_path, caplog):
    """That is a guess for a short one, and a cell or a flag may say otherwise."""
    text = "Duty,Start,End,Break 1,Break 2\nK,6:00,14:00,8:00-8:15,10:30-11:00\n"
    assert costs(imported(tmp_path, text, roles={"break": "break"})) == {"K": 450}
    assert "--event" not in caplog.text and "no event" not in caplog.text
    assert costs(imported(tmp_path, text)) == {"K": 435}
    assert "the breaks of under 30 minutes in the columns Break 1 are taken as unpaid" in caplog.text
    lengths = "Duty,Start,End,Break\nK,6:00,14:00,30 paid\nL,6:00,14:00,45 (unpaid)\n"
    assert costs(imported(tmp_path, lengths)) == {"K": 480, "L": 435}


def test_a_stated_meal_goes_before_a_longer_wait(tmp_path):
    text = "Duty,Kind,Start,End\nK,trip,6:00,8:00\nK,meal,8:00,8:30\nK,trip,8:30,10:00\nK,trip,10:50,14:00\n"
    assert costs(imported(tmp_path, text)) == {"K": 450}


def test_a_paid_wait_takes_no_link_from_other_duties(tmp_path):
    """It would, if it were learnt as the time that a change at its place takes."""
    others = "L,3,Drive,Yard,6:00,Yard,7:00\nL,4,Drive,Yard,7:05,Quay,10:30\n"
    paid, meal = (
        imported(tmp_path, around(f",{kind},Quay,10:00,Quay,10:45") + others) for kind in ("Paid break", "Meal")
    )
    assert paid.instance.links.keys() == meal.instance.links.keys() >= {("L#2", "K#3")}


def test_a_meal_relief_is_driving(tmp_path, caplog):
    """It moves with a vehicle of its own, so the duty has no break at all. The user's word overrules that."""
    text = around("7,Meal relief,Quay,10:00,Hill,10:45").replace("Drive,Quay", "Drive,Hill")
    assert is_legal(imported(tmp_path, text, EU, roles={"meal relief": "break"})) and "these breaks" not in caplog.text
    result = imported(tmp_path, text, EU)
    assert (driving(result), is_legal(result)) == (480, False)
    assert "taken for driving: Meal relief (row 3, vehicle 7)" in caplog.text


@pytest.mark.parametrize(
    ("row", "is_doubted"),
    [
        ("7,Meal,Quay,10:00,Quay", True),
        ("1,Meal,Quay,10:00,Hill", True),
        ("1,Drive + break,Quay,10:00,Quay", True),
        ("1,Meal,Quay,10:00,Quay", False),
        ("MEAL,Meal,Quay,10:00,Quay", False),
    ],
)
def test_a_break_that_names_a_vehicle(tmp_path, caplog, row, is_doubted):
    assert driving(imported(tmp_path, around(f"{row},10:45"))) == 435
    assert ("may be driving" in caplog.text) == is_doubted


@pytest.mark.parametrize(
    ("kind", "cost"),
    [("Drive (no break)", 480), ("Trip without a meal break", 480), ("Fahrt ohne Pause", 480), ("Break no 1", 435)],
)
def test_a_break_that_is_denied_is_none(tmp_path, kind, cost):
    assert costs(imported(tmp_path, around(f"1,{kind},Quay,10:00,Quay,10:45"))) == {"K": cost}


@pytest.mark.parametrize(
    ("title", "paid", "unpaid"), [("Unpaid", "Break,no", "Break,yes"), ("Note", "Pause bez.,", "Pause unbez.,")]
)
def test_pay_that_is_stated_the_other_way_round_or_in_short(tmp_path, title, paid, unpaid):
    rows = f"K,6:00,14:00,trip,\nK,10:00,10:45,{paid}\nL,6:00,14:00,trip,\nL,10:00,10:20,{unpaid}\n"
    assert costs(imported(tmp_path, f"Duty,Start,End,Kind,{title}\n{rows}")) == {"K": 480, "L": 460}


def test_several_breaks_in_one_cell(tmp_path, caplog):
    """Each stays a break of its own, and a ratio is no length."""
    result = imported(tmp_path, "Duty,Start,End,Pause\nK,6:00,14:00,2x15\nL,6:00,14:00,30 + 15\nM,6:00,14:00,1/6\n")
    assert costs(result) == {"K": 450, "L": 435, "M": 480}
    assert len(tasks(result)["K"].split()) == 3 and "read as blanks: 1/6" in caplog.text


@pytest.mark.parametrize(
    ("titles", "cells", "is_assumed"),
    [("Meal,Meal place", "30,Q", True), ("Meal", "10:00-10:30", True), ("Meal,Meal place", "10:00-10:30,Q", False)],
)
def test_a_relief_at_a_guessed_time_or_place_is_assumed(tmp_path, titles, cells, is_assumed):
    result = imported(tmp_path, f"Duty,From,Start,To,End,{titles}\nK,Y,6:00,Y,14:00,{cells}\n")
    assert [link.assumed for link in result.instance.links.values()] == [is_assumed]


def test_a_break_with_no_place_gets_one_warning(tmp_path, caplog):
    text = "Duty,Report,From,Start,To,End,Meal\nK,5:50,Y,6:00,Y,14:00,10:00-10:30\n"
    imported(tmp_path, text, ImportSettings(anywhere=True))
    assert caplog.messages == []
    result = imported(tmp_path, text)
    assert {(task.origin, task.destination) for task in result.instance.elements.values()} == {("Y", "Y")}
    [message] = caplog.messages
    assert "--column break_from=HEADER" in message and "--anywhere" in message


def test_a_row_above_the_pieces_signs_on_and_off(tmp_path, caplog):
    """It also holds the duty's own figures."""
    rows = "K,,Y,17:50,Y,2:10,7:35\n,1,Y,18:00,Q,22:00,\n,2,Q,22:45,Y,2:00,\n"
    result = imported(tmp_path, f"Duty,Bus,From,Start,To,End,Paid\n{rows}")
    assert (tasks(result), costs(result)) == ({"K": "18:00-22:00 22:45-26:00"}, {"K": 455})
    assert "The column 'Paid' agrees with the reading, for 1 duty." in result.account and caplog.text == ""


def test_an_event_lasts_until_the_next_row(tmp_path, caplog):
    """That needs a sign-off at the end of each duty."""
    text = "Duty,Time,Activity,Place,Bus\nK,5:50,Sign on,Y,\nK,6:00,Drive,Y,1\nK,10:00,Meal,Q,\nK,10:45,Drive,Q,2\n"
    text += "K,14:00,Sign off,Y,\n"
    result = imported(tmp_path, text)
    assert (tasks(result), costs(result)) == ({"K": "6:00-10:00 10:45-14:00"}, {"K": 445})
    assert result.instance.elements["K#2"].destination == "Q" and caplog.text == ""
    with pytest.raises(InputError, match="row 7"):
        imported(tmp_path, text + "L,6:00,Drive,Y,3\n")
