from itertools import pairwise

import pytest
from hypothesis import given, strategies

from dscert.errors import InputError
from dscert.files import read_instance, read_solution
from dscert.imports.settings import ImportSettings
from dscert.imports.tods import import_tods
from dscert.legality import check
from tests.files.damage import damaged
from tests.imports.feeds import FEED, RUN_HEADER, RUNS, feed, task_links, tasks_of
from tests.support.shared import SHARED, needs_shared


def duties_of(imported):
    return {column.id: str(column.duty) for column in imported.solution.columns}


def test_mid_trip_relief(tmp_path):
    """A trip is cut at the relief. The shortest sign-on is every task's, and a longer one stays its run's own."""
    imported = import_tods([feed(tmp_path, run_events=RUNS)], ImportSettings(anywhere=True))
    assert duties_of(imported) == {"1": "run1#1 007 NA#1", "2": "NA#2-on NA#2 b_1"}
    assert imported.instance.elements["007-on"].start == 6 * 3600 - 8 * 60
    assert check(imported.instance, imported.solution).legal


def test_places_are_learnt(tmp_path):
    """Each place has the plan's own times, for every task there, and nothing begins where the plan does not."""
    imported = import_tods([feed(tmp_path, run_events=RUNS)])
    elements = imported.instance.elements
    sign_ons = {name: (element.end - element.start) // 60 for name, element in elements.items() if element.can_start}
    assert sign_ons == {"007-on": 15, "NA#2-on": 8, "b_1-on": 8}
    assert [name for name, element in elements.items() if element.can_end] == ["007", "NA#1", "b_1"]
    assert "M = { sign_on = 8, sign_off = 0, change = true }" in imported.rules_toml


def test_own_connections(tmp_path):
    """A connection of the plan is a link, though the settings would derive none, and travel is no rest."""
    imported = import_tods([feed(tmp_path, run_events=RUNS)], ImportSettings(max_wait=0, max_travel=0))
    assert task_links(imported.instance)["NA#2", "b_1"] == ("change", 8)


def test_loop(tmp_path):
    """Of two visits to the relief stop, the time picks one."""
    stops = enumerate(["S1", "M", "L", "M", "S1"])
    times = "trip_id,stop_sequence,stop_id,arrival_time\n" + "".join(f"007,{n},{stop},6:{n}0\n" for n, stop in stops)
    runs = RUN_HEADER + "week,1,1,Drive,007,S1,6:00,M,6:30\nweek,2,1,Drive,007,M,6:30,S1,6:40\n"
    imported = import_tods([feed(tmp_path, stop_times=times, run_events=runs)], worked_only=True)
    assert tasks_of(imported.instance) == {"007#1": "6:00-6:30", "007#2": "6:30-6:40"}
    assert [imported.instance.elements[name].driving for name in ("007#1", "007#2")] == [1800, 600]


def test_supplements(tmp_path):
    """Supplements add, change and delete rows; blank cells change nothing."""
    folder = feed(
        tmp_path,
        run_events=RUN_HEADER + "week,1,1,Pull-out,out,Y,5:40,S1,5:55\n",
        trips_supplement="trip_id,service_id,block_id,TODS_delete\nout,week,A,\nNA,,,1\nb 1,,A,\n",
        stop_times_supplement="trip_id,stop_sequence,stop_id,arrival_time\nout,1,Y,5:40\nout,2,S1,5:55\nb 1,3,M,9:00",
    )
    instance = import_tods([folder]).instance
    assert tasks_of(instance) == {"out": "5:40-5:55", "007": "6:00-6:50", "b_1": "8:10-9:00"}
    assert instance.links["007", "b_1"].kind == "stay"


def test_unworked_trips(tmp_path, caplog):
    """A trip that no run works is an uncovered task, unless it is asked to be left out."""
    folder = feed(tmp_path, run_events=RUNS[: RUNS.index("week,2,3")])
    imported, without = import_tods([folder]), import_tods([folder], worked_only=True)
    assert [row.row for row in check(imported.instance, imported.solution).broken_rows] == ["b_1"]
    assert "no run works the tasks b_1" in caplog.text
    assert check(without.instance, without.solution).legal


def test_split_run(tmp_path):
    """A long gap begins a new part, and the duty gets the type that fits; a break is a gap, and standby is a task."""
    runs = (
        RUN_HEADER + "week,1,1,Standby,,M,6:00,M,9:00\nweek,1,2,Frei,,M,9:00,M,12:00\nweek,1,3,Drive,,M,12:00,M,15:00"
    )
    imported = import_tods([feed(tmp_path, run_events=runs)], break_events=["frei"], worked_only=True)
    [column] = imported.solution.columns
    assert (column.duty.type, str(column.duty)) == ("split", "run1#1 | run1#3")
    assert [(element.kind, element.driving) for element in imported.instance.elements.values()] == [
        ("task", 0),
        ("task", 10800),
    ]


def test_two_crews(tmp_path):
    """A second crew on a trip has a task of its own, or is left out by its job type."""
    runs = f"job_type,{RUN_HEADER}Driver,week,1,1,Work,007,S1,6:00,L,6:50\nGuard,week,2,1,Work,007,S1,6:00,L,6:50\n"
    folder = feed(tmp_path, run_events=runs)
    assert duties_of(import_tods([folder])) == {"1": "007", "2": "007~2"}
    assert duties_of(import_tods([folder], job_types=["driver"])) == {"1": "007"}


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (None, "holds no run_events.txt"),
        (RUN_HEADER, "holds no runs"),
        (RUNS.replace("L,07:00", "L,06:45"), "row 4, column start_time: the run is still on the trip of row 3"),
        (RUNS.replace("08:40", "00:40"), "row 7, column end_time"),
        (RUNS.replace("week", "other"), "--service"),
    ],
    ids=lambda text: str(text)[:20],
)
def test_refused(tmp_path, runs, words):
    """A fault is named with its place or its remedy."""
    with pytest.raises(InputError, match=words):
        import_tods([feed(tmp_path, run_events=runs)])


@given(data=strategies.data())
def test_any_bytes(tmp_path, data):
    """Any bytes give a clean error, or files that read back equal and a plan that follows their links."""
    name, text = data.draw(strategies.sampled_from([("run_events", RUNS), ("stop_times", FEED["stop_times.txt"])]))
    try:
        imported = import_tods([feed(tmp_path, **{"run_events": RUNS, name: data.draw(damaged(text.encode()))})])
    except InputError as error:
        assert error.problems[0].remedy
        return
    imported.write(tmp_path / "out", force=True)
    instance = read_instance(tmp_path / "out")
    assert (instance, read_solution(tmp_path / "out" / "solution", instance)) == (imported.instance, imported.solution)
    for part in (part for column in imported.solution.columns for part in column.duty.parts):
        assert set(pairwise(part)) <= instance.links.keys()
        assert instance.elements[part[0]].can_start and instance.elements[part[-1]].can_end


@needs_shared
def test_lunch_break_example():
    """The specification's example, which has no calendar, is one legal duty of two pieces."""
    imported = import_tods([SHARED / "tods" / "single-run-with-pull-out-and-lunch-break"])
    assert list(tasks_of(imported.instance)) == ["deadhead-1", "101", "102", "103", "104", "deadhead-2"]
    assert task_links(imported.instance)["102", "103"] == ("change", 70)
    assert check(imported.instance, imported.solution).legal


@needs_shared
def test_other_examples():
    """Every example that has runs imports with all its tasks covered."""
    for runs in (SHARED / "tods").glob("*/run_events.txt"):
        imported = import_tods([runs.parent])
        assert not check(imported.instance, imported.solution).broken_rows
