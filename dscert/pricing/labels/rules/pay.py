"""Paid time. Which rests are unpaid depends on the duty's end, and a label does not know that yet.

So at a rest it forks. One label counts the rest, and from then on must not end too soon for that. The other leaves
it paid. More unpaid rest never hurts, so the best of these choices is what the rule gives.
A label's cost takes its last counted rest as whole, and the cap as the higher one. The duty's end puts that right.
"""

from typing import NamedTuple

from dscert.model import DutyType, PayRule, Window
from dscert.pricing.costs import Costs
from dscert.pricing.labels import layout as at
from dscert.pricing.labels.layout import UNLIMITED, Ints, Move, Table, ticks
from dscert.pricing.labels.rules import lane, part
from dscert.pricing.labels.rules.totals import SPREAD, TIME
from dscert.runtime.compiler import helper

(
    UNPAID,  # up to the higher cap
    UNTIL_WHOLE,  # how much longer the duty must last for all of that to count
    UNTIL_END,  # and for the last rest to count at all
    UNTIL_PLACED,  # and for a rest to be well placed, plus 1; or 0 if it has had no such rest
    PAY_BOUND,  # the bound from the table of paid time
    BEYOND,
) = range(part.WIDTH, part.WIDTH + 6)


class Zone(NamedTuple):
    min_rest: int
    after_start: int
    before_end: int
    cap: int


class Pay(NamedTuple):
    """Each paid tick costs `slope`, and each under `target` costs `hinge`, which is no more.

    Without a rule for well-placed rests, `placed` has the usual cap and a length that no rest reaches.
    """

    is_used: bool
    unpaid: Zone
    placed: Zone
    most: int
    target: int
    slope: int
    hinge: int
    rests_never_drive: bool


