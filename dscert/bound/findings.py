"""All that a job has found, as it is handed over to become a certificate."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from dscert.bound.proof import Proof
from dscert.certificate.claims import AssumedWay, Improvement, Leaf, Round
from dscert.legality import CheckReport
from dscert.model import Duty, Solution

MOST_ASSUMED_WAYS = 5


@dataclass(frozen=True)
class TighteningOutcome:
    rounds: tuple[Round, ...]
    stopped_by: str | None
    is_decided_early: bool  # it ended because better duals could not change the verdict on `--max-gap`
    feasible_value: Fraction | None  # the cost of a solution of the LP, without the fixed duties


@dataclass(frozen=True)
class TreeOutcome:
    """Its costs and bounds include the fixed duties."""

    leaves: tuple[Leaf, ...]
    cost_grid: Fraction
    best_cost: Fraction | None  # of the cheapest legal plan that it knows
    stopped_by: str | None


@dataclass(frozen=True, kw_only=True)
class Findings:
    solution: Solution
    report: CheckReport  # of that solution
    proof: Proof
    suggestions: Sequence[Duty] = ()  # duties that may be worth suggesting, besides the proof's witnesses
    tightening: TighteningOutcome | None = None
    tree: TreeOutcome | None = None
    assumed_ways: tuple[AssumedWay, ...] = ()
    is_solution_new: bool = False  # the job has found the solution, and was not given it
    is_planning_cut_short: bool = False
    improvement: Improvement | None = None

    @property
    def cost(self) -> Fraction:
        assert self.report.value is not None
        return self.report.value

    @property
    def claimed_tree(self) -> TreeOutcome | None:
        """A tree bounds only plans, so it is left out if the job has had to settle for a fractional solution."""
        if self.is_solution_new and not self.solution.is_plan:
            return None
        return self.tree
