"""The breaks that a run states within a gap between two of its elements."""

from dataclasses import replace

from dscert.imports.plans.runs import Event, Run
from dscert.model import Element


def breaks_between(run: Run, source: Element, target: Element) -> list[Event]:
    """They come in order, and are cut to the gap."""
    within = (event for event in run.breaks if max(event.start, source.end) < min(event.end, target.start))
    return [replace(event, start=max(event.start, source.end), end=min(event.end, target.start)) for event in within]


def longest_break(events: list[Event]) -> Event | None:
    """A link has only one rest. Breaks that touch are one rest, and count before a layover with the vehicle."""
    rests = [event for event in events if not event.counts_as_work]
    joined: list[Event] = []
    away_from_vehicle = [event for event in rests if not event.is_attended]
    for event in away_from_vehicle or rests:
        if joined and event.start <= joined[-1].end:
            joined[-1] = replace(joined[-1], end=max(event.end, joined[-1].end))
        else:
            joined.append(event)
    return max(joined, key=lambda event: event.length, default=None)
