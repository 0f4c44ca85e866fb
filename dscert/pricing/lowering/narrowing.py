"""Plain duty types whose limits are narrowed, moved or joined."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from dscert.model import DutyBreak, DutyType, Limit, Window


def narrowed(duty_type: DutyType, key: str, least: int | None = None, most: int | None = None) -> DutyType:
    """The limit keeps its price."""
    limit: Limit = getattr(duty_type, key)
    if key == "parts":
        limit = replace(limit, max=duty_type.most_parts)
    least = max((side for side in (limit.min, least) if side is not None), default=None)
    most = min((side for side in (limit.max, most) if side is not None), default=None)
    changes: dict[str, Any] = {key: replace(limit, min=least, max=most)}
    return replace(duty_type, **changes)


def has_room(duty_type: DutyType) -> bool:
    """False if one of the limits that lowering narrows admits no value."""
    clocks = (duty_type.start, duty_type.end)
    times = (duty_type.spread, duty_type.duty_time, duty_type.work, duty_type.driving, duty_type.paid_time)
    if any(limit.min is not None and limit.max is not None and limit.min > limit.max for limit in (*clocks, *times)):
        return False
    return bool(duty_type.part_counts) and all(limit.max is None or limit.max >= 0 for limit in times)


def moved(limit: Limit, shift: int) -> tuple[Limit, Fraction]:
    """The limit on a time that is `shift` shorter, and what is left over of its price."""
    least = None if limit.min is None else max(0, limit.min - shift)
    most = None if limit.max is None else limit.max - shift
    on_the_rest = replace(limit, min=least, max=most, target=max(0, limit.target - shift))
    return on_the_rest, limit.price(shift) - on_the_rest.price(0)


def joined(one: Limit, other: Limit) -> Limit | None:
    """Two limits on one measure as one. None if their prices bend at different targets."""
    bent = [limit for limit in (one, other) if limit.under or limit.over]
    if len({limit.target for limit in bent}) > 1:
        return None
    return Limit(
        min=max((limit.min for limit in (one, other) if limit.min is not None), default=None),
        max=min((limit.max for limit in (one, other) if limit.max is not None), default=None),
        rate=one.rate + other.rate,
        target=bent[0].target if bent else 0,
        under=one.under + other.under,
        over=one.over + other.over,
    )


def without_report(duty_type: DutyType) -> DutyType:
    """The same duties at the same costs, measured from their first element to their last."""
    if not (duty_type.report or duty_type.clear):
        return duty_type
    changes: dict[str, Any] = {}
    cost = duty_type.cost
    for key, shift in duty_type.shifts_by_report.items():
        limit = getattr(duty_type, key)
        if key in ("start", "end"):
            earliest, latest = (None if side is None else side - shift for side in (limit.min, limit.max))
            changes[key] = Limit(earliest, latest)
        else:
            changes[key], left_over = moved(limit, shift)
            cost += left_over

    def duty_break(rule: DutyBreak) -> DutyBreak:
        first_by = None if rule.first_by is None else rule.first_by - duty_type.report
        return replace(rule, over=max(-1, rule.over - duty_type.report - duty_type.clear), first_by=first_by)

    def window(rests: Window) -> Window:
        after_start = max(0, rests.after_start - duty_type.report)
        return replace(rests, after_start=after_start, before_end=max(0, rests.before_end - duty_type.clear))

    if pay := duty_type.pay_rule:
        changes["pay_rule"] = replace(
            pay,
            unpaid=window(pay.unpaid),
            well_placed=pay.well_placed and window(pay.well_placed),
            only_if=pay.only_if and duty_break(pay.only_if),
        )
    duty_breaks = tuple(map(duty_break, duty_type.duty_breaks))
    return replace(duty_type, cost=cost, report=0, clear=0, duty_breaks=duty_breaks, **changes)
