"""What `complete` says beyond the deltas: that column generation, and any promised branching, came to an end."""

from collections.abc import Iterator
from fractions import Fraction

from dscert.certificate.claims import Certificate
from dscert.verification.ceilings import left_to_plan

RELATIVE_ERROR, ABSOLUTE_ERROR = Fraction(1, 10**4), Fraction(1, 100)
"""Far more than a solver's duals lose to its tolerances."""


def false_status(c: Certificate, status: str) -> Iterator[str]:
    if (status == "complete") != (c.stopped_by is None):
        yield "status and stopped_by contradict each other"
    elif status == "complete" and not all(result.complete for result in c.relaxations):
        yield "status is complete, but a relaxation is not"
    elif c.depots:
        if status == "complete" and any(depot.stopped_by for depot in c.depots):
            yield "status is complete, but that of a depot is not"
    elif status == "complete" and c.tightened and not _has_come_to_an_end(c):
        yield "status is complete, but gap_at_least shows that the run ended while the bound could still rise"


def _has_come_to_an_end(c: Certificate) -> bool:
    """A run ends when the gap is the least that it could reach, or when `max_gap` is decided."""
    if c.options.relaxation != "exact" or (c.options.prove == "optimal" and not c.solution.is_plan):
        return True  # gap_at_least is then of another problem than the bound
    is_lp_free = c.dual_value < ABSOLUTE_ERROR and bool(c.rounds or not left_to_plan(c).rows)
    if is_lp_free and c.gap_at_least == 0:
        return True  # no ratio can be taken of an optimum of 0
    generous_bound = c.lower_bound * (1 + RELATIVE_ERROR) + ABSOLUTE_ERROR
    if (limit := c.options.max_gap) is not None and c.gap_at_least > limit:
        return True
    return c.rmlp_value <= generous_bound * (1 + (c.gap_at_least if limit is None else limit))
