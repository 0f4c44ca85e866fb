"""From the runs under two sets of rules to the range of the difference.

With the present cost from L to U and the changed one from L' to U', the difference lies from L' - U to U' - L. Each L
is a bound, which counts the assumed links. Each U is a plan, which does without them. So the range holds whatever the
assumed times really are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from dscert.certificate.claims import Certificate
from dscert.whatif.answers import Case, Change, Direction, Enclosure
from dscert.whatif.breaches import Breaches
from dscert.whatif.changed_instances import ChangedInstance
from dscert.whatif.runs import NOT_RUN, DepotRun, RunTotals, totals_of

_NOISE = Fraction(1, 50_000)  # of the LP's value; a quick run knows it no better


class AskedChange(NamedTuple):
    changed: ChangedInstance
    changes: tuple[Change, ...]
    direction: Direction | None = None


@dataclass(frozen=True, kw_only=True)
class CaseRuns:
    """What the runs under the changed rules came to. A depot that the change leaves alone counts on neither side."""

    question: AskedChange
    breaches: Breaches
    totals: RunTotals = NOT_RUN
    replaced: Sequence[DepotRun] = ()  # the present runs that these take the place of
    untouched: Sequence[DepotRun] = ()
    no_plan: str | None = None
    certificate: Certificate | None = None
    is_stricter: bool = False
    is_looser: bool = False


def case_of(trial: CaseRuns) -> Case:
    """Call it when all trials have run, as each may find a better plan for the present rules."""
    question, after = trial.question, trial.totals
    before, alike = totals_of(trial.replaced), totals_of(trial.untouched)
    least = most = estimate = None
    if after is not NOT_RUN and alike.cost is not None:
        least, most = _less(after.bound, before.cost), _less(after.cost, before.bound)
        of_fixed = after.fixed_cost - before.fixed_cost
        if trial.is_stricter and before.cost is not None:
            least = of_fixed if least is None else max(least, of_fixed)
        if trial.is_looser and before.cost is not None:
            most = of_fixed if most is None else min(most, of_fixed)
        estimate = _estimate(before, after, least, most)
    duties = None if after.duties is None or alike.duties is None else after.duties + alike.duties
    changed = Enclosure(
        _plus(after.bound, alike.bound), _plus(after.cost, alike.cost), duties, after.stopped_by, trial.certificate
    )
    return Case(
        changes=question.changes,
        least=least,
        most=most,
        estimate=estimate,
        changed=changed,
        no_plan=trial.no_plan,
        direction=question.direction,
        breaches=trial.breaches.duties,
        broken_constraints=trial.breaches.constraints,
        rounds=after.rounds,
        notes=question.changed.notes,
    )


def _estimate(before: RunTotals, after: RunTotals, least: Fraction | None, most: Fraction | None) -> Fraction | None:
    if before.lp_value is None or after.lp_value is None:
        return None
    move = after.lp_value - before.lp_value
    if abs(move) <= _NOISE * before.lp_value:
        move = Fraction(0)
    if least is not None:
        move = max(move, least)
    return move if most is None else min(move, most)


def _less(one: Fraction | None, other: Fraction | None) -> Fraction | None:
    return None if one is None or other is None else one - other


def _plus(one: Fraction | None, other: Fraction | None) -> Fraction | None:
    return None if one is None or other is None else one + other
