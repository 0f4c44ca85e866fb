"""Whatever the numbers, the options and the moment of stopping, a certificate verifies and its bound holds."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings

import dscert
from dscert import NoLegalPlanError, Options, Stop
from dscert.legality import legal_duties
from dscert.model import Column, Duty, DutyType, Element, Instance, Limit, Link, Rules, Solution
from dscert.model.duty_types import PRICED_COUNTS, PRICED_TIMES
from tests.support.masters import GAPPED, allows_no_duties, coverable, dearer_plan, exact_optimum, trippers, with_a_gap
from tests.support.random_instances import random_duals, random_instance, seeds
from tests.support.stops import Countdown

HOUR = 3600


def awkward(instance, rng):
    """Costs from 1e-3 to 1e9, of one size or of many, with long decimals."""
    size, is_mixed = Fraction(10) ** rng.choice([-3, 0, 0, 0, 2, 6]), rng.random() < 0.4

    def amount(value, per=1):
        if is_mixed and rng.random() < 0.1:
            return Fraction(rng.choice([999999999, 99999999, Fraction(1, 1000)]), per)
        return round(value * per * size * Fraction(rng.randint(10**9, 2 * 10**9), 10**9), rng.choice([3, 6, 15])) / per

    def dearer(duty_type):
        changes = {"cost": amount(duty_type.cost)}
        for key in (*PRICED_COUNTS, *PRICED_TIMES):
            limit, per = getattr(duty_type, key), 60 if key in PRICED_TIMES else 1
            prices = {name: amount(price, per) for name in ("rate", "under", "over") if (price := getattr(limit, name))}
            changes[key] = replace(limit, **prices)
        paid = changes["paid_time"]
        return replace(duty_type, **changes | {"paid_time": replace(paid, under=min(paid.under, paid.rate))})

    rules = replace(instance.rules, duty_types={name: dearer(kind) for name, kind in instance.rules.duty_types.items()})
    elements = [replace(element, cost=amount(element.cost)) for element in instance.elements.values()]
    return Instance.build(elements, [replace(k, cost=amount(k.cost)) for k in instance.links.values()], rules), size


def awkward_duals(instance, rng, size):
    duals = {
        row: dual * size * Fraction(rng.random() + 1) for row, dual in random_duals(rng.random(), instance).items()
    }
    if duals and rng.random() < 0.6:
        row = max(duals, key=duals.get)
        near = Fraction(10) ** len(str(int(abs(duals[row])))) * (1 - Fraction(rng.choice([0, 3, 3000]), 10**16))
        duals[row] = near if instance.rows[row].min is not None else duals[row]
    return duals


@settings(max_examples=8 * settings().max_examples)
@pytest.mark.slow
@given(seeds)
def test_any_certificate_verifies_and_its_bound_is_at_most_the_optimum(seed):
    rng = random.Random(seed)
    instance, size = awkward(random_instance(seed, tasks=rng.randint(3, 6)), rng)
    assume(allows_no_duties(instance))
    costs = dict(legal_duties(instance))
    instance = coverable(instance, costs)
    engine = rng.choice(["cpsat", "labels"])
    options = Options(
        engine=engine,
        presolve=rng.choice(["full", "full", "bounds", "none"]),
        relaxation="exact" if engine == "labels" else rng.choice(["exact"] * 4 + ["breaks", "cuts", "plain"]),
        tighten=rng.random() < 0.4,
        max_gap=rng.choice([None, None, Fraction(2, 100)]),
        jobs=1,
    )
    solution, best = trippers(instance, awkward_duals(instance, rng, size)), exact_optimum(instance, costs)
    try:
        certificate = dscert.certify(
            instance, solution, options, stop=Countdown(rng.choice([rng.randint(0, 150), 10**9]))
        )
    except NoLegalPlanError:
        assert best is None
        return
    assert best is None or certificate.lower_bound <= best
    text = dscert.certificate_json(certificate)
    for method in ("enumeration", "labels", "cpsat"):
        assert dscert.verify(instance, text, method=method, options=Options(jobs=1)).reasons == ()


@pytest.mark.slow
@settings(max_examples=2 * settings().max_examples)
@given(seeds)
def test_any_tree_verifies_and_its_bound_is_at_most_the_best_plan(seed):
    rng = random.Random(seed)
    instance, _ = awkward(with_a_gap(rng.choice(GAPPED))[0], rng)
    costs = dict(legal_duties(instance))
    assume(given_plan := dearer_plan(instance, costs, seed))
    options = Options(engine="labels", prove=rng.choice(["auto", "optimal"]), jobs=1)
    certificate = dscert.improve(
        instance, given_plan, options, stop=Countdown(rng.choice([rng.randint(0, 3000), 10**9]))
    )
    assert certificate.lower_bound <= certificate.rmlp_value <= dscert.check(instance, given_plan).value
    text = dscert.certificate_json(certificate)
    for method in ("enumeration", "labels", "cpsat"):
        assert dscert.verify(instance, text, method=method, options=Options(jobs=1)).reasons == ()


def chain(times, links, duty_type):
    elements = [Element(name, *span, driving=span[1] - span[0]) for name, span in times.items()]
    return Instance.build(elements, links, Rules("chain", {"day": duty_type}))


def plan(duals, *duties):
    columns = (Column(duty, Duty("day", (tuple(duty),))) for duty in duties)
    return Solution(tuple(columns), {row: Fraction(dual) for row, dual in duals.items()})


def test_duals_that_round_up_to_a_power_of_ten_are_rounded_once():
    """A second rounding would keep one decimal fewer, and lift the second duty's gain above its cost."""
    times = {name: (hour * HOUR, hour * HOUR + HOUR) for hour, name in enumerate("pqrs")}
    instance = chain(times, [Link("q", "r", "stay", 0), Link("r", "s", "stay", 0)], DutyType("day", Fraction(1000)))
    duals = {"p": "999.9999999999997", "q": "166.66666666666668", "r": "166.66666666666668", "s": "666.6666666666"}
    solution, stop = plan(duals, "p", "qrs"), Stop()
    stopped = dscert.certify(
        instance, solution, Options(tighten=True), stop=stop, progress=lambda *_: stop.request("x")
    )
    decided = dscert.certify(instance, solution, Options(tighten=True, max_gap=Fraction(1, 50)))
    assert 1999 < stopped.lower_bound <= 2000 and 1999 < decided.lower_bound <= 2000


