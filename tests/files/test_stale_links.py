"""No duty is lost to the links in silence."""

import json
from dataclasses import replace

import pytest

from dscert import certify
from dscert.certificate.content import instance_hash
from dscert.files import read_instance, read_solution
from dscert.imports.duty_table import import_duties
from dscert.imports.gtfs import import_gtfs
from dscert.imports.settings import FIT, ImportSettings
from dscert.imports.tods import import_tods
from dscert.model.text import clock_text
from dscert.presets import PRESETS
from dscert.presets.loading import load_rules
from tests.files.samples import write
from tests.imports.feeds import RUNS, feed
from tests.support.command import run

TABLE = """\
Duty,Block,From,Start,To,End
A,1,Depot,6:00,Depot,10:00
A,4,Quay,10:40,Depot,12:00
B,2,Depot,10:03,Quay,11:00
C,3,Depot,10:20,Depot,11:30
D,5,Quay,10:50,Depot,11:40
"""
OWN_RULES = """\
[duty_types.day]
cost = 100
[links]
max_wait = 60
min_change = 5
default_travel = 10
[places]
Depot = { sign_on = 10, sign_off = 5 }
Quay = { sign_on = 20, sign_off = 5 }
"""
LACKING, EXCESS = "The links no longer follow", "The links offer more"


def edit(folder, old, new):
    text = (folder / "rules.toml").read_text()
    assert old in text
    (folder / "rules.toml").write_text(text.replace(old, new))


def imported_table(tmp_path, table=TABLE, rules=OWN_RULES):
    write(tmp_path, {"plan.csv": table, "own.toml": rules})
    import_duties(tmp_path / "plan.csv", ImportSettings(rules=tmp_path / "own.toml")).write(tmp_path / "depot")
    return tmp_path / "depot"


@pytest.mark.parametrize(
    ("old", "new", "opening", "words"),
    [
        ("min_change = 5", "min_change = 2", LACKING, "lacks 1 link"),
        ("min_change = 5", "min_change = 25", EXCESS, "holds 1 link"),
        ("max_wait = 60", "max_wait = 45", EXCESS, "holds 1 link"),
        ("default_travel = 10", "default_travel = 8", LACKING, "another travel time"),
        ("max_wait = 60", "max_wait = 60\ntravel_after_break = true", LACKING, "another travel time"),
        ("sign_on = 20", "sign_on = 15", LACKING, "sign-ons or sign-offs at Quay"),
        ("sign_on = 20", "sign_on = 25", EXCESS, "sign-ons or sign-offs at Quay"),
        ("sign_on = 20, ", "", EXCESS, "sign-ons or sign-offs at Quay"),
        ("sign_on = 20", "change = false, sign_on = 20", EXCESS, "holds 1 link"),
    ],
)
def test_an_edit_beside_links_csv_is_found(tmp_path, old, new, opening, words):
    """Too few links and too many are both named, and neither changes the hash."""
    table = TABLE
    if "sign_on" in old and "change" not in new:
        table += "E,6,Quay,12:30,Quay,13:00\n"
    folder = imported_table(tmp_path, table.replace("E,6", "C,6"))
    fresh = read_instance(folder)
    edit(folder, old, new)
    edited = read_instance(folder)
    [warning] = edited.link_warnings
    assert fresh.link_warnings == () and warning.startswith(opening) and words in warning
    assert instance_hash(edited) == instance_hash(fresh)


FLAGS = [
    {},
    {"max_wait": 600},
    {"max_wait": 4 * 3600, "min_change": 0, "max_travel": 7200},
    {"min_change": 1800, "max_travel": 60},
    {"sign_on": 0, "sign_off": 1200},
    {"anywhere": True, "sign_on": 420},
    {"relief_stops": ["Market"]},
]
BY_NAME = OWN_RULES.replace("Depot", "Station").replace("Quay", "Lake")


@pytest.mark.parametrize("flags", FLAGS, ids=str)
@pytest.mark.parametrize("rules", ["de-urban", "at-regional", FIT, "by-name.toml"])
def test_a_fresh_import_is_not_stale(tmp_path, rules, flags):
    """What the flags override is written to rules.toml. Estimated times and the plan's own links are no excess."""
    write(tmp_path, {"plan.csv": TABLE.replace("Depot", "Station").replace("Quay", "Lake"), "by-name.toml": BY_NAME})
    settings = ImportSettings(rules=tmp_path / rules if rules.endswith("toml") else rules, **flags)
    source = feed(tmp_path, run_events=RUNS)
    imports = [
        import_tods([source], settings),
        import_duties(tmp_path / "plan.csv", replace(settings, relief_stops=())),
    ]
    if rules != FIT:
        imports.append(import_gtfs(source, settings))
    for number, imported in enumerate(imports):
        imported.write(tmp_path / str(number))
        warnings = read_instance(tmp_path / str(number)).link_warnings
        assert [warning for warning in warnings if warning.startswith((LACKING, EXCESS))] == []


