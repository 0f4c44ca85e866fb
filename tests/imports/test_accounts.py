"""Nothing in a feed is dropped, cut short, merged or moved without a word."""

from datetime import date

import pytest

from dscert import ImportSettings, InputError, InternalFaultError, check, import_gtfs, import_tods
from dscert.imports.ledger import Ledger
from tests.imports.feeds import FEED, RUN_HEADER, RUNS, feed, task_links, tasks_of
from tests.imports.test_gtfs import HEADWAYS, TUESDAY, on_tuesday

TIMES, TRIPS, STOPS, CALENDAR = (FEED[f"{name}.txt"] for name in ("stop_times", "trips", "stops", "calendar"))


def test_the_balance(tmp_path):
    trips = TRIPS + "r,week,call,C\nr,week,bare,C\nr,weak,typo,C\nr,week,idle,C\n"
    times = TIMES + "call,,,M,1\nidle,6:00,6:00,M,1\nidle,6:30,6:30,L,2\n"
    headways = HEADWAYS + "idle,9:00:00,9:00:00,600,1\nb 1,9:00:00,9:30:00,600,1\n"
    imported = import_gtfs(feed(tmp_path, trips=trips, stop_times=times, frequencies=headways), ImportSettings(TUESDAY))
    assert imported.account == (
        "8 trips read:",
        "  2 taken as tasks",
        "  1 taken as a task for each departure",
        "  1 left out, as their service does not run on the day: night",
        "  1 left out, as they have no times at two stops: call",
        "  1 left out, as they have no row in stop_times.txt: bare",
        "  1 left out, as their service is in no calendar: typo",
        "  1 left out, as frequencies.txt gives them no departure: idle",
    )


