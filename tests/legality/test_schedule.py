import json
from fractions import Fraction

import pytest
from hypothesis import given

from dscert.certificate.reading import parse_certificate
from dscert.certificate.writing import certificate_json
from dscert.files import read_instance, read_solution
from dscert.legality import check
from dscert.legality.schedule import schedule_of
from dscert.model import Column, Duty, Solution
from dscert.verification import verify
from tests.support.command import DEPOT, copy_depot
from tests.support.random_instances import enumerated_instance, seeds

INSTANCE = read_instance(DEPOT)


@given(seeds)
def test_the_kinds_of_cost_add_up_for_any_duty(seed):
    instance, costs = enumerated_instance(seed)
    duties = {duty: None for of_type in costs.values() for duty in list(of_type)[:10]}
    columns = tuple(Column(f"d{n}", duty, Fraction(1, n + 1)) for n, duty in enumerate(duties))
    report = check(instance, Solution(columns))
    schedule = schedule_of(instance, report)
    assert sum(schedule.costs.values()) == sum(duty.column.value * duty.evaluation.cost for duty in report.duties)
    assert min(schedule.costs.values()) >= 0
    assert all(times.work <= times.spread for times in schedule.duties)


def test_the_figures_of_the_small_depot():
    schedule = schedule_of(INSTANCE, check(INSTANCE, read_solution(DEPOT / "solution", INSTANCE)))
    second = next(times for times in schedule.duties if times.column.id == "second")
    assert (second.sign_on, second.sign_off, second.breaks) == (6 * 3600, 37800, ((8 * 3600, 30600),))
    assert (schedule.counts, schedule.hours("work"), schedule.hours("paid")) == ({"straight": 5}, 18, 18)
    assert schedule.paid_over_driving == Fraction(18 * 60, 1040)
    assert {kind: cost for kind, cost in schedule.costs.items() if cost} == {"fixed": 300, "time": 540}


@pytest.mark.parametrize(("target", "kind", "cost", "paid"), [(300, "guarantee", 40, 300), (200, "overtime", 5, 220)])
def test_guarantee_and_overtime_stand_apart(tmp_path, target, kind, cost, paid):
    """The duty works 220 minutes."""
    pay = ("rate = 0.5", f"rate = 0.5, target = {target}, under = 0.5, over = 0.25")
    instance = read_instance(copy_depot(tmp_path / "depot", rules=pay))
    schedule = schedule_of(instance, check(instance, Solution((Column("d", Duty("straight", (("a3", "a4"),))),))))
    assert {name: amount for name, amount in schedule.costs.items() if amount} == {"fixed": 60, "time": 110, kind: cost}
    assert schedule.hours("paid") * 60 == paid


@pytest.mark.parametrize("key", ["paid_hours", "cost", "duties", "types"])
def test_verify_refutes_a_doctored_schedule(key):
    stored = parse_certificate((DEPOT / "certificate.json").read_text(), INSTANCE).certificate
    document = json.loads(certificate_json(stored))
    assert verify(INSTANCE, json.dumps(document)).verdict == "verified"
    document["schedule"][key] = type(document["schedule"][key])()
    assert "schedule" in verify(INSTANCE, json.dumps(document)).reasons[0]
