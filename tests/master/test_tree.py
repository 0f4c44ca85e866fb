"""Branch and price against the optimum over all duties."""

import csv
import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import count
from pathlib import Path
from random import Random

import pytest
from hypothesis import assume, given

from dscert import (
    IllegalSolutionError,
    NoLegalPlanError,
    Options,
    Stop,
    certificate_json,
    certify,
    check,
    read_instance,
    read_solution,
    solve,
    verify,
)
from dscert.bound.formulas import dual_value
from dscert.imports.benchmarks.orlib import import_orlib
from dscert.legality import legal_duties
from dscert.master.planning.parameters import PlanningParams
from dscert.master.tree.nodes import NodeSolver
from dscert.master.tree.parameters import TreeParams
from dscert.master.tuning import Tuning
from dscert.model import BaseConstraint, Duty, DutyType, Element, Instance, Rules
from dscert.model.branching import AtMost, Branch, Decision, Uses, Working
from dscert.model.grids import cost_grid
from dscert.verification.leaves import on_grid
from tests.support.branches import covered_at_least_once, random_question, three_peaks
from tests.support.command import DEMO, run
from tests.support.masters import (
    GAPPED,
    as_plan,
    dearer_plan,
    gapped_seeds,
    optimum,
    solvable,
    with_a_gap,
    with_fine_costs,
)
from tests.support.random_instances import seeds
from tests.support.shared import SHARED, needs_shared

LABELS = Options(engine="labels", jobs=1)
OPTIMAL = replace(LABELS, prove="optimal")
NO_DIVE = Tuning(planning=PlanningParams(dives=0))


def verdict(certificate, method="auto"):
    verification = verify(certificate.instance, certificate_json(certificate), method=method, options=LABELS)
    return f"{verification.verdict}: {' '.join(verification.reasons)}"


@pytest.mark.slow
@given(seeds)
def test_any_question_leaves_the_best_plan_on_one_side(seed):
    """Sides only restrict, and a branch admits exactly the duties that are legal in its instance."""
    instance, costs = solvable(seed)
    assume(costs and (best := optimum(instance, costs, True)) is not None)
    rng, path = Random(seed), ()
    for _ in range(4):
        question, sides = random_question(rng, instance, sorted(costs)), []
        for answer in (True, False):
            branch = Branch(instance, (*path, Decision(question, answer)))
            legal = {duty: cost for duty, cost in legal_duties(branch.instance) if duty not in branch.banned}
            assert legal == {duty: cost for duty, cost in costs.items() if branch.admits(duty)}
            is_possible = not answer or not isinstance(question, Uses) or Branch(instance, path).admits(question.duty)
            if is_possible and (rest := optimum(branch.instance, legal, True)) is not None:
                sides.append((rest + float(sum(costs[duty] for duty in branch.taken)), answer))
        assert min(sides)[0] == pytest.approx(best, abs=1e-6)
        path += (Decision(question, min(sides)[1]),)


@given(seeds)
def test_every_duty_costs_a_multiple_of_the_grid(seed):
    instance, costs = solvable(seed)
    assert not any(cost % cost_grid(instance) for cost in costs.values())


@gapped_seeds
@pytest.mark.slow
def test_the_tree_alone_finds_the_optimum_and_proves_it(seed):
    """With no dive before it. Every method verifies its leaves."""
    instance, costs, plan = with_a_gap(seed)
    certificate = solve(instance, OPTIMAL, tuning=NO_DIVE)
    assert (certificate.status, certificate.gap) == ("complete", 0)
    assert certificate.solution.is_plan and certificate.lower_bound == check(instance, plan).value
    assert certificate.rcsp_lower_bound <= optimum(instance, costs) + 1e-7
    assert {verdict(certificate, method) for method in ("enumeration", "labels", "cpsat")} == {"verified: "}


