"""What `what-if` answers on small depots whose figures can be worked out by hand, and how it says it."""

import json
import shutil
from dataclasses import replace
from fractions import Fraction

import pytest

import dscert
from dscert import InputError, Options, Stop
from dscert.report.html.what_if import answer_page
from dscert.report.what_if import sentence
from tests.support.command import run
from tests.support.shared import ROOT

LABELS = Options(engine="labels", jobs=1)
SPREAD = "duty_types.day.spread.max"
TASKS = """id,start,end,block,from,to
a,6:00,8:00,1,X,X
b,8:10,10:00,2,X,X
c,10:20,12:00,3,X,X
"""
RULES = """cost_unit = "euros"
[duty_types.day]
cost = 100
spread = { max = 400, rate = 1 }
[links]
min_change = 5
[places]
X = { sign_on = 0, sign_off = 0 }
"""


@pytest.fixture
def depot(tmp_path):
    """One driver works all for 460. Two cost 540 at best, and three 630."""
    folder = tmp_path / "depot"
    (folder / "solution").mkdir(parents=True)
    (folder / "elements.csv").write_text(TASKS)
    (folder / "rules.toml").write_text(RULES)
    (folder / "solution" / "duties.csv").write_text("duty,type,elements\nD1,day,a b c\n")
    return folder


@pytest.fixture
def imported(tmp_path):
    table = shutil.copy(ROOT / "instances" / "duty-table.csv", tmp_path)
    dscert.import_duties(table, dscert.ImportSettings(rules="fit")).write(tmp_path / "imported")
    return tmp_path / "imported"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def only_case(folder, changes, **arguments):
    [case] = dscert.what_if(folder, changes, LABELS, **arguments).cases
    return case


def test_the_duty_that_breaks_the_new_rule_is_named_and_hands_on_its_number(depot):
    case = only_case(depot, {SPREAD: "5:00"})
    assert (case.least, case.most) == (80, 80)
    assert case.breaches == (("D1", ("spread is 360 min, 60 min over the max of 300 min",)),)
    assert {column.id: str(column.duty) for column in case.changed.certificate.solution.columns} == {
        "D1": "a b",
        "N1": "c",
    }


@pytest.mark.parametrize(
    ("changes", "difference", "illegal"),
    [({"links.min_change": 15}, 90, ["D1"]), ({"places.X.sign_on": 10}, 10, []), ({"links.max_wait": 5}, 170, ["D1"])],
)
def test_links_and_supplements_are_derived_again(depot, changes, difference, illegal):
    case = only_case(depot, changes)
    assert (case.least, case.most) == (difference, difference)
    assert [breach.duty for breach in case.breaches] == illegal


def test_listed_links_with_no_recipe_are_not_passed_off_as_derived_again(depot):
    (depot / "links.csv").write_text("from,to,kind\na,b,change\nb,c,change\n")
    with pytest.raises(InputError, match="lists the links"):
        only_case(depot, {"links.min_change": 15})
    assert {case.changes[0].key for case in dscert.what_if(depot, None, LABELS, each=True).cases} == {SPREAD}


def test_a_fixed_duty_that_breaks_the_rule_leaves_no_plan_and_a_waived_one_is_priced_anew(depot):
    (depot / "solution" / "duties.csv").write_text("duty,type,elements,fixed\nD1,day,a b c,yes\n")
    changes = {SPREAD: 300, "duty_types.day.cost": 107}
    assert "hold D1" in only_case(depot, changes).no_plan
    waived = only_case(depot, changes, waived=["D1"])
    assert (waived.least, waived.most, waived.breaches) == (7, 7, ())


def test_a_limit_that_does_not_bind_takes_one_round_of_pricing():
    quick = Options(engine="labels", jobs=1, prove="lp")
    [case] = dscert.what_if(ROOT / "instances" / "four-tasks", {"all_types.pieces.max": 9}, quick).cases
    assert case.rounds == 1 and case.least <= 0 <= case.most


def test_a_stopped_run_leaves_an_end_unknown_and_never_calls_it_0(depot):
    stop = Stop()
    stop.request("SIGINT")
    one = json.loads(dscert.answer_json(dscert.what_if(depot, {SPREAD: 300}, LABELS, stop=stop)))
    assert (one["status"], one["cases"][0]["least"], one["cases"][0]["most"]) == ("stopped", 0, None)
    each = dscert.what_if(depot, None, LABELS, each=True, stop=stop)
    assert [(case.least, case.most) for case in each.cases] == [(None, None)] * 4


