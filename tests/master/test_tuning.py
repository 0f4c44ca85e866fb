import math
from fractions import Fraction

import pytest
from hypothesis import assume, given

from dscert import Options, certificate_json, solve, verify
from dscert.master.generation.parameters import GenerationParams
from dscert.master.planning.parameters import DivePace, PlanningParams
from dscert.master.tuning import Tuning
from tests.support.masters import optimum, solvable
from tests.support.random_instances import seeds


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (GenerationParams, "careful_step", 0),
        (GenerationParams, "step_growth", 0.9),
        (GenerationParams, "look_ahead", math.nan),
        (GenerationParams, "ratio_grid", Fraction(0)),
        (DivePace, "fixed_share", 1.5),
        (PlanningParams, "rough_plan_rounds", (4, -1)),
        (Tuning, "seed", -1),
    ],
)
def test_a_value_out_of_range_is_refused_by_name(kind, name, value):
    with pytest.raises(ValueError, match=f"{kind.__name__}.{name} is"):
        kind(**{name: value})


@pytest.mark.slow
@given(seeds)
def test_proximal_steps_and_purges_lead_to_the_same_optimum(seed):
    """By default they are kept for masters that are too large to enumerate."""
    instance, costs = solvable(seed)
    assume((best := optimum(instance, costs)) is not None)
    options = Options(engine="labels", prove="lp", jobs=1)
    tuning = Tuning(generation=GenerationParams(fewest_stabilised_rows=1, duties_per_row=1), seed=seed)
    certificate = solve(instance, options, tuning=tuning)
    assert certificate.status == "complete"
    assert best - 1e-5 <= certificate.lower_bound <= best + 1e-7
    assert verify(instance, certificate_json(certificate), options=options).verdict == "verified"
