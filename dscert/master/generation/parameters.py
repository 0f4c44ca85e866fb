"""The tuning of column generation.

Two units recur. A *typical dual* is the mean size of the tasks' first duals. The *infeasibility* of duals is how far
the least reduced cost lies below 0, as a share of the mean cost of a duty.
"""

from dataclasses import dataclass
from fractions import Fraction

from dscert.master.parameters import (
    Amount,
    Count,
    ExactAmount,
    Growth,
    Parameters,
    PositiveAmount,
    PositiveCount,
    Share,
)


@dataclass(frozen=True, kw_only=True)
class GenerationParams(Parameters):
    # The first duals, where none are given.
    first_rate_quantile: Share = 0.25
    """Duals start in proportion to the tasks' lengths, at this quantile of the cost per minute of some full duties."""

    # Proximal steps.
    fewest_stabilised_rows: Count = 60
    """A smaller master takes no proximal steps, and its box starts a whole typical dual wide."""
    most_proximal_rounds: Count = 150
    """After this many rounds the box takes over in any case."""
    converged_infeasibility: Share = 0.0003
    """The box takes over once an exact round finds the duals less infeasible than this."""
    converged_additions: Amount = 1 / 350
    """It also does once an exact round adds at most this many duties for each row."""
    settled_miss: Amount = 0.005
    """Rough rounds, as in a dive, take steps between two searches until the values miss the mean row by only this."""
    most_settling_steps: PositiveCount = 3
    """They take at most this many."""
    careful_step: PositiveAmount = 1 / 26
    """The first step on the way to the optimum, in typical duals. Small steps leave smooth duals, which prove more."""
    careful_rounds: Count = 4
    """The careful step stays as it is for this many rounds."""
    telling_miss: Amount = 0.3
    """A task's dual is far too low if the values leave more than this share of the task uncovered."""
    telling_steps: PositiveCount = 2
    """That must hold in this many steps in a row, as at first the pool just lacks duties for many tasks."""
    stride_growth: Growth = 3.5
    """Such a task's own step then grows by this factor in each careful round."""
    stride_shrinkage: Share = 0.6
    """Otherwise it shrinks by this one, down to the common step."""
    longest_stride: PositiveAmount = 0.5
    """It grows to at most this many typical duals."""
    rough_step: PositiveAmount = 1 / 4
    """The first step where only a few rounds are run, as in a dive."""
    step_growth: Growth = 1.23
    """The step grows by this factor in each round."""
    largest_step: PositiveAmount = 4
    """It grows to at most this many typical duals."""
    duties_per_row: PositiveCount = 10
    """A pool with more duties than this for each row is purged after a proximal step."""
    kept_by_purge: Share = 0.75
    """A purge keeps this share of that number, by reduced cost, and every duty in use."""

    # The coordinate descent that takes a proximal step.
    descent_batches: PositiveCount = 32
    """A batch sweeps once over the duties that may come into use, and then only over those that are in use."""
    shuffles_per_batch: Count = 3
    """The duties in use are put in a new random order this many times in a batch."""
    sweeps_per_shuffle: PositiveCount = 5
    """They are swept this many times in each order."""
    batches_per_ranking: PositiveCount = 8
    """At first every duty may come into use. After each so many batches, only those of the least reduced costs may."""
    ranked_per_row: PositiveCount = 3
    """Those are this many for each row."""

    # Beams. A width of 0 is an exact search.
    wild_infeasibility: Amount = 0.15
    """Duals that are more infeasible than this are priced with `wild_beam`, and are not worth a round for a bound."""
    wild_beam: Count = 1
    rough_infeasibility: Amount = 0.05
    """Duals that are more infeasible than this are priced with `rough_beam`."""
    rough_beam: Count = 3
    close_infeasibility: Amount = 0.01
    """Duals that are more infeasible than this are priced with `close_beam`, and all others exactly."""
    close_beam: Count = 4
    exact_round_interval: PositiveCount = 3
    """One in so many rounds is exact in place of `close_beam`, because duals drift toward duties that beams miss."""
    rough_depth_divisor: Growth = 10
    """Wild and rough rounds look only below the latest least reduced cost divided by this."""
    look_ahead: Share = 0.005
    """Later rounds also add duties of a reduced cost up to this share of a duty's cost.

    Those are the ones that the next duals would overprice.
    """
    least_infeasibility_for_bound: Amount = 0.01 / 3
    """Above this, a round that follows short ones searches exactly near the duals' true ratio, to prove a bound."""
    ratio_grid: ExactAmount = Fraction(1, 512)
    """That ratio is rounded up to a multiple of this, so that its integer weights stay small."""

    # Shortlists of arcs.
    short_rounds: Count = 4
    """Up to this many proximal rounds search only the shortlist of the latest whole round. 0 turns shortlists off."""
    least_short_yield: Share = 0.15
    """They end sooner once one adds no more than this share of the duties that the whole round added."""
    least_short_infeasibility: Share = 0.00015
    """They also end once one finds the duals no more infeasible than this."""

    # The box.
    first_radius: PositiveAmount = 0.008
    """Each dual may at first move by this many typical duals."""
    binding_growth: Growth = 6
    """Where the box binds, a row's radius grows by this factor."""
    slack_growth: Growth = 1.1
    """The other radii grow only by this one, because interior duals drift as far as any side lets them."""
    suspect_radius: PositiveAmount = 4
    """If a box of this many typical duals still binds, the master is tested for having a solution at all."""
    suspect_idle_rounds: PositiveCount = 2
    """It is also tested once the box binds in this many rounds in a row that add no duty."""
    column_margin: Amount = 0.8
    """The LP first leaves out duties whose reduced cost is over this many times the norm of their rows' radii."""

    # The repair of duals.
    most_repair_rounds: Count = 12
    """A repair ends after this many exact rounds, even if some duty is still overpriced."""
    repair_margin: Share = 0.0005
    """An overpriced duty ends this share below its cost, which also clears many like duties that are not yet found."""
    repair_sweeps: PositiveCount = 100
    """Coordinate descent sweeps over the overpriced duties this many times in each round."""
    repair_look_ahead: Share = 0.0025
    """This takes the place of `look_ahead` during a repair."""

    # The search for a feasible master.
    feasibility_beam: Count = 2
    """A beam of this width looks for duties that help to meet the rows, before an exact search does."""


@dataclass(frozen=True, kw_only=True)
class TighteningParams(Parameters):
    worst_useful_ratio: ExactAmount = Fraction(6, 5)
    """Given duals are the first centre if they can prove their value divided by this. Worse ones are a bad start."""
    overtime: Share = 0.15
    """A repair may take this much of the time limit beyond tightening's share. It leaves the final proof no search."""
    late_repair_share: Share = 0.5
    """If it is longer, the repair gets this share of the time that is left. A first plan may have used the overtime."""
    repair_duration: Amount = 3.8
    """A repair is expected to last as long as this many whole rounds. It begins when only that much time is left."""
    untimed_rounds: Count = 4
    """The first rounds say nothing of how long a round takes, so this many are left out of that estimate."""
