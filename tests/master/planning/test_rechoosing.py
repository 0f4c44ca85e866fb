"""A neighbourhood that is chosen again from a catalogue of all duties."""

from collections import Counter
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from dscert import Duty, Stop, check
from dscert.master.planning.budget import ChangeBudget, free_duties
from dscert.master.planning.catalogue import Catalogue
from dscert.master.planning.rechoosing import Attempt, Neighbourhood, rechoose
from dscert.master.pool import ColumnPool
from dscert.model import DutyType, Element, Instance, Rules
from dscert.model.fixing import without_fixed
from tests.support.masters import GAPPED, as_plan, dearer_plan, optimum, with_a_gap


def rechosen(instance, costs, neighbourhood, **how):
    """Half of the duties reach the catalogue as a listing, and all of them later as additions."""
    pool = ColumnPool(instance)
    catalogue = Catalogue(pool.copy())
    catalogue.absorb(ColumnPool.of(instance, dict(list(costs.items())[::2])))
    catalogue.add(costs)
    attempt = Attempt(np.zeros(pool.row_count), duties_per_row=len(costs), most_work=10**9, **how)
    plan, is_complete = rechoose(pool, catalogue.read(), neighbourhood, attempt, Stop())
    assert is_complete
    return plan or neighbourhood.kept + neighbourhood.freed


@pytest.mark.slow
@pytest.mark.parametrize("seed", GAPPED[:20])
def test_the_freed_duties_give_way_to_the_best_that_fit_the_kept_ones(seed):
    instance, costs, _ = with_a_gap(seed)
    given = free_duties(dearer_plan(instance, costs, seed))
    Random(seed).shuffle(given)
    kept, freed = given[: seed % 2], given[seed % 2 :]
    report = check(instance, as_plan(rechosen(instance, costs, Neighbourhood(kept, freed))))
    left = without_fixed(instance, kept)
    best = optimum(left, ColumnPool.of(left, costs).costs, True)
    assert report.legal
    assert float(report.value - sum(costs[duty] for duty in kept)) == pytest.approx(best)


def duties_of(*type_names):
    return [Duty(type_name, ((task,),)) for type_name, task in zip(type_names, "abc", strict=True)]


TYPES = {"cheap": DutyType("cheap", Fraction(5)), "dear": DutyType("dear", Fraction(6))}
THREE_TASKS = Instance.build([Element(name, 0, 60) for name in "abc"], [], Rules("", TYPES))
CHEAP, DEAR = duties_of(*["cheap"] * 3), duties_of(*["dear"] * 3)
COSTS = {duty: TYPES[duty.type].cost for duty in CHEAP + DEAR}


@pytest.mark.parametrize("most_changed", range(4))
def test_a_budget_counts_the_changes_among_the_kept_duties_too(most_changed):
    kept = CHEAP[:1] if most_changed else DEAR[:1]
    plan = rechosen(THREE_TASKS, COSTS, Neighbourhood(kept, DEAR[1:]), budget=ChangeBudget(DEAR, most_changed))
    assert Counter(duty.type for duty in plan)["cheap"] == most_changed


@pytest.mark.parametrize(("surcharge", "expected"), [(0.9, CHEAP), (1.1, DEAR)])
def test_a_dearer_duty_wins_only_if_the_surcharge_outweighs_that(surcharge, expected):
    assert sorted(rechosen(THREE_TASKS, COSTS, Neighbourhood([], CHEAP), surcharge=surcharge)) == expected
