import json
from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

import jsonschema
import pytest
from hypothesis import given, settings, strategies

import dscert
from dscert import Stop, certificate_json, verify
from dscert.apart.changes import _best_choice
from dscert.certificate.claims import Exchange, with_exchanges
from dscert.certificate.reading import parse_certificate
from dscert.errors import IllegalSolutionError, NoLegalPlanError
from dscert.legality import check
from dscert.master.jobs.certify import certify_tightened
from dscert.model import TRIPPER, Column, Duty, DutyType, Element, Instance, Limit, Rules, Solution
from tests.certificate.test_writing import SCHEMA
from tests.support.masters import GAPPED, as_plan, best_plan, dearer_plan, optimum, with_a_gap
from tests.support.random_depots import (
    LABELS,
    NAMES,
    OPTIMAL,
    joined,
    pairs,
    random_depots,
    singles,
    with_a_plan,
    with_cap,
)
from tests.support.random_instances import random_duals
from tests.support.stops import Countdown

seeds = strategies.integers(0, 400)
few = settings(max_examples=max(6, settings().max_examples // 10))


def verified(certificate):
    text = certificate_json(certificate)
    verification = verify(certificate.instance, text)
    assert (verification.verdict, verification.reasons) == ("verified", ())
    assert certificate_json(parse_certificate(text, certificate.instance).certificate) == text
    return certificate


def names(certificate):
    return [depot.name for depot in certificate.depots]


@pytest.mark.slow
@few
@given(seeds)
def test_the_bounds_are_those_of_enumeration(seed):
    """Tightened, it is the whole LP's optimum. With branching it is the best plan's cost, which solve reaches."""
    instance, costs = random_depots(seed)
    plan = dearer_plan(instance, costs, seed)
    lp = verified(dscert.certify(instance, plan, replace(LABELS, prove="lp")))
    assert names(lp) == list(NAMES[: 2 + seed % 2])
    assert lp.lower_bound == pytest.approx(optimum(instance, costs), rel=1e-4, abs=1e-2)
    best = verified(dscert.solve(instance, OPTIMAL))
    assert best.lower_bound == best.rmlp_value == sum(costs[duty] for duty in best_plan(instance, costs))


@few
@pytest.mark.slow
@given(seeds)
def test_given_duals_keep_the_formula_of_the_whole(seed):
    """Delta is the largest over all duties, and the sum of the depots' bounds lies between its bound and the LP."""
    instance, costs = random_depots(seed)
    plan = replace(dearer_plan(instance, costs, seed), duals=random_duals(seed, instance))
    certificate = verified(dscert.certify(instance, plan, LABELS))
    gains = [(duty.gain(instance, certificate.duals), cost) for duty, cost in costs.items()]
    if any(gain > 0 == cost for gain, cost in gains):
        assert certificate.delta is None
    else:
        assert 1 + certificate.delta == pytest.approx(max([1, *(gain / cost for gain, cost in gains if cost)]))
    assert certificate.rcsp_lower_bound <= certificate.lower_bound <= optimum(instance, costs) + 1e-6


@pytest.mark.slow
@few
@given(seeds)
def test_fixed_duties_count_at_their_depots(seed):
    instance, costs = random_depots(seed)
    rng = Random(seed)
    columns = tuple(replace(column, fixed=rng.random() < 0.5) for column in dearer_plan(instance, costs, seed).columns)
    whole = dscert.improve(without_labels(instance), Solution(columns), OPTIMAL)
    certificate = verified(dscert.improve(instance, Solution(columns), OPTIMAL))
    assert certificate.depots and not whole.depots
    assert (certificate.fixed_cost, certificate.lower_bound, certificate.rmlp_value) == (
        whole.fixed_cost,
        whole.lower_bound,
        whole.rmlp_value,
    )


def without_labels(instance):
    types = {name: replace(duty_type, depot="") for name, duty_type in instance.rules.duty_types.items()}
    return instance.under(replace(instance.rules, duty_types=types))


@pytest.mark.slow
@few
@given(seeds)
def test_a_base_constraint_ties_the_depots_that_it_weighs(seed):
    instance, costs = random_depots(seed)
    plan = dearer_plan(instance, costs, seed)
    instance = with_cap(instance, NAMES[:2], sum(not column.duty.type.startswith(NAMES[2]) for column in plan.columns))
    certificate = verified(dscert.certify(instance, plan, OPTIMAL))
    assert names(certificate) == (["East + North", "West"] if seed % 2 else [])
    assert sum("East + North are solved as one" in note and "constraint cap" in note for note in certificate.notes) == 1
    assert certificate.lower_bound == sum(costs[duty] for duty in best_plan(instance, costs))


@few
@given(seeds)
def test_a_label_that_lies_divides_nothing(seed):
    """Each type names a depot of its own, though they work the same tasks."""
    instance, costs = with_a_plan(seed)
    types = {name: replace(duty_type, depot=name) for name, duty_type in instance.rules.duty_types.items()}
    certificate = verified(dscert.solve(instance.under(replace(instance.rules, duty_types=types)), OPTIMAL))
    assert certificate.lower_bound == sum(costs[duty] for duty in best_plan(instance, costs))


def test_each_depot_has_leaves_of_its_own():
    instance, costs = joined(*(with_a_gap(seed)[:2] for seed in GAPPED[:3]))
    certificate = verified(dscert.certify(instance, as_plan(best_plan(instance, costs)), OPTIMAL))
    assert (
        certificate.gap == 0
        and certificate.lower_bound > certificate.rcsp_lower_bound
        and any(depot.leaves for depot in certificate.depots)
    )
    document = json.loads(certificate_json(certificate))
    jsonschema.validate(document, SCHEMA)
    assert set(document["depots"][0]) == set(SCHEMA["$defs"]["depot"]["properties"])


@pytest.mark.parametrize("waived", [True, False])
def test_a_waived_duty_or_a_tripper_ties_the_depots_of_its_work(waived):
    instance, _ = joined(pairs(1, 10), pairs(1, 10), pairs(1, 10))
    both = (("East/t0", "North/t1"),)
    column = Column("x", Duty("East/day", both), waived=True) if waived else Column("x", Duty(TRIPPER, both), cost=500)
    others = (column for column in singles(instance).columns if column.duty.parts[0][0] not in both[0])
    certificate = verified(dscert.certify(instance, Solution((column, *others)), LABELS))
    assert names(certificate) == ["East + North", "West"] and any(
        "duty x holds work" in note for note in certificate.notes
    )


def test_a_depot_may_have_no_elements_or_no_duties():
    empty = Instance.build([], [], Rules("empty", {"day": DutyType("day", Fraction(100))}))
    idle = Instance.build([Element("spare", 0, 60, cover="optional")], [], empty.rules)
    instance, _ = joined((empty, {}), pairs(1, 10), (idle, {}))
    plan = as_plan(Duty("North/day", ((name,),)) for name in ("North/t0", "North/t1"))
    for certificate in (
        dscert.certify(instance, plan),
        dscert.improve(instance, plan),
        dscert.solve(instance, integer=True),
    ):
        assert [depot.lower_bound for depot in verified(certificate).depots] == [0, 190, 0]
        assert certificate.status == "complete"


def test_errors_name_the_depot_and_come_before_any_search():
    instance, _ = joined(pairs(1, 10), pairs(2, 10))
    with pytest.raises(NoLegalPlanError, match="At North: "):
        dscert.solve(with_cap(instance, ["North"], 1), LABELS)
    with pytest.raises(IllegalSolutionError, match="North/t3 is uncovered"):
        dscert.certify(instance, Solution(singles(instance).columns[:-1]), progress=lambda *_: pytest.fail("it ran"))


@pytest.mark.parametrize("prove", ["lp", "auto", "optimal"])
@pytest.mark.parametrize(("percent", "is_within"), [(1, False), (12, True), (40, True)])
def test_max_gap_is_decided_on_the_total(percent, is_within, prove):
    """The depots' gaps are 33% and 1%, and the total's is 7%."""
    instance, _ = joined(pairs(1, 50), pairs(3, 2))
    options = replace(LABELS, max_gap=Fraction(percent, 100), prove=prove)
    certificate = verified(dscert.certify(instance, singles(instance), options))
    assert (certificate.within_max_gap, certificate.status) == (is_within, "complete")


@pytest.mark.slow
@few
@given(seeds)
def test_a_limit_just_above_the_true_gap_is_met(seed):
    """No depot's early end may leave the total above it."""
    instance, costs = random_depots(seed)
    plan, best = dearer_plan(instance, costs, seed), sum(costs[duty] for duty in best_plan(instance, costs))
    limit = check(instance, plan).value / (best or 1) - 1 + Fraction(1, 1000)
    assert verified(dscert.certify(instance, plan, replace(OPTIMAL, max_gap=limit))).within_max_gap or not best


@pytest.mark.slow
@pytest.mark.parametrize("questions", [0, 10, 40, 100, 200])
def test_a_signal_at_any_point_leaves_a_true_certificate(questions):
    instance, costs = random_depots(1)
    plan = dearer_plan(instance, costs, 1)
    for job, options in product((dscert.certify, dscert.improve), (LABELS, replace(OPTIMAL, max_gap=Fraction(0)))):
        certificate = verified(job(instance, plan, options, stop=Countdown(questions)))
        assert len(certificate.depots) == 3 and certificate.lower_bound <= optimum(instance, costs, integer=True) + 1e-6
        assert questions or certificate.stopped_by == "SIGINT"


def test_time_is_shared_by_size_and_passed_on(monkeypatch):
    """The sizes are 4, 7 and 13, and the runs take next to no time."""
    instance, _ = joined(pairs(4, 10), pairs(1, 10), pairs(2, 10))
    limits = []
    phases = []

    def watched(job_input, tuning):
        limits.append(Stop(job_input.options.time_limit, job_input.stop).seconds_left)
        return certify_tightened(job_input, tuning)

    monkeypatch.setattr("dscert.master.jobs.certify.certify_tightened", watched)
    options = replace(LABELS, time_limit=240_000)
    dscert.certify(instance, singles(instance), options, progress=lambda phase, *_: phases.append(phase))
    assert limits == pytest.approx([40_000, 84_000, 240_000], rel=0.01)
    assert list(dict.fromkeys(phase.split(",")[0] for phase in phases)) == ["North", "West", "East"]


@pytest.mark.parametrize(("change", "savings"), [(0, [0, 0]), (3, [0, 30]), (6, [10, 60]), (None, [50, 60])])
def test_changes_are_spent_where_they_save_most(change, savings):
    instance, _ = joined(pairs(5, 10), pairs(2, 30))
    plan = singles(instance)
    certificate = verified(dscert.improve(instance, plan, LABELS, change=change))
    assert [depot.given_cost - depot.rmlp_value for depot in certificate.depots] == savings
    assert certificate.solution.columns == with_exchanges(plan, certificate.improvement.exchanges).columns
    steps = {step.most_changed: step.exchange.saving for step in certificate.improvement.steps}
    assert steps == {6: {5: 60}, None: {5: 60, 10: 90}}.get(change, {})


@given(strategies.lists(strategies.lists(strategies.tuples(*[strategies.integers(1, 6)] * 2), max_size=3), max_size=3))
def test_the_choice_of_offers_is_the_best(figures):
    menus = [[(Exchange((None,) * size, (), Fraction(saving)),) for size, saving in menu] for menu in figures]
    choices = product(*([(0, 0), *menu] for menu in figures))
    best = max(sum(saving for _, saving in choice) for choice in choices if sum(size for size, _ in choice) <= 7)
    chosen = [exchange for offer in _best_choice(menus, 7) for exchange in offer]
    assert (
        sum(exchange.saving for exchange in chosen) == best and sum(len(exchange.removed) for exchange in chosen) <= 7
    )


def test_new_duties_have_ids_that_no_depot_has():
    """Each depot cuts one long duty into two, and the given plan has an N1 already."""
    day = DutyType("day", spread=Limit(target=3600, over=Fraction(1)))
    depot = pairs(1, 100)[0].under(Rules("long", {"day": day})), {}
    instance, _ = joined(depot, depot)
    duties = [Duty(f"{name}/day", ((f"{name}/t0", f"{name}/t1"),)) for name in NAMES[:2]]
    plan = Solution((Column("7", duties[0], cost=Fraction(3600)), Column("N1", duties[1])))
    improved, solved = verified(dscert.improve(instance, plan, LABELS)), dscert.solve(instance, LABELS, integer=True)
    assert sorted(column.id for column in improved.solution.columns) == ["7", "N1", "N2", "N3"]
    assert [column.id for column in solved.solution.columns] == ["D1", "D2", "D3", "D4"]
