from fractions import Fraction

import pytest
from hypothesis import given

from dscert.imports.generate import generate
from dscert.master import pricer as pricing
from dscert.master.pool import Pool
from dscert.options import Options, Stop
from dscert.pricing.costs import Costs
from dscert.pricing.labels import LabelEngine
from tests.support.masters import cheapest
from tests.support.random_instances import enumerated_instance, random_duals, seeds


def exact_round(instance, duals, beam):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pricing, "SCOUT_BEAM", beam)
        pricer = pricing.Pricer(Costs(instance), LabelEngine(Options(memory_limit=64, jobs=1)), 1)
        return pricer.price(Pool(instance), duals, pricing.EXACT, Stop(), depth=3)


@given(seeds)
def test_an_exact_round_finds_each_type_its_best_duty_and_proves_it(seed):
    instance, by_relaxation = enumerated_instance(seed)
    duals, costs = random_duals(seed, instance), cheapest(by_relaxation)
    priced = exact_round(instance, duals, beam=1)
    assert priced.is_exact
    for name, floor in priced.floors.items():
        reduced = {duty: cost - duty.gain(instance, duals) for duty, cost in costs.items() if duty.type == name}
        assert floor == min([0, *reduced.values()])
        assert floor == min([0, *(reduced[duty] for duty, _ in priced.found if duty.type == name)])


def test_what_the_beam_misses_is_found_under_the_lower_ceiling():
    """Instances that can be enumerated are too small for a beam to miss much."""
    instance = generate(60)
    duals = {name: Fraction(e.end - e.start, 60) for name, e in instance.elements.items() if name in instance.rows}
    floors = exact_round(instance, duals, beam=1).floors
    assert floors == exact_round(instance, duals, beam=pricing.EXACT).floors
    assert min(floors.values()) < 0