def test_an_entry_that_is_never_settled_is_a_fault():
    ledger = Ledger("trip")
    ledger.open(1, "lost")
    with pytest.raises(InternalFaultError, match="lost"):
        list(ledger.lines())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"trips": TRIPS.replace("week,NA", "Week,NA")}, "Week (for week?) are in no calendar"),
        ({"stop_times": TIMES.replace("007,06:50:00,06:50:00", "007,,")}, "last stop has no time"),
        ({"stop_times": TIMES + "007,09:00:00,09:00:00,S1,2\n"}, "stop_sequence stands twice"),
        ({"stop_times": TIMES + "ghost,09:00:00,09:00:00,S1,2\n"}, "trips.txt lacks, so they are left out: ghost"),
        (
            {"stop_times": TIMES.replace("08:10", "23:50").replace("08:40", "00:20")},
            "go on past 24:00, in the trips: b 1",
        ),
        ({"stop_times": TIMES.replace("06:", "00:").replace(",7:", ",23:")}, "blocks A seem to wrap"),
        ({"frequencies": HEADWAYS + "b 1,23:30:00,00:30:00,1800,1\n"}, "goes on past midnight"),
        ({"frequencies": HEADWAYS + "b 1,9:00:00,9:30:00,600,1\nb 1,9:20:00,9:40:00,600,1\n"}, "same departure twice"),
        ({"stops": STOPS.replace("50.018,8", "0,0")}, "places M have no valid coordinates"),
        ({"stops": STOPS.replace("50.018,8", "50,360")}, "places M have no valid coordinates"),
        ({"stops": STOPS.replace("S,Station,50,8,\n", "")}, "lacks the parent stations S"),
        ({"stop_times": TIMES.replace("7:00:00,,L", "6:55:00,,M")}, "no vehicle can get from 007 to NA in 5 min"),
        ({"transfers": "from_trip_id,to_trip_id,transfer_type\nb 1,007,4\n"}, "in-seat transfers get no link"),
        ({"calendar_dates": FEED["calendar_dates.txt"] + "week,20240101,1\n"}, "adds and removes week on 2024-01-01"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_flaw_is_named(tmp_path, caplog, changes, words):
    on_tuesday(tmp_path, **changes)
    assert words in caplog.text


def test_a_sound_feed_gets_no_warning(tmp_path, caplog):
    """Equal calendar rows, and a bad coordinate where no trip stops, do no harm."""
    on_tuesday(tmp_path, calendar=CALENDAR + CALENDAR.splitlines()[1], stops=STOPS + "Z,Pole,-90,360,\n")
    assert not caplog.records


@pytest.mark.parametrize("day", [date(2024, 1, 2), date(2025, 1, 7), None])
def test_a_service_with_two_calendar_rows(tmp_path, day):
    calendar = CALENDAR.replace("99991231", "20240630") + "week,0,1,0,0,0,0,0,20240601,20251231\n"
    assert "007" in import_gtfs(feed(tmp_path, calendar=calendar), ImportSettings(day)).instance.elements


def test_a_window_past_midnight_and_the_start_of_the_day(tmp_path):
    instance = on_tuesday(
        tmp_path, {"day_start": 6 * 3600 + 60}, frequencies=HEADWAYS + "b 1,23:30:00,00:30:00,1800,1\n"
    )
    assert list(tasks_of(instance).values()) == ["7:00-7:50", "23:30-24:00", "24:00-24:30", "30:00-30:50"]


@pytest.mark.parametrize(
    "saved", [TIMES.replace(",", ";"), TIMES.encode("utf-16"), "Stop times\n\n" + TIMES], ids=range(3)
)
def test_stop_times_in_any_saved_form(tmp_path, saved):
    assert on_tuesday(tmp_path, stop_times=saved) == on_tuesday(tmp_path)


@pytest.mark.parametrize(
    ("settings", "changes", "words"),
    [
        ({"services": ["week", "lat"]}, {}, "no service 'lat'. Did you mean 'late'"),
        ({}, {"stop_times": TIMES.replace("S1,2", 'S1,"2').replace("S2,3", 'S2,"3')}, "row 3: opens a quote"),
        (
            {},
            {
                "frequencies": HEADWAYS
                + "".join(f"{trip},9:00:00,9:30:00,600,1\n" for trip in ("007", "NA", "b 1", "night"))
            },
            r"repeated by frequencies.txt[^.]*\. Pass --guess-blocks",
        ),
    ],
)
def test_refused(tmp_path, settings, changes, words):
    with pytest.raises(InputError, match=words):
        import_gtfs(feed(tmp_path, **changes), ImportSettings(**settings))


def test_running_empty_is_work(tmp_path):
    """From the station to the market is 2 km, so 7 of the 20 minutes."""
    assert task_links(on_tuesday(tmp_path, trips=TRIPS.replace(",B", ",A")))["NA", "b_1"] == ("stay", 13)


def test_transfers_stand_in_for_blocks(tmp_path):
    changes = {
        "trips": TRIPS.replace("block_id", "x"),
        "transfers": "from_trip_id,to_trip_id,transfer_type\n007,NA,4\n",
    }
    assert task_links(on_tuesday(tmp_path, **changes))["007", "NA"] == ("stay", 10)


def runs(tmp_path, rows, **changes):
    return import_tods([feed(tmp_path, run_events=RUN_HEADER + rows, **changes)], worked_only=True)


def test_a_service_in_two_spellings(tmp_path, caplog):
    imported = runs(
        tmp_path, RUNS.removeprefix(RUN_HEADER).replace("week,1,2", "Week,1,2"), calendar=None, calendar_dates=None
    )
    assert len(tasks_of(imported.instance)) == 4 and "Week is week" in caplog.text


def test_a_run_that_wraps_at_midnight(tmp_path, caplog):
    imported = runs(tmp_path, "week,1,1,Drive,,M,23:00,M,0:10\nweek,1,2,Drive,,M,0:20,M,1:00\n")
    assert list(tasks_of(imported.instance).values()) == ["23:00-24:10", "24:20-25:00"]
    assert "in the runs 1" in caplog.text


def test_a_standby_run_is_one_piece(tmp_path):
    imported = runs(
        tmp_path, "week,1,1,Sign-in,,M,4:50,M,5:00\nweek,1,2,Standby,,M,5:00,M,9:00\nweek,1,3,Sign-off,,M,9:00,M,9:05"
    )
    assert list(tasks_of(imported.instance)) == ["run1#2"] and check(imported.instance, imported.solution).legal


@pytest.mark.parametrize(
    ("event", "rest", "fate"),
    [
        ("MealBreak,,M,9:00,M,9:40", 40, "taken as breaks: MealBreak"),
        ("Travel to meal,,M,9:00,M,9:10", 30, "taken as supplements: Travel to meal"),
        ("Available,,M,6:00,M,12:00", 40, "span their whole run and would fill its rests: Available"),
    ],
)
def test_what_lies_in_a_gap(tmp_path, event, rest, fate):
    imported = runs(tmp_path, f"week,1,1,Drive,,M,6:00,M,9:00\nweek,1,2,{event}\nweek,1,3,Drive,,M,9:40,M,12:00")
    *_, before, last = imported.solution.columns[0].duty.elements
    assert imported.instance.links[before, last].rest == 60 * rest
    assert fate in "\n".join(imported.account)


def test_tods_version_1(tmp_path):
    with pytest.raises(InputError, match="TODS version 1"):
        import_tods([feed(tmp_path, run_events="run_event_id,piece_id,event_type,event_time\n1,1,0,5:50:00\n")])
