"""The one place that imports highspy."""

from typing import Any, Literal, NamedTuple

import highspy
import numpy as np

from dscert.master.pool import ColumnPool, Floats, Indices, Matrix
from dscert.runtime.stop import Stop
from dscert.runtime.workers import run_tasks

MOST_MISSED = 10
MOST_MIP_NODES = 2000
MIP_GAP = 1e-4
MIP_TOLERANCE = 1e-9  # a plan must meet a base constraint exactly, and its weights have up to six decimals


class Solved(NamedTuple):
    values: Floats
    lacking: Floats  # what each row is short of its lower limit; negative where it is over its upper one
    duals: Floats
    objective: float


class Integral(NamedTuple):
    values: Floats | None
    is_infeasible: bool


class Quota(NamedTuple):
    """The values of these columns add up to at least `least`."""

    columns: Indices
    least: int


def solve_lp(
    pool: ColumnPool, matrix: Matrix, highest: Floats, lowest: Floats, method: Literal["interior", "vertex"], stop: Stop
) -> Solved | None:
    """Solve with each dual between `lowest` and `highest`, which a row pays for missing its limits.

    None if the run is due or the LP has no optimum.
    """
    short, over = np.flatnonzero(np.isfinite(highest)), np.flatnonzero(np.isfinite(lowest))
    rows, signs = np.append(short, over), np.append(np.ones(len(short)), -np.ones(len(over)))
    padded = Matrix(
        np.concatenate([matrix.costs, highest[short], -lowest[over]]),
        np.append(matrix.starts, len(matrix.rows) + 1 + np.arange(len(rows))),
        np.append(matrix.rows, rows),
        np.append(matrix.weights, signs),
    )
    # Were the misses unlimited, a box with no feasible duals in it would make the LP unbounded.
    most_missed = MOST_MISSED + np.abs(np.clip(0, pool.lower, pool.upper))[rows]
    most = np.append(np.full(len(matrix.costs), np.inf), most_missed)
    interior = {"solver": "ipm", "run_crossover": "off", "presolve": "off", "ipm_optimality_tolerance": 1e-10}
    attempts = [interior if method == "interior" else {"solver": "ipm", "run_crossover": "on"}, {"solver": "simplex"}]
    for settings in attempts:
        model = _model(
            (pool.lower, pool.upper), padded, most, {"primal_feasibility_tolerance": 1e-8, **settings}, integer=False
        )
        if not _run(model, stop):
            return None
        if model.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty):
            solution, count = model.getSolution(), len(matrix.costs)
            values = np.maximum(solution.col_value, 0)
            lacking = np.bincount(rows, signs * values[count:], len(pool.lower)).astype(np.float64)
            return Solved(values[:count], lacking, pool.signed(np.array(solution.row_dual)), model.getObjectiveValue())
    return None


def solve_mip(
    pool: ColumnPool, start: Floats | None, seconds: float, stop: Stop, quota: Quota | None = None, gap: float = MIP_GAP
) -> Integral:
    settings = {"mip_max_nodes": MOST_MIP_NODES, "mip_rel_gap": gap, "time_limit": seconds}
    settings["mip_feasibility_tolerance"] = MIP_TOLERANCE
    model = _model((pool.lower, pool.upper), pool.matrix, np.full(len(pool.costs), np.inf), settings, integer=True)
    if quota is not None:
        size = len(quota.columns)
        model.addRow(quota.least, np.inf, size, quota.columns.astype(np.int32), np.ones(size))
    if start is not None:
        model.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    if not _run(model, stop):
        return Integral(None, False)
    if model.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        return Integral(np.round(model.getSolution().col_value), False)
    return Integral(None, model.getModelStatus() == highspy.HighsModelStatus.kInfeasible)


def choose(costs: Floats, rows: Floats, lower: Floats, upper: Floats, stop: Stop) -> list[int]:
    """The cheapest columns of a small, dense matrix whose sum lies within the limits; none if that is not found."""
    count, height = len(costs), len(rows)
    starts, indices = np.arange(count + 1, dtype=np.uint32) * height, np.tile(np.arange(height, dtype=np.uint32), count)
    matrix = Matrix(costs, starts, indices, rows.T.ravel())
    settings = {"mip_max_nodes": MOST_MIP_NODES, "mip_feasibility_tolerance": MIP_TOLERANCE}
    model = _model((lower, upper), matrix, np.ones(count), settings, integer=True)
    if not _run(model, stop) or model.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return []
    return [column for column, value in enumerate(model.getSolution().col_value) if round(value)]


def _model(limits: tuple[Floats, Floats], matrix: Matrix, most: Floats, settings: dict[str, Any], integer: bool) -> Any:
    lp, count = highspy.HighsLp(), len(matrix.costs)
    lp.num_col_, lp.num_row_ = count, len(limits[0])
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = matrix.costs, np.zeros(count), most
    lp.row_lower_, lp.row_upper_ = limits
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.starts.tolist(), matrix.rows.tolist()
    lp.a_matrix_.value_ = matrix.weights
    if integer:
        lp.integrality_ = [highspy.HighsVarType.kInteger] * count
    model = highspy.Highs()
    for name, value in {"output_flag": False, **settings}.items():
        model.setOptionValue(name, value)
    model.passModel(lp)
    return model


def _run(model: Any, stop: Stop) -> bool:
    """False if HiGHS has not come back, so that the model must not be read."""
    returned = []

    def run(own_stop: Stop) -> None:
        model.HandleUserInterrupt = True
        with own_stop.interrupting(model.cancelSolve):
            returned.append(model.run())

    run_tasks([run], 1, stop)
    return bool(returned)
