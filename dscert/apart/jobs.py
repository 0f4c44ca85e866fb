"""The jobs of `api`, for an instance that may fall into depots. Each method is given the job for an undivided one."""

import time
from collections.abc import Sequence
from dataclasses import replace

from dscert.apart.changes import spend_changes
from dscert.apart.division import divided, solution_at
from dscert.apart.joining import Whole, joined
from dscert.apart.turns import Job, Turns
from dscert.bound.assembly import with_duals
from dscert.bound.context import JobInput, legal_report
from dscert.certificate.claims import Certificate, Improvement, with_exchanges
from dscert.errors import InternalFaultError
from dscert.legality import CheckReport, check
from dscert.model import Solution
from dscert.model.solution import without_stated_costs
from dscert.runtime.stop import Stop

WRITING_OVER_DIVIDING = 20  # joining, hashing and writing take this many times as long as dividing
MOST_FOR_WRITING = 1 / 4  # of a time limit


class ByDepot:
    def __init__(self, job_input: JobInput) -> None:
        self._began = time.perf_counter()
        self._assignment = job_input
        self._instance = job_input.instance
        self._stop = Stop(job_input.options.time_limit, job_input.stop)
        self._shares, self._notes = divided(job_input.instance, job_input.given)
        self._is_whole = len(self._shares) == 1
        if not self._is_whole and (seconds_left := self._stop.seconds_left):
            writing = min(WRITING_OVER_DIVIDING * (time.perf_counter() - self._began), MOST_FOR_WRITING * seconds_left)
            self._stop = Stop(seconds_left - writing, self._stop)

    def certify(self, job: Job, may_end_early: bool) -> Certificate:
        """A job `may_end_early` if a limit on the gap can save it much time."""
        if self._is_whole:
            return self._run_whole(job)
        solution, report = self._checked_given()
        return self._joined(solution, report, self._run_apart(job, may_end_early))

    def solve(self, job: Job) -> Certificate:
        if self._is_whole:
            return self._run_whole(job)
        results = self._run_apart(job, may_end_early=self._assignment.options.prove == "optimal")
        columns = (column for result in results for column in result.solution.columns)
        solution = Solution(tuple(replace(column, id=f"D{number}") for number, column in enumerate(columns, 1)))
        return self._joined(*self._checked_new(solution, results), results)

    def improve(self, job: Job, most_changed: int | None) -> Certificate:
        """Each depot may use all of `most_changed` in its search, as nobody knows beforehand where it saves most."""
        if self._is_whole:
            return self._run_whole(job)
        plan, _ = self._checked_given()
        may_end_early = self._assignment.options.prove == "optimal" and most_changed is None
        results, improvement = spend_changes(plan, self._run_apart(job, may_end_early), most_changed)
        solution, report = self._checked_new(with_exchanges(plan, improvement.exchanges), results)
        return self._joined(solution, report, results, improvement)

    def _run_whole(self, job: Job) -> Certificate:
        """The notes say why depots stay together, if there are several."""
        certificate = job(self._assignment._replace(stop=self._stop))
        return replace(certificate, notes=(*certificate.notes, *self._notes)) if self._notes else certificate

    def _run_apart(self, job: Job, may_end_early: bool) -> list[Certificate]:
        given = self._assignment.given
        if given is not None:  # The check of the whole has warned of wrongly stated costs already.
            given = Solution(without_stated_costs(given).columns, given.duals)

        def job_at_share(job_input: JobInput) -> Certificate:
            at_share = None if given is None else solution_at(job_input.instance, given)
            return job(job_input._replace(given=at_share, pricing=self._assignment.pricing))

        turns = Turns(job_at_share, self._assignment.options, self._stop, self._assignment.progress)
        return turns.until_decided(self._shares) if may_end_early else turns.in_full(self._shares)

    def _checked_given(self) -> tuple[Solution, CheckReport]:
        """It is checked first, so that a fault at the last depot does not wait for the runs of the others."""
        given = self._assignment.given
        assert given is not None
        return given, legal_report(self._instance, given)

    def _checked_new(self, solution: Solution, results: Sequence[Certificate]) -> tuple[Solution, CheckReport]:
        """A solution that the depots have found, with their duals."""
        duals = {row: dual for result in results for row, dual in result.duals.items()}
        report = check(self._instance, without_stated_costs(solution))
        if not report.legal:
            raise InternalFaultError(f"the depots' solutions are not legal together: {next(report.findings())}")
        return with_duals(self._instance, solution, duals), report

    def _joined(
        self,
        solution: Solution,
        report: CheckReport,
        results: Sequence[Certificate],
        improvement: Improvement | None = None,
    ) -> Certificate:
        whole = Whole(self._instance, self._assignment.options, solution, report, improvement, self._notes, self._began)
        return joined(whole, results)
