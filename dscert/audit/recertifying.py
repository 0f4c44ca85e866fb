"""Certify for an audit: as little work as a small change needs, and as much as the comparison with a baseline does.

Each attempt ends in a whole proof. They differ only in how hard they look for duals.
"""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from dscert.certificate.claims import Certificate
from dscert.model import Instance, Solution
from dscert.options import Options
from dscert.runtime.stop import Stop

_SOLVER_ERROR = Fraction(1, 10**7)  # the share of a bound that rounding the duals may cost

# They tell the reader, and the next audit, how far the run went.
_CARRIED_NOTE = (
    "The duals are carried over from the last audit. Proven anew, they give as good a bound as they did then."
)
_UNBRANCHED_NOTE = "Branching was left out, since little has changed and it gained nothing in the last full run."
_WENT_ON_NOTE = "For the sake of the baseline, the run went on after --max-gap was decided."


class Job(NamedTuple):
    instance: Instance
    solution: Solution
    options: Options


class WarmStart(NamedTuple):
    """Today's solution with the last duals, and with the last duties at the value 0."""

    solution: Solution
    expected_bound: Fraction | None = None  # about what a full run would prove, where a shortcut may reach that


class Order(NamedTuple):
    """All that a worker needs, so that it reads no file. Above `gap_to_beat`, a run must go to its end."""

    job: Job
    start: WarmStart | None = None
    gap_to_beat: Fraction | None = None


def has_gone_to_the_end(certificate: Certificate) -> bool:
    """Whether the run took no shortcut. A limit on time or memory may yet have stopped it."""
    has_ignored_max_gap = certificate.options.max_gap is None or _WENT_ON_NOTE in certificate.notes
    return certificate.tightened and has_ignored_max_gap and _UNBRANCHED_NOTE not in certificate.notes


def is_as_good_as_a_full_run(certificate: Certificate) -> bool:
    follows_full_run = _CARRIED_NOTE in certificate.notes or _UNBRANCHED_NOTE in certificate.notes
    is_full = follows_full_run or has_gone_to_the_end(certificate) or certificate.gap == 0
    return is_full and certificate.stopped_by is None


def must_go_on(certificate: Certificate, gap_to_beat: Fraction | None) -> bool:
    """Whether more work may yet tell on which side of `gap_to_beat` the gap lies."""
    if gap_to_beat is None or (certificate.gap is not None and certificate.gap <= gap_to_beat):
        return False
    if certificate.stopped_by == "time limit" and certificate.tightened:
        return certificate.gap_at_least <= gap_to_beat
    return not has_gone_to_the_end(certificate)


def recertify(order: Order) -> Certificate:
    job = order.job
    attempts = _Attempts(job)
    start = order.start if attempts.would_tighten else None
    certificate = (start and attempts.after_small_change(start)) or attempts.as_asked(start)
    if must_go_on(certificate, order.gap_to_beat):
        certificate = attempts.to_the_end(certificate)
    return replace(certificate, solution=job.solution, options=job.options)


class _Attempts:
    """They share one time limit. The solvers are imported late, so that the audit's own process loads none."""

    def __init__(self, job: Job) -> None:
        self._instance, self._solution, self._options = job
        self._stop = Stop(job.options.time_limit)
        self._in_full = replace(job.options, tighten=True, max_gap=None)

    @property
    def would_tighten(self) -> bool:
        return self._solution.duals is None or self._options.tighten or self._options.prove == "optimal"

    def as_asked(self, start: WarmStart | None) -> Certificate:
        from dscert.api import certify

        if start is None:
            return certify(self._instance, self._solution, self._options, stop=self._stop)
        return certify(self._instance, start.solution, replace(self._options, tighten=True), stop=self._stop)

    def after_small_change(self, start: WarmStart) -> Certificate | None:
        """None if no shortcut will do. None of them may fail `--max-gap`, which a full run might yet meet."""
        if start.expected_bound is None or self._options.prove == "optimal":
            return None
        certificate = self._by_carried_duals(start)
        has_fallen_short = certificate.lower_bound < start.expected_bound * (1 - _SOLVER_ERROR)
        if has_fallen_short and not self._stop.due:
            if self._options.prove == "lp":
                return None
            certificate = _better(certificate, self._without_branching(start))
        elif has_fallen_short:
            return self._cut_short(certificate)
        limit = self._options.max_gap
        if limit is None or (certificate.gap is not None and certificate.gap <= limit):
            return certificate
        return self._cut_short(certificate) if self._stop.due else None

    def to_the_end(self, first: Certificate) -> Certificate:
        from dscert.api import certify

        if self._stop.due:
            return first if first.tightened and first.stopped_by else self._cut_short(first)
        solution = Solution(first.solution.columns, first.duals)
        second = certify(self._instance, solution, self._in_full, stop=self._stop)
        return _better(first, second if self._options.max_gap is None else _noted(second, _WENT_ON_NOTE))

    def _by_carried_duals(self, start: WarmStart) -> Certificate:
        from dscert.apart.jobs import ByDepot
        from dscert.bound.context import JobInput
        from dscert.bound.given_duals import certify_given_duals

        rounds_up = self._options.prove != "lp" and self._options.keeps_all_rules and self._solution.is_plan
        by_depot = ByDepot(JobInput(self._instance, start.solution, self._in_full, self._stop, None))
        certificate = by_depot.certify(partial(certify_given_duals, rounds_up=rounds_up), may_end_early=False)
        return _noted(certificate, _CARRIED_NOTE)

    def _without_branching(self, start: WarmStart) -> Certificate:
        from dscert.api import certify
        from dscert.master.tree.parameters import TreeParams
        from dscert.master.tuning import Tuning

        tuning = Tuning(tree=TreeParams(widest_gap_in_duties=0))
        certificate = certify(self._instance, start.solution, self._in_full, stop=self._stop, tuning=tuning)
        return _noted(certificate, _UNBRANCHED_NOTE)

    def _cut_short(self, certificate: Certificate) -> Certificate:
        return _as_stopped(certificate, self._stop.reason)


def _noted(certificate: Certificate, note: str) -> Certificate:
    return replace(certificate, notes=(*certificate.notes, note))


def _better(first: Certificate, second: Certificate) -> Certificate:
    """A second attempt that is cut short may have less to show than the first."""
    if second.stopped_by and second.lower_bound < first.lower_bound:
        return _as_stopped(first, second.stopped_by)
    return second


def _as_stopped(certificate: Certificate, reason: str | None) -> Certificate:
    """The attempt that should have followed might have closed any gap."""
    notes = tuple(note for note in certificate.notes if note != _CARRIED_NOTE)
    return replace(certificate, stopped_by=reason, gap_at_least=Fraction(0), notes=notes)
