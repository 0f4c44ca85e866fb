import shutil
from datetime import date

import pytest
from hypothesis import given, strategies

from dscert.errors import InputError
from dscert.files import read_instance, size_limits
from dscert.imports.gtfs import import_gtfs
from dscert.imports.settings import ImportSettings
from tests.files.damage import damaged
from tests.imports.feeds import FEED, feed, task_links, tasks_of
from tests.support.shared import SHARED, needs_shared

TUESDAY = date(2024, 1, 2)
HEADWAYS = "trip_id,start_time,end_time,headway_secs,exact_times\n"


def on_tuesday(folder, settings=None, **changes):
    return import_gtfs(feed(folder, **changes), ImportSettings(TUESDAY, **settings or {})).instance


def zipped(folder):
    return shutil.make_archive(folder / "town", "zip", folder, feed(folder).name)


def test_busiest_day(tmp_path):
    """The busiest day is chosen and named; its block spans two services and runs past midnight."""
    imported = import_gtfs(feed(tmp_path))
    assert imported.day == "Friday 2024-01-05, the busiest day"
    tasks = {"007": "6:00-6:50", "NA": "7:00-7:50", "b_1": "8:10-8:40", "night": "23:50-24:40"}
    assert tasks_of(imported.instance) == tasks
    assert imported.instance.links["NA", "night"].kind == "stay"


def test_written_instance(tmp_path):
    """A zip gives what its folder gives, the files read back equal, and a renamed trip keeps its id."""
    imported = import_gtfs(zipped(tmp_path))
    imported.write(tmp_path / "out")
    assert read_instance(tmp_path / "out") == imported.instance
    assert imported.instance.links == import_gtfs(feed(tmp_path)).instance.links
    assert ",b 1," in (tmp_path / "out" / "elements.csv").read_text()


def test_links(tmp_path):
    """A change from the station to the market, 2 km away, takes 5 + 7 minutes of travel, unless settings forbid it."""
    stay = {("007", "NA"): ("stay", 10)}
    assert task_links(on_tuesday(tmp_path)) == stay | {("NA", "b_1"): ("change", 8)}
    assert task_links(on_tuesday(tmp_path, {"speed": 60})) == stay | {("NA", "b_1"): ("change", 12)}
    for setting in ({"max_wait": 19 * 60}, {"min_change": 9 * 60}, {"max_travel": 11 * 60}):
        assert task_links(on_tuesday(tmp_path, setting)) == stay


def test_supplements(tmp_path):
    """A sign-on may begin before midnight, and one of 0 minutes is none."""
    elements = on_tuesday(tmp_path, {"sign_on": 7 * 3600, "sign_off": 0}).elements
    assert (elements["007-on"].start, elements["007"].can_start, elements["007"].can_end) == (-3600, False, True)
    assert "007-off" not in elements


def test_relief_stops(tmp_path):
    """Trips are cut at a named stop, whose blank times are interpolated; a station stands for its platforms."""
    instance = on_tuesday(tmp_path, {"relief_stops": ["market", "S"]})
    cut = {"007#1": "6:00-6:10", "007#2": "6:12-6:50", "NA#1": "7:00-7:25", "NA#2": "7:25-7:50"}
    assert tasks_of(instance) == cut | {"b_1": "8:10-8:40"}
    assert instance.elements["007#1"].origin == instance.elements["NA#2"].destination == "S"


