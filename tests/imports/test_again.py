import json
import shutil

import pytest

import dscert
from dscert import ImportSettings, InputError, import_again
from dscert.files.recipe import read_recipe
from tests.imports.duty_table.tables import costs, workbook
from tests.imports.feeds import RUNS, feed
from tests.support.command import run
from tests.support.shared import ROOT

TABLE = """\
Wer,Block,Kind,From,Start,To,End
A,1,trip,Y,6:00,Y,9:00
A,,Meal,Y,9:00,Y,11:00
A,2,trip,Y,11:00,Y,14:00
B,3,trip,Y,6:00,Y,10:00
B,4,trip,Y,14:00,Y,18:00
D,7,trip,Y,6:00,Y,8:00
D,,Meal,Y,8:00,Y,8:40
D,8,trip,Y,11:00,Y,12:00
C,5,trip,Y,6:00,Y,10:50
C,,Paid break,Y,10:50,Y,11:30
C,6,trip,Y,11:30,Y,14:00
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "project").mkdir()
    (source := tmp_path / "project" / "plan.csv").write_text(TABLE)
    dscert.import_duties(source, ImportSettings(max_wait=7200), columns={"duty": "Wer"}).write(
        source.with_name("depot")
    )
    return source.with_name("depot")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def test_with_nothing_changed_nothing_changes(folder):
    """A long meal stays a meal and a paid break stays paid, though the rules are no longer being fitted."""
    before = contents(folder)
    assert costs(import_again(folder)) == {"A": 360, "B": 480, "C": 480, "D": 180}
    assert contents(folder) == before


def test_an_edit_of_the_rules_takes_effect_and_stays(folder):
    """It also wins over the flag of the first import."""
    links = len(dscert.read_instance(folder).links)
    edit(folder / "rules.toml", "max_wait = 120", "max_wait = 400 # ours")
    (folder / "rules.toml").write_bytes(text := (folder / "rules.toml").read_bytes().replace(b"\n", b"\r\n"))
    assert run("import", "again", folder).returncode == 0
    instance = dscert.read_instance(folder)
    assert (folder / "rules.toml").read_bytes() == text
    assert len(instance.links) > links and not instance.link_warnings


def test_todays_source_is_read_under_the_old_limits(folder):
    edit(folder.with_name("plan.csv"), "14:00,Y,18:00", "14:00,Y,19:00")
    assert read_recipe(folder).sources[0].has_changed()
    again = import_again(folder)
    assert not dscert.check(again.instance, again.solution).legal
    assert not read_recipe(folder).sources[0].has_changed()


def test_an_edited_solution_is_never_lost_unasked(folder, caplog):
    duties = folder / "solution" / "duties.csv"
    edit(duties, "\nA,", "\nAnn,")
    for _ in range(2):
        import_again(folder)
    assert "Ann," in duties.read_text() and "is kept" in caplog.text
    edit(folder.with_name("plan.csv"), "18:00", "17:00")
    before = contents(folder)
    with pytest.raises(InputError, match=r"duties.csv: was changed since the import.*--force"):
        import_again(folder)
    assert contents(folder) == before
    import_again(folder, force=True)
    assert "Ann," not in duties.read_text()


def test_added_duals_and_edited_links_count_too(folder):
    (duals := folder / "solution" / "duals.csv").write_text("row,dual\n")
    import_again(folder)
    assert duals.exists()
    edit(folder / "links.csv", "change", "stay")
    with pytest.raises(InputError, match=r"links\.csv: was changed"):
        import_again(folder)


def test_the_project_or_the_instance_may_move(folder, tmp_path):
    copy = shutil.copytree(folder.parent, tmp_path / "copy")
    edit(copy / "plan.csv", "\nB,", "\nZ,")
    assert "Z" in costs(import_again(copy / "depot"))
    moved = folder.rename(tmp_path / "alone")
    assert "B" in costs(import_again(moved))
    folder.with_name("plan.csv").unlink()
    with pytest.raises(InputError, match="is the source of the import, and is missing"):
        import_again(moved)


def test_the_sheet_and_the_day_stay_those_chosen(tmp_path):
    days = "Day,Duty,Start,End\nMon,a,6:00,9:00\nMon,b,7:00,9:00\nSat,c,8:00,9:00\n"
    (source := tmp_path / "plan.xlsx").write_bytes(workbook({"Plan": days}))
    dscert.import_duties(source).write(tmp_path / "depot")
    source.write_bytes(
        workbook({"Draft": "Duty,Start,End\nx,6:00,7:00", "Plan": days + "Sat,d,8:00,9:00\nSat,e,8:00,9:00"})
    )
    assert set(costs(import_again(tmp_path / "depot"))) == {"a", "b"}


@pytest.mark.parametrize("rules", ["fit", "gb-domestic", "gtfs", "table"])
def test_every_importer(tmp_path, rules):
    source, settings = feed(tmp_path, run_events=RUNS), ImportSettings(rules=rules, sign_on=420, min_change=60)
    if rules == "gtfs":
        first = dscert.import_gtfs(source, ImportSettings(sign_on=420, min_change=60))
    elif rules == "table":
        first = dscert.import_duties(ROOT / "instances" / "duty-table.csv")
    else:
        first = dscert.import_tods([source], settings, worked_only=True)
    first.write(tmp_path / "depot")
    before = contents(tmp_path / "depot")
    import_again(tmp_path / "depot")
    assert contents(tmp_path / "depot") == before


@pytest.mark.parametrize(
    "change",
    [
        {"importer": "x"},
        {"sources": 1},
        {"settings": {"speed": "a"}},
        {"settings": {"x": 1}},
        {"arguments": {"columns": 1}},
    ],
)
def test_a_damaged_recipe(folder, change):
    (folder / "import.json").write_text(json.dumps(json.loads((folder / "import.json").read_text()) | change))
    with pytest.raises(InputError, match=r"import\.json: is damaged"):
        import_again(folder)


def test_another_instance_in_the_folder_leaves_no_recipe(folder):
    dscert.imports.imported.Imported(dscert.read_instance(folder)).write(folder, force=True)
    with pytest.raises(InputError, match=r"has no import\.json"):
        import_again(folder)
