from fractions import Fraction

import pytest
from hypothesis import given

from dscert import Duty, solve
from dscert.examples.timetable import generate
from dscert.master.pool import ColumnPool
from dscert.master.pricer import LabelPricer
from dscert.master.rounds import NO_BEAM, PricingRequest
from dscert.master.tuning import Tuning
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.labels import LabelEngine
from dscert.pricing.labels.parameters import LabelParams, RoundParams
from dscert.pricing.parameters import PricingParams
from dscert.runtime.stop import Stop
from tests.support.masters import cheapest
from tests.support.random_instances import enumerated_instance, random_duals, seeds


def pricer_of(instance, **tuning):
    engine = LabelEngine(Options(memory_limit=64, jobs=1), LabelParams(rounds=RoundParams(**tuning)))
    return LabelPricer(Costs(instance), engine, 1)


def exact_round(instance, duals, beam):
    return pricer_of(instance, scout_beam=beam).price(ColumnPool(instance), duals, PricingRequest(depth=3), Stop())


@given(seeds)
def test_an_exact_round_finds_each_type_its_best_duty_and_proves_it(seed):
    instance, by_relaxation = enumerated_instance(seed)
    duals, costs = random_duals(seed, instance), cheapest(by_relaxation)
    priced = exact_round(instance, duals, beam=1)
    assert priced.is_exhaustive
    for name, floor in priced.floors.items():
        reduced = {duty: cost - duty.gain(instance, duals) for duty, cost in costs.items() if duty.type == name}
        assert floor == min([0, *reduced.values()])
        assert floor == min([0, *(reduced[duty] for duty, _ in priced.found if duty.type == name)])


def test_what_the_beam_misses_is_found_under_the_lower_threshold():
    """Instances that can be enumerated are too small for a beam to miss much."""
    instance = generate(60)
    duals = {name: Fraction(e.end - e.start, 60) for name, e in instance.elements.items() if name in instance.rows}
    floors = exact_round(instance, duals, beam=1).floors
    assert floors == exact_round(instance, duals, beam=NO_BEAM).floors
    assert min(floors.values()) < 0


@given(seeds)
def test_short_rounds_prove_nothing_and_rounds_for_the_bound_prove_what_is_true(seed):
    """The pool gets legal duties only, and none for less than it costs."""
    instance, by_relaxation = enumerated_instance(seed)
    costs, pool = cheapest(by_relaxation), ColumnPool(instance)
    pricer = pricer_of(instance, fewest_links_to_shortlist=0, duties_judged=1)
    rounds = (
        PricingRequest(1, 3, draws_shortlist=True),
        PricingRequest(0, 3, keeps_to_shortlist=True),
        PricingRequest(0, 9, ratio=Fraction(9, 8)),
        PricingRequest(0, -1),
    )
    for number, round_ in enumerate(rounds):
        duals = random_duals(seed + number, instance)
        priced = pricer.price(pool, duals, round_, Stop())
        assert not (priced.keeps_to_shortlist and (priced.floors or priced.is_exhaustive))
        for duty, cost in costs.items() if not priced.keeps_to_shortlist else ():
            assert priced.floors[duty.type] <= priced.trial.ratio * cost - duty.gain(instance, duals)
    assert all(cost >= costs[duty] for duty, cost in pool.costs.items())


@given(seeds)
def test_a_listing_holds_just_the_duties_below_its_depth_each_at_its_cost(seed):
    instance, by_relaxation = enumerated_instance(seed)
    duals, costs, pool = random_duals(seed, instance), cheapest(by_relaxation), ColumnPool(instance)
    priced = pricer_of(instance).price(pool, duals, PricingRequest(depth=20, most_listed=10_000), Stop())
    assert priced.is_exhaustive
    assert pool.costs == {duty: cost for duty, cost in costs.items() if cost - duty.gain(instance, duals) < 20}


def test_a_listing_that_runs_out_of_room_says_so_and_claims_no_false_floor():
    instance = generate(60)
    minutes = {name: Fraction(e.end - e.start, 60) for name, e in instance.elements.items() if name in instance.rows}
    priced = pricer_of(instance).price(ColumnPool(instance), minutes, PricingRequest(most_listed=1), Stop())
    exact = exact_round(instance, minutes, beam=1).floors
    assert not priced.is_exhaustive
    assert all(floor <= exact[name] for name, floor in priced.floors.items())


def test_later_rounds_look_ahead_to_other_duties_but_never_pass_over_an_improving_one():
    instance = generate(60)
    minutes = {name: Fraction(e.end - e.start, 60) for name, e in instance.elements.items() if name in instance.rows}
    pricer = pricer_of(instance)
    first, second = ColumnPool(instance), ColumnPool(instance)
    for pool in (first, second):
        pricer.price(pool, minutes, PricingRequest(4, depth=300), Stop())
    improves = {duty: cost < duty.gain(instance, minutes) for duty, cost in (first.costs | second.costs).items()}
    again = first.costs.keys() & second.costs.keys()
    assert again == {duty for duty in first.costs if improves[duty]} != set()
    assert second.costs.keys() - again


def test_a_duty_that_is_found_again_for_less_gets_that_cost():
    instance = generate(5)
    pool, duty = ColumnPool(instance), Duty("short", ((next(iter(instance.rows)),),))
    for cost in (9, 7, 8):
        pool.add([(duty, Fraction(cost))])
    assert (pool.costs, pool.matrix.costs.tolist()) == ({duty: 7}, [7])


@pytest.mark.slow
def test_shortlists_change_no_optimum():
    instance = generate(250, links_per_task=30)
    options = Options(engine="labels")
    quick = solve(instance, options)
    no_shortlists = LabelParams(rounds=RoundParams(fewest_links_to_shortlist=10**9))
    plain = solve(instance, options, tuning=Tuning(pricing=PricingParams(labels=no_shortlists)))
    assert float(plain.lower_bound) == pytest.approx(float(quick.lower_bound), rel=1e-7)
    assert quick.delta == 0 and any(round_.delta is None for round_ in quick.rounds[1:])


@pytest.mark.parametrize("rounds", [5, 12])
def test_an_early_stop_has_a_plan_to_write(rounds):
    stop = Stop()

    def progress(phase, done, _):
        if phase.endswith("round") and done >= rounds:
            stop.request("SIGINT")

    certificate = solve(generate(200), integer=True, stop=stop, progress=progress)
    assert certificate.stopped_by == "SIGINT" and certificate.solution.is_plan