def test_places(tmp_path):
    """The table names stops as --relief-stop does, cuts the trips there, and closes the lake."""
    rules = tmp_path / "rules.toml"
    rules.write_text(
        '[duty_types.any]\n[places]\nMarket = { sign_on = 25 }\n"Platform 2" = { sign_on = 5, sign_off = 0 }'
    )
    elements = on_tuesday(tmp_path, {"rules": rules}).elements
    sign_ons = {name: (element.end - element.start) // 60 for name, element in elements.items() if element.can_start}
    assert sign_ons == {"007#1-on": 5, "007#2-on": 25, "NA#2-on": 25, "b_1-on": 25}
    assert [name for name, element in elements.items() if element.can_end] == ["NA#2"]
    assert on_tuesday(tmp_path, {"rules": rules, "anywhere": True}).elements == on_tuesday(tmp_path).elements


def test_frequencies(tmp_path):
    """A trip with a headway becomes a task for each departure before the end time, with no block."""
    instance = on_tuesday(tmp_path, frequencies=HEADWAYS + "b 1,09:00:00,10:00:00,1800,1\n")
    assert list(tasks_of(instance).items())[2:] == [("b_1@9:00", "9:00-9:30"), ("b_1@9:30", "9:30-10:00")]
    assert instance.elements["b_1@9:00"].block == ""


def test_transfers_win_over_blocks(tmp_path):
    """An in-seat transfer takes the place of the block's own successor."""
    links = task_links(on_tuesday(tmp_path, transfers="from_trip_id,to_trip_id,transfer_type\n007,b 1,4\n"))
    assert [pair for pair, (kind, _) in links.items() if kind == "stay"] == [("007", "b_1")]


def test_flaws_that_are_survived(tmp_path, caplog):
    """Overlapping trips, an on-demand trip and times that wrap at midnight do not stop the import."""
    trips = FEED["trips.txt"].replace("late", "week") + "r,week,call,C\n"
    times = FEED["stop_times.txt"].replace("NA,7:00", "NA,6:45").replace("24:40", "00:40") + "call,,,M,1\n"
    instance = on_tuesday(tmp_path, trips=trips, stop_times="\ufeff" + times.replace(",", " , "))
    assert tasks_of(instance)["night"] == "23:50-24:40"
    assert "007 and NA in block A" in caplog.text
    assert "left out: call" in caplog.text


def test_no_blocks(tmp_path):
    """A feed without blocks is refused with a way on, which chains trips at their ends."""
    trips = FEED["trips.txt"].replace("block_id", "other")
    with pytest.raises(InputError, match="--guess-blocks"):
        on_tuesday(tmp_path, trips=trips)
    links = task_links(on_tuesday(tmp_path, {"guess_blocks": True}, trips=trips))
    assert links == task_links(on_tuesday(tmp_path))


@pytest.mark.parametrize(
    ("settings", "changes", "words"),
    [
        ({"day": date(2024, 1, 1)}, {}, "no trips on 2024-01-01. Choose another date, such as the busiest, 2024-01-05"),
        ({"services": ["weak"]}, {}, "Did you mean 'week'"),
        ({"relief_stops": ["Markt"]}, {}, "Did you mean 'Market'"),
        ({}, {"stop_times": None}, "holds no stop_times.txt"),
        ({}, {"stop_times": FEED["stop_times.txt"].replace("NA,7:50", "\nNA,7:5")}, "row 8, column arrival_time"),
        ({}, {"calendar": FEED["calendar.txt"].replace("0101", "1301")}, "row 2, column start_date"),
        ({}, {"trips": FEED["trips.txt"] + "r,week,NA,B\n"}, "row 6, column trip_id"),
        ({}, {"frequencies": HEADWAYS + "NA,0:00:00,300:00:00,1,1\n"}, "limit of 166,666 tasks"),
    ],
)
def test_refused(tmp_path, settings, changes, words):
    """A fault is named with its place or its remedy."""
    with pytest.raises(InputError, match=words):
        import_gtfs(feed(tmp_path, **changes), ImportSettings(**settings))


def test_unpacked_size(tmp_path, monkeypatch):
    """A zip is refused by the size that it would unpack to."""
    monkeypatch.setattr(size_limits, "UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks"):
        import_gtfs(zipped(tmp_path))


@given(data=strategies.data())
def test_any_bytes(tmp_path, data):
    """Any bytes in a table, or in the zip, give a clean error or an instance that reads back equal."""
    name = data.draw(strategies.sampled_from([*FEED, "zip"]))
    if name == "zip":
        zipped(tmp_path)
        source = tmp_path / "town.zip"
        source.write_bytes(data.draw(damaged(source.read_bytes())))
    else:
        source = feed(tmp_path, **{name.removesuffix(".txt"): data.draw(damaged(FEED[name].encode()))})
    try:
        imported = import_gtfs(source)
    except InputError as error:
        assert error.problems[0].remedy
        return
    imported.write(tmp_path / "out", force=True)
    assert read_instance(tmp_path / "out") == imported.instance


@needs_shared
@pytest.mark.parametrize("name", ["mvgo", "kart", "gltc", "lanta", "cherriots", "hart"])
@pytest.mark.slow
def test_real_feeds(name):
    """Each feed gives as many tasks as its reference timetable has, and as many links within 2%."""
    instance = import_gtfs(SHARED / "gtfs" / f"{name}.zip", ImportSettings(max_wait=3600)).instance
    reference = SHARED / "timetables" / name
    assert len(tasks_of(instance)) == (reference / "elements.csv").read_text().count(",task,")
    assert len(instance.links) == pytest.approx((reference / "links.csv").read_text().count("\n"), rel=0.02)
