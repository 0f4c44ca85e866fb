"""Paid time: the rests that a pay rule leaves unpaid, and what gaps and travel add to the total or take from it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from dscert.legality.duty_breaks import lacking
from dscert.legality.segments import Segment, Span, split_before
from dscert.model import Duty, Instance, PayRule, Window
from dscert.model.clauses import paid_for_gap


def paid_beside_work(instance: Instance, duty: Duty) -> Fraction:
    """The seconds that are paid of the gaps between parts, less those of travel that is not."""
    duty_type = instance.rules.duty_types[duty.type]
    gaps = (split_before(instance, duty, index) for index in range(1, len(duty.parts)))
    paid = sum((paid_for_gap(duty_type.gap_pay, end - start) for start, end in gaps), Fraction(0))
    return paid - _travel(instance, duty) if duty_type.unpaid_travel else paid


def _travel(instance: Instance, duty: Duty) -> int:
    """All but the rest of each link that leads to another vehicle, or to the next part."""
    joins = {(before[-1], after[0]) for before, after in pairwise(duty.parts)}
    travel = 0
    for source, target in duty.pairs(instance):
        link = instance.links.get((source, target))
        if link and (link.kind != "stay" or (source, target) in joins):
            travel += instance.elements[target].start - instance.elements[source].end - link.rest
    return travel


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
    opens, closes = day[0].start + window.after_start, day[-1].end - window.before_end
    for segment in day:
        if segment.rest and not segment.is_between_parts:
            start, end = max(opens, segment.end - segment.rest), min(closes, segment.end)
            if end - start >= max(1, window.min_rest):
                yield Span(start, end)
