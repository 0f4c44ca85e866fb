"""Has an instance's gap grown? It has only where that is proven."""

from fractions import Fraction
from typing import NamedTuple

from dscert.audit.entry import Entry
from dscert.audit.recertifying import has_gone_to_the_end
from dscert.certificate.claims import Certificate
from dscert.comparison.outline import gap_between
from dscert.model.text import decimal_text
from dscert.report.text import money, percent

_FINE_PLACES = 4


class Growth(NamedTuple):
    """`is_proven` is None where a limit left it open."""

    is_proven: bool | None
    sentence: str


def _told_apart(then: Fraction | None, now: Fraction | None) -> tuple[str, str]:
    if then is None or now is None or percent(then) != percent(now):
        return percent(then), percent(now)
    return f"{decimal_text(100 * then, _FINE_PLACES, 'up')}%", f"{decimal_text(100 * now, _FINE_PLACES, 'up')}%"


class Yardstick:
    """One instance's earlier figures, and by how much its gap may exceed them."""

    def __init__(self, earlier: Entry, allowed_growth: Fraction) -> None:
        assert earlier.figures and earlier.figures.gap is not None
        self._earlier = earlier.figures
        self._outline = earlier.outline
        self._allowed = allowed_growth
        self._limit = earlier.figures.gap + allowed_growth

    def gap_to_beat(self, problem: str, cost: Fraction, is_plan: bool) -> Fraction | None:
        """None if growth is proven with no bound at all."""
        return None if self._is_dearer_for_the_same_work(problem, cost, is_plan) else self._limit

    def growth(self, certificate: Certificate, problem: str) -> Growth | None:
        """None if there is nothing to say. The certificate is one that need not go on."""
        cost, gap = certificate.rmlp_value, certificate.gap
        then, now = _told_apart(self._earlier.gap, gap)
        if self._is_dearer_for_the_same_work(problem, cost, certificate.solution.is_plan):
            dearer = money(cost - self._earlier.rmlp_value)
            opening = f"The gap grew from {then} to {now}" if gap and gap > self._limit else "The gap grew"
            return Growth(True, f"{opening}: the plan costs {dearer} more for the same work under the same rules.")
        if gap is not None and gap <= self._limit:
            return None
        if self._is_of(problem) and cost <= self._earlier.rmlp_value * (1 + self._allowed):
            return Growth(False, f"The gap is {now} and was {then}, but the plan is no dearer for the same work.")
        if self._may_be_the_same_plan(certificate):
            doubt = "The cost is the same, and the baseline is too old to show what else is. --accept renews it."
            return Growth(False, f"The gap is {now} and was {then}. {doubt}")
        if certificate.gap_at_least > self._limit_without_luck(certificate):
            least = f"{decimal_text(100 * certificate.gap_at_least, 2, 'down')}%"
            if certificate.stopped_by:
                return Growth(True, f"The gap grew from {then} to at least {least}.")
            return Growth(True, f"The gap grew from {then} to {now}.")
        if certificate.stopped_by or not has_gone_to_the_end(certificate):
            return Growth(None, f"The run stopped before it could tell whether the gap has grown from {then}.")
        doubt = "Only branching makes the difference, so no growth is proven; --prove optimal decides it."
        return Growth(False, f"The gap is {now} and was {then}. {doubt}")

    def _is_of(self, problem: str) -> bool:
        return self._outline is not None and self._outline.problem == problem

    def _is_dearer_for_the_same_work(self, problem: str, cost: Fraction, is_plan: bool) -> bool:
        """The best plan is the same for both, and costs at most the earlier plan. So the gap grew by at least this."""
        are_plans = is_plan and self._outline is not None and self._outline.is_plan
        return are_plans and self._is_of(problem) and cost > self._earlier.rmlp_value * (1 + self._allowed)

    def _may_be_the_same_plan(self, certificate: Certificate) -> bool:
        """An older summary does not say what its bound owed to branching, which seldom gains over one duty's cost."""
        dearest = max((dear.cost for dear in certificate.savings.dearest), default=0)
        is_bound_near = self._earlier.lower_bound - certificate.lower_bound <= dearest
        return self._outline is None and certificate.rmlp_value == self._earlier.rmlp_value and is_bound_near

    def _limit_without_luck(self, certificate: Certificate) -> Fraction:
        """How far a little branching gets depends even on the tasks' ids, so it must not raise an alarm."""
        if self._outline is None or certificate.options.prove == "optimal":
            return self._limit
        unbranched = gap_between(self._outline.cost, self._outline.bound_before_branching)
        return self._limit if unbranched is None else max(self._limit, unbranched + self._allowed)
