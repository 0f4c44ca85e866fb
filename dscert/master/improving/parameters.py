"""The tuning of `improve`. It dives and searches neighbourhoods as `PlanningParams` says, but for what stands here."""

from dataclasses import dataclass
from fractions import Fraction

from dscert.master.parameters import Amount, Count, ExactAmount, Parameters, PositiveCount, Share


@dataclass(frozen=True, kw_only=True)
class ImprovingParams(Parameters):
    # Where the terms are stricter than the rules.
    rounds_under_terms: Count = 20
    """This many rounds of column generation move the bound's duals toward those of the terms."""
    terms_time_share: Share = 0.3
    """They may take this share of the time for the search."""
    rounds_per_surcharge: PositiveCount = 2
    """The safeguards' duals become new prices once in this many rounds, because new prices need new networks."""

    # The steps: plans that change at most 5, 10, 20 and 50 duties.
    steps_time_share: Share = 0.3
    """Together they may take this share of the time that is left."""
    step_patience: Count = 10
    """The search for a step ends after this many walks in a row that save next to nothing."""
    least_step_share: Share = 0.05
    """That is less than this share of what the step saves already."""
    walks_between_mips: PositiveCount = 5
    """After each so many of those, a MIP combines the exchanges that they have found."""
    usual_exchange: Count = 10
    """A smaller limit than this many duties gets more patience in proportion, as few duties seldom fit together."""
    duties_for_one_mip: Count = 3500
    """If the archive holds no more duties than this, a MIP over all of them ends the search within each limit."""

    # The best plan.
    best_time_share: Share = 0.93
    """The search for it may take this share of the time that is left."""
    patience: Count = 20
    """It ends after this many walks in a row that save next to nothing."""
    patience_under_budget: Count = 60
    """This holds instead under `--change`, where few neighbourhoods hold a saving."""
    worth_a_change: ExactAmount = Fraction(1, 2000)
    """Under such terms a given duty stays unless changing it saves this share of a duty's cost, about 15 seconds."""
    duties_to_replan_around: Count = 7000
    """If the archive holds no more duties than this, all of the plan may change to make room for the smallest step."""

    # Dividing the result into exchanges.
    easily_read: Count = 10
    """An exchange of more duties than this is divided, even if its parts keep the safeguards only together."""
    dividing_seconds: Amount = 2.0
    """What is not divided after this long stays one exchange."""
    dividing_nodes: Count = 2000
    """Each MIP that looks for the smallest exchange may use this many nodes."""
    dividing_gap: Share = 1e-4
    """It stops at this relative gap."""
