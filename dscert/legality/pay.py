"""The rests that are not paid."""

from collections.abc import Iterator, Sequence

from dscert.legality.duty_breaks import lacking
from dscert.legality.segments import Segment, Span
from dscert.model import PayRule, Window


def unpaid_rests(day: Sequence[Segment], rule: PayRule) -> tuple[Span, ...]:
    """Where the cap leaves a choice, the earliest rests are the unpaid ones."""
    if rule.only_if and lacking(day, rule.only_if):
        return ()
    is_well_placed = rule.well_placed and any(_counted(day, rule.well_placed))
    room = rule.top_cap if is_well_placed else rule.unpaid.cap
    if room is None:
        return tuple(_counted(day, rule.unpaid))
    spans = []
    for start, end in _counted(day, rule.unpaid):
        if room > 0:
            spans.append(Span(start, min(end, start + room)))
        room -= end - start
    return tuple(spans)


def _counted(day: Sequence[Segment], window: Window) -> Iterator[Span]:
    sign_on = day[0].end - day[0].rest - day[0].work
    opens, closes = sign_on + window.after_start, day[-1].end - window.before_end
    for segment in day:
        if segment.rest and not segment.is_between_parts:
            start, end = max(opens, segment.end - segment.rest), min(closes, segment.end)
            if end - start >= max(1, window.min_rest):
                yield Span(start, end)
