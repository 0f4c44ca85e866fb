import csv
import json
import random
from fractions import Fraction
from itertools import combinations

import pytest

import dscert
from dscert.legality import legal_duties
from dscert.model import Solution
from tests.support.shared import SHARED
from tests.support.tours import plain_cost, write_tours

BDSP = SHARED / "bdsp"


def reference(name, is_wanted=bool):
    rows = list(csv.DictReader((BDSP / name).read_text().splitlines())) if BDSP.is_dir() else []
    return pytest.mark.parametrize("row", list(filter(is_wanted, rows)), ids=lambda row: row["name"])


def with_plan(row):
    return dscert.import_bdsp(BDSP / "instances" / f"{row['name']}.json", BDSP / "solutions" / f"{row['name']}.csv")


def is_verified(certificate):
    return dscert.verify(certificate.instance, dscert.certificate_json(certificate)).verdict == "verified"


@pytest.mark.parametrize("seed", range(4))
def test_the_legal_duties_are_those_of_the_rules_written_out_plainly(tmp_path, seed):
    content = write_tours(tmp_path / "tours.json", seed, tours=2, legs=7)
    subsets = (chosen for size in range(1, 10) for chosen in combinations(range(14), size))
    costs = {chosen: plain_cost(content, [content["legs"][number] for number in chosen]) for chosen in subsets}
    instance = dscert.import_bdsp(tmp_path / "tours.json").instance
    found = [
        (tuple(int(name[1:]) for name in duty.elements if name in instance.rows), cost)
        for duty, cost in legal_duties(instance)
    ]
    assert sorted(found) == sorted((chosen, cost) for chosen, cost in costs.items() if cost is not None)


@pytest.mark.parametrize("options", [{"engine": "labels"}, {"presolve": "bounds"}], ids=str)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_each_engine_finds_the_delta_of_enumeration(tmp_path, seed, options):
    write_tours(tmp_path / "tours.json", seed, tours=3, legs=7)
    instance, rng = dscert.import_bdsp(tmp_path / "tours.json").instance, random.Random(seed)
    duties, solution = dict(legal_duties(instance)), dscert.solve(instance, dscert.Options(engine="labels")).solution
    for _ in range(4):
        duals = {
            name: Fraction(4 * instance.elements[name].driving // 60 + rng.randint(0, 60)) for name in instance.rows
        }
        certificate = dscert.certify(instance, Solution(solution.columns, duals), dscert.Options(**options))
        for result in certificate.relaxations:
            ratios = (
                each.gain(instance, duals) / cost for each, cost in duties.items() if len(each.parts) == result.parts
            )
            assert 1 + result.delta == max([1, *ratios])


def test_a_solution_becomes_a_plan_that_reads_back(tmp_path):
    """Rows of zeros are skipped, and a leg that lies in two duties is reported by check."""
    content = write_tours(tmp_path / "tours.json", 1, tours=1, legs=3)
    (tmp_path / "plan.csv").write_text("1,0,0\r\n0,0,0\r\n0,1,0\r\n0,0,1\r\n")
    imported = dscert.import_bdsp(tmp_path / "tours.json", tmp_path / "plan.csv")
    imported.write(tmp_path / "out")
    instance = dscert.read_instance(tmp_path / "out")
    plan = dscert.read_solution(tmp_path / "out" / "solution", instance)
    assert instance == imported.instance
    assert [column.id for column in plan.columns] == ["1", "3", "4"]
    assert dscert.check(instance, plan).value == sum(plain_cost(content, [leg]) for leg in content["legs"])
    (tmp_path / "plan.csv").write_text("1,1,0\n0,1,0\n0,0,1\n")
    assert not dscert.check(instance, dscert.import_bdsp(tmp_path / "tours.json", tmp_path / "plan.csv").solution).legal


@pytest.mark.parametrize(
    ("old", "new", "plan", "words"),
    [
        ('"legs"', '"trips"', "", "legs is missing"),
        ('"tour": 0', '"tour": "a"', "", "legs.0.tour is 'a'"),
        ('"start": ', '"start": 1', "", "legs.0 ends before it starts"),
        ('"endWork"', '"end"', "", "endWork is missing"),
        ("10.0", "NaN", "", "Use a whole number"),
        ("{", "", "", "not valid JSON"),
        ("", "", "1,0\n", "row 1: has 2 columns, but there are 3 legs"),
        ("", "", "1,0,0\n0,2,1\n", "row 2, column 2: holds '2'"),
    ],
)
def test_bad_input_is_named(tmp_path, old, new, plan, words):
    text = json.dumps(write_tours(tmp_path / "tours.json", 1, tours=1, legs=3))
    (tmp_path / "tours.json").write_text(text.replace(old, new))
    (tmp_path / "plan.csv").write_text(plan)
    with pytest.raises(dscert.InputError, match=words):
        dscert.import_bdsp(tmp_path / "tours.json", tmp_path / "plan.csv")


@reference("cuts/reference.csv")
@pytest.mark.slow
def test_a_shared_cut_has_its_duties_and_both_optima(row):
    instance = dscert.import_bdsp(BDSP / "cuts" / f"{row['name']}.json").instance
    costs = [cost for _, cost in legal_duties(instance)]
    assert (len(costs), sum(costs)) == (int(row["legal_duties"]), int(row["sum_of_duty_costs"]))
    certificate = dscert.solve(instance, dscert.Options(prove="optimal"))
    assert float(certificate.rcsp_lower_bound) == pytest.approx(float(row["lp_optimum"]), rel=1e-6)
    assert certificate.lower_bound == certificate.rmlp_value == int(row["integer_optimum"])


@reference("reference.csv", lambda row: int(row["legs"]) < 1000)
@pytest.mark.slow
def test_a_shared_solution_is_legal_at_its_cost(row):
    imported = with_plan(row)
    report = dscert.check(imported.instance, imported.solution)
    assert report.legal and report.value == int(row["solution_file_cost"])


@reference("reference.csv", lambda row: int(row["legs"]) < 300)
@pytest.mark.slow
def test_a_shared_instance_has_its_lp_optimum_and_at_size_10_its_optimum(row):
    imported, is_small = with_plan(row), int(row["legs"]) < 100
    certificate = dscert.certify(
        imported.instance, imported.solution, dscert.Options(prove="optimal" if is_small else "lp")
    )
    assert float(certificate.rcsp_lower_bound) == pytest.approx(float(row["lp_optimum"]), rel=1e-6)
    assert not is_small or certificate.lower_bound == int(row["best_known"])
    assert is_verified(certificate)
