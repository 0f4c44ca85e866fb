"""Cheap duals near a centre, by a quadratic penalty: stabilised ones for the early rounds, or feasible ones.

The former maximise `dual value - |duals - centre|^2 / (2 step)` subject to the pool's duties. They are
`centre + step * (what each row lacks)` for the values that coordinate descent finds, warm from the round before.
"""

import numpy as np
from numpy.typing import NDArray

from dscert.master.pool import ColumnPool, Floats, Indices
from dscert.runtime.compiler import kernel
from dscert.runtime.stop import Stop

BATCHES, SWEEPS = 32, 15
BATCHES_PER_LOOK, NEAR_PER_ROW = 8, 3
LOWERING_SWEEPS, MARGIN = 100, 0.0005  # the margin also clears many like duties that no round has found yet


def lowered_duals(pool: ColumnPool, duals: Floats) -> Floats:
    """The nearest duals that leave each overpriced duty of the pool a little under its cost."""
    matrix, lowered = pool.matrix.take(np.flatnonzero(pool.reduced_costs(duals) < 0)), duals.copy()
    matrix, count = matrix._replace(costs=matrix.costs * (1 - MARGIN)), len(matrix.costs)
    stiffness = np.bincount(matrix.owners, matrix.weights**2, count).astype(np.float64)
    order = np.random.default_rng(0).permutation(np.flatnonzero(stiffness))
    lower, upper = (np.where(np.isinf(limits), limits, 0) for limits in (pool.lower, pool.upper))  # the signs alone
    rows = lower, upper, np.zeros(len(duals)), np.flatnonzero(lower < upper)
    _descend(*matrix, stiffness, np.zeros(count), order, *rows, lowered, 1.0, LOWERING_SWEEPS)
    return pool.signed(lowered)


def proximal_duals(pool: ColumnPool, centre: Floats, step: float, stop: Stop) -> Floats:
    matrix, values = pool.matrix, pool.values
    activity = np.bincount(matrix.rows, matrix.weights * values[matrix.owners], len(centre))
    levels = np.clip(activity, pool.lower, pool.upper).astype(np.float64)
    duals = centre + step * (levels - activity)
    stiffness = np.bincount(matrix.owners, step * matrix.weights**2, len(values)).astype(np.float64)
    ranges = np.flatnonzero(pool.lower < pool.upper)
    movable, random = np.flatnonzero(stiffness), np.random.default_rng(0)
    for batch in range(BATCHES):
        if stop.due:
            break
        # One sweep shows which duties are in use, and the rest of the batch needs only those. Few others come near.
        if batch % BATCHES_PER_LOOK == 0:
            reduced = pool.reduced_costs(duals)[movable]
            near = movable[np.argsort(reduced, kind="stable")[: NEAR_PER_ROW * len(duals)]] if batch else movable
        for columns, sweeps in ((near, 1), (None, SWEEPS // 3), (None, SWEEPS // 3), (None, SWEEPS // 3)):
            order = random.permutation(np.flatnonzero(values) if columns is None else columns)
            _descend(*matrix, stiffness, values, order, pool.lower, pool.upper, levels, ranges, duals, step, sweeps)
    return pool.signed(duals)


@kernel
def _descend(
    costs: Floats,
    starts: NDArray[np.uint32],
    rows: NDArray[np.uint32],
    weights: Floats,
    stiffness: Floats,
    values: Floats,
    order: Indices,
    lower: Floats,
    upper: Floats,
    levels: Floats,
    ranges: Indices,
    duals: Floats,
    step: float,
    sweeps: int,
) -> None:
    for _ in range(sweeps):
        for position in range(len(order)):
            column = order[position]
            reduced = costs[column]
            for entry in range(starts[column], starts[column + 1]):
                reduced -= weights[entry] * duals[rows[entry]]
            move = max(-values[column], -reduced / stiffness[column])
            if move != 0:
                values[column] += move
                for entry in range(starts[column], starts[column + 1]):
                    duals[rows[entry]] -= step * move * weights[entry]
        for position in range(len(ranges)):
            row = ranges[position]
            level = min(upper[row], max(lower[row], levels[row] - duals[row] / step))
            duals[row] += step * (level - levels[row])
            levels[row] = level
