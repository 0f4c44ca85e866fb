import random
import shutil
from dataclasses import replace

import pytest
from hypothesis import assume, given

import dscert
from dscert.legality import candidate_duties
from dscert.legality.limits import path_violations, position_violations
from dscert.model import Column, Limit, Solution
from tests.files.samples import write
from tests.support.command import DEMO, run
from tests.support.random_instances import random_instance, seeds

TASKS = """\
id,start,end,block,from,to
a1,6:00,9:00,A,Yard,Town
a2,9:10,12:00,A,Town,Yard
b1,7:00,10:20,B,Yard,Hill
b2,10:30,15:00,B,Hill,Yard
c1,6:00,8:00,C,Yard,Yard
"""
PLAN = "duty,type,elements\none,day,a1 b2\ntwo,day,c1 a2\nthree,short,b1\n"


@given(seeds)
def test_any_plan_is_legal_and_every_limit_is_tight(tmp_path, seed):
    """Whatever limits its duties broke before. One second less on any limit of a duty type fails some duty."""
    instance, taken, columns = random_instance(seed), set(), []
    for duty in sorted(candidate_duties(instance), key=lambda duty: random.Random(f"{seed}{duty}").random()):
        is_path = not [*path_violations(instance, duty), *position_violations(instance, duty)]
        if is_path and taken.isdisjoint(duty.elements):
            taken.update(duty.elements)
            columns.append(Column(f"d{len(columns)}", duty))
    assume(columns)
    dscert.write_instance(tmp_path, instance)
    dscert.write_solution(tmp_path / "solution", Solution(tuple(columns)))
    fitted = dscert.fit(tmp_path)
    assert all(duty.evaluation.legal for duty in fitted.report.duties)
    assert {row.row for row in fitted.report.broken_rows} <= instance.elements.keys() - taken
    (tmp_path / "rules.toml").write_text(fitted.rules_toml)
    assert dscert.read_instance(tmp_path) == fitted.instance
    rules = fitted.instance.rules
    for name in {column.duty.type for column in columns}:
        for key in ("duty_time", "driving", "pieces"):
            limit = Limit(max=getattr(rules.duty_types[name], key).max - 1)
            types = {**rules.duty_types, name: replace(rules.duty_types[name], **{key: limit})}
            assert dscert.check(fitted.instance.under(replace(rules, duty_types=types)), fitted.solution).value is None


def test_a_task_list_with_no_rules(tmp_path):
    """Its links are derived, so the fitted settings must give the plan's changes, 70 and 90 minutes long."""
    folder = write(tmp_path, {"elements.csv": TASKS, "solution/duties.csv": PLAN})
    assert run("fit", folder, "-o", folder / "rules.toml").returncode == 0
    text = (folder / "rules.toml").read_text()
    assert "max_wait = 90 # duty one, next 70" in text and "min_change = 70 # duty two, next 90" in text
    assert "duty_time = { min = 360, max = 540 } # min: duty two, next 540; max: duty one, next 360" in text
    assert f"legal and costs {450 + 290 + 200}.00" in run("check", folder).stdout
    again = run("fit", folder, "-o", folder / "rules.toml")
    assert (again.returncode, "--force" in again.stderr) == (2, True)


def test_a_waived_duty_sets_no_limit(tmp_path):
    folder = write(tmp_path, {"elements.csv": TASKS, "solution/duties.csv": PLAN})
    fitted = dscert.fit(folder, waived=("one", "three"))
    assert fitted.instance.rules.duty_types["day"].duty_time.max == 360 * 60
    assert fitted.instance.rules.base_constraints["short_share"].max == 1
    assert fitted.report.legal


def test_costs_from_a_preset(tmp_path):
    """With the prices of its own rules the demo's plan costs about what it did: only the crediting differs."""
    instance = dscert.read_instance(DEMO)
    fitted = dscert.fit(DEMO, DEMO / "plan", costs="de-urban")
    for name, duty_type in fitted.instance.rules.duty_types.items():
        model = instance.rules.duty_types[name]
        assert (duty_type.cost, duty_type.work.rate, duty_type.work.target) == (
            model.cost,
            model.work.rate,
            model.work.target,
        )
    assert float(fitted.report.value) == pytest.approx(float(dscert.check(instance, fitted.solution).value), rel=0.1)


def test_what_no_rule_can_mend(tmp_path):
    shutil.copytree(DEMO, tmp_path / "demo")
    duties = tmp_path / "demo" / "plan" / "duties.csv"
    duties.write_text("\n".join(duties.read_text().splitlines()[:-1]))
    result = run("fit", tmp_path / "demo", duties.parent, "-o", "-")
    assert (result.returncode, "is uncovered" in result.stderr, "fitted = true" in result.stdout) == (3, True, True)
