"""The breaks that a whole duty needs."""

from collections.abc import Sequence
from typing import NamedTuple

from dscert.legality.segments import Segment, Shortfall, Span
from dscert.model import DutyBreak
from dscert.model.text import duration_text


class Breaks(NamedTuple):
    """`first_after` is the duty time before the first, or all of it if there is none."""

    spans: tuple[Span, ...]
    total: int
    longest: int
    first_after: int


def breaks_of(day: Sequence[Segment], rule: DutyBreak) -> Breaks:
    spans, first_after = list[Span](), 0
    for segment in day:
        if not spans:
            first_after += segment.work
        if span := _as_break(segment, rule):
            spans.append(span)
        elif not spans and not segment.is_between_parts:
            first_after += segment.rest
    lengths = [end - start for start, end in spans]
    return Breaks(tuple(spans), sum(lengths), max(lengths, default=0), first_after)


def _as_break(segment: Segment, rule: DutyBreak) -> Span | None:
    """What counts of the segment's rest. Between two parts the driver is free to go to any place."""
    if segment.is_between_parts:
        if not rule.between_parts:
            return None
    elif rule.at and not any(place in rule.at for place in segment.places):
        return None
    start, end = segment.resting
    if rule.within:
        start, end = max(start, rule.within.start), min(end, rule.within.end)
    return Span(start, end) if end - start >= max(1, rule.min_break) else None


def is_on_duty_for(rule: DutyBreak, day: Sequence[Segment]) -> bool:
    hours = rule.if_on_duty
    return hours is None or (day[0].start <= hours.start and hours.end <= day[-1].end)


def lacking(day: Sequence[Segment], rule: DutyBreak) -> Shortfall | None:
    """What the duty would miss by most, if the rule applied to it."""
    breaks, misses = breaks_of(day, rule), []
    kind = f"breaks of at least {duration_text(rule.min_break)}" if rule.min_break else "breaks"
    where = _where(rule)
    there = " there" if where else ""
    if (short := rule.total - breaks.total) > 0:
        reason = f"{duration_text(rule.total)} in {kind}{where}, but it has {duration_text(breaks.total)}"
        misses.append(Shortfall(reason, short))
    if (short := rule.one_break - breaks.longest) > 0:
        has = f"its longest is {duration_text(breaks.longest)}" if breaks.spans else f"it has no {kind}{there}"
        misses.append(Shortfall(f"one break of {duration_text(rule.one_break)}{where}, but {has}", short))
    if rule.first_by is not None and (not breaks.spans or breaks.first_after > rule.first_by):
        has = f"its first is after {duration_text(breaks.first_after)}" if breaks.spans else f"it has no {kind}{there}"
        late = breaks.first_after - rule.first_by if breaks.spans else 1
        reason = f"a break{where} that begins within {duration_text(rule.first_by)}, but {has}"
        misses.append(Shortfall(reason, late))
    return max(misses, key=lambda miss: miss.seconds, default=None)


def _where(rule: DutyBreak) -> str:
    hours = f" within {rule.within}" if rule.within else ""
    places = f" at {' or '.join(rule.at)}" if rule.at else ""
    return hours + places
