"""The terms on which a new plan is sought. They are stricter than the rules, which are all that the bound knows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from dscert.legality import evaluate
from dscert.legality.safeguards import Safeguard, has_fitted_costs, safeguards_of
from dscert.legality.ways import KnownWays
from dscert.legality.workload import Workload, workload_of
from dscert.master.planning.archive import plan_cost
from dscert.master.planning.budget import free_duties
from dscert.model import BaseConstraint, Duty, Instance, Solution
from dscert.model.units import HOUR

_USUAL_SIZES = {"spread": 8 * HOUR, "paid time": 2 * HOUR, "vehicles": HOUR}
"""The seconds that one duty adds to a safeguard on spread, overtime or time with vehicles. They only scale its row."""


@dataclass(frozen=True, kw_only=True)
class SafeguardRow(BaseConstraint):
    """A safeguard as a row of the master. Its weights depend on the duty, and not on its type."""

    safeguard: Safeguard
    workload: Callable[[Duty], Workload]

    def weight_of(self, duty: Duty, instance: Instance) -> int:
        return self.safeguard.measure(self.workload(duty))

    @property
    def usual_weight(self) -> int:
        return _USUAL_SIZES.get(self.safeguard.subject, 1)


class _Judgement(NamedTuple):
    cost: Fraction
    workload: Workload


class Terms:
    """A new plan uses only ways whose travel time is known. Where costs are fitted, it also keeps the safeguards.

    `instance` is what is left to plan under these terms, and `given` holds the duties that may change.
    """

    def __init__(self, whole: Instance, remaining: Instance, given: Solution) -> None:
        self._whole = whole
        self._judgements: dict[Duty, _Judgement] = {}
        self._latest: tuple[Duty, Workload] | None = None
        self.given = free_duties(given)
        self._given_by_tasks = {self._tasks(duty): duty for duty in self.given}
        self._ways = KnownWays(whole, (column.duty for column in given.columns if column.value and not column.waived))

        self.is_safeguarded = has_fitted_costs(whole.rules)
        self.workloads = [self._workload(duty) for duty in self.given] if self.is_safeguarded else []
        safeguards = safeguards_of(self.workloads) if self.is_safeguarded else []
        # A safeguard that allows nothing needs no row, as it bans single duties. Vehicles may count negatively.
        self._bans = [guard for guard in safeguards if not guard.most and guard.subject != "vehicles"]
        rows = [self._row(guard) for guard in safeguards if guard not in self._bans]

        links = {pair: link for pair, link in remaining.links.items() if self._ways.is_workable(link)}
        self.are_the_rules = not whole.from_plan and not safeguards and len(links) == len(remaining.links)
        self.instance = remaining
        if not self.are_the_rules:
            bases = {**remaining.rules.base_constraints, **{row.name: row for row in rows}}
            self.instance = Instance(remaining.elements, links, replace(remaining.rules, base_constraints=bases))

    def admits(self, duty: Duty) -> bool:
        """Whether a duty that is legal under the rules may be in a new plan."""
        if self.are_the_rules:
            return True
        # The same work under another type, or with another sign-on, is a saving on paper alone.
        if self._whole.from_plan and self._given_by_tasks.get(self._tasks(duty), duty) != duty:
            return False
        return self._ways.has_duty(duty) and not any(ban.measure(self._workload(duty)) for ban in self._bans)

    def are_kept_by(self, plan: Sequence[Duty]) -> bool:
        return all(map(self.admits, plan)) and plan_cost(self.instance, plan) is not None

    def cost(self, duty: Duty) -> Fraction:
        return self._judge(duty).cost

    def _workload(self, duty: Duty) -> Workload:
        """The latest answer is kept apart, because all rows ask about one duty in turn and hashing a duty is slow."""
        latest = self._latest
        if latest is None or latest[0] is not duty:
            latest = duty, self._judge(duty).workload
            self._latest = latest
        return latest[1]

    def _judge(self, duty: Duty) -> _Judgement:
        judgement = self._judgements.get(duty)
        if judgement is None:
            evaluation = evaluate(self._whole, duty)
            assert evaluation.cost is not None
            judgement = _Judgement(evaluation.cost, workload_of(self._whole, duty, evaluation))
            self._judgements[duty] = judgement
        return judgement

    def _tasks(self, duty: Duty) -> tuple[str, ...]:
        return tuple(name for name in duty.elements if self._whole.elements[name].kind == "task")

    def _row(self, safeguard: Safeguard) -> SafeguardRow:
        name = f"safeguard of {safeguard.name}"  # no element or base constraint has a space in its name
        return SafeguardRow(name, {}, max=Fraction(safeguard.most), safeguard=safeguard, workload=self._workload)
