"""Every number that steers a job's heuristics. `benchmarks/ablation.py` measures what the heuristics gain.

Tuning decides how soon a bound is reached and which plan is found, but never whether a bound is valid. So it is no
option, and a certificate does not record it.
"""

from dataclasses import dataclass, field

from dscert.master.generation.parameters import GenerationParams, TighteningParams
from dscert.master.improving.parameters import ImprovingParams
from dscert.master.parameters import Count, Parameters, Share
from dscert.master.planning.parameters import PlanningParams
from dscert.master.spare.parameters import SpareParams
from dscert.master.tree.parameters import TreeParams
from dscert.pricing.parameters import PricingParams


@dataclass(frozen=True, kw_only=True)
class TimeShares(Parameters):
    """How the steps of a job divide a time limit. Each takes its share of the time that is left when it begins."""

    tightening: Share = 0.8
    """For column generation. The rest is for the solution and the final proof."""
    tightening_before_planning: Share = 0.45
    """For column generation, if the search for a plan follows."""
    planning: Share = 0.85
    """For the search for a plan."""
    planning_before_optimal: Share = 0.5
    """For the search for a plan under `--prove optimal`, where the tree needs more time."""
    first_neighbourhoods: Share = 0.05
    """Of that, for the neighbourhoods that follow the dive. The search in spare time goes on with them."""
    branching: Share = 0.3
    """For the tree under `--prove auto`."""
    branching_before_spare: Share = 0.1
    """For that tree if the search in spare time follows, which goes on with it."""
    branching_to_optimal: Share = 0.8
    """For the tree under `--prove optimal`."""
    spare: Share = 0.96
    """For the search in spare time, which comes after the final proof. With 0 a job ends as it would with no limit."""
    fractional_solution: Share = 0.5
    """For the LPs that give the solution of `solve`, if it has no plan."""


@dataclass(frozen=True, kw_only=True)
class Tuning(Parameters):
    generation: GenerationParams = field(default_factory=GenerationParams)
    tightening: TighteningParams = field(default_factory=TighteningParams)
    planning: PlanningParams = field(default_factory=PlanningParams)
    improving: ImprovingParams = field(default_factory=ImprovingParams)
    spare: SpareParams = field(default_factory=SpareParams)
    tree: TreeParams = field(default_factory=TreeParams)
    pricing: PricingParams = field(default_factory=PricingParams)
    time_shares: TimeShares = field(default_factory=TimeShares)
    most_listed_duties: Count = 20_000
    """The duties of an instance are listed only if it has fewer candidates than this.

    The list is the last resort of the search for a plan.
    """
    seed: Count = 0
    """It seeds every random choice, so that a run can be repeated."""
