"""What `complete` says beyond the deltas: that column generation, and any promised branching, came to an end."""

from collections.abc import Iterator
from fractions import Fraction

from dscert.certificate.claims import Certificate
from dscert.verification.claims import left_to_plan

RELATIVE_ERROR, ABSOLUTE_ERROR = Fraction(1, 10**4), Fraction(1, 100)
"""Far more than a solver's duals lose to its tolerances."""


def false_status(certificate: Certificate, status: str) -> Iterator[str]:
    if (status == "complete") != (certificate.stopped_by is None):
        yield "status and stopped_by contradict each other"
    elif status == "complete" and not all(result.complete for result in certificate.relaxations):
        yield "status is complete, but a relaxation is not"
    elif certificate.depots:
        if status == "complete" and any(depot.stopped_by for depot in certificate.depots):
            yield "status is complete, but that of a depot is not"
    elif status == "complete" and certificate.tightened and not _has_come_to_an_end(certificate):
        yield "status is complete, but gap_at_least shows that the run ended while the bound could still rise"


def _has_come_to_an_end(certificate: Certificate) -> bool:
    """A run ends when the gap is the least that it could reach, or when `max_gap` is decided."""
    if not certificate.options.keeps_all_rules or (
        certificate.options.prove == "optimal" and not certificate.solution.is_plan
    ):
        return True  # gap_at_least is then of another problem than the bound
    is_lp_free = certificate.dual_value < ABSOLUTE_ERROR and bool(
        certificate.rounds or not left_to_plan(certificate).rows
    )
    if is_lp_free and certificate.gap_at_least == 0:
        return True  # no ratio can be taken of an optimum of 0
    generous_bound = certificate.lower_bound * (1 + RELATIVE_ERROR) + ABSOLUTE_ERROR
    if (limit := certificate.options.max_gap) is not None and certificate.gap_at_least > limit:
        return True
    return certificate.rmlp_value <= generous_bound * (1 + (certificate.gap_at_least if limit is None else limit))
