"""How much of a change in cost is the timetable's, and how much the plan's.

A plan costs what the best plan for its timetable costs, plus an excess. The timetable's share is the change in the
first, and the plan's share the change in the second. Each best plan costs from the bound to the cost of the plan in
hand, so the shares are known only within limits.
"""

from fractions import Fraction
from typing import NamedTuple

from dscert.comparison.outline import Outline


class CostRange(NamedTuple):
    least: Fraction
    most: Fraction


class Shares(NamedTuple):
    """`timetable` takes in whatever else sets the best plan's cost: the rules, the links and the fixed duties."""

    timetable: CostRange
    plan: CostRange


def shares_of_change(old: Outline, new: Outline) -> Shares | None:
    """None unless both are plans, since the best plan may cost more than a fractional solution."""
    if not (old.is_plan and new.is_plan):
        return None
    if old.problem == new.problem:
        timetable = CostRange(Fraction(0), Fraction(0))
    else:
        timetable = CostRange(new.bound - old.cost, new.cost - old.bound)
    change = new.cost - old.cost
    return Shares(timetable, plan=CostRange(change - timetable.most, change - timetable.least))
