from dataclasses import replace

import pytest

import dscert
from dscert import ImportSettings, InputError, read_instance, read_solution, write_instance
from dscert.certificate.content import instance_hash
from dscert.files import size_limits
from dscert.files.instance import folder as instance_files
from dscert.files.rules.reading import parse_rules
from dscert.legality.standing import standing_time
from tests.files.samples import write
from tests.imports.feeds import RUNS, feed
from tests.support.command import run

TOP = """\
[duty_types.day]
cost = 100
[links]
max_wait = 60
min_change = 5
travel = { A = { B = 7 } }
"""
DEPOTS = '[depots.North]\nstarts_at = ["N"]\n[depots.South]\nstarts_at = ["S"]\n'
ELEMENTS = """\
id,start,end,block,from,to,depot
n1,6:00,7:00,1,N,X,
n2,7:10,8:00,1,X,X,
s1,6:05,7:05,2,S,X,
s2,7:30,8:30,3,X,S,South
"""
TABLE = """\
Depot,Duty,Block,From,Start,To,End
North,1,1,N,6:00,X,10:00
North,1,2,X,10:40,N,15:40
South Side,1,1,S,7:00,X,10:00
South Side,1,4,X,10:40,S,14:40
"""


def folder(tmp_path, rules=TOP + DEPOTS, elements=ELEMENTS, **more):
    files = {f"{name}.csv": text for name, text in more.items()}
    return write(tmp_path / "instance", {"rules.toml": rules, "elements.csv": elements, **files})


def types_of_tasks(instance):
    return {
        element.id: " ".join(sorted(element.duty_types))
        for element in instance.elements.values()
        if element.kind == "task"
    }


def test_a_task_goes_by_its_column_or_by_where_its_block_begins(tmp_path):
    """No link is derived between depots, though their buses meet at X."""
    instance = read_instance(folder(tmp_path))
    assert types_of_tasks(instance) == {"n1": "North/day", "n2": "North/day", "s1": "South/day", "s2": "South/day"}
    assert set(instance.links) == {("n1", "n2"), ("s1", "s2")}
    moved = read_instance(folder(tmp_path, elements=ELEMENTS.replace("X,X,", "X,X,South")))
    assert types_of_tasks(moved)["n2"] == "South/day"


def test_a_depot_s_table_replaces_the_top_one_but_links_key_by_key():
    south = """\
duty_types.late = { cost = 80 }
links = { min_change = 10, travel = { B = { A = 9 } } }
places.S = { sign_on = 3 }
base_constraints.drivers = { weights = { late = 1 }, max = 4 }
[places]
N = { sign_on = 8 }
[base_constraints.all]
weights = { day = 1, late = 2 }
max = 9
"""
    read = parse_rules(TOP + DEPOTS + south, "rules.toml")
    assert {name: kind.cost for name, kind in read.rules.duty_types.items()} == {"North/day": 100, "South/late": 80}
    weights = {name: base.weights for name, base in read.rules.base_constraints.items()}
    assert weights == {"South/drivers": {"South/late": 1}, "all": {"North/day": 1, "South/late": 2}}
    north, south = (depot.links for depot in read.depots.values())
    assert (north.max_wait, north.min_change, list(north.places)) == (3600, 300, ["N"])
    assert (south.max_wait, south.min_change, list(south.places)) == (3600, 600, ["S"])
    assert south.travel == {("A", "B"): 420, ("B", "A"): 540}