@pytest.mark.parametrize(
    ("setting", "words"),
    [("max_travel = 30", "made with a max_travel of 20 min"), ("max_travel = 10", "holds 1 link, such as NA to b_1")],
)
def test_estimated_travel_is_held_to_max_travel(tmp_path, setting, words):
    """Though the instance keeps no coordinates."""
    import_gtfs(feed(tmp_path)).write(tmp_path / "depot")
    edit(tmp_path / "depot", "[links]\n", f"[links]\n{setting}\n")
    [warning] = read_instance(tmp_path / "depot").link_warnings
    assert words in warning


def gaps_of_every_length(tmp_path, rules):
    """One task, and departures from another place every half minute after it."""
    starts = range(10 * 3600 + 20 * 60, 14 * 3600, 30)
    rows = "".join(f"t{start},{clock_text(start)},15:00,Quay,Depot\n" for start in starts)
    tables = "[links.travel]\nDepot = { Quay = 9 }\n[places]\nDepot = { sign_on = 5, sign_off = 17 }\nQuay.sign_on = 23"
    elements = f"id,start,end,from,to\nfirst,6:00,10:00,Depot,Depot\n{rows}"
    return read_instance(write(tmp_path, {"elements.csv": elements, "rules.toml": f"{rules}\n{tables}"})), starts


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_leave_no_hole(tmp_path, preset):
    """Every gap is a change or a split, and none is both, with travel and with signing off and on."""
    instance, starts = gaps_of_every_length(tmp_path, load_rules(preset, "").text)
    [split] = [duty_type for duty_type in instance.rules.duty_types.values() if duty_type.most_parts > 1]
    for start in starts:
        link = instance.links.get(("first", f"t{start}"))
        part_gap = instance.elements[f"t{start}-on"].start - instance.elements["first-off"].end
        is_split = link.may_split(split) if split.linked_parts else split.part_gap.allows(part_gap)
        assert (link is not None and link.kind == "change") != is_split
    assert instance.link_warnings == ()


@pytest.mark.parametrize(
    ("top", "limits", "max_wait", "has_hole"),
    [
        ("", "", 60, True),
        ("", "", 159, True),
        ("", "", 160, False),
        ("fitted = true", "", 60, False),
        ("", "pieces.max = 2", 60, False),
    ],
)
def test_a_hole_in_own_rules_is_warned_of(tmp_path, top, limits, max_wait, has_hole):
    """Signing off and on takes 40 minutes here. Rules that allow no change within a part lose nothing."""
    split = f"[duty_types.split]\nparts = {{ min = 2, max = 2 }}\npart_gap.min = 120\n{limits}"
    instance, _ = gaps_of_every_length(tmp_path, f"{top}\n{split}\n[links]\nmax_wait = {max_wait}")
    assert ["too short for a split" in warning for warning in instance.link_warnings] == ([True] if has_hole else [])


def test_a_long_meal_between_two_vehicles_lowers_the_bound(tmp_path):
    """One driver can do the work of these two."""
    table = "Duty,Block,From,Start,To,End\nA,1,Depot,6:00,Depot,10:00\nB,2,Depot,11:15,Depot,15:15\n"
    instance = read_instance(folder := imported_table(tmp_path, table, load_rules("gb-domestic", "").text))
    assert certify(instance, read_solution(folder / "solution", instance)).lower_bound == 252


@pytest.mark.slow
def test_every_command_says_it(tmp_path):
    """On standard error, in the summary, on the page and in the certificate. An audit reuses none that is silent."""
    folder, stored, page = imported_table(tmp_path), tmp_path / "c.json", tmp_path / "page.html"
    assert run("audit", folder, "-o", tmp_path / "audit").returncode == 0
    edit(folder, "min_change = 5", "min_change = 2")
    for command in (["certify"], ["solve", "-o", tmp_path / "solved"], ["improve", "-o", tmp_path / "better"]):
        done = run(*command, folder, "--json", stored, "--html", page)
        [warning] = json.loads(stored.read_text())["link_warnings"]
        assert all(LACKING in text for text in (done.stderr, done.stdout, page.read_text(), warning))
    assert LACKING in run("verify", folder, stored).stdout
    done = run("audit", folder, "-o", tmp_path / "audit", "--html", page)
    [stored] = (tmp_path / "audit" / "certificates").rglob("*.json")
    assert all(LACKING in text for text in (done.stderr, page.read_text(), stored.read_text()))
    assert "links in doubt" in done.stdout


def test_a_layover_that_only_the_plan_works_is_not_stale(tmp_path):
    (tmp_path / "plan.csv").write_text(
        "duty,block,kind,from,start,to,end\n1,B1,trip,Gar,6:00,Stn,9:00\n1,B1,layover,Stn,9:00,Stn,9:10\n"
        "1,B2,trip,Stn,9:45,Gar,12:00\n2,B1,trip,Stn,9:10,Gar,12:00\n3,B2,trip,Gar,6:00,Stn,9:45\n"
    )
    import_duties(tmp_path / "plan.csv", ImportSettings(rules="gb-domestic")).write(tmp_path / "depot")
    instance = read_instance(tmp_path / "depot")
    assert any(element.is_layover for element in instance.elements.values())
    assert instance.link_warnings == ()
