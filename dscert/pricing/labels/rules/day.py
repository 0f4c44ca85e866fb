"""The families of rules for the whole duty, joined into one. A kernel that gets None is compiled without them."""

from typing import NamedTuple

from dscert.model import BreakRule, DutyType
from dscert.pricing.costs import Costs
from dscert.pricing.labels.layout import LEFT, Ints, Move, Table
from dscert.pricing.labels.network import LabelNetwork
from dscert.pricing.labels.rules import driving, duty_breaks, lane, part, pay, tallies
from dscert.runtime.compiler import helper
from dscert.runtime.compiler.vectors import LANES

_KEY_STRIDE = 67  # keeps the keys of different driving states apart; any number would be valid


class DayRules(NamedTuple):
    """`gaps` holds the whole gap of each arc's link, or else its rest."""

    pay: pay.Pay
    breaks: duty_breaks.DutyBreaks
    driving: driving.Driving
    tallies: tallies.Tallies
    gaps: Ints


class Day:
    """It lays out the families' columns for one variant, after those of the part."""

    def __init__(
        self,
        duty_type: DutyType,
        network: LabelNetwork,
        pay_terms: pay.Pay,
        priced: tallies.PricedTallies,
        costs: Costs,
    ) -> None:
        self._duty_type, self._network, self._pay, self._priced = duty_type, network, pay_terms, priced
        self._costs = costs
        self._first_of_breaks = pay.BEYOND if duty_type.pay_rule else part.WIDTH
        self._first_of_tallies = self._first_of_breaks + len(duty_type.all_duty_breaks)
        self._first_of_driving = self._first_of_tallies + priced.columns
        most_rules = len(duty_type.driving_rules) + max(len(rule.driving_rules) for rule in duty_type.break_rules)
        self._columns_of_driving_rule = driving.columns_for(duty_type.all_driving_rules)
        self.label_width = self._first_of_driving + self._columns_of_driving_rule * most_rules

    def rules_of(self, rule: BreakRule, is_first: bool) -> DayRules | None:
        """Those of a part under this break rule."""
        if self.label_width == part.WIDTH:
            return None
        duty_type, network, tick = self._duty_type, self._network, self._costs.tick
        _, gates, links, _ = network.gates(duty_type, is_first)
        columns = driving.ColumnLayout(self._first_of_driving, self._columns_of_driving_rule)
        return DayRules(
            self._pay,
            duty_breaks.duty_breaks_of(duty_type, network, self._costs, self._first_of_breaks),
            driving.driving_of(duty_type.driving_rules, rule.driving_rules, tick, columns),
            self._priced.for_kernel(self._first_of_tallies, gates, links),
            network.gaps,
        )


@helper
def _pause(move: Move, gap: int, day: DayRules) -> driving.Pause:
    whole_gap = move.length + gap if move.is_gate else int(day.gaps[move.number])
    return driving.Pause(move.rest + gap, whole_gap, move.is_gate)


@helper
def forks(pool: Ints, label: int, move: Move, gap: int, day: DayRules | None) -> int:
    """A bit for each choice that the move leaves open. The label goes on once for each set of them that it declines."""
    if day is None:
        return 0
    of_driving = driving.forks(pool, label, _pause(move, gap, day), day.driving)
    of_pay = pay.forks(pool, label, move, day.pay) if day.pay.is_used else 0
    return of_driving << 1 | of_pay


@helper
def step(pool: Ints, new: int, move: Move, gap: int, declined: int, day: DayRules | None) -> bool:
    """Make the move, after the part's families have. False if that breaks a rule."""
    if day is None:
        return True
    duty_breaks.step(pool, new, move, gap, day.breaks)
    if day.pay.is_used:
        pay.step(pool, new, move, gap, declined & 1 != 0, day.pay)
    if len(day.tallies.limits) and not tallies.step(pool, new, move, gap, day.tallies):
        return False
    return driving.step(pool, new, _pause(move, gap, day), move.drive, declined >> 1, day.driving)


@helper
def close(pool: Ints, label: int, is_last: bool, day: DayRules | None) -> bool:
    """End the part, before the part's families clear their columns. False if the label breaks a rule."""
    if day is None:
        return True
    if not driving.close(pool, label, is_last, day.driving):
        return False
    if is_last:
        tallies.close(pool, label, day.tallies)
        is_granted = duty_breaks.is_met(pool, label, day.breaks.gate, day.breaks)
        paid = pay.close(pool, label, is_granted, day.pay) if day.pay.is_used else 0
        if paid < 0 or not duty_breaks.close(pool, label, paid, day.breaks):
            return False
        for column in range(part.WIDTH, pool.shape[1]):
            pool[label, column] = 0
    return True


@helper
def drivable(pool: Ints, label: int, left: int, day: DayRules | None) -> int:
    if day is None:
        return left
    return pay.drivable(pool, label, day.pay) if day.pay.is_used else left


@helper
def margin_left(pool: Ints, a: int, b: int, margin: int, most_driving: int, day: DayRules | None) -> int:
    if day is None:
        return margin
    paid_ahead = 0
    if day.pay.is_used:
        is_granted = duty_breaks.is_met(pool, a, day.breaks.gate, day.breaks)
        margin, paid_ahead = pay.margin_left(pool, a, b, margin, is_granted, day.pay)
    if margin >= 0:
        margin = tallies.margin_left(pool, a, b, margin, day.tallies)
    if margin < 0 or not driving.dominates(pool, a, b, most_driving, day.driving):
        return -1
    return margin if duty_breaks.dominates(pool, a, b, paid_ahead, day.breaks) else -1


@helper
def sketch(lanes: Table, pool: Ints, label: int, most_driving: int, value_bits: int, day: DayRules) -> None:
    for index in range(LANES):
        lanes[index] = 0
    if day.pay.is_used:
        pay.sketch(lanes, pool, label, value_bits, day.pay)
    lanes[lane.DUTY_BREAKS] = duty_breaks.strain(pool, label, day.breaks)
    lanes[lane.DRIVING] = driving.strain(pool, label, most_driving, day.driving)[0]


@helper
def finer_key(pool: Ints, label: int, key: int, day: DayRules | None) -> int:
    """Labels that hardly ever dominate each other need not meet."""
    if day is None:
        return key
    return (
        key + _KEY_STRIDE * driving.strain(pool, label, drivable(pool, label, pool[label, LEFT], day), day.driving)[1]
    )


@helper
def most_saved(move: Move, day: DayRules | None) -> int:
    """What `step` can take off a label's cost."""
    if day is None:
        return 0
    return day.pay.slope * min(move.rest, day.pay.placed.cap) if move.rest >= day.pay.unpaid.min_rest else 0
