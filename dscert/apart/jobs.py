"""The jobs of `api`, for an instance that may fall into depots. Each is given the job for an undivided one."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from dscert.apart.changes import spent
from dscert.apart.division import divided, solution_at
from dscert.apart.joining import joined
from dscert.apart.turns import Job, Turns
from dscert.certificate.claims import Certificate, with_exchanges
from dscert.errors import IllegalSolutionError, InternalFaultError
from dscert.legality import CheckReport, check
from dscert.model import Instance, Solution
from dscert.model.solution import without_stated_costs
from dscert.options import Options
from dscert.runtime.stop import Progress, Stop

WRITING_OVER_DIVIDING = 20  # joining, hashing and writing take so many times as long, which the depots then leave
MOST_FOR_WRITING = 1 / 4  # of a time limit

JobOnSolution = Callable[[Solution, Instance, Options, Stop, Progress | None], Certificate]


class ByDepot:
    def __init__(
        self, instance: Instance, given: Solution | None, options: Options, stop: Stop | None, progress: Progress | None
    ) -> None:
        self._began = time.perf_counter()
        self._instance, self._options, self._progress = instance, options, progress
        self._stop = Stop(options.time_limit, stop)
        self._shares, self._notes = divided(instance, given)
        self._is_whole = len(self._shares) == 1
        if not self._is_whole and (left := self._stop.seconds_left):
            writing = min(WRITING_OVER_DIVIDING * (time.perf_counter() - self._began), MOST_FOR_WRITING * left)
            self._stop = Stop(left - writing, self._stop)

    def certify(self, job: JobOnSolution, solution: Solution, may_end_early: bool) -> Certificate:
        if self._is_whole:
            return self._noted(job(solution, self._instance, self._options, self._stop, self._progress))
        report = self._report_of_given(solution)
        results = self._results(_on_share(job, solution), may_end_early)
        return self._joined(solution, report, results)

    def solve(self, job: Job) -> Certificate:
        if self._is_whole:
            return self._noted(job(self._instance, self._options, self._stop, self._progress))
        results = self._results(job, may_end_early=self._options.prove == "optimal")
        columns = (column for c in results for column in c.solution.columns)
        solution = Solution(tuple(replace(column, id=f"D{number}") for number, column in enumerate(columns, 1)))
        return self._of_own_solution(solution, results)

    def improve(self, job: JobOnSolution, plan: Solution, most_changed: int | None) -> Certificate:
        """Each depot may use all of `most_changed` in its search, as nobody knows beforehand where it saves most."""
        if self._is_whole:
            return self._noted(job(plan, self._instance, self._options, self._stop, self._progress))
        self._report_of_given(plan)
        may_end_early = self._options.prove == "optimal" and most_changed is None
        results, improvement = spent(plan, self._results(_on_share(job, plan), may_end_early), most_changed)
        certificate = self._of_own_solution(with_exchanges(plan, improvement.exchanges), results)
        return replace(certificate, improvement=improvement)

    def _results(self, job: Job, may_end_early: bool) -> list[Certificate]:
        """A job `may_end_early` if a limit on the gap can save it much time."""
        turns = Turns(job, self._options, self._stop, self._progress)
        return turns.until_decided(self._shares) if may_end_early else turns.in_full(self._shares)

    def _report_of_given(self, solution: Solution) -> CheckReport:
        """A fault at the last depot must not wait for the runs of the others."""
        if not (report := check(self._instance, solution)).legal:
            raise IllegalSolutionError("\n".join(report.findings()))
        return report

    def _of_own_solution(self, solution: Solution, results: Sequence[Certificate]) -> Certificate:
        """It takes the duals with it."""
        found = {row: dual for c in results for row, dual in c.duals.items()}
        solution = replace(solution, duals={row: found.get(row, Fraction(0)) for row in self._instance.rows})
        if not (report := check(self._instance, without_stated_costs(solution))).legal:
            raise InternalFaultError(f"the depots' solutions are not legal together: {next(report.findings())}")
        return self._joined(solution, report, results)

    def _joined(self, solution: Solution, report: CheckReport, results: Sequence[Certificate]) -> Certificate:
        certificate = joined(self._instance, solution, report, self._options, results)
        if certificate.rmlp_value != report.value:
            raise InternalFaultError("the depots' costs do not add up to that of the solution")
        return self._noted(replace(certificate, seconds=time.perf_counter() - self._began))

    def _noted(self, certificate: Certificate) -> Certificate:
        return replace(certificate, notes=(*certificate.notes, *self._notes)) if self._notes else certificate


def _on_share(job: JobOnSolution, solution: Solution) -> Job:
    """The check of the whole has warned of wrongly stated costs already."""
    plain = replace(without_stated_costs(solution), duals=solution.duals)
    return lambda share, *settings: job(solution_at(share, plain), share, *settings)