@gapped_seeds
@pytest.mark.slow
def test_questions_on_several_elements_are_enough(seed):
    """They are the last resort, which small instances seldom need."""
    instance, _, plan = with_a_gap(seed)
    certificate = certify(instance, plan, OPTIMAL, tuning=Tuning(tree=TreeParams(asks_simple_questions=False)))
    assert (certificate.gap, verdict(certificate), verdict(certificate, "labels")) == (0, "verified: ", "verified: ")


def assert_tree_reaches_the_optimum(instance, costs):
    """Returns the questions on its paths."""
    certificate = solve(instance, OPTIMAL, tuning=NO_DIVE)
    assert (certificate.status, certificate.gap) == ("complete", 0)
    assert certificate.lower_bound == pytest.approx(optimum(instance, costs, integer=True), abs=1e-6)
    assert {verdict(certificate, method) for method in ("enumeration", "labels", "cpsat")} == {"verified: "}
    return [question for leaf in certificate.leaves for question, _ in leaf.path]


@gapped_seeds
@pytest.mark.slow
def test_the_tree_is_complete_where_every_task_may_be_covered_twice(seed):
    instance, costs, _ = with_a_gap(seed)
    assert_tree_reaches_the_optimum(covered_at_least_once(instance), costs)


@pytest.mark.parametrize("has_hubs", [False, True], ids=["three parts", "shared tasks"])
@pytest.mark.parametrize("seed", [7, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (50, 118))])
def test_a_solution_that_is_whole_on_every_link_and_task_is_cut_off_too(seed, has_hubs):
    asked = assert_tree_reaches_the_optimum(*three_peaks(seed, has_hubs))
    assert asked and all(isinstance(question, Working) and len(question.elements) > 1 for question in asked)


@pytest.mark.parametrize("method", ["enumeration", "labels"])
def test_a_stored_tree_that_asks_for_whole_duties_still_verifies(method):
    folder = Path(__file__).with_name("whole_duties")
    verification = verify(read_instance(folder), (folder / "certificate.json").read_text(), method=method)
    assert verification.verdict == "verified" and verification.enumerated_leaves