@pytest.mark.parametrize("wage", range(15, 45))
def test_hourly_wages_with_odd_seconds(wage):
    work = Limit(rate=round(Fraction(wage, 60), 6) / 60, target=8 * HOUR, over=round(Fraction(wage, 120), 7) / 60)
    times = {"p": (4 * HOUR + 11, 8 * HOUR), "q": (8 * HOUR, 13 * HOUR), "r": (15 * HOUR, 23 * HOUR)}
    instance = chain(times, [Link("p", "q", "stay", 0)], DutyType("day", Fraction(25), work=work))
    certificate = dscert.certify(instance, plan({"p": 6 * wage, "q": 5 * wage, "r": 8 * wage}, "pq", "r"))
    assert certificate.status == "complete" and certificate.delta > 0
    assert dscert.verify(instance, dscert.certificate_json(certificate), method="labels").verdict == "verified"


@pytest.mark.parametrize("dear", [99999999, 999999999])
@pytest.mark.parametrize("tighten", [False, True])
def test_one_very_dear_link_changes_nothing(dear, tighten):
    times = {"p": (4 * HOUR + 11, 8 * HOUR), "q": (8 * HOUR, 13 * HOUR), "r": (15 * HOUR, 23 * HOUR)}
    links, day = [Link("p", "q", "stay", 0)], DutyType("day", Fraction(25), work=Limit(rate=Fraction("0.517") / 60))
    solution = plan({"p": "140.33333333", "q": "170.33333334", "r": 270}, "pq", "r")
    without, with_it = (
        dscert.certify(chain(times, links + more, day), solution, Options(tighten=tighten))
        for more in ([], [Link("q", "r", "change", 0, Fraction(dear))])
    )
    assert with_it.status == "complete"
    assert with_it.lower_bound == pytest.approx(without.lower_bound, rel=1e-8)


def test_a_dear_link_that_the_plan_needs_is_paid_in_full():
    instance = chain(
        {"p": (0, HOUR), "q": (HOUR, 2 * HOUR)},
        [Link("p", "q", "change", 0, Fraction(10**8))],
        DutyType("day", Fraction(25), pieces=Limit(min=2)),
    )
    assert dscert.solve(instance).lower_bound == pytest.approx(10**8 + 25, rel=1e-7)


def test_a_delta_that_rounding_blurs_is_not_complete():
    """Beside costs of 1e8 that matter, one of 1e-9 rounds to 0, and its ratio of 1e17 would read as infinite."""
    types = {"day": DutyType("day", Fraction(1, 10**9)), "night": DutyType("night", Fraction(10**8))}
    instance = Instance.build([Element("p", 0, HOUR)], [], Rules("", types))
    certificate = dscert.certify(instance, plan({"p": "99999999.123"}, "p"))
    assert (certificate.status, certificate.stopped_by, certificate.delta) == ("stopped", "numerical limit", None)
    assert dscert.verify(instance, dscert.certificate_json(certificate)).verdict == "verified"
