"""What a run found. Every figure is exact, and None where it is infinite or unknown."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from dscert.legality.check import CheckReport, Waiver, check
from dscert.legality.schedule import Schedule, schedule_of
from dscert.model import Column, Duals, Duty, Instance, Rules, Solution
from dscert.model.branching import Decision
from dscert.model.solution import without_stated_costs
from dscert.options import EngineName, Options
from dscert.runtime.effort import Effort

FITTED_NOTE = (
    "The rules are fitted to a plan, so being legal says nothing of any law or agreement. The bound means that "
    "no plan that keeps the limits which this plan keeps can cost less."
)
_LAYOVER_NOTE = (
    "At a relief, the bound has the outgoing driver stay until the vehicle leaves. "
    "A plan in which the incoming driver waits instead may cost less."
)


def left_out_note(rules: Rules) -> str | None:
    """What a reader of any verdict under these rules should know."""
    return f"The rules leave out, and so nothing has checked: {'; '.join(rules.left_out)}." if rules.left_out else None


def limits_of_the_model(instance: Instance) -> Iterator[str]:
    """What a reader of any bound on this instance should know."""
    if instance.rules.fitted:
        yield FITTED_NOTE
    if note := left_out_note(instance.rules):
        yield note
    if any(element.is_layover for element in instance.elements.values()):
        yield _LAYOVER_NOTE


@dataclass(frozen=True)
class PricedDuty:
    duty: Duty
    cost: Fraction
    gain: Fraction

    @property
    def reduced_cost(self) -> Fraction:
        return self.cost - self.gain

    @property
    def rank(self) -> Fraction | float:
        """Its gain over its cost."""
        if self.cost:
            return self.gain / self.cost
        return math.inf if self.gain > 0 else 0


@dataclass(frozen=True)
class RelaxationResult:
    """`delta` is a proven upper limit. If `complete`, no search could lower it, and `witness` sets it unless it is 0.

    Where costs or duals are too fine for 64-bit integers, it may lie a hair above the witness's. More than a hair is
    not complete.
    """

    duty_type: str
    break_rules: tuple[str, ...]  # empty for a type with no break rules, and below the level `breaks`
    parts: int | None  # None below the level `breaks`
    delta: Fraction | None
    complete: bool
    witness: PricedDuty | None  # at its cost in this relaxation; below `exact` it need not be legal
    effort: Effort
    proved_by: tuple[EngineName, ...] = ()  # each engine that proved this delta over the whole graph by itself

    @property
    def name(self) -> str:
        if self.break_rules:
            return f"{self.duty_type} ({', '.join(self.break_rules)})"
        return self.duty_type if self.parts in (None, 1) else f"{self.duty_type} ({self.parts} parts)"


@dataclass(frozen=True)
class Round:
    """One round of column generation. `delta` and `bound` are proven for that round's duals."""

    value: Fraction
    delta: Fraction | None
    bound: Fraction
    duties: int
    seconds: float


@dataclass(frozen=True)
class DearDuty:
    """A duty of the solution, and its value times its reduced cost under the duals scaled by 1 / (1 + delta)."""

    column: Column
    cost: Fraction
    excess: Fraction


@dataclass(frozen=True)
class Savings:
    """Where the money is. The excesses and the slack costs add up to `rmlp_value - rcsp_lower_bound`.

    They add up to more if the dual value is negative.
    """

    dearest: tuple[DearDuty, ...] = ()  # every duty in use that is not fixed, largest excess first
    slack: Mapping[str, Fraction] = field(default_factory=dict)  # row: the cost of its slack, where that is not 0
    suggestions: tuple[PricedDuty, ...] = ()  # legal duties that the solution lacks, best first
    base_prices: Mapping[str, Fraction] = field(default_factory=dict)  # binding base constraint: saving per unit eased


@dataclass(frozen=True)
class Leaf:
    """No plan that gives the answers of `path` costs less than `bound`. If that is None, there is no such plan.

    `duals` are of the branch's instance. They prove the bound by `delta` or by `least_reduced_cost`, as at the root.
    With no bound, their value is positive and no duty's gain is.
    """

    path: tuple[Decision, ...]
    duals: Duals
    bound: Fraction | None
    delta: Fraction | None = None
    least_reduced_cost: Fraction | None = None
    proved_by: Literal["labels", "enumeration"] = "labels"


@dataclass(frozen=True)
class Exchange:
    """Put into the given plan by itself, it leaves a legal plan that is cheaper by `saving`."""

    removed: tuple[Column, ...]
    added: tuple[Column, ...]
    saving: Fraction
    needs_others: bool = False  # alone it is legal, but breaks a safeguard


def with_exchanges(plan: Solution, exchanges: Sequence[Exchange]) -> Solution:
    """A duty that takes another's id takes its place in the order too."""
    gone = {column.id for exchange in exchanges for column in exchange.removed}
    added = {column.id: column for exchange in exchanges for column in exchange.added}
    columns = [added.pop(column.id, None) if column.id in gone else column for column in plan.columns]
    return Solution((*filter(None, columns), *added.values()))


def as_one(exchanges: Sequence[Exchange]) -> Exchange:
    return Exchange(
        tuple(column for exchange in exchanges for column in exchange.removed),
        tuple(column for exchange in exchanges for column in exchange.added),
        sum((exchange.saving for exchange in exchanges), Fraction(0)),
    )


@dataclass(frozen=True)
class Step:
    """The best saving found that changes at most so many duties. It is a plan of its own, not a part of the whole."""

    most_changed: int
    exchange: Exchange


