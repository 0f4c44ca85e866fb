"""The clauses of an agreement in rules.toml."""

from dataclasses import replace
from fractions import Fraction

import pytest

import dscert
from dscert.certificate.content import instance_hash
from dscert.errors import InputError
from dscert.files.rules.reading import parse_rules
from dscert.files.rules.writing import rules_text
from dscert.legality import legal_duties
from dscert.model import Limit
from tests.support.command import run
from tests.support.random_clauses import CLAUSES, instance_with_clauses
from tests.support.shared import ROOT, SHARED, needs_shared

AGREEMENTS = ROOT / "instances" / "agreements"


def rules(text):
    return parse_rules(text, "rules.toml").rules


def problems(text):
    with pytest.raises(InputError) as raised:
        rules(text)
    return [f"{problem.message}. {problem.remedy}" for problem in raised.value.problems]


def test_a_type_inherits_each_figure_that_it_does_not_state():
    types = rules("""
        [duty_breaks]
        meal = { one_break = 30 }
        tea = { one_break = 10 }
        [all_types]
        spread = { max = 780, rate = 6 }
        duty_breaks = ["meal"]
        [duty_types.long]
        [duty_types.short]
        spread = { max = 360 }
        duty_breaks = ["tea"]
        """).duty_types
    assert types["long"].spread == Limit(max=780 * 60, rate=Fraction(1, 10))
    assert types["short"].spread == Limit(max=360 * 60, rate=Fraction(1, 10))
    assert [rule.name for rule in types["short"].duty_breaks] == ["meal", "tea"]


def test_a_fault_in_what_all_types_share_is_reported_once_and_where_it_stands():
    [problem] = problems(
        '[all_types]\nspread = { max = "long" }\n[duty_types.a]\nspread = { rate = 1 }\n[duty_types.b]'
    )
    assert problem.startswith("all_types.spread.max:")


def test_depots_take_the_clauses_of_the_top_level_and_count_in_its_shares():
    read = rules("""
        [all_types]
        report = 10
        [duty_types.day]
        [shares.long]
        spread = { min = 661 }
        max = "35%"
        [depots.North]
        [depots.South.all_types]
        report = 5
        """)
    assert {name: kind.report for name, kind in read.duty_types.items()} == {"North/day": 600, "South/day": 300}
    assert read.base_constraints["long"].weights_of_type("South/day") == [13, -7]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('gap_pay = "50%"', "gap_pay: has no effect without paid_time"),
        ("paid_time = { rate = 1 }\ngap_pay = 50", "gap_pay: '50' is not a share"),
        ('paid_time = { rate = 1 }\ngap_pay = "1/3"', "is not a whole percentage"),
        ("paid_time = { rate = 1 }\ngap_pay = { from = 60 }", "gap_pay: must be a list of tables"),
        ("paid_time = { rate = 1 }\ngap_pay = [{ minutes = 5 }, { from = 60 }]", "gap_pay.2: says nothing of pay"),
        ("paid_time = { rate = 1 }\ngap_pay = [{ minutes = 5 }, { minutes = 6 }]", "two bands from the same length"),
        ('pay_rule = "p"\npaid_breaks = true\n[pay_rules.p]', "paid_breaks: cannot stand beside a pay_rule"),
        ('clock_pay.night = { hours = "21-6", rate = 1 }', "night.hours: '21-6' is not a range of clock times"),
        ('clock_pay.night = { hours = "6:00-6:00", rate = 1 }', "is no part of a day"),
        ('clock_pay.night = { hours = "21:00-6:00" }', "night.rate: is missing"),
        ('greater_of = ["work", "nights"]', "greater_of: must name two different premiums. Choose from spread"),
        ('unmixed.fleet = { trams = { blocks = ["T*"] } }', "unmixed.fleet: needs two groups"),
        ('unmixed.fleet = { a = { route = ["1"] }, b = { routes = ["2"] } }', "Did you mean 'routes'?"),
        ('[duty_breaks.m]\none_break = 45\nwithin = "12:00-12:30"', "within: is too short"),
        ('[duty_breaks.m]\none_break = 45\nwithin = "23:00-1:00"', "hours go on past 24"),
        ("[driving_rules.d]\nmax_driving = 9\npauses = [[1]]\nlong_stretch = { then = 5 }", "Add over or from"),
        ('[shares.s]\nmax = "35%"', "shares.s: does not say which duties count"),
        ('[shares.s]\ntypes = ["day"]', "needs either min or max"),
        ('[shares.s]\ntypes = ["dya"]\nmax = "35%"', "Did you mean 'day'?"),
        ('[shares.s]\ntypes = ["day"]\nmax = 35', "'35' is not a share"),
    ],
)
def test_a_fault_names_its_key_and_a_remedy(text, said):
    [problem] = problems(f"[duty_types.day]\n{text}")
    assert said in problem


