"""The master's LPs and MIPs. This is the one module that imports highspy."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import highspy
import numpy as np

from dscert.errors import InternalFaultError
from dscert.master.pool import ColumnPool, Floats, Indices, Matrix
from dscert.runtime.stop import Stop
from dscert.runtime.workers import run_tasks

MOST_THREADS = 8
"""HiGHS's manual expects no gain from more, and each solve starts its threads anew."""

MOST_MISSED = 10
"""An LP may miss a row by this much more than an empty solution does. With no limit it could be unbounded."""

LP_TOLERANCE = 1e-8
MIP_TOLERANCE = 1e-9  # a plan must meet a base constraint exactly, and its weights have up to six decimals

LpMethod = Literal["interior", "vertex"]
_Settings = Mapping[str, bool | float | str]
_LP_SETTINGS: Mapping[LpMethod, _Settings] = {
    "interior": {"solver": "ipm", "run_crossover": "off", "presolve": "off", "ipm_optimality_tolerance": 1e-10},
    "vertex": {"solver": "ipm", "run_crossover": "on"},
}
_LP_FALLBACK: _Settings = {"solver": "simplex"}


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


class Quota(NamedTuple):
    """An extra row: the values of these columns add up to at least `least`."""

    columns: Indices
    least: int


class Program(NamedTuple):
    """Minimise the cost, with each row between `lower` and `upper`, and each value between 0 and `most`."""

    matrix: Matrix
    lower: Floats
    upper: Floats
    most: Floats
    is_integer: bool


@dataclass(frozen=True)
class Highs:
    """A solve that is stopped, or whose numbers HiGHS cannot handle, gives no solution and proves nothing."""

    threads: int

    @classmethod
    def for_jobs(cls, jobs: int) -> Self:
        """It gets half of them, as by default it takes half the cores. With all, its waiting threads slow it down."""
        return cls(threads=min(math.ceil(jobs / 2), MOST_THREADS))

    def solve_lp(
        self, pool: ColumnPool, matrix: Matrix, method: LpMethod, stop: Stop, limits: DualLimits | None = None
    ) -> LpSolution | None:
        """Solve the LP of the pool's rows and these columns. Returns None if no optimum is found."""
        if limits is None:
            limits = DualLimits(np.full(pool.row_count, -np.inf), np.full(pool.row_count, np.inf))
        slacks = _slack_columns(limits)
        count = len(matrix.costs)
        missed_by_none = np.abs(np.clip(0, pool.lower, pool.upper))
        most = np.append(np.full(count, np.inf), MOST_MISSED + missed_by_none[slacks.rows])
        program = Program(_side_by_side(matrix, slacks), pool.lower, pool.upper, most, is_integer=False)
        for settings in (_LP_SETTINGS[method], _LP_FALLBACK):
            model = self._model(program, {"primal_feasibility_tolerance": LP_TOLERANCE, **settings})
            if model is None or stop.due:
                return None
            if _run(model, stop) and _is_optimal(model):
                solution = model.getSolution()
                values = np.maximum(solution.col_value, 0)
                lacking = np.bincount(slacks.rows, slacks.weights * values[count:], pool.row_count).astype(np.float64)
                duals = pool.signed(np.array(solution.row_dual))
                return LpSolution(values[:count], lacking, duals, model.getObjectiveValue())
        return None

    def solve_mip(
        self, program: Program, limits: MipLimits, stop: Stop, start: Floats | None = None, quota: Quota | None = None
    ) -> MipSolution:
        settings = {
            "mip_max_nodes": limits.nodes,
            "mip_rel_gap": limits.gap,
            "time_limit": limits.seconds,
            "mip_feasibility_tolerance": MIP_TOLERANCE,
        }
        model = self._model(program, settings)
        if model is None:
            return MipSolution(None)
        if quota is not None:
            size = len(quota.columns)
            _require(model.addRow(quota.least, np.inf, size, quota.columns.astype(np.int32), np.ones(size)), "a row")
        if start is not None:
            _require(model.setSolution(len(start), np.arange(len(start), dtype=np.int32), start), "a start")
        if not _run(model, stop):
            return MipSolution(None)
        if model.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            return MipSolution(np.round(model.getSolution().col_value))
        return MipSolution(None, model.getModelStatus() == highspy.HighsModelStatus.kInfeasible)

    def _model(self, program: Program, settings: _Settings) -> Any:
        """Returns None if HiGHS refuses the program, as it does one with a huge weight."""
        model = highspy.Highs()
        for name, value in {"output_flag": False, "threads": self.threads, **settings}.items():
            _require(model.setOptionValue(name, value), f"the option {name} = {value}")
        status = model.passModel(_as_highs_lp(program))
        return None if status == highspy.HighsStatus.kError else model


def integer_program(pool: ColumnPool) -> Program:
    """The pool's master problem in whole duties."""
    return Program(pool.matrix, pool.lower, pool.upper, np.full(len(pool.costs), np.inf), is_integer=True)


def _slack_columns(limits: DualLimits) -> Matrix:
    """One column for each finite limit. It makes up for what its row lacks, or has too much."""
    short = np.flatnonzero(np.isfinite(limits.highest))
    over = np.flatnonzero(np.isfinite(limits.lowest))
    return Matrix(
        costs=np.append(limits.highest[short], -limits.lowest[over]),
        starts=np.arange(len(short) + len(over) + 1, dtype=np.uint32),
        rows=np.append(short, over).astype(np.uint32),
        weights=np.append(np.ones(len(short)), -np.ones(len(over))),
    )


def _side_by_side(left: Matrix, right: Matrix) -> Matrix:
    return Matrix(
        costs=np.append(left.costs, right.costs),
        starts=np.append(left.starts, len(left.rows) + right.starts[1:]),
        rows=np.append(left.rows, right.rows),
        weights=np.append(left.weights, right.weights),
    )


def _as_highs_lp(program: Program) -> Any:
    matrix = program.matrix
    count = len(matrix.costs)
    lp = highspy.HighsLp()
    lp.num_col_ = count
    lp.col_cost_ = matrix.costs
    lp.col_lower_ = np.zeros(count)
    lp.col_upper_ = program.most
    lp.num_row_ = len(program.lower)
    lp.row_lower_ = program.lower
    lp.row_upper_ = program.upper
    lp.a_matrix_.start_ = matrix.starts.tolist()
    lp.a_matrix_.index_ = matrix.rows.tolist()
    lp.a_matrix_.value_ = matrix.weights
    if program.is_integer:
        lp.integrality_ = [highspy.HighsVarType.kInteger] * count
    return lp


def _require(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise InternalFaultError(f"HiGHS refuses {what}")


def _is_optimal(model: Any) -> bool:
    return model.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty)


def _run(model: Any, stop: Stop) -> bool:
    """Returns whether the model may be read, which it may not if HiGHS has failed or has not come back.

    HiGHS keeps a scheduler for each thread that calls it, and fails if that thread later asks for another number of
    threads. Each solve has a new thread, so jobs in one process may differ in that number and no reset is needed.
    """
    statuses = []

    def solve(task_stop: Stop) -> None:
        model.HandleUserInterrupt = True
        with task_stop.interrupting(model.cancelSolve):
            statuses.append(model.run())

    run_tasks([solve], 1, stop)
    return bool(statuses) and statuses[0] != highspy.HighsStatus.kError