def test_a_top_type_takes_the_depot_s_break_rule():
    rules = """\
duty_types.day = { break_rules = ["meal"] }
break_rules.meal = { kind = "block", blocks = [30] }
depots.North = {}
depots.South.break_rules.meal = { kind = "block", blocks = [45] }
"""
    types = parse_rules(rules, "rules.toml").rules.duty_types
    assert [kind.break_rules[0].blocks for kind in types.values()] == [(1800,), (2700,)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rules": TOP + DEPOTS.replace('"S"', '"N"')}, "listed for 'North' too"),
        ({"rules": TOP + DEPOTS + "start_at = 1\n"}, "starts_at"),
        ({"rules": TOP + DEPOTS + '[depots."a b"]\n[depots.a_b]\n'}, "cannot be told from"),
        ({"rules": TOP + DEPOTS + '[depots." "]\n'}, "no name for a depot"),
        ({"rules": "[links]\n" + DEPOTS}, "none is defined"),
        ({"rules": TOP + DEPOTS + "base_constraints.b = { weights = { night = 1 }, max = 1 }\n"}, "night"),
        ({"elements": ELEMENTS.replace("South", "")}, "row 5, column depot: 's2' has no depot"),
        ({"elements": ELEMENTS.replace("South", "Suoth")}, "row 5, column depot: .*South"),
    ],
)
def test_errors(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        read_instance(folder(tmp_path, **changes))


def test_a_link_between_depots_is_warned_of(tmp_path):
    rules = "[duty_types.day]\n" + DEPOTS
    instance = read_instance(folder(tmp_path, rules, links="from,to,kind\nn1,s2,change\n"))
    assert "none uses the links n1 to s2" in instance.link_warnings[0]


def test_each_depot_brings_room_for_links(tmp_path, monkeypatch):
    monkeypatch.setattr(instance_files, "LINKS", replace(instance_files.LINKS, most_rows=1))
    path = folder(tmp_path, "[duty_types.day]\n" + DEPOTS, links="from,to,kind\nn1,n2,stay\ns1,s2,change\n")
    assert len(read_instance(path).links) == 2
    monkeypatch.setattr(size_limits, "DEPOTS_WITH_ROOM", 1)
    with pytest.raises(InputError, match="limit of 1 rows"):
        read_instance(path)


def test_a_block_at_two_depots_at_once_is_two_vehicles(tmp_path):
    """One that is handed over stands between the two depots' tasks as well."""
    assert standing_time(read_instance(folder(tmp_path))) == 10 * 60
    twice = ELEMENTS.replace("2,S,X,", "1,S,X,South").replace(",3,", ",1,")
    assert standing_time(read_instance(folder(tmp_path, elements=twice))) == (10 + 25) * 60
    handed_over = ELEMENTS.replace("7:30,8:30,3", "8:20,9:30,1")
    assert standing_time(read_instance(folder(tmp_path, elements=handed_over))) == (10 + 20) * 60


@pytest.fixture(params=["fit", "eu-561"])
def imported(request, tmp_path):
    table = write(tmp_path, {"plan.csv": TABLE}) / "plan.csv"
    imported = dscert.import_duties(table, ImportSettings(rules=request.param))
    imported.write(tmp_path / "imported")
    return imported


def depots_of(instance, solution):
    return {column.id: instance.rules.duty_types[column.duty.type].depot for column in solution.columns}


def test_an_import_reads_back_and_repeats(imported, tmp_path):
    path, expected = tmp_path / "imported", instance_hash(imported.instance)
    assert depots_of(imported.instance, imported.solution) == {"North/1": "North", "South_Side/1": "South Side"}
    assert instance_hash(read_instance(path)) == expected
    dscert.import_again(path)
    assert instance_hash(instance := read_instance(path)) == expected
    assert read_solution(path / "solution", instance).columns == imported.solution.columns


def test_an_instance_is_written_without_its_rules_text(imported, tmp_path):
    write_instance(tmp_path / "copy", imported.instance)
    assert instance_hash(read_instance(tmp_path / "copy")) == instance_hash(imported.instance)


def test_each_depot_is_fitted_by_itself(imported, tmp_path):
    fitted = dscert.fit(tmp_path / "imported")
    limits = {kind.depot: kind.driving.max // 60 for kind in fitted.instance.rules.duty_types.values()}
    assert fitted.report.legal and limits == {"North": 540, "South Side": 420}


def test_a_fit_keeps_what_tells_the_depots_apart(tmp_path):
    """Here elements.csv leaves that to starts_at."""
    path = folder(tmp_path)
    write(path / "solution", {"duties.csv": "duty,type,elements\na,North/day,n1 n2\nb,South/day,s1 s2\n"})
    before, fitted = read_instance(path), dscert.fit(path)
    (path / "rules.toml").write_text(fitted.rules_toml)
    assert types_of_tasks(read_instance(path)) == types_of_tasks(before)


@pytest.mark.parametrize("source", ["gtfs", "tods"])
def test_a_feed_is_divided_by_starts_at(tmp_path, source):
    """A trip goes with its block, and a run by where it begins."""
    rules = '[duty_types.day]\n[depots.Town]\nstarts_at = ["S"]\n[depots.Market]\nstarts_at = ["M"]\n'
    settings = ImportSettings(rules=write(tmp_path, {"depots.toml": rules}) / "depots.toml", services=["week"])
    if source == "gtfs":
        imported = dscert.import_gtfs(feed(tmp_path), settings)
        expected = {"007": "Town/day", "NA": "Town/day", "b_1": "Market/day"}
    else:
        imported = dscert.import_tods([feed(tmp_path, run_events=RUNS)], settings)
        expected = {"007": "Town/day", "NA#1": "Town/day", "NA#2": "Market/day", "b_1": "Market/day"}
        assert dscert.check(imported.instance, imported.solution).legal
    assert types_of_tasks(imported.instance) == expected
    imported.write(tmp_path / "imported")
    assert instance_hash(read_instance(tmp_path / "imported")) == instance_hash(imported.instance)


def test_a_run_belongs_to_the_depot_of_its_type(tmp_path):
    table = "Duty,Depot,Bus,From,Start,To,End\n1,North,11,NG,6:00,NG,10:00\n2,South,12,SG,6:00,SG,11:00\n"
    (tmp_path / "plan.csv").write_text(table)
    first, exported, again = tmp_path / "first", tmp_path / "tods", tmp_path / "again"
    assert run("import", "duties", tmp_path / "plan.csv", "-o", first).returncode == 0
    assert run("export", "tods", first, "-o", exported).returncode == 0
    assert run("import", "tods", exported, "--rules", first / "rules.toml", "-o", again).returncode == 0
    assert {duty_type.depot for duty_type in read_instance(again).rules.duty_types.values()} == {"North", "South"}
    assert run("check", again).returncode == 0


def test_a_vehicle_is_parked_through_a_long_gap(tmp_path):
    assert (
        standing_time(read_instance(folder(tmp_path, elements=ELEMENTS.replace("7:30,8:30,3", "9:30,9:50,1")))) == 600
    )
