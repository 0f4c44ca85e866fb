"""The ranges of `what-if`, against the best plans that enumeration and another solver find."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import count
from random import Random

import pytest
from hypothesis import settings

import dscert
from dscert import Options, Solution, Stop
from dscert.files.rules.document import key_text, parse_document, values_in
from dscert.files.rules.writing import rules_text
from dscert.legality import legal_duties
from dscert.master.jobs.costing.parameters import CostingTuning
from dscert.model.fixing import without_fixed
from dscert.whatif.changes import with_values
from dscert.whatif.limits import limits_in
from dscert.whatif.strictness import is_as_strict
from tests.support.masters import as_plan, best_plan, coverable, dearer_plan, solvable, with_a_gap
from tests.support.random_clauses import instance_with_clauses
from tests.support.random_depots import joined

LABELS = Options(engine="labels", jobs=1)
OPTIMAL = replace(LABELS, prove="optimal")
ALWAYS_QUICK = CostingTuning(fewest_quick_rows=0)
MOST_DUTIES = 150  # each case enumerates them all again
SCALE = settings().max_examples // settings.get_profile("quick").max_examples


def seeds(quick, slow):
    numbers = [21 * number for number in range((quick + slow) * SCALE)]
    marked = [*numbers[:quick], *(pytest.param(seed, marks=pytest.mark.slow) for seed in numbers[quick:])]
    return pytest.mark.parametrize("seed", marked)


@cache
def with_a_plan(first_seed):
    """In turn one with a best plan above its LP, two with an agreement's clauses, and one that may lack them."""
    kind = first_seed % 4
    for seed in count(first_seed):
        if kind == 0:
            instance, costs, _ = with_a_gap(seed)
        else:
            instance, costs = solvable(1000 + seed) if kind == 3 else with_clauses(seed)
        if len(costs) <= MOST_DUTIES and best_plan(instance, costs):
            return instance, costs


def with_clauses(seed):
    instance = instance_with_clauses(seed, tasks=5)
    costs = dict(legal_duties(instance))
    return coverable(instance, costs), costs


def written(folder, instance, plan):
    dscert.write_instance(folder, instance)
    if plan:
        dscert.write_solution(folder / "solution", plan)
    return folder


def under(instance, values):
    rules_file, _ = with_values(parse_document(rules_text(instance.rules)), values)
    return instance.under(rules_file.rules)


def random_changes(seed, instance):
    """One to three steps of limits, at times with another cost of a duty, that the reader takes."""
    rng = Random(seed)
    limits = list(limits_in(parse_document(rules_text(instance.rules))))
    while True:
        chosen = rng.sample(limits, min(len(limits), rng.randint(1, 3)))
        values = {key_text(limit.key): rng.choice([limit.eased, limit.tightened]) for limit in chosen}
        if rng.random() < 0.4:
            name = rng.choice(list(instance.rules.duty_types))
            values[key_text(("duty_types", name, "cost"))] = rng.randrange(0, 120)
        try:
            under(instance, values)
        except dscert.InputError:
            continue
        return values


def best_cost(instance, fixed=()):
    """None if there is no legal plan that holds the fixed duties."""
    costs = dict(legal_duties(instance))
    if any(duty not in costs for duty in fixed):
        return None
    rest = without_fixed(instance, fixed)
    plan = best_plan(rest, {duty: cost for duty, cost in costs.items() if set(duty.elements) <= set(rest.elements)})
    return None if plan is None else sum((costs[duty] for duty in [*fixed, *plan]), Fraction(0))


def assert_holds(case, present, changed):
    if changed is None:
        assert case.changed.cost is None
    else:
        assert case.no_plan is None
        assert case.least is None or case.least <= changed - present
        assert case.most is None or case.most >= changed - present


def assert_equals(case, present, changed):
    if changed is None:
        assert case.no_plan and (case.least, case.most) == (None, None)
    else:
        assert case.least == case.most == changed - present


@seeds(quick=3, slow=13)
@pytest.mark.parametrize("prove", ["lp", "auto", "optimal"])
def test_a_range_holds_the_true_difference_and_optimal_finds_it(tmp_path, seed, prove):
    """The given plan is a dear one, or there is none."""
    instance, costs = with_a_plan(seed)
    folder = written(tmp_path, instance, dearer_plan(instance, costs, seed) if seed % 3 else None)
    values = random_changes(seed, instance)
    [case] = dscert.what_if(folder, values, replace(LABELS, prove=prove)).cases
    present, changed = best_cost(instance), best_cost(under(instance, values))
    (assert_equals if prove == "optimal" else assert_holds)(case, present, changed)
    assert changed is None or case.is_decided


@seeds(quick=0, slow=3)
def test_the_time_that_a_limit_leaves_goes_into_the_gaps_and_the_range_still_holds(tmp_path, seed):
    instance, costs = with_a_plan(4 * seed)
    folder = written(tmp_path, instance, dearer_plan(instance, costs, seed))
    values = {key_text(("duty_types", name, "cost")): 30 for name in instance.rules.duty_types}
    stop = Stop()

    def stop_in_spare_time(doing, _done, _total):
        if "time that is left" in doing:
            stop.request("SIGINT")

    options = replace(LABELS, prove="lp", time_limit=600)
    answer = dscert.what_if(folder, values, options, stop=stop, progress=stop_in_spare_time)
    assert answer.stopped_by == "SIGINT" and answer.cases[0].is_decided
    assert_holds(answer.cases[0], best_cost(instance), best_cost(under(instance, values)))


