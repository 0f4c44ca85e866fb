"""The tuning of the search for a plan."""

from dataclasses import dataclass, field

from dscert.master.parameters import Amount, Count, Counts, Parameters, PositiveAmount, PositiveCount, Share


@dataclass(frozen=True, kw_only=True)
class DivePace(Parameters):
    """The defaults are those of the dive from the LP's optimum."""

    fixed_share: Share = 0.12
    """Each step fixes this share of the duties that are still needed before the last ones."""
    least_value: Share = 0.4
    """Only the first duty of a step may have a lower value than this."""
    sure_value: Share = 0.95
    """A duty of this value is fixed even beyond the step's share."""
    rounds: Count = 4
    """This many rounds of column generation follow each step."""
    last_duties: Count = 25
    """Once no more duties than this are needed, they are fixed one at a time."""
    last_rounds: Count = 10
    """This many rounds follow each of those steps."""
    keeps_within_limits: bool = False
    """Whether it passes over a duty that oversteps a base constraint, and does not count on later ones to make up."""


def _hasty_pace() -> DivePace:
    return DivePace(fixed_share=0.4, least_value=0.01, rounds=2, last_duties=0, last_rounds=2, keeps_within_limits=True)


@dataclass(frozen=True, kw_only=True)
class PlanningParams(Parameters):
    # The rough plan that `solve --integer` makes early, so that a run which is stopped has one to write.
    rough_plan_rounds: Counts = (4, 16)
    """It is tried after these rounds of column generation, until there is one."""
    rough_pace: DivePace = field(default_factory=_hasty_pace)
    """The pace of its dive."""
    rough_mending_tries: Count = 8
    """If that dive strands some tasks, this many neighbourhoods are tried to mend it."""

    # Dives.
    dives: Count = 2
    """The search starts from the best of up to this many dives. With 0 there is no search."""
    pace: DivePace = field(default_factory=DivePace)
    dive_time_share: Share = 0.8
    """A dive may take this share of the time that is left."""
    most_duties_for_second_dive: Count = 50
    """Up to this many duties, one more matters. A second dive then starts with the LP's number of them rounded up."""
    second_lp_time_share: Share = 0.4
    """The LP that it starts from may take this share of the time that is left."""
    dive_end_rows: Counts = (60, 150)
    """A MIP solves each dive again from the first step that left at most this many rows, for each number in turn."""
    lone_dive_end_rows: Count = 400
    """With no second dive, a MIP also solves this longer end again."""

    # MIPs. Their time limit is why two runs on a large instance may give different plans.
    mip_seconds: Amount = 10.0
    mip_nodes: Count = 2000
    mip_gap: Share = 1e-4
    last_resort_seconds: Amount = 60.0
    """If nothing else finds a plan and all duties can be listed, a MIP over them all gets this long."""

    # Large-neighbourhood search.
    neighbourhood_rows: PositiveCount = 90
    """Duties are freed until they hold this many tasks.

    A master with no more rows is left to a MIP. It gets no rough plan, no second dive and no neighbourhoods.
    """
    neighbourhood_rounds: Count = 4
    """This many rounds of column generation look for new duties in a neighbourhood."""
    patience: Count = 30
    """The search ends after this many neighbourhoods in a row that change nothing."""
    mending_tries: Count = 30
    """A dive that stranded some tasks gets this many more tries after the first, before a given plan replaces it."""
    tries_to_double: PositiveAmount = 10
    """The neighbourhoods that mend a dive grow steadily, and are twice as large after this many tries."""
    related_interval: PositiveCount = 2
    """One try in so many frees related duties, which are those that share the tasks of a promising duty."""
    promising_per_row: Count = 4
    """The promising duties are this many for each row, of the least reduced costs."""
    unrelated_weight: PositiveAmount = 1e-3
    """All duties together get this much more weight in the draw, where the most related one has the weight 1."""
    waste_weight: Amount = 1
    """A duty whose reduced cost is the plan's mean is freed more often than one with none, by this share."""
