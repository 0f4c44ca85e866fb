"""The tuning of the search for a plan."""

from dataclasses import dataclass, field

from dscert.master.parameters import Amount, Count, Counts, Growth, Parameters, PositiveAmount, PositiveCount, Share


@dataclass(frozen=True, kw_only=True)
class DivePace(Parameters):
    """The defaults are those of the dive from the LP's optimum."""

    fixed_share: Share = 0.12
    """Each step fixes this share of the duties that are still needed before the last ones."""
    least_value: Share = 0.4
    """Only the first duty of a step may have a lower value than this."""
    sure_value: Share = 0.95
    """A duty of this value is fixed even beyond the step's share."""
    rounds: Count = 8
    """Up to this many rounds of column generation follow each step."""
    last_duties: Count = 25
    """Once no more duties than this are needed, they are fixed one at a time."""
    keeps_within_limits: bool = False
    """Whether it passes over a duty that oversteps a base constraint, and does not count on later ones to make up."""


def _brisk_pace() -> DivePace:
    return DivePace(fixed_share=0.2, rounds=4, last_duties=10)


def _hasty_pace() -> DivePace:
    return DivePace(fixed_share=0.4, least_value=0.01, rounds=2, last_duties=0, keeps_within_limits=True)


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
    later_pace: DivePace = field(default_factory=_brisk_pace)
    """The pace of a dive through a part of a plan, of which spare time holds many."""
    dive_time_share: Share = 0.8
    """A dive may take this share of the time that is left."""
    noise: Amount = 0.6
    """A dive in spare time lowers each value x at random, by up to this many times x (1 - x)."""
    most_duties_for_second_dive: Count = 50
    """Up to this many duties, one more matters. A second dive then starts with the LP's number of them rounded up."""
    second_lp_time_share: Share = 0.4
    """The LP that it starts from may take this share of the time that is left."""
    second_lp_rounds: Count = 10
    """It gets up to this many rounds."""
    dive_end_rows: Counts = (60, 120)
    """A MIP solves each dive again from the first step that left at most this many rows, for each number in turn."""
    lone_dive_end_rows: Count = 400
    """A rough dive that no neighbourhoods follow, as in `what-if`, gets one MIP of this size instead."""

    # MIPs. Their time limit is why two runs on a large instance may give different plans.
    mip_seconds: Amount = 10.0
    mip_nodes: Count = 2000
    mip_gap: Share = 1e-4
    drawn_per_row: PositiveCount = 40
    """A neighbourhood draws at most this many duties for each row from the archive."""
    chosen_from_per_row: Count = 7
    """A MIP that has a plan to beat gets at most this many duties for each row, of the least reduced costs."""
    fewest_chosen_from: Count = 500
    """It may have this many in any case."""
    nodes_to_beat_a_plan: Count = 100
    """It gets only this many nodes, unless few duties may change. What it finds, it mostly finds at once."""
    last_resort_seconds: Amount = 60.0
    """If nothing else finds a plan and all duties can be listed, a MIP over them all gets this long."""

    # The quick MIP. A million units of its work take about 0.02 s. A *quick try* chooses from the catalogue alone.
    most_quick_rows: Count = 450
    """A neighbourhood of more rows goes to HiGHS."""
    quick_duties_per_row: PositiveCount = 15
    """The quick MIP gets this many duties for each row, of the least reduced costs."""
    quick_work: Count = 5_000_000
    """It may do this much work in a quick try."""
    priced_work: Count = 15_000_000
    """It may do this much where duties were generated first, as that has taken time too."""
    quick_growth: Growth = 1.02
    """The largest size of a quick try grows by this factor after each search that was complete."""
    quick_shrinkage: Share = 0.85
    """After each other one it shrinks by this factor."""
    fewest_quick_rows: Count = 30
    """It does not shrink below this."""
    smallest_quick_share: Share = 0.5
    """Each size is drawn from this share of the largest upward."""

    # A *walk*. It may take a slightly dearer plan, and so gets out of one that no neighbourhood can improve.
    quick_tries: Count = 8
    """It makes this many quick tries, and then one for which duties are generated."""
    surcharge: Amount = 0.1
    """On average, a freed duty costs this many times its even share of the gap more."""
    drift: Amount = 0.15
    """The walk's plan is dearer than the best by at most this share of the gap."""
    tries_to_return: PositiveCount = 200
    """It goes back to the best plan after each so many tries that have found no better one."""

    # Large-neighbourhood search.
    neighbourhood_rows: PositiveCount = 90
    """Duties are freed until they hold this many tasks.

    A master with no more rows is left to a MIP. It gets no rough plan and no second dive.
    """
    neighbourhood_rounds: Count = 3
    """This many rounds of column generation look for new duties in a neighbourhood."""
    wide_rounds: Count = 2
    """Then this many look for duties of a positive reduced cost."""
    wide_share: Share = 0.4
    """They go up to this share of what the neighbourhood's LP would save."""
    wide_beam: Count = 4
    """They keep this many labels in each group."""
    patience: Count = 12
    """The search ends after this many walks in a row that save next to nothing."""
    least_saving: Share = 0.02
    """That is less than this share of the gap."""
    mending_tries: Count = 30
    """A dive that stranded some tasks gets this many tries, before a given plan replaces it."""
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