@gapped_seeds
@pytest.mark.parametrize(("offset", "most_leaves"), [(0, 6), (1, 26)])
@pytest.mark.slow
def test_a_stop_at_any_moment_leaves_a_bound_that_holds(seed, offset, most_leaves):
    instance, _, plan = with_a_gap(seed)
    stop = Stop()
    leaves_left = count(Random(seed + offset).randrange(most_leaves), -1)
    make_leaf = NodeSolver._leaf

    def counted_leaf(*arguments):
        if next(leaves_left) == 0:
            stop.request("SIGINT")
        return make_leaf(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(NodeSolver, "_leaf", counted_leaf)
        certificate = certify(instance, plan, OPTIMAL, stop=stop)
    assert certificate.lower_bound <= certificate.rmlp_value and certificate.gap_at_least <= 0
    assert certificate.gap == 0 or certificate.stopped_by == "SIGINT"
    assert verdict(certificate) == "verified: "


@gapped_seeds
@pytest.mark.slow
def test_costs_too_fine_for_a_grid_leave_only_a_hair(seed):
    instance, _, plan = with_a_gap(seed)
    certificate = certify(with_fine_costs(instance), plan, OPTIMAL)
    assert certificate.status == "complete" and 0 <= certificate.gap < 1e-6
    assert verdict(certificate) == "verified: "


@pytest.mark.parametrize(("weight", "least", "most"), [("0.3333333", 1, None), ("-0.3333333", None, -1)])
def test_a_plan_meets_a_base_constraint_exactly(weight, least, most):
    """Three duties miss it by a hair, so the bound of four is true."""
    thirds = BaseConstraint("thirds", {"day": Fraction(weight)}, least, most)
    elements = [Element(name, 0, 60, cover="at_least_once") for name in "abc"]
    instance = Instance.build(elements, [], Rules("", {"day": DutyType("day", Fraction(100))}, {"thirds": thirds}))
    with pytest.raises(IllegalSolutionError, match="thirds is a hair"):
        certify(instance, as_plan(Duty("day", ((name,),)) for name in "abc"), OPTIMAL)
    certificate = certify(instance, as_plan(Duty("day", ((name,),)) for name in "abca"), OPTIMAL)
    assert (certificate.lower_bound, verdict(certificate)) == (400, "verified: ")


def test_the_tree_shows_that_no_whole_plan_exists():
    instance = next(
        instance
        for instance, costs in map(solvable, count())
        if optimum(instance, costs) is not None and optimum(instance, costs, integer=True) is None
    )
    with pytest.raises(NoLegalPlanError, match="whole ones cannot"):
        solve(instance, OPTIMAL, tuning=NO_DIVE)


@pytest.fixture(scope="module")
def trees():
    made = (certify(instance, plan, OPTIMAL) for instance, _, plan in map(with_a_gap, GAPPED[:15]))
    return [certificate for certificate in made if len(certificate.leaves) > 1]


def with_leaves(certificate, leaves):
    """The bound is made to follow, and the run to look stopped, so that only the leaves can be at fault."""
    bound = min((leaf.bound for leaf in leaves if leaf.bound is not None), default=0)
    bound = max(bound, on_grid(certificate, certificate.rcsp_lower_bound))
    return replace(certificate, leaves=tuple(leaves), lower_bound=bound, gap_at_least=Fraction(-1), stopped_by="SIGINT")


def test_a_tree_with_a_leaf_removed_or_a_question_changed_is_refuted(trees):
    assert len(trees) > 5
    for certificate in trees:
        for number, leaf in enumerate(certificate.leaves):
            others = certificate.leaves[:number] + certificate.leaves[number + 1 :]
            assert "leave out some plans" in verdict(with_leaves(certificate, others))
            narrower = replace(leaf, path=(*leaf.path, Decision(AtMost(None, 0), False)))
            assert "leave out some plans" in verdict(with_leaves(certificate, (*others, narrower)))
        assert "lower_bound is stated" in verdict(replace(certificate, leaves=()))
        assert "cost_grid" in verdict(replace(certificate, cost_grid=7 * certificate.cost_grid))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["enumeration", "labels", "cpsat"])
def test_a_leaf_that_claims_too_much_is_refuted(trees, method):
    """By arithmetic if its figures do not add up, and else by a duty that beats its duals."""
    seen = Counter()
    for certificate in trees:
        for number, leaf in enumerate(certificate.leaves):

            def verdict_with(leaves=certificate.leaves, number=number, certificate=certificate, **changes):
                changed = (*leaves[:number], replace(leaves[number], **changes), *leaves[number + 1 :])
                return verdict(with_leaves(certificate, changed), method)

            assert "no positive value" in verdict_with(duals={}, bound=None)
            if leaf.bound is not None:
                assert "the bound is stated" in verdict_with(bound=leaf.bound + certificate.cost_grid)
                branch = Branch(certificate.instance, leaf.path)
                legal = {duty: cost for duty, cost in legal_duties(branch.instance) if duty not in branch.banned}
                if optimum(branch.instance, legal) is not None and leaf.delta is not None and not branch.taken:
                    assert "no duty has a positive gain" in verdict_with(bound=None, delta=None)
                    value = dual_value(branch.instance, leaf.duals)
                    raised = {row: 100 * dual for row, dual in leaf.duals.items()}
                    bound = on_grid(certificate, 100 * value / (1 + leaf.delta))
                    if bound > optimum(branch.instance, legal) + certificate.cost_grid:
                        assert f"the delta of leaf {number + 1}" in verdict_with(duals=raised, bound=bound)
                        seen["raised"] += 1
            else:
                seen["empty"] += 1
    assert seen["raised"] > 5 and seen["empty"]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("init") / "example"
    assert run("init", folder).returncode == 0
    instance = read_instance(folder)
    return instance, read_solution(folder / "solution", instance)


