from fractions import Fraction

import numpy as np
import pytest

from dscert import Duty, Stop
from dscert.master.generation.parameters import GenerationParams
from dscert.master.generation.proximal import ProximalSteps
from dscert.master.generation.scale import Scale
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.master.tuning import Tuning
from dscert.model import DutyType, Element, Instance, Rules

COSTS = {"a": 10, "b": 10, "lonely": 30}


def duals_after(count, **tuning):
    """Each task is a duty of its own, and all duals start at 10."""
    instance = Instance.build([Element(name, 0, 60) for name in COSTS], [], Rules("", {"day": DutyType("day")}))
    pool = ColumnPool.of(instance, {Duty("day", ((name,),)): Fraction(cost) for name, cost in COSTS.items()})
    duals = np.full(len(COSTS), 10.0)
    master = Master(pool, None, None, Tuning(generation=GenerationParams(**tuning)))
    steps = ProximalSteps(master, Scale(pool, duals), is_careful=True)
    for _ in range(count):
        duals = steps.take(duals, Stop())
    return duals.tolist()


def test_a_task_that_stays_uncovered_takes_longer_steps_to_the_same_dual():
    optimal = pytest.approx(list(COSTS.values()))
    assert duals_after(9) == optimal
    assert duals_after(9, stride_growth=1)[-1] < 20
    assert duals_after(30, stride_growth=1) == optimal
