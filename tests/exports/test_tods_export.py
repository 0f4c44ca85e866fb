import csv
from dataclasses import replace
from fractions import Fraction

import pytest

from dscert.errors import InputError
from dscert.examples.starter import write_starter
from dscert.exports.tods import export_tods
from dscert.files import read_instance, read_solution
from dscert.imports.gtfs import import_gtfs
from dscert.imports.settings import ImportSettings
from dscert.imports.tods import import_tods
from dscert.legality import check
from dscert.model import Column, Duty, Solution
from tests.imports.feeds import FEED, RUNS, feed
from tests.support.command import DEPOT


def column(name, duty_type, *parts):
    paths = tuple((f"{ids[0]}-on", *ids, f"{ids[-1]}-off") for ids in map(str.split, parts))
    return Column(name, Duty(duty_type, paths))


LEGAL = (column("A", "short", "007#1 007#2 NA#1"), column("B", "short", "NA#2 b_1"), column("C", "short", "night"))
ILLEGAL = (column("A", "straight", "007#1 007#2 NA#1"), column("B", "split", "NA#2", "b_1"), LEGAL[2])


def exported(folder, imported):
    imported.write(folder / "instance")
    export_tods(folder / "instance", folder / "instance" / "solution", folder / "runs")
    return folder / "runs"


def with_plan(folder, columns):
    return replace(import_gtfs(feed(folder), ImportSettings(relief_stops=["M"])), solution=Solution(columns))


@pytest.mark.parametrize("columns", [LEGAL, ILLEGAL], ids=["legal", "illegal"])
def test_round_trip(tmp_path, columns):
    """The instance and the plan come back unchanged, with their reliefs, parts and types, legal or not."""
    before = with_plan(tmp_path, columns)
    after = import_tods([feed(tmp_path), exported(tmp_path, before)])
    assert (after.instance, after.solution) == (before.instance, before.solution)
    assert check(after.instance, after.solution).legal == (columns is LEGAL)


def test_from_tods(tmp_path):
    """A plan that came from TODS keeps its own events."""
    before = import_tods([feed(tmp_path, run_events=RUNS)])
    runs = exported(tmp_path, before)
    after = import_tods([feed(tmp_path, run_events=RUNS), runs])
    assert check(after.instance, after.solution).value == check(before.instance, before.solution).value
    assert "Sign-in" in (runs / "run_events.txt").read_text()


def test_events(tmp_path):
    """Events name the feed's own trips and stops, flag reliefs, and are dated by a supplement."""
    runs = exported(tmp_path, with_plan(tmp_path, LEGAL))
    rows = [row for row in csv.DictReader((runs / "run_events.txt").read_text().splitlines()) if row["run_id"] == "B"]
    columns = ("piece_id", "trip_id", "start_time", "start_mid_trip", "end_location")
    assert [tuple(row[name] for name in columns) for row in rows] == [
        ("", "", "07:15:00", "", "M"),
        ("B-1", "NA", "07:25:00", "1", "S2"),
        ("B-2", "b 1", "08:10:00", "2", "L"),
        ("", "", "08:40:00", "", "L"),
    ]
    assert f"{rows[0]['service_id']},20240105,1" in (runs / "calendar_dates_supplement.txt").read_text()


def test_task_list(tmp_path):
    """A plan with no feed behind it is exported with its breaks, and comes back at the same cost."""
    write_starter(tmp_path)
    export_tods(tmp_path, tmp_path / "solution", tmp_path / "runs")
    instance, after = read_instance(tmp_path), import_tods([tmp_path / "runs" / "run_events.txt"])
    assert ",Break," in (tmp_path / "runs" / "run_events.txt").read_text()
    assert (
        check(after.instance, after.solution).value
        == check(instance, read_solution(tmp_path / "solution", instance)).value
    )


def test_only_plans(tmp_path):
    """A fractional solution is no plan."""
    with pytest.raises(InputError, match="not a plan"):
        exported(tmp_path, with_plan(tmp_path, (replace(LEGAL[0], value=Fraction(1, 2)),)))


def test_a_feeds_ids_stay_and_all_else_is_text(tmp_path, caplog):
    changes = {name: FEED[f"{name}.txt"].replace("night", "=1+1") for name in ("trips", "stop_times")}
    plan = Solution((column("=2+2", "short", "=1+1"),))
    runs = exported(tmp_path, replace(import_gtfs(feed(tmp_path, **changes)), solution=plan))
    rows = list(csv.DictReader((runs / "run_events.txt").read_text().splitlines()))
    assert (rows[1]["run_id"], rows[1]["trip_id"]) == ("'=2+2", "=1+1") and "ids =1+1 must stay" in caplog.text
    assert [row["start_location"] for row in rows] == ["S1", "S1", "L"]
    assert import_tods([feed(tmp_path, **changes), runs], worked_only=True).solution == plan


def test_no_stop_is_invented(tmp_path, caplog):
    export_tods(DEPOT, DEPOT / "solution", tmp_path)
    assert "unknown" not in (tmp_path / "run_events.txt").read_text() and "needs a stop" in caplog.text