@pytest.mark.slow
def test_the_plan_of_init_is_proven_optimal_with_no_flags(example):
    certificate, plain = certify(*example), certify(*example, Options(prove="lp"))
    assert (certificate.gap, verdict(certificate)) == (0, "verified: ")
    assert plain.gap > Fraction(3, 100) and (plain.leaves, plain.cost_grid) == ((), None)
    assert (certificate.duals, certificate.delta, certificate.rcsp_lower_bound) == (
        plain.duals,
        plain.delta,
        plain.lower_bound,
    )


def test_given_duals_are_certified_as_they_are_unless_the_optimum_is_asked_for(example):
    instance, plan = example
    given_duals = replace(plan, duals=certify(*example, replace(LABELS, prove="lp")).duals)
    assert certify(instance, given_duals, LABELS).gap > 0 == certify(instance, given_duals, OPTIMAL).gap


@pytest.mark.parametrize("options", [LABELS, OPTIMAL])
def test_max_gap_waits_for_the_branches(example, options):
    """The LP alone would have failed this plan."""
    assert certify(*example, replace(options, max_gap=Fraction(1, 100))).within_max_gap is True
    assert certify(*example, replace(options, max_gap=Fraction(1, 100), prove="lp")).within_max_gap is False


def test_max_gap_ends_the_search_once_a_plan_shows_it_out_of_reach():
    instance, plan, dearer = next(
        (instance, plan, dearer)
        for instance, costs, plan in map(with_a_gap, GAPPED)
        if (dearer := dearer_plan(instance, costs, 0)) and check(instance, dearer).value > check(instance, plan).value
    )
    certificate = certify(instance, dearer, replace(OPTIMAL, max_gap=Fraction(0)))
    assert certificate.lower_bound <= check(instance, plan).value
    assert (certificate.within_max_gap, certificate.status) == (False, "complete")
    assert certificate.gap >= certificate.gap_at_least > 0 and "dscert improve" in certificate.notes[0]


@pytest.mark.slow
def test_auto_counts_its_work_and_optimal_names_its_limit():
    instance = read_instance(DEMO)
    plan = read_solution(DEMO / "plan", instance)
    few_rounds = Tuning(tree=TreeParams(rounds_times_links=0))
    one, other = (certify(instance, plan, replace(LABELS, jobs=jobs), tuning=few_rounds) for jobs in (1, 2))
    assert one.status == "complete" and "work limit" in one.notes[-2]
    assert one.leaves == other.leaves and one.lower_bound > one.rcsp_lower_bound + 1
    few_leaves = Tuning(tree=TreeParams(most_json_values=1))
    assert certify(instance, plan, OPTIMAL, tuning=few_leaves).stopped_by == "size limit"


def references(file):
    if not file.exists():
        return []
    with file.open() as lines:
        return list(csv.DictReader(lines))


def assert_proves(instance, best):
    certificate = solve(instance, Options(prove="optimal"))
    assert certificate.lower_bound == certificate.rmlp_value == Fraction(best)
    assert json.loads(certificate_json(certificate))["is_plan"] and verdict(certificate) == "verified: "


@needs_shared
@pytest.mark.parametrize("row", references(SHARED / "integer-optima.csv"), ids=lambda row: row["name"])
@pytest.mark.slow
def test_the_shared_integer_optima(row):
    assert_proves(read_instance(SHARED / "cases" / row["name"]), row["integer_optimum"])


@needs_shared
@pytest.mark.slow
def test_the_published_optimum_of_a_railway():
    assert_proves(read_instance(SHARED / "rail" / "s2_t90" / "single"), 748_080)


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    "row", references(SHARED / "orlib-csp" / "reference.csv"), ids=lambda row: "-".join(row.values())
)
def test_the_optima_of_the_or_library(row):
    instance = import_orlib(SHARED / "orlib-csp" / f"{row['instance']}.txt", int(row["duties"]))
    if row["integer_optimum"] == "infeasible":
        with pytest.raises(NoLegalPlanError):
            solve(instance, OPTIMAL)
    else:
        assert_proves(instance, row["integer_optimum"])
