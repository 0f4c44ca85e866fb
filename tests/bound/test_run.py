import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given

from dscert import (
    Column,
    IllegalSolutionError,
    InputError,
    Instance,
    Options,
    Solution,
    certify,
    read_instance,
    read_solution,
)
from dscert.model.fixing import without_fixed
from tests.support.command import DEMO
from tests.support.masters import allows_no_duties, cheapest, coverable, optimum, trippers, with_fine_costs
from tests.support.random_instances import enumerated_delta, enumerated_instance, random_duals, seeds
from tests.support.shared import SHARED, every_shared_case, needs_shared

LABELS = Options(engine="labels")


def load(folder, solution="solution"):
    instance = read_instance(folder)
    return instance, read_solution(folder / solution, instance)


@every_shared_case
@pytest.mark.parametrize("engine", ["cpsat", "labels"])
def test_every_delta_equals_the_reference(case, engine):
    expected = json.loads((case / "expected.json").read_text())
    certificate = certify(*load(case), Options(engine=engine))
    for key in {"rmlp_value", "delta", "dual_value", "rcsp_lower_bound"} & set(expected):
        assert float(getattr(certificate, key)) == pytest.approx(expected[key], abs=1e-6)
    for result in certificate.relaxations if "relaxations" in expected else ():
        name = " ".join((result.duty_type, *result.break_rules))
        assert float(result.delta) == pytest.approx(expected["relaxations"].get(name, 0), abs=1e-6)


@needs_shared
@pytest.mark.parametrize("name", ["mvgo", "kart", "gltc", "lanta", "cherriots"])
@pytest.mark.parametrize("solution", ["solution", "solution-vertex"])
@pytest.mark.slow
def test_real_timetables_give_the_reference_bound(name, solution):
    folder = SHARED / "timetables" / name
    expected = json.loads((folder / "expected.json").read_text())
    expected = expected if solution == "solution" else expected["with_vertex_duals"]
    certificate = certify(*load(folder, solution))
    assert certificate.status == "complete"
    assert float(certificate.delta) == pytest.approx(expected["delta"], abs=1e-9)
    assert float(certificate.lower_bound) == pytest.approx(expected["rcsp_lower_bound"], abs=1e-6)
    assert any("--tighten" in note for note in certificate.notes) == (solution == "solution-vertex")


@given(seeds)
def test_no_duals_give_a_bound_above_the_optimum(seed):
    """Inflated, shrunk, missing and wrongly signed ones alike; and what the gap is made of adds up."""
    instance, by_relaxation = enumerated_instance(seed)
    costs, rng = cheapest(by_relaxation), random.Random(seed)
    instance = coverable(instance, costs)
    best = optimum(instance, costs)
    assume(best is not None and allows_no_duties(instance))
    for factors in ([1], [1000], [Fraction(1, 1000)], [0, 1], [-1, 1]):
        duals = {row: dual * rng.choice(factors) for row, dual in random_duals(seed, instance).items()}
        certificate = certify(instance, trippers(instance, {row: y for row, y in duals.items() if y}), LABELS)
        assert certificate.rcsp_lower_bound <= certificate.lower_bound <= best + 1e-9
        delta = enumerated_delta(instance, certificate.duals, costs)
        assert certificate.delta == (None if delta is None else pytest.approx(delta, rel=1e-9))
        if certificate.rcsp_lower_bound:
            shares = [*(dear.excess for dear in certificate.savings.dearest), *certificate.savings.slack.values()]
            assert sum(shares) == certificate.rmlp_value - certificate.rcsp_lower_bound


@given(seeds)
def test_costs_too_fine_for_integers_only_raise_delta(seed):
    coarse, by_relaxation = enumerated_instance(seed)
    assume(allows_no_duties(coarse) and all(duty_type.cost for duty_type in coarse.rules.duty_types.values()))
    instance, duals = with_fine_costs(coarse), random_duals(seed, coarse)
    more = {name: t.cost - coarse.rules.duty_types[name].cost for name, t in instance.rules.duty_types.items()}
    delta = enumerated_delta(
        instance, duals, {duty: cost + more[duty.type] for duty, cost in cheapest(by_relaxation).items()}
    )
    assert delta <= certify(instance, trippers(instance, duals), LABELS).delta <= delta + (1 + delta) * 1e-4


def test_job_count_and_row_order_change_nothing():
    instance, solution = load(DEMO)
    shuffled = Instance.build(reversed(instance.elements.values()), reversed(instance.links.values()), instance.rules)
    one = certify(instance, solution, Options(jobs=1))
    many = certify(shuffled, replace(solution, columns=solution.columns[::-1]), Options(jobs=5))
    assert [(result.delta, result.witness) for result in one.relaxations] == [
        (result.delta, result.witness) for result in many.relaxations
    ]
    assert (one.lower_bound, one.savings) == (many.lower_bound, many.savings)
    assert 0.01 < one.delta < 0.1


@pytest.mark.parametrize("engine", ["cpsat", "labels"])
@pytest.mark.parametrize("tighten", [False, True])
def test_with_every_duty_fixed_the_bound_is_their_cost(engine, tighten):
    instance, solution = load(DEMO, "plan")
    fixed = Solution(tuple(replace(column, fixed=True) for column in solution.columns), {})
    certificate = certify(instance, fixed, Options(engine=engine, tighten=tighten))
    assert (certificate.status, certificate.lower_bound) == ("complete", certificate.rmlp_value)


def test_fixed_duties_shift_the_base_constraints():
    instance, solution = load(DEMO, "plan")
    duty = solution.columns[0].duty
    rest = without_fixed(instance, [duty])
    for name, base in instance.rules.base_constraints.items():
        assert rest.rows[name].max == base.max - base.weights[duty.type]
    assert set(instance.rows) - set(rest.rows) == {name for name in duty.elements if name in instance.rows}


def test_an_illegal_solution_gets_no_certificate():
    instance, solution = load(DEMO, "plan")
    with pytest.raises(IllegalSolutionError, match="is covered 2 times"):
        certify(instance, Solution((*solution.columns, Column("again", solution.columns[0].duty))))


def test_the_label_engine_has_no_lower_levels():
    with pytest.raises(InputError, match="no --relaxation plain"):
        certify(*load(DEMO), Options(engine="labels", relaxation="plain"))


def test_more_suggestions_are_searched_for_when_asked():
    suggestions = certify(*load(DEMO), Options(suggest=30)).savings.suggestions
    reduced = [duty.reduced_cost for duty in suggestions]
    assert len(reduced) == 30 and reduced == sorted(reduced) and reduced[-1] < 0


@pytest.mark.parametrize("mark", ["fixed", "waived"])
def test_a_fixed_duty_that_is_not_worked_in_full_is_refused(mark):
    instance, solution = load(DEMO)
    unused = Column("spare", solution.columns[0].duty, Fraction(0), **{mark: True})
    with pytest.raises(InputError, match="spare is fixed or waived"):
        certify(instance, replace(solution, columns=(*solution.columns, unused)), LABELS)
