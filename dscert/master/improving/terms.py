"""The terms on which a new plan is sought. They are stricter than the rules, which are all that the bound knows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from dscert.legality import evaluate
from dscert.legality.safeguards import Safeguard, has_fitted_costs, safeguards_of
from dscert.legality.ways import KnownWays
from dscert.legality.workload import Workload, workload_of
from dscert.master.planning.archive import plan_cost
from dscert.model import BaseConstraint, Duty, Instance, Solution
from dscert.model.units import HOUR

_USUAL_SIZES = {"spread": 8 * HOUR, "paid time": 2 * HOUR, "vehicles": HOUR}


@dataclass(frozen=True, kw_only=True)
class SafeguardRow(BaseConstraint):
    """A safeguard as a row of the master. Its weights depend on the duty, and not on its type."""

    safeguard: Safeguard
    workload: Callable[[Duty], Workload]

    def weight_of(self, duty: Duty) -> int:
        return self.safeguard.measure(self.workload(duty))

    @property
    def usual_weight(self) -> int:
        return _USUAL_SIZES.get(self.safeguard.subject, 1)


class Terms:
    """`instance` is what is left to plan, with only the links that are known, and a row for each safeguard."""

    def __init__(self, whole: Instance, rest: Instance, given: Solution) -> None:
        self._whole, self._judged = whole, dict[Duty, tuple[Fraction, Workload]]()
        self.given = [column.duty for column in given.columns if column.value and not column.fixed]
        self.ways = KnownWays(whole, (column.duty for column in given.columns if column.value and not column.waived))
        self._given_by_tasks = {self._tasks(duty): duty for duty in self.given}
        self._latest: tuple[Duty, Workload] | None = None
        self.is_safeguarded = has_fitted_costs(whole.rules)
        self.workloads = [self.workload(duty) for duty in self.given] if self.is_safeguarded else []
        safeguards = safeguards_of(self.workloads) if self.is_safeguarded else []
        self._bans = [guard for guard in safeguards if not guard.most and guard.subject != "vehicles"]
        rows = self._rows(rest, [guard for guard in safeguards if guard not in self._bans])
        links = {pair: link for pair, link in rest.links.items() if self.ways.has_link(link)}
        self.are_the_rules = not whole.from_plan and not safeguards and len(links) == len(rest.links)
        bases = {**rest.rules.base_constraints, **{row.name: row for row in rows}}
        self.instance = (
            rest if self.are_the_rules else Instance(rest.elements, links, replace(rest.rules, base_constraints=bases))
        )

    def admits(self, duty: Duty) -> bool:
        """Of a duty that is legal under the rules."""
        if self.are_the_rules:
            return True
        # The same work under another type, or with another sign-on, is a saving on paper alone.
        if self._whole.from_plan and self._given_by_tasks.get(self._tasks(duty), duty) != duty:
            return False
        return self.ways.has_duty(duty) and not any(ban.measure(self.workload(duty)) for ban in self._bans)

    def are_kept_by(self, plan: Sequence[Duty]) -> bool:
        return all(map(self.admits, plan)) and plan_cost(self.instance, plan) is not None

    def cost(self, duty: Duty) -> Fraction:
        return self._judge(duty)[0]

    def workload(self, duty: Duty) -> Workload:
        """Each row asks in turn, and looking up a duty takes longer than all that they do with the answer."""
        latest = self._latest
        if latest is None or latest[0] is not duty:
            latest = self._latest = duty, self._judge(duty)[1]
        return latest[1]

    def _judge(self, duty: Duty) -> tuple[Fraction, Workload]:
        if (judged := self._judged.get(duty)) is None:
            evaluation = evaluate(self._whole, duty)
            assert evaluation.cost is not None
            judged = self._judged[duty] = evaluation.cost, workload_of(self._whole, duty, evaluation)
        return judged

    def _tasks(self, duty: Duty) -> tuple[str, ...]:
        return tuple(name for name in duty.elements if self._whole.elements[name].kind == "task")

    def _rows(self, rest: Instance, safeguards: Sequence[Safeguard]) -> list[SafeguardRow]:
        """A name with a space is no element's and no base constraint's."""
        row = partial(SafeguardRow, weights={}, workload=self.workload)
        return [row(f"safeguard of {guard.name}", max=Fraction(guard.most), safeguard=guard) for guard in safeguards]
