from random import Random

import numpy as np
import pytest
from hypothesis import assume, given

from dscert.master.pool import ColumnPool
from dscert.model.fixing import without_fixed
from tests.support.masters import solvable
from tests.support.random_instances import seeds


def columns_of(pool):
    starts, rows, weights = pool.matrix[1:]
    entries = (slice(*starts[column : column + 2]) for column in range(len(pool.costs)))
    columns = (dict(zip(rows[entry].tolist(), weights[entry].tolist(), strict=True)) for entry in entries)
    return dict(zip(pool.costs, zip(pool.matrix.costs.tolist(), columns, strict=True), strict=True))


@given(seeds)
@pytest.mark.slow
def test_what_fixing_leaves_of_a_pool_is_the_pool_of_what_is_left(seed):
    """But for the duties that meet no row any more. A copy has its own costs."""
    instance, costs = solvable(seed)
    assume(costs)
    fixed, cheaper = Random(seed).choices(sorted(costs), k=2)
    original = ColumnPool.of(instance, costs)
    pool = original.copy()
    pool.add([(cheaper, costs[cheaper] - 1)])
    left = without_fixed(instance, [fixed])
    expected = columns_of(ColumnPool.of(left, costs | {cheaper: costs[cheaper] - 1}))
    assert columns_of(pool.restricted_to(left)) == {duty: pair for duty, pair in expected.items() if pair[1]}
    assert np.array_equal(original.matrix.costs, [float(cost) for cost in costs.values()])
