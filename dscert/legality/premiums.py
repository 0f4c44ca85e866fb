"""What a duty earns beyond its priced limits, and what it does not earn twice."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from dscert.legality.segments import Segment, Span
from dscert.model import ClockPay, DutyType, Hours
from dscert.model.units import DAY


class Charge(NamedTuple):
    """An amount that a clause adds to a duty's cost. `key` is the clause's key in a duty type, and `name` its name."""

    key: str
    name: str
    amount: Fraction


def clock_charges(day: Sequence[Segment], duty_type: DutyType) -> list[Charge]:
    return [Charge("clock_pay", pay.name, pay.rate * _seconds_earning(day, pay)) for pay in duty_type.clock_pay]


def _seconds_earning(day: Sequence[Segment], pay: ClockPay) -> int:
    seconds = 0
    for segment in day:
        rest = segment.resting
        is_excepted = pay.except_rests is not None and segment.rest >= pay.except_rests
        end = rest.start if is_excepted or segment.is_between_parts else rest.end
        seconds += _seconds_within(Span(segment.start, end), pay.hours)
    return seconds


def _seconds_within(span: Span, hours: Hours) -> int:
    """The hours come round every day."""
    first_day, last_day = (span.start - hours.end) // DAY, (span.end - hours.start) // DAY
    midnights = range(first_day * DAY, (last_day + 1) * DAY, DAY)
    overlaps = (min(span.end, hours.end + shift) - max(span.start, hours.start + shift) for shift in midnights)
    return sum(overlap for overlap in overlaps if overlap > 0)


def lesser_premium(duty_type: DutyType, times: Mapping[str, int | Fraction], charges: Sequence[Charge]) -> Charge:
    """The one of `greater_of` that is not paid, as a negative amount."""
    by_clock = {charge.name: charge.amount for charge in charges if charge.key == "clock_pay"}

    def premium(name: str) -> Fraction:
        amount: Fraction = by_clock[name] if name in by_clock else getattr(duty_type, name).premium(times[name])
        return amount

    lesser = min(duty_type.greater_of, key=premium)
    return Charge("greater_of", lesser, -premium(lesser))
