"""The master's LPs and MIPs. This is the one module that imports highspy."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import highspy
import numpy as np

from dscert.errors import InternalFaultError
from dscert.master.matrix import Floats, Matrix
from dscert.master.pool import ColumnPool
from dscert.master.programs import (
    DualLimits,
    ExtraRow,
    LpSolution,
    MipLimits,
    MipSolution,
    Program,
    elastic_program,
    integer_program,
    slack_columns,
)
from dscert.runtime.stop import Stop
from dscert.runtime.workers import run_tasks

MOST_THREADS = 8
"""HiGHS's manual expects no gain from more, and each solve starts its threads anew."""

ENTRIES_OF_A_QUICK_LP = 100_000
"""The simplex method is not interrupted on a smaller program. Asking whether to stop costs more than its steps do."""

LP_TOLERANCE = 1e-8
MIP_TOLERANCE = 1e-9  # a plan must meet a base constraint exactly, and its weights have up to six decimals

LpMethod = Literal["interior", "vertex"]
_Settings = Mapping[str, bool | float | str]
_LP_SETTINGS: Mapping[LpMethod, _Settings] = {
    "interior": {"solver": "ipm", "run_crossover": "off", "presolve": "off", "ipm_optimality_tolerance": 1e-10},
    "vertex": {"solver": "ipm", "run_crossover": "on"},
}
_LP_FALLBACK: _Settings = {"solver": "simplex"}
_WARM_SETTINGS: _Settings = {"solver": "simplex", "presolve": "off", "primal_feasibility_tolerance": LP_TOLERANCE}
_PRIMAL_SIMPLEX = 4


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
        program = elastic_program(pool, matrix, limits)
        for settings in (_LP_SETTINGS[method], _LP_FALLBACK):
            model = _model(program, {"primal_feasibility_tolerance": LP_TOLERANCE, **settings}, self.threads)
            if model is None or stop.due:
                return None
            if _run(model, stop) and _is_optimal(model):
                return _lp_solution(model, pool, limits)
        return None

    def solve_mip(
        self,
        program: Program,
        limits: MipLimits,
        stop: Stop,
        start: Floats | None = None,
        quota: ExtraRow | None = None,
    ) -> MipSolution:
        settings = {
            "mip_max_nodes": limits.nodes,
            "mip_rel_gap": limits.gap,
            "time_limit": limits.seconds,
            "mip_feasibility_tolerance": MIP_TOLERANCE,
        }
        model = _model(program, settings, self.threads)
        if model is None:
            return MipSolution(None)
        if quota is not None:
            _add_row(model, quota)
        if start is not None:
            _require(model.setSolution(len(start), np.arange(len(start), dtype=np.int32), start), "a start")
        if not _run(model, stop):
            return MipSolution(None)
        if model.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            return MipSolution(np.round(model.getSolution().col_value))
        return MipSolution(None, model.getModelStatus() == highspy.HighsModelStatus.kInfeasible)

    def rises(self, pool: ColumnPool, rows: Iterable[ExtraRow], most: float, stop: Stop) -> list[float] | None:
        """By how much each row alone raises the pool's LP, up to `most`. Each starts from the LP's optimal basis."""
        program = integer_program(pool)._replace(is_integer=False)
        model = _model(program, _WARM_SETTINGS, self.threads)
        if model is None or not _run(model, stop) or not _is_optimal(model):
            return None
        optimum, basis = model.getObjectiveValue(), model.getBasis()
        most = min(most, optimum)
        _require(model.setOptionValue("objective_bound", optimum + most), "a cut-off")
        rises = []
        for row in rows:
            _add_row(model, row)
            if not _run(model, stop) or stop.due:
                return None
            rises.append(min(most, model.getObjectiveValue() - optimum) if _is_optimal(model) else most)
            _require(model.deleteRows(1, np.array([pool.row_count], np.int32)), "to delete a row")
            _require(model.setBasis(basis), "a basis")
        return rises


class WarmLp:
    """A pool's LP that HiGHS keeps, so that the simplex method goes on from the last basis.

    Between two solves the pool may only gain columns or lower their costs, and the same limits must be finite.
    """

    def __init__(self, highs: Highs, pool: ColumnPool) -> None:
        self._highs = highs
        self._pool = pool
        self._model: Any = None

    def solve(self, limits: DualLimits, stop: Stop) -> LpSolution | None:
        pool = self._pool
        if self._model is None:
            self._model = _model(elastic_program(pool, pool.matrix, limits), _WARM_SETTINGS, self._highs.threads)
        else:
            self._update(slack_columns(limits))
        if self._model is not None and not stop.due and _run(self._model, stop) and _is_optimal(self._model):
            return _lp_solution(self._model, pool, limits)
        self._model = None
        return self._highs.solve_lp(pool, pool.matrix, "vertex", stop, limits)

    def _update(self, slacks: Matrix) -> None:
        """New columns and costs leave the basis feasible, which suits the primal method."""
        model, matrix = self._model, self._pool.matrix
        new = matrix.take(np.arange(model.getNumCol() - len(slacks.costs), len(matrix.costs)))
        count = len(new.costs)
        entries = len(new.rows), new.starts[:-1].astype(np.int32), new.rows.astype(np.int32), new.weights
        _require(model.addCols(count, new.costs, np.zeros(count), np.full(count, np.inf), *entries), "more columns")
        costs = np.append(slacks.costs, matrix.costs)
        _require(model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs), "new costs")
        _require(model.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX), "the primal method")


def _model(program: Program, settings: _Settings, threads: int) -> Any:
    """Returns None if HiGHS refuses the program, as it does one with a huge weight."""
    model = highspy.Highs()
    for name, value in {"output_flag": False, "threads": threads, **settings}.items():
        _require(model.setOptionValue(name, value), f"the option {name} = {value}")
    status = model.passModel(_as_highs_lp(program))
    return None if status == highspy.HighsStatus.kError else model


def _lp_solution(model: Any, pool: ColumnPool, limits: DualLimits) -> LpSolution:
    """The solution of an elastic program."""
    slacks = slack_columns(limits)
    solution = model.getSolution()
    of_slacks, values = np.split(np.maximum(solution.col_value, 0), [len(slacks.costs)])
    lacking = np.bincount(slacks.rows, slacks.weights * of_slacks, pool.row_count).astype(np.float64)
    return LpSolution(values, lacking, pool.signed(np.array(solution.row_dual)), model.getObjectiveValue())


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


def _add_row(model: Any, row: ExtraRow) -> None:
    size = len(row.columns)
    _require(model.addRow(row.least, row.most, size, row.columns.astype(np.int32), np.ones(size)), "a row")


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
        def interrupt_if_due(event: Any) -> None:
            if task_stop.due:
                event.interrupt()

        callbacks = [model.cbIpmInterrupt, model.cbMipInterrupt]
        if model.getNumNz() > ENTRIES_OF_A_QUICK_LP:
            callbacks.append(model.cbSimplexInterrupt)
        for callback in callbacks:
            callback.subscribe(interrupt_if_due)
        statuses.append(model.run())
        model.clearCallbacks()

    run_tasks([solve], 1, stop)
    return bool(statuses) and statuses[0] != highspy.HighsStatus.kError
