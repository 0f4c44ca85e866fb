"""Linear and integer programs as data, and what solving one gives."""

import math
from typing import NamedTuple

import numpy as np

from dscert.master.matrix import Floats, Indices, Matrix
from dscert.master.pool import ColumnPool

MOST_MISSED = 10
"""An LP may miss a row by this much more than an empty solution does. With no limit it could be unbounded."""


class DualLimits(NamedTuple):
    """Limits on each row's dual. In the primal they are the prices at which the row may be missed."""

    lowest: Floats
    highest: Floats


class LpSolution(NamedTuple):
    values: Floats
    lacking: Floats  # what each row is short of its lower limit; negative where it is over its upper one
    duals: Floats
    objective: float


class MipLimits(NamedTuple):
    nodes: int
    gap: float
    seconds: float = math.inf


class MipSolution(NamedTuple):
    values: Floats | None  # None if no solution was found
    is_infeasible: bool = False


class ExtraRow(NamedTuple):
    """Limits on the sum of the values of these columns."""

    columns: Indices
    least: float = -math.inf
    most: float = math.inf


class Program(NamedTuple):
    """Minimise the cost, with each row between `lower` and `upper`, and each value between 0 and `most`."""

    matrix: Matrix
    lower: Floats
    upper: Floats
    most: Floats
    is_integer: bool


def integer_program(pool: ColumnPool) -> Program:
    """The pool's master problem in whole duties."""
    return Program(pool.matrix, pool.lower, pool.upper, np.full(len(pool.costs), np.inf), is_integer=True)


def elastic_program(pool: ColumnPool, matrix: Matrix, limits: DualLimits) -> Program:
    """The LP of the pool's rows and these columns. Its first columns are the slacks that keep the duals in limits."""
    slacks = slack_columns(limits)
    missed_by_none = np.abs(np.clip(0, pool.lower, pool.upper))
    most = np.append(MOST_MISSED + missed_by_none[slacks.rows], np.full(len(matrix.costs), np.inf))
    return Program(slacks.beside(matrix), pool.lower, pool.upper, most, is_integer=False)


def slack_columns(limits: DualLimits) -> Matrix:
    """One column for each finite limit. It makes up for what its row lacks, or has too much."""
    short = np.flatnonzero(np.isfinite(limits.highest))
    over = np.flatnonzero(np.isfinite(limits.lowest))
    return Matrix.of_single_entries(
        costs=np.append(limits.highest[short], -limits.lowest[over]),
        rows=np.append(short, over),
        weights=np.append(np.ones(len(short)), -np.ones(len(over))),
    )