@pytest.mark.parametrize(
    ("least", "most", "words"),
    [
        (0, 0, "exactly the same."),
        (46, 46, "exactly 46.00 euros more (10.00%)."),
        (Fraction(1, 3), Fraction(2, 3), "from 0.33 to 0.67 euros more (up to 0.15%)."),
        (Fraction(-2, 3), Fraction(-1, 3), "from 0.33 to 0.67 euros less (up to 0.15%)."),
        (-5, 23, "from 5.00 euros less to 23.00 more (up to 5.00%)."),
        (5, None, "at least 5.00 euros more;"),
        (-5, None, "at most 5.00 euros less;"),
        (None, -5, "at least 5.00 euros less;"),
        (None, 0, "no more;"),
    ],
)
def test_the_sentence_rounds_each_end_outward(depot, least, most, words):
    answer = dscert.what_if(depot, {SPREAD: 300}, LABELS)
    said = sentence(answer, replace(answer.cases[0], least=least, most=most))
    assert said.startswith(f"With {SPREAD} at 300 instead of 400, the best plan costs {words}")


def test_the_dearest_limit_comes_first_and_names_stay_text_on_the_page(depot):
    rules = RULES.replace("max = 400", "max = 350").replace("day", '"<i>"')
    (depot / "rules.toml").write_text(rules)
    shutil.rmtree(depot / "solution")
    answer = dscert.what_if(depot, None, LABELS, each=True)
    first = answer.cases[0]
    assert (first.changes, first.least, first.most) == ((('duty_types."<i>".spread.max', 350, 365),), -80, -80)
    page = answer_page(answer)
    assert "<svg" in page and "&lt;i&gt;" in page and '"<i>"' not in page


def test_an_imported_plan_does_not_escape_a_longer_change_or_sign_on(imported):
    """An import would keep the plan's own connections. A type with no limits is added, so that there is a plan."""
    before = contents(imported)
    room = {"duty_types.any": "{ cost = 900 }", "base_constraints": ""}
    case = only_case(imported, {"links.min_change": 45, "places.Depot.sign_on": 15, **room})
    assert [breach.duty for breach in case.breaches if "no link" in breach.reasons[0]] == ["D2", "D9"]
    certificate = case.changed.certificate
    elements = certificate.instance.elements
    for link in certificate.instance.links.values():
        source, target = elements[link.source], elements[link.target]
        assert link.kind == "stay" or target.start - source.end >= 45 * 60
        if source.can_start and target.kind == "task" and target.origin == "Depot" and not source.is_with_vehicle:
            assert target.start - source.start >= 15 * 60
    assert contents(imported) == before


def test_with_no_plan_to_show_the_way_home_the_answer_says_why_it_knows_nothing(depot):
    shutil.rmtree(depot / "solution")
    (depot / "elements.csv").write_text(TASKS.replace("3,X,X", "3,X,Y"))
    (depot / "rules.toml").write_text(RULES.replace("[links]", "[links]\nfrom_plan = true") + "Y = { sign_off = 0 }")
    answer = dscert.what_if(depot, {SPREAD: 420}, LABELS)
    assert answer.present.cost is None and any("No plan was given" in note for note in answer.notes)
    assert "no plan was found under the present rules" in sentence(answer, answer.cases[0])


def test_an_import_whose_source_has_changed_is_not_repeated(imported, tmp_path):
    table = tmp_path / "duty-table.csv"
    table.write_text("".join(line for line in table.read_text().splitlines(True) if not line.startswith("D9,")))
    with pytest.raises(InputError, match="import again"):
        only_case(imported, {"links.min_change": 45})


@pytest.mark.slow
def test_the_command_writes_what_verify_takes_and_overwrites_nothing(depot, tmp_path):
    out = tmp_path / "out"
    asked = ("what-if", depot, "--set", "places.X.sign_on=10", "--set", f"{SPREAD}=300", "-o", out)
    [case] = json.loads(run(*asked, "--json", "-").stdout)["cases"]
    assert case["changes"] == {"places.X.sign_on": 10, SPREAD: 300}
    present, changed = (json.loads((out / f"{name}.json").read_text()) for name in ("present", "changed"))
    assert case["least"] == changed["lower_bound"] - present["rmlp_value"] == 100
    assert case["most"] == changed["rmlp_value"] - present["lower_bound"] == 100
    assert run("verify", depot, out / "present.json", out / "present").returncode == 0
    assert run("verify", out, out / "changed.json", out / "changed").returncode == 0
    assert run(*asked).returncode == 2
    assert run(*asked[:-1], depot, "--force").returncode == 2
    assert (depot / "rules.toml").read_text() == RULES


@pytest.mark.slow
def test_with_no_legal_plan_the_command_answers_and_exits_with_3(depot):
    result = run("what-if", depot, "--set", f"{SPREAD}=115", "--json", "-")
    [case] = json.loads(result.stdout)["cases"]
    assert (result.returncode, case["least"], case["most"]) == (3, None, None)
    assert "no legal duty can cover a" in case["no_plan"]
