from unittest.mock import patch

import highspy
import numpy as np
import pytest

from dscert import InternalFaultError, Options, Stop, generate, solve
from dscert.master.highs import Highs
from dscert.master.matrix import Matrix
from dscert.master.programs import MipLimits, Program

LIMITS = MipLimits(nodes=100, gap=0)


def cheapest_of_three(weight=1.0):
    """Exactly one column is to be taken, and the second is the cheapest."""
    matrix = Matrix.from_dense(np.array([3.0, 1.0, 2.0]), np.full((1, 3), weight))
    return Program(matrix, np.array([weight]), np.array([weight]), most=np.ones(3), is_integer=True)


def test_the_number_of_threads_may_change_within_a_process():
    """HiGHS refuses that within one calling thread."""
    for threads in (1, 3, 2, 1):
        assert Highs(threads).solve_mip(cheapest_of_three(), LIMITS, Stop()).values.tolist() == [0, 1, 0]


@pytest.mark.parametrize(("jobs", "expected"), [(1, 1), (2, 1), (3, 2)])
def test_highs_gets_half_of_the_jobs_as_threads(jobs, expected):
    set_option = highspy.Highs.setOptionValue
    threads = set()

    def watched(model, name, value):
        if name == "threads":
            threads.add(value)
        return set_option(model, name, value)

    with patch.object(highspy.Highs, "setOptionValue", watched):
        solve(generate(10), Options(engine="labels", prove="lp", jobs=jobs))
    assert threads == {expected}


def test_an_option_that_highs_refuses_is_a_fault():
    with pytest.raises(InternalFaultError, match="mip_rel_gap"):
        Highs(1).solve_mip(cheapest_of_three(), LIMITS._replace(gap=-1.0), Stop())


def test_a_program_that_highs_refuses_is_not_taken_for_infeasible():
    assert Highs(1).solve_mip(cheapest_of_three(weight=1e16), LIMITS, Stop()) == (None, False)


def test_a_solve_that_fails_gives_no_solution():
    run = highspy.Highs.run

    def failing(model):
        run(model)
        return highspy.HighsStatus.kError

    with patch.object(highspy.Highs, "run", failing):
        assert Highs(1).solve_mip(cheapest_of_three(), LIMITS, Stop()) == (None, False)
