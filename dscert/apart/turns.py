"""Run a job on each depot in turn, under one time limit and one limit on the gap."""

import gc
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from dscert.apart.joining import total_gap_at_least
from dscert.bound.context import JobInput
from dscert.certificate.claims import Certificate
from dscert.errors import NoLegalPlanError, NoSolutionFoundError
from dscert.model import Instance
from dscert.model.depots import depot_name
from dscert.options import Options
from dscert.runtime.stop import Progress, Stop

Job = Callable[[JobInput], Certificate]


class Turns:
    def __init__(self, job: Job, options: Options, stop: Stop, progress: Progress | None) -> None:
        self._job = job
        self._stop = stop
        self._progress = progress
        self._options = replace(options, time_limit=None)

    def in_full(self, shares: Sequence[Instance]) -> list[Certificate]:
        return self._run_each(shares, None)

    def until_decided(self, shares: Sequence[Instance]) -> list[Certificate]:
        """Each may end as soon as its own gap is decided, which mostly decides the total too.

        Where it does not, one depot may yet make up for another. They then run to their ends, the widest gap first.
        """
        limit = self._options.max_gap
        results = self._run_each(shares, limit)
        if limit is None:
            return results
        unfinished = [number for number, result in enumerate(results) if _could_prove_more(result)]
        unfinished.sort(key=lambda number: -_open_amount(results[number]))
        while unfinished and not self._is_decided(results, limit):
            waiting = [shares[number] for number in unfinished]
            number = unfinished.pop(0)
            first = results[number]
            if self._stop.due:
                results[number] = replace(first, stopped_by=self._stop.reason)
            else:
                results[number] = self._run_again(first, waiting)
        return results

    def _run_each(self, shares: Sequence[Instance], max_gap: Fraction | None) -> list[Certificate]:
        """The small ones go first, so that the time which they leave goes to those that need it."""
        order = sorted(range(len(shares)), key=lambda number: size_of(shares[number]))
        results = {}
        for turn, number in enumerate(order):
            results[number] = self._run_first([shares[later] for later in order[turn:]], max_gap)
        return [results[number] for number in range(len(shares))]

    def _run_again(self, first: Certificate, waiting: Sequence[Instance]) -> Certificate:
        """A second run that is cut short may have less to show than the first."""
        try:
            second = self._run_first(waiting, None)
        except NoSolutionFoundError:
            return replace(first, stopped_by=self._stop.reason or "time limit")
        has_wider_gap = _open_amount(second) > _open_amount(first)
        has_lost_plan = first.solution.is_plan and not second.solution.is_plan
        if second.stopped_by and (has_wider_gap or has_lost_plan):
            return replace(first, stopped_by=second.stopped_by)
        return second

    def _run_first(self, waiting: Sequence[Instance], max_gap: Fraction | None) -> Certificate:
        """Run the first share that is waiting. It gets its part of the time that is left, by size."""
        share = waiting[0]
        name = depot_name(share.rules)
        stop = self._stop.share(size_of(share) / sum(map(size_of, waiting)))

        def progress(phase: str, done: int, total: int | None) -> None:
            if self._progress:
                self._progress(f"{name}, with {len(waiting) - 1} to follow: {phase}", done, total)

        try:
            certificate = self._job(JobInput(share, None, replace(self._options, max_gap=max_gap), stop, progress))
        except (NoLegalPlanError, NoSolutionFoundError) as error:
            raise type(error)(f"At {name}: {error}") from None
        gc.collect()  # the engines' tables hang in cycles, and would pile up from depot to depot
        return certificate

    def _is_decided(self, results: Sequence[Certificate], limit: Fraction) -> bool:
        if sum(result.rmlp_value for result in results) <= (1 + limit) * sum(result.lower_bound for result in results):
            return True
        # Under `auto` the least gap leaves out what branching may yet prove.
        return self._options.prove != "auto" and total_gap_at_least(results) > limit


def size_of(share: Instance) -> int:
    return len(share.links) + len(share.elements) + len(share.rules.duty_types)


def _could_prove_more(result: Certificate) -> bool:
    return _open_amount(result) > 0 and not result.stopped_by


def _open_amount(result: Certificate) -> Fraction:
    """The gap in units of cost."""
    return result.rmlp_value - result.lower_bound
