"""The quick MIP, against plain enumeration and against HiGHS."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given

from dscert.master.highs import Highs
from dscert.master.matrix import Matrix
from dscert.master.planning.quick_mip import QuickMip
from dscert.master.programs import MipLimits, Program
from dscert.runtime.stop import Stop
from tests.support.random_instances import seeds

AMPLE_WORK = 10**9
DEAR = 10_000


def sparse(costs, weights):
    columns, rows = np.nonzero(weights.T)
    starts = np.searchsorted(columns, np.arange(len(costs) + 1))
    return Matrix(costs, starts.astype(np.uint32), rows.astype(np.uint32), weights[rows, columns])


def random_mip(seed, tasks, duties, tasks_in_a_duty):
    """Tasks that are covered once or at least once, two base constraints, and duals that may suit nothing."""
    rng = np.random.default_rng(seed)
    covers = rng.random((tasks, duties)) < tasks_in_a_duty / tasks
    covers[rng.integers(tasks, size=duties), np.arange(duties)] = True
    weights = np.vstack([covers, rng.choice([-0.3, 0, 0.7], (2, duties))])
    costs = rng.integers(0, 30, duties) + 5.0 * covers.sum(axis=0)
    is_once = rng.random(tasks) < rng.choice([0, 0.7, 1])
    lower = np.append(np.ones(tasks), [-np.inf, -0.45])
    upper = np.append(np.where(is_once, 1, np.inf), [0.75, rng.choice([1.05, np.inf])])
    duals = rng.choice([0, 1, 4]) * rng.normal(3, 4, tasks + 2)
    return QuickMip(sparse(costs, weights), lower, upper, np.arange(tasks + 2) < tasks, duals), weights


def cost_found(mip, cost_to_beat):
    values, is_complete = mip.solve(cost_to_beat, AMPLE_WORK, Stop())
    assert is_complete
    return None if values is None else mip.matrix.costs @ values


@given(seeds)
def test_it_finds_the_best_of_all_choices_even_if_that_gains_just_a_cent(seed):
    """A duty may be worth taking twice, for the sake of a base constraint."""
    mip, weights = random_mip(seed, tasks=5, duties=9, tasks_in_a_duty=1)
    choices = np.array(list(product(range(3), repeat=9)))
    mip = mip._replace(
        matrix=sparse(mip.matrix.costs, weights := np.vstack([weights, np.identity(9)])),
        lower=np.append(mip.lower, np.zeros(9)),
        upper=np.append(mip.upper, np.full(9, 2)),
        is_task=np.append(mip.is_task, np.zeros(9, bool)),
        duals=np.append(mip.duals, np.zeros(9)),
    )
    activities = choices @ weights.T
    allowed = choices[((mip.lower <= activities) & (activities <= mip.upper)).all(axis=1)]
    best = min(allowed @ mip.matrix.costs, default=None)
    assert cost_found(mip, DEAR) == best
    if best is not None:
        assert cost_found(mip, best + 0.01) == best
        assert cost_found(mip, best) is None


@pytest.mark.slow
@given(seeds)
def test_it_agrees_with_highs_where_the_tree_is_deep(seed):
    mip, _ = random_mip(seed, tasks=22, duties=160, tasks_in_a_duty=2)
    program = Program(mip.matrix, mip.lower, mip.upper, np.full(160, np.inf), is_integer=True)
    values = Highs(1).solve_mip(program, MipLimits(nodes=10**6, gap=0), Stop()).values
    best = None if values is None else mip.matrix.costs @ values
    assert cost_found(mip, DEAR if best is None else best + 20) == best


def triangle():
    """Three duties of two tasks each, whose LP takes half of every one, and three duties of one task."""
    weights = np.array([[1.0, 0, 1, 1, 0, 0], [1, 1, 0, 0, 1, 0], [0, 1, 1, 0, 0, 1]])
    costs = np.array([10.0, 10, 10, 9, 8, 7])
    return QuickMip(sparse(costs, weights), np.ones(3), np.ones(3), np.ones(3, bool), np.zeros(3))


def test_a_quota_is_kept():
    assert cost_found(triangle(), DEAR) == 17
    assert cost_found(triangle().with_quota(np.arange(6) >= 3, least=2), DEAR) == 24


def test_a_search_that_runs_out_of_work_says_so():
    assert triangle().solve(DEAR, most_work=1, stop=Stop()) == (None, False)
