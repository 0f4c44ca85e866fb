"""The sparse matrix that holds the columns of a master problem."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dscert.runtime.compiler import kernel

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

NO_ROW = -1


class Matrix(NamedTuple):
    """The entries of column j are those from `starts[j]` up to `starts[j + 1]`."""

    costs: Floats
    starts: NDArray[np.uint32]
    rows: NDArray[np.uint32]
    weights: Floats

    @classmethod
    def from_dense(cls, costs: Floats, weights: Floats) -> Self:
        height, width = weights.shape
        starts = np.arange(width + 1, dtype=np.uint32) * height
        return cls(costs, starts, np.tile(np.arange(height, dtype=np.uint32), width), weights.T.ravel())

    @classmethod
    def of_single_entries(cls, costs: Floats, rows: Indices, weights: Floats) -> Self:
        """Each column has just one entry."""
        return cls(costs, np.arange(len(costs) + 1, dtype=np.uint32), rows.astype(np.uint32), weights)

    @property
    def lengths(self) -> NDArray[np.uint32]:
        """The number of entries in each column."""
        return np.diff(self.starts)

    @property
    def column_of_entry(self) -> Indices:
        return np.repeat(np.arange(len(self.costs)), self.lengths)

    def gains(self, duals: Floats, columns: Indices | None = None) -> Floats:
        """Those of all columns, or of these."""
        if columns is None:
            columns = np.arange(len(self.costs))
        gains = np.empty(len(columns))
        _fill_gains(self, np.ascontiguousarray(duals, np.float64), columns, gains)
        return gains

    def activities(self, values: Floats, row_count: int) -> Floats:
        """What the columns add up to in each row."""
        return np.bincount(self.rows, self.weights * values[self.column_of_entry], row_count).astype(np.float64)

    def columns_within(self, is_open: Flags, is_gone: Flags) -> Indices:
        """Those that meet some open row, and none that is gone."""
        is_within = np.zeros(len(self.costs), np.bool_)
        _mark_columns_within(self, is_open, is_gone, is_within)
        return np.flatnonzero(is_within)

    def take(self, columns: Indices) -> "Matrix":
        """The matrix of these columns."""
        firsts = self.starts[columns].astype(np.intp)
        lengths = self.starts[columns + 1] - firsts
        starts = np.append(0, np.cumsum(lengths))
        entries = np.repeat(firsts - starts[:-1], lengths) + np.arange(starts[-1])
        return Matrix(self.costs[columns], starts.astype(np.uint32), self.rows[entries], self.weights[entries])

    def beside(self, right: "Matrix") -> "Matrix":
        """These columns, and then the other's."""
        return Matrix(
            costs=np.append(self.costs, right.costs),
            starts=np.append(self.starts, len(self.rows) + right.starts[1:]),
            rows=np.append(self.rows, right.rows),
            weights=np.append(self.weights, right.weights),
        )

    def with_rows(self, new_rows: Indices) -> "Matrix":
        """The same columns, with a new number for each row. A row whose number is `NO_ROW` is left out."""
        rows = new_rows[self.rows]
        is_kept = rows != NO_ROW
        starts = np.append(0, np.cumsum(is_kept))[self.starts].astype(np.uint32)
        return Matrix(self.costs, starts, rows[is_kept].astype(np.uint32), self.weights[is_kept])

    def with_counting_row(self, row: int, is_counted: Flags) -> "Matrix":
        """The counted columns get a last entry of 1, in this new row."""
        ends = self.starts[1:][is_counted].astype(np.intp)
        starts = (self.starts + np.append(0, np.cumsum(is_counted))).astype(np.uint32)
        return Matrix(self.costs, starts, np.insert(self.rows, ends, row), np.insert(self.weights, ends, 1))


@kernel
def _fill_gains(matrix: Matrix, duals: Floats, columns: Indices, gains: Floats) -> None:
    _, starts, rows, weights = matrix
    for place in range(len(columns)):
        gain = 0.0
        for entry in range(starts[columns[place]], starts[columns[place] + 1]):
            gain += duals[rows[entry]] * weights[entry]
        gains[place] = gain


@kernel
def _mark_columns_within(matrix: Matrix, is_open: Flags, is_gone: Flags, is_within: Flags) -> None:
    _, starts, rows, _ = matrix
    for column in range(len(is_within)):
        for entry in range(starts[column], starts[column + 1]):
            if is_gone[rows[entry]]:
                is_within[column] = False
                break
            is_within[column] |= is_open[rows[entry]]
