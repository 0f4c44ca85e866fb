"""The breaks that a whole duty needs."""

from collections.abc import Sequence
from typing import NamedTuple

from dscert.legality.segments import Segment, Span
from dscert.legality.shortfall import Shortfall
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
        if segment.rest >= max(1, rule.min_break) and (rule.between_parts or not segment.is_between_parts):
            spans.append(segment.resting)
        elif not spans and not segment.is_between_parts:
            first_after += segment.rest
    lengths = [end - start for start, end in spans]
    return Breaks(tuple(spans), sum(lengths), max(lengths, default=0), first_after)


def lacking(day: Sequence[Segment], rule: DutyBreak) -> Shortfall | None:
    """What the duty would miss by most, if the rule applied to it."""
    breaks, misses = breaks_of(day, rule), []
    kind = f"breaks of at least {duration_text(rule.min_break)}" if rule.min_break else "breaks"
    if (short := rule.total - breaks.total) > 0:
        reason = f"{duration_text(rule.total)} in {kind}, but it has {duration_text(breaks.total)}"
        misses.append(Shortfall(reason, short))
    if (short := rule.one_break - breaks.longest) > 0:
        has = f"its longest is {duration_text(breaks.longest)}" if breaks.spans else f"it has no {kind}"
        misses.append(Shortfall(f"one break of {duration_text(rule.one_break)}, but {has}", short))
    if rule.first_by is not None and (not breaks.spans or breaks.first_after > rule.first_by):
        has = f"its first is after {duration_text(breaks.first_after)}" if breaks.spans else f"it has no {kind}"
        late = breaks.first_after - rule.first_by if breaks.spans else 1
        misses.append(Shortfall(f"a break that begins within {duration_text(rule.first_by)}, but {has}", late))
    return max(misses, key=lambda miss: miss.seconds, default=None)
