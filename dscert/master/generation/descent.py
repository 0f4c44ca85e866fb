"""Coordinate descent for the best duals near a centre. Proximal steps and the repair of duals both use it.

It maximises `dual value - |duals - centre|^2 / (2 step)` such that no column has a negative reduced cost. It works on
the primal side: given the columns' values, the duals are `centre + step * (what each row lacks)`. A move changes one
value until that column's reduced cost is 0, or the value is.
"""

from typing import NamedTuple

import numpy as np

from dscert.master.matrix import Floats, Indices, Matrix
from dscert.runtime.compiler import kernel


class _Rows(NamedTuple):
    lower: Floats
    upper: Floats
    ranges: Indices  # the rows whose limits differ
    levels: Floats  # the activity between its limits that each row aims at
    duals: Floats


class _Columns(NamedTuple):
    stiffness: Floats  # how fast a column's reduced cost rises with its value
    values: Floats


class CoordinateDescent:
    """It starts from the given `values`. `duals` and `values` hold the solution so far."""

    def __init__(
        self, matrix: Matrix, row_limits: tuple[Floats, Floats], centre: Floats, step: float, values: Floats
    ) -> None:
        self._matrix = matrix
        self._step = step
        lower, upper = row_limits
        activity = matrix.activities(values, len(centre))
        levels = np.clip(activity, lower, upper).astype(np.float64)
        stiffness = np.bincount(matrix.column_of_entry, step * matrix.weights**2, len(values)).astype(np.float64)
        self.duals = centre + step * (levels - activity)
        self.values = values.copy()
        self.movable_columns = np.flatnonzero(stiffness)
        self._rows = _Rows(lower, upper, np.flatnonzero(lower < upper), levels, self.duals)
        self._columns = _Columns(stiffness, self.values)

    def sweep(self, order: Indices, times: int) -> None:
        """Move each of these columns in turn, and then the level of each row."""
        _sweep(self._matrix, self._columns, self._rows, self._step, order, times)


@kernel
def _sweep(matrix: Matrix, columns: _Columns, master_rows: _Rows, step: float, order: Indices, times: int) -> None:
    costs, starts, rows, weights = matrix
    stiffness, values = columns
    lower, upper, ranges, levels, duals = master_rows
    for _ in range(times):
        for position in range(len(order)):
            column = order[position]
            reduced_cost = costs[column]
            for entry in range(starts[column], starts[column + 1]):
                reduced_cost -= weights[entry] * duals[rows[entry]]
            move = max(-values[column], -reduced_cost / stiffness[column])
            if move != 0:
                values[column] += move
                for entry in range(starts[column], starts[column + 1]):
                    duals[rows[entry]] -= step * move * weights[entry]
        for position in range(len(ranges)):
            row = ranges[position]
            level = min(upper[row], max(lower[row], levels[row] - duals[row] / step))
            duals[row] += step * (level - levels[row])
            levels[row] = level
