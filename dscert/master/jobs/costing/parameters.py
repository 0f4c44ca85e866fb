"""The tuning of `what-if`."""

from dataclasses import dataclass, field

from dscert.master.parameters import Amount, Count, Share
from dscert.master.planning.parameters import DivePace
from dscert.master.tuning import Tuning


def _hasty_pace() -> DivePace:
    return DivePace(fixed_share=0.6, least_value=0.01, rounds=1, last_duties=0, keeps_within_limits=True)


@dataclass(frozen=True, kw_only=True)
class CostingTuning(Tuning):
    # What a run hands on.
    used_per_row: Count = 1
    """Of the duties that its LP uses, at most this many for each row."""
    cheap_per_row: Count = 1
    """Beside them this many for each row, of the least reduced costs."""

    # The quick way to a bound, which `--each` takes.
    fewest_quick_rows: Count = 60
    """A smaller master goes to the LP's optimum all the same."""
    most_settling_rounds: Count = 30
    """The duals are left as they are after this many rounds."""
    most_idle_rounds: Count = 4
    """After this many in a row that add no duty, the master is tested for having a solution at all."""
    settled_miss: Amount = 0.001
    """They have settled once they are nearly feasible, and the duties' values miss the mean row by less than this."""
    settled_excess: Share = 1e-5
    """A value that passes another by no more than this share counts as reaching it."""

    # The search for a plan.
    most_mended_tasks: Count = 120
    """A plan that has lost no more tasks than this is mended before a dive is tried."""
    near_share: Share = 0.8
    """It is not if the LP's solution holds this share of its duties."""
    pace: DivePace = field(default_factory=_hasty_pace)
    """That of the first dive. The full way goes on with slower ones."""
    mending_tries: Count = 3
    """This many neighbourhoods are tried to mend a dive that strands some tasks."""
    quick_gap_growth: Amount = 2
    """On the quick way a plan will do if its gap is at most this many times that under the present rules."""
    patience: Count = 12
    """On the full way, the search ends after this many neighbourhoods in a row that change nothing."""

    # Shares of a time limit.
    present_share: Share = 0.5
    """For the present rules, if one case follows."""
    present_share_of_many: Share = 0.3
    """For the present rules, if more do."""
    case_overdraft: Amount = 2
    """One of many cases may take this many times its even share of what is left, as most need far less."""