@dataclass(frozen=True)
class Improvement:
    """How the certificate's plan came from one that cost `given_cost`. The best exchange is the first.

    If `safeguarded`, the plan and each step keep the safeguards of an unknown contract.
    """

    given_cost: Fraction
    exchanges: tuple[Exchange, ...]
    steps: tuple[Step, ...] = ()
    safeguarded: bool = False

    def given_plan(self, solution: Solution) -> Solution:
        """From the certificate's."""
        return with_exchanges(
            solution, [Exchange(exchange.added, exchange.removed, -exchange.saving) for exchange in self.exchanges]
        )


@dataclass(frozen=True)
class AssumedWay:
    """A way whose travel time is a guess, and how often the master's solution takes it."""

    origin: str
    destination: str
    depot: str
    uses: float


class _Verdict:
    """What follows from a cost and a bound."""

    stopped_by: str | None
    rmlp_value: Fraction
    lower_bound: Fraction

    @property
    def status(self) -> str:
        return "complete" if self.stopped_by is None else "stopped"

    @property
    def gap(self) -> Fraction | None:
        if self.lower_bound:
            return self.rmlp_value / self.lower_bound - 1
        return None if self.rmlp_value else Fraction(0)


@dataclass(frozen=True)
class DepotResult(_Verdict):
    """What is proven of a depot, or of several that are tied, as an instance by itself.

    Its solution, duals and relaxations are those of the whole certificate that concern its `duty_types`.
    """

    name: str
    duty_types: tuple[str, ...]
    duties: Fraction
    given_cost: Fraction | None  # before the exchanges of `improve`
    stopped_by: str | None
    rmlp_value: Fraction
    fixed_cost: Fraction
    dual_value: Fraction
    delta: Fraction | None
    rcsp_lower_bound: Fraction
    duty_cap: Fraction | None
    least_reduced_cost: Fraction | None
    reduced_cost_proved_by: tuple[EngineName, ...]
    lower_bound: Fraction
    gap_at_least: Fraction
    cost_grid: Fraction | None
    leaves: tuple[Leaf, ...]
    rounds: tuple[Round, ...]
    seconds: float


@dataclass(frozen=True)
class Certificate(_Verdict):
    """`duals`, `dual_value` and the deltas belong to the instance without the solution's fixed duties.

    rcsp_lower_bound = fixed_cost + max(0, dual_value / (1 + delta)), or fixed_cost if delta is None.
    lower_bound is the larger of that and fixed_cost + dual_value + duty_cap * least_reduced_cost, if both are known.
    Where there are `leaves`, their least bound counts too. With a `cost_grid`, all but fixed_cost is rounded up to it.
    Where there are `depots`, all that holds for each of them instead, and lower_bound is the sum of theirs.
    """

    instance: Instance
    solution: Solution  # the one given, or for `solve` the one found
    options: Options
    stopped_by: str | None  # None: complete. Else "time limit", "memory limit", "SIGINT", ...
    tightened: bool
    rmlp_value: Fraction
    fixed_cost: Fraction
    duals: Duals
    dual_value: Fraction
    delta: Fraction | None
    rcsp_lower_bound: Fraction
    duty_cap: Fraction | None  # by a base constraint, no plan has more duties than this beside the fixed ones
    least_reduced_cost: Fraction | None  # <= 0, and no legal duty has a lower cost - gain
    lower_bound: Fraction
    gap_at_least: Fraction  # what the gap would be at best, had the run gone to its end
    witness: PricedDuty | None  # that of the relaxation with the largest delta
    relaxations: tuple[RelaxationResult, ...]
    rounds: tuple[Round, ...]
    savings: Savings
    notes: tuple[str, ...]  # plain sentences for the reader
    seconds: float
    waivers: tuple[Waiver, ...] = ()  # their duties are among the fixed ones
    reduced_cost_proved_by: tuple[EngineName, ...] = ()
    cost_grid: Fraction | None = None
    leaves: tuple[Leaf, ...] = ()  # between them they hold every plan
    improvement: Improvement | None = None
    link_warnings: tuple[str, ...] = ()  # those of the instance's files when it was made
    known_report: CheckReport | None = field(default=None, compare=False, repr=False)  # saves checking again
    assumed_ways: tuple[AssumedWay, ...] = ()
    depots: tuple[DepotResult, ...] = ()  # none if it was solved whole

    @cached_property
    def report(self) -> CheckReport:
        """The check of its solution."""
        if self.known_report and tuple(duty.column for duty in self.known_report.duties) == self.solution.columns:
            return self.known_report
        return check(self.instance, without_stated_costs(self.solution))

    @cached_property
    def schedule(self) -> Schedule:
        return schedule_of(self.instance, self.report)

    @property
    def has_branched(self) -> bool:
        """Whether it rests on a tree, at any depot."""
        return bool(self.leaves) or any(depot.leaves for depot in self.depots)

    @property
    def within_max_gap(self) -> bool | None:
        """True too if no `max_gap` was given; None if stopping early left it undecided."""
        limit = self.options.max_gap
        if limit is None or (self.gap is not None and self.gap <= limit):
            return True
        return False if self.stopped_by is None or self.gap_at_least > limit else None


def depot_claims(holder: Certificate | DepotResult) -> dict[str, Any]:
    """The fields that a depot's result and a certificate of that depot alone have in common."""
    names = {field.name for field in fields(DepotResult)} & {field.name for field in fields(Certificate)}
    return {name: getattr(holder, name) for name in names}