def pay_of(duty_type: DutyType, costs: Costs, weight: int, rests_never_drive: bool) -> tuple[Pay, int]:
    """Returns the pay rule in ticks and units, and the constant part of its price."""
    tick, limit = costs.tick, duty_type.paid_time
    rule = duty_type.pay_rule or PayRule("", Window(cap=0))

    def zone(window: Window) -> Zone:
        return Zone(
            max(1, window.min_rest // tick),
            window.after_start // tick,
            window.before_end // tick,
            ticks(window.cap, tick),
        )

    unpaid = zone(rule.unpaid)
    placed = zone(rule.well_placed) if rule.well_placed else unpaid._replace(min_rest=UNLIMITED)
    rate, under, over = (weight * units for units in costs.prices_of(limit, tick))
    pay = Pay(
        is_used=duty_type.pay_rule is not None,
        unpaid=unpaid,
        placed=placed,
        most=ticks(limit.max, tick),
        target=limit.target // tick,
        slope=rate + over,
        hinge=under + over,
        rests_never_drive=rests_never_drive,
    )
    return pay, -over * pay.target


@helper
def _inside(spread: int, move: Move, zone: Zone) -> int:
    """How much of the move's rest lies far enough from the start, where the move ends with this spread."""
    return min(move.rest, spread - move.post - zone.after_start)


@helper
def forks(pool: Ints, label: int, move: Move, pay: Pay) -> int:
    """1 if the move's rest can count, and the duty might end too soon for that."""
    inside = _inside(pool[label, SPREAD] + move.length, move, pay.unpaid)
    can_count = inside >= pay.unpaid.min_rest and pool[label, UNPAID] < pay.placed.cap
    return int(can_count and pay.unpaid.min_rest + pay.unpaid.before_end > inside + move.post)


@helper
def step(pool: Ints, new: int, move: Move, gap: int, is_declined: bool, pay: Pay) -> None:
    """The move's time is counted already. A gate has no rest."""
    elapsed, unpaid, placed = move.length + gap, pay.unpaid, pay.placed
    inside = _inside(pool[new, SPREAD], move, placed)
    pool[new, UNTIL_WHOLE] = max(0, pool[new, UNTIL_WHOLE] - elapsed)
    pool[new, UNTIL_END] = max(0, pool[new, UNTIL_END] - elapsed)
    if pool[new, UNTIL_PLACED]:
        pool[new, UNTIL_PLACED] = max(1, pool[new, UNTIL_PLACED] - elapsed)
    elif inside >= placed.min_rest:
        pool[new, UNTIL_PLACED] = 1 + max(0, placed.min_rest + placed.before_end - inside - move.post)
    inside = _inside(pool[new, SPREAD], move, unpaid)
    counted = min(inside, placed.cap - pool[new, UNPAID])
    if inside >= unpaid.min_rest and counted > 0 and not is_declined:
        pool[new, UNPAID] += counted
        pool[new, at.COST] -= pay.slope * counted
        pool[new, UNTIL_WHOLE] = max(0, counted + unpaid.before_end - inside - move.post)
        pool[new, UNTIL_END] = max(0, unpaid.min_rest + unpaid.before_end - inside - move.post)


@helper
def close(pool: Ints, label: int, is_granted: bool, pay: Pay) -> int:
    """At the duty's end, price its paid time and return it. It is -1 if the label fails."""
    cap = pay.placed.cap if pool[label, UNTIL_PLACED] == 1 else pay.unpaid.cap
    unpaid = min(cap, pool[label, UNPAID] - pool[label, UNTIL_WHOLE]) if is_granted else 0
    paid = pool[label, TIME] - unpaid
    pool[label, at.COST] += pay.slope * (pool[label, UNPAID] - unpaid) + pay.hinge * max(0, pay.target - paid)
    return -1 if pool[label, UNTIL_END] or paid > pay.most else int(paid)


@helper
def drivable(pool: Ints, label: int, pay: Pay) -> int:
    """The most that the duty can still drive."""
    left: int = pool[label, at.LEFT]
    return min(left, pay.most - pool[label, TIME] + pool[label, UNPAID]) if pay.rests_never_drive else left


@helper
def _unpaid_behind(pool: Ints, a: int, b: int, is_granted: bool, pay: Pay) -> int:
    """The most by which label a's unpaid rest ends up below label b's. `is_granted`: a has the breaks that pay asks."""
    soonest = pool[b, UNTIL_END]
    pending_a, pending_b = max(0, pool[a, UNTIL_WHOLE] - soonest), max(0, pool[b, UNTIL_WHOLE] - soonest)
    behind = pool[b, UNPAID] - pool[a, UNPAID] + max(0, pending_a - pending_b)
    ours, theirs = pool[a, UNTIL_PLACED], pool[b, UNTIL_PLACED]
    reach = pool[b, UNPAID] + pool[b, at.LEFT]
    if theirs and not 0 < ours <= max(theirs, soonest + 1):
        by_caps = min(reach, pay.placed.cap) - pay.unpaid.cap
    else:
        by_caps = min(0, reach - (pay.placed.cap if ours == 1 else pay.unpaid.cap))
    return int(max(behind, by_caps, -UNLIMITED if is_granted else 0))


@helper
def margin_left(pool: Ints, a: int, b: int, margin: int, is_granted: bool, pay: Pay) -> tuple[int, int]:
    """What is left at worst of label a's lead over label b, or -1; and the most that its paid time ends up higher."""
    if pool[a, UNTIL_END] > pool[b, UNTIL_END] or pool[a, SPREAD] < min(pool[b, SPREAD], pay.placed.after_start):
        return -1, 0
    behind = _unpaid_behind(pool, a, b, is_granted, pay)
    ahead = pool[a, TIME] - pool[b, TIME] + behind
    if ahead > 0 and pool[a, TIME] + pool[b, at.LEFT] > pay.most:
        return -1, 0
    further_under = max(0, min(-ahead, pay.target - (pool[b, TIME] - pool[b, UNPAID]) - ahead))
    return margin - pay.slope * (pool[a, UNPAID] - pool[b, UNPAID] + behind) - pay.hinge * further_under, ahead


@helper
def sketch(lanes: Table, pool: Ints, label: int, value_bits: int, pay: Pay) -> None:
    cost, unpaid, left = pool[label, at.COST], pool[label, UNPAID], pool[label, at.LEFT]
    paid = pool[label, TIME] - unpaid
    lanes[lane.PAID] = paid if pool[label, TIME] + left > pay.most else 0
    lanes[lane.COST_LESS_GUARANTEE] = (cost - pay.hinge * min(paid, pay.target)) >> value_bits
    lanes[lane.COST_IF_ALL_PAID] = (cost + pay.slope * unpaid if left >= pay.placed.cap else cost) >> value_bits
    lanes[lane.UNTIL_END] = pool[label, UNTIL_END]
    lanes[lane.UNTIL_WINDOW] = -min(pool[label, SPREAD], pay.placed.after_start)
