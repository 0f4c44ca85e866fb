import json
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given

import dscert
from dscert.legality import candidate_duties, legal_cost
from dscert.model import TRIPPER, BreakRule, Column, Duty, Limit, Solution
from dscert.model.fixing import without_fixed
from tests.legality.test_evaluator import HOUR, WHOLE, depot
from tests.support.command import copy_depot, run
from tests.support.masters import cheapest, coverable, optimum
from tests.support.random_instances import enumerated_costs, enumerated_instance, seeds

TOO_LONG = ("max = 420", "max = 200")


@pytest.mark.parametrize(("block", "cost"), [(1800, 103 + 330), (3600, 103 + 360)])
def test_the_price_of_a_waived_duty(block, cost):
    """A break that comes too late is still unpaid; one that is too short is not."""
    rule = BreakRule("lunch", "block", (block,), work_before=Limit(max=HOUR))
    instance = depot(break_rules=(rule,), work=Limit(max=HOUR, rate=Fraction(1, 60)))
    assert dscert.check(instance, Solution((Column("X", WHOLE),))).value is None
    assert dscert.check(instance, Solution((Column("X", WHOLE, waived=True),))).value == cost


@pytest.mark.slow
@given(seeds)
def test_the_bound_is_the_waived_cost_and_the_optimum_of_the_rest(seed):
    """An illegal duty never serves as a column, even where its tasks may be covered again."""
    instance, by_relaxation = enumerated_instance(seed)
    instance = coverable(instance.under(replace(instance.rules, base_constraints={})), cheapest(by_relaxation))
    illegal = next((duty for duty in candidate_duties(instance) if legal_cost(instance, duty) is None), None)
    assume(illegal)
    rest = without_fixed(instance, [illegal])
    best = optimum(rest, cheapest(enumerated_costs(rest)))
    assume(best is not None)
    trippers = (Column(name, Duty(TRIPPER, ((name,),)), cost=Fraction(999)) for name in rest.rows)
    certificate = dscert.certify(instance, Solution((Column("odd", illegal, waived=True), *trippers)))
    assert float(certificate.lower_bound - certificate.waivers[0].cost) == pytest.approx(best, abs=1e-3)
    assert dscert.verify(instance, dscert.certificate_json(certificate)).verdict == "verified"


@pytest.fixture
def certified(tmp_path):
    folder = copy_depot(tmp_path / "depot", rules=TOO_LONG)
    instance = dscert.read_instance(folder)
    solution = dscert.read_solution(folder / "solution", instance)
    illegal = [duty.column.id for duty in dscert.check(instance, solution).by_id if not duty.evaluation.legal]
    return folder, instance, dscert.waive(solution, illegal), illegal


@pytest.mark.slow
def test_by_flag_or_by_column(certified, tmp_path):
    folder, _, solution, illegal = certified
    assert run("certify", folder).returncode == 3
    flags = [f"--waive={name}" for name in illegal]
    assert f"Waived: {len(illegal)} duties ({illegal[0]}, " in run("certify", folder, *flags).stdout
    by_flag = run("certify", folder, "--verbose", "--json", tmp_path / "c.json", *flags)
    assert f"Waived: duty {illegal[0]} breaks work" in by_flag.stdout
    assert f"legal, but for {len(illegal)} waived dut" in by_flag.stdout
    assert f"Waived: duty {illegal[0]}" in run("verify", folder, tmp_path / "c.json").stdout
    dscert.write_solution(tmp_path / "waived", solution)
    by_column = json.loads(run("certify", folder, tmp_path / "waived", "--json", "-").stdout)
    assert by_column["waived"] == json.loads((tmp_path / "c.json").read_text())["waived"] != []
    assert "Did you mean 'early'" in run("check", folder, "--waive", "erly").stderr


@pytest.mark.parametrize(
    "forge",
    [
        lambda document: document.pop("waived"),
        lambda document: document["waived"][0].update(rules=[]),
        lambda document: document["waived"][0].update(cost=1.0, cost_exact="1"),
        lambda document: document["waived"].append(document["waived"][0]),
        lambda document: [duty.update(fixed=False) for duty in document["solution"]["duties"] if duty["waived"]],
        lambda document: document.update(fitted_rules=True),
    ],
)
def test_verify_checks_the_list(certified, forge):
    _, instance, solution, _ = certified
    document = json.loads(dscert.certificate_json(dscert.certify(instance, solution)))
    assert dscert.verify(instance, json.dumps(document)).verdict == "verified"
    forge(document)
    assert dscert.verify(instance, json.dumps(document)).verdict == "refuted"