@pytest.mark.parametrize("path", sorted(AGREEMENTS.glob("*.toml")), ids=lambda path: path.stem)
def test_an_agreement_is_written_as_it_was_read(path):
    read = rules(path.read_text())
    assert rules(rules_text(read)) == read


@pytest.mark.parametrize("clause", CLAUSES)
def test_a_written_instance_has_the_same_duties_at_the_same_costs(clause, tmp_path):
    for seed in (1, 2, 4, 5):
        instance = instance_with_clauses(seed, clause, tasks=5)
        dscert.write_instance(tmp_path / str(seed), instance)
        back = dscert.read_instance(tmp_path / str(seed))
        duties = dict(legal_duties(instance))
        assert dict(legal_duties(back)) == duties
        assert all(duty.coefficients(back) == duty.coefficients(instance) for duty in duties)


def test_routes_enter_the_hash_only_where_a_rule_names_them():
    def hashes(text):
        instance = instance_with_clauses(1, tasks=5).under(rules(f"[duty_types.day]\n{text}"))
        unrouted = {name: replace(element, route="") for name, element in instance.elements.items()}
        return len({instance_hash(instance), instance_hash(replace(instance, elements=unrouted))})

    assert hashes("") == 1
    assert hashes('unmixed.lines = { a = { routes = ["1"] }, b = { routes = ["2"] } }') == 2


def test_a_place_or_route_that_no_task_has_is_named(tmp_path):
    (tmp_path / "elements.csv").write_text("id,start,end,from,to,route\na,6:00,7:00,Depot,Town,1\n")
    (tmp_path / "rules.toml").write_text("""
        [duty_breaks.meal]
        over = 360
        one_break = 30
        at = ["Dpot", "Town"]
        [duty_types.day]
        duty_breaks = ["meal"]
        unmixed.lines = { a = { routes = ["1"] }, b = { routes = ["2"] } }
        [links]
        """)
    of_places, of_routes = dscert.read_instance(tmp_path).link_warnings
    assert "breaks at Dpot, where" in of_places and "the routes 2 apart" in of_routes


def test_a_duty_table_brings_its_routes_and_gets_them_back(tmp_path):
    table, rules_file = tmp_path / "plan.csv", tmp_path / "mine.toml"
    table.write_text("Duty,Line,From,Start,To,End\nA,1,X,6:00,X,7:00\nA,8,X,7:00,X,8:00\nB,8,X,9:00,X,10:00\n")
    rules_file.write_text(
        '[duty_types.day]\nunmixed.lines = { a = { routes = ["1"] }, b = { routes = ["8"] } }\n[links]'
    )
    run("import", "duties", table, "--column", "route=Line", "--rules", rules_file, "-o", tmp_path / "depot")
    checked = run("check", tmp_path / "depot")
    assert checked.returncode == 3 and "duty A (day): unmixed lines" in checked.stdout
    assert run("export", "duties", tmp_path / "depot", "-o", tmp_path / "back.csv").returncode == 0
    assert (tmp_path / "back.csv").read_text().splitlines() == table.read_text().splitlines()


def test_a_verdict_says_what_the_rules_leave_out(tmp_path):
    table = ROOT / "instances" / "duty-table.csv"
    run("import", "duties", table, "--rules", AGREEMENTS / "french-urban.toml", "-o", tmp_path)
    assert "nothing has checked: daily and weekly rest" in run("check", tmp_path).stdout


def test_a_fit_with_an_agreements_pay_keeps_the_plan_legal():
    settings = dscert.ImportSettings(rules="fit", costs=AGREEMENTS / "new-york.toml")
    imported = dscert.import_duties(ROOT / "instances" / "duty-table.csv", settings)
    assert dscert.check(imported.instance, imported.solution).legal
    assert all(kind.report and kind.clock_pay for kind in imported.instance.rules.duty_types.values())


@needs_shared
def test_the_new_york_rules_take_two_types_and_no_waiver_at_mother_hale():
    settings = dscert.ImportSettings(rules=AGREEMENTS / "new-york.toml")
    imported = dscert.import_duties(SHARED / "plans" / "mother-hale" / "runs.csv", settings)
    assert len(imported.instance.rules.duty_types) == 2
    assert dscert.check(imported.instance, imported.solution).legal