@seeds(quick=0, slow=3)
@pytest.mark.parametrize("options", [LABELS, OPTIMAL], ids=["quick", "optimal"])
def test_each_step_holds_the_true_difference(tmp_path, seed, options):
    instance, costs = with_a_plan(seed + 1)
    folder = written(tmp_path, instance, dearer_plan(instance, costs, seed))
    answer = dscert.what_if(folder, options=options, each=True, tuning=ALWAYS_QUICK)
    present = best_cost(instance)
    assert {case.direction for case in answer.cases} == {"eased", "tightened"}
    for case in answer.cases:
        [change] = case.changes
        changed = best_cost(under(instance, {change.key: change.after}))
        (assert_equals if options is OPTIMAL else assert_holds)(case, present, changed)


@seeds(quick=2, slow=8)
def test_fixed_duties_stay_on_both_sides(tmp_path, seed):
    instance, costs = with_a_plan(seed)
    first, *others = dearer_plan(instance, costs, seed).columns
    folder = written(tmp_path, instance, Solution((replace(first, fixed=True), *others)))
    values = random_changes(seed, instance)
    [case] = dscert.what_if(folder, values, OPTIMAL).cases
    assert_equals(case, best_cost(instance, [first.duty]), best_cost(under(instance, values), [first.duty]))


@seeds(quick=2, slow=8)
def test_a_range_holds_whichever_assumed_links_can_be_made(tmp_path, seed):
    instance, costs = with_a_plan(seed)
    plan = dearer_plan(instance, costs, seed)
    shown = {pair for column in plan.columns for pair in column.duty.pairs(instance)}
    rng = Random(seed)
    unsure = {pair for pair in instance.links if pair not in shown and rng.random() < 0.6}
    # With places of their own, no change of the plan vouches for another.
    elements = {name: replace(item, origin=name, destination=name) for name, item in instance.elements.items()}
    links = {pair: replace(link, assumed=pair in unsure) for pair, link in instance.links.items()}
    instance = replace(instance, elements=elements, links=links)
    values = random_changes(seed, instance)
    folder = written(tmp_path, instance, plan)
    [case] = dscert.what_if(folder, values, OPTIMAL).cases
    for share_possible in (0, 0.5, 1):
        made = {pair: link for pair, link in links.items() if pair not in unsure or rng.random() < share_possible}
        world = replace(instance, links=made)
        assert_holds(case, best_cost(world), best_cost(under(world, values)))
    [trusting] = dscert.what_if(folder, values, OPTIMAL, trust_assumed=True).cases
    assert_equals(trusting, best_cost(instance), best_cost(under(instance, values)))


@seeds(quick=1, slow=5)
def test_depots_add_up_and_both_certificates_verify(tmp_path, seed):
    instance, costs = joined(with_a_plan(4 * seed), with_a_plan(4 * seed + 3))
    folder = written(tmp_path / "depots", instance, as_plan(best_plan(instance, costs)))
    values = random_changes(seed, instance)
    answer = dscert.what_if(folder, values, OPTIMAL)
    [case] = answer.cases
    assert_equals(case, best_cost(instance), best_cost(under(instance, values)))
    dscert.write_answer(tmp_path / "out", answer)
    for instance_folder, name in ((folder, "present"), (tmp_path / "out", "changed"))[: 1 if case.no_plan else 2]:
        text = (tmp_path / "out" / f"{name}.json").read_text()
        assert dscert.verify(dscert.read_instance(instance_folder), text).verdict == "verified"


@seeds(quick=2, slow=8)
def test_rules_that_count_as_stricter_allow_no_other_duty_and_no_cheaper_one(seed):
    """Each tightened step counts as stricter, but those of pauses and of breaks that pay depends on."""
    instance, costs = with_a_plan(seed)
    document = parse_document(rules_text(instance.rules))
    steps = [(limit.key, limit.tightened, True) for limit in limits_in(document)]
    steps += [(limit.key, limit.eased, False) for limit in limits_in(document)]
    prices = [key for key, _ in values_in(document) if key[-1] in ("cost", "rate", "under", "over", "target")]
    steps += [(key, value, False) for key in prices for value in (0, 90)]
    for key, value, is_tightened in steps:
        try:
            changed = under(instance, {key_text(key): value})
        except dscert.InputError:
            continue
        if is_as_strict(changed, instance):
            assert all(duty in costs and cost >= costs[duty] for duty, cost in legal_duties(changed))
            plan = dearer_plan(changed, dict(legal_duties(changed)), seed) if key[0] != "duty_types" else None
            assert plan is None or dscert.check(instance, plan).legal
        else:
            assert not is_tightened or key[-1] == "pauses" or key[0] == "duty_breaks"
