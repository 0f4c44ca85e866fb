"""The tuning of branch and price."""

from dataclasses import dataclass

from dscert.files.size_limits import JSON_VALUES
from dscert.master.parameters import Amount, Count, Growth, Parameters, PositiveAmount, PositiveCount


@dataclass(frozen=True, kw_only=True)
class TreeParams(Parameters):
    # How much `--prove auto` spends. It counts rounds of pricing, so that the result does not depend on the machine.
    widest_gap_in_duties: Amount = 4
    """It does not branch where the gap is over this many times the cost of the dearest duty.

    Branching on counts seldom gains more than the cost of one duty. For the same reason it fails `--max-gap` at once
    where the LP falls short by more than one.
    """
    rounds_times_links: Amount = 300_000
    """It may spend as many rounds as the root did, or this many divided by the links, which takes a few seconds."""
    links_of_an_empty_round: PositiveCount = 2000
    """This many are added to the links, for what a round costs on any instance."""
    rounds_to_set_out: Count = 2
    """Setting up a branch counts as this many rounds."""
    overdraft: Growth = 1.5
    """A split that is begun may go on to this many times the rounds that are allowed."""

    inherited_per_row: Count = 6
    """A branch starts from its parent's duals, the duties in use, and the cheapest duties, this many for each row."""
    first_radius: PositiveAmount = 0.08
    """Its box starts this many typical duals wide, as its duals have further to go than the root's last ones."""
    most_rows_for_simplex: Count = 500
    """The LPs of a branch with no more rows go on from the last basis. Larger ones get the interior-point method."""
    trials: PositiveCount = 8
    """This many questions are tried on a branch's duties before one is asked."""
    asks_simple_questions: bool = True
    """Without them, every question is on several elements. That is slow, and serves to test the last resort."""
    splits_before_mip: PositiveCount = 8
    """Under `--prove optimal` a MIP looks for a better plan after this many splits."""
    growth_between_mips: PositiveCount = 4
    """It looks again each time that their number has grown by this factor."""
    most_json_values: Count = JSON_VALUES // 2
    """The tree stops at a `size limit` once its leaves could take this many values in a certificate."""
