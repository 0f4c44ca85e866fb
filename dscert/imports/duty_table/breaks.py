"""Puts each stated break in its place among a duty's work."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dscert.files.problems import some_of, warn
from dscert.fitting.shapes import SHORTEST_MEAL, SHORTEST_SPLIT
from dscert.imports.plans.kinds import is_layover
from dscert.imports.plans.runs import Event
from dscert.legality.segments import Span
from dscert.model.text import clock_text
from dscert.model.units import MINUTE


class Breaks:
    """Each method takes the events of one duty. `keys` are for the events that it makes."""

    def __init__(self, keys: Iterator[int], places_matter: bool) -> None:
        self._keys, self._places_matter = keys, places_matter
        self._placeless: list[str] = []
        self._overlapping: list[str] = []
        self._differing: list[str] = []
        self._guessed: dict[str, list[str]] = {}  # duties, by the column that gives the length

    def cut_in(self, events: list[Event]) -> list[Event]:
        """A break within a task cuts it in two. So does the travel that follows the break in the same row."""
        for pause in [event for event in events if event.role == "break" and event.start < event.end]:
            resumed = _travel_after(pause, events) or pause
            tasks = [event for event in events if event.role == "task"]
            for task in [task for task in tasks if task.start < resumed.end and pause.start < task.end]:
                halves = []
                if task.start <= pause.start and resumed.end <= task.end:
                    halves = self._halves(task, pause, resumed)
                if halves:
                    events = [event for event in events if event is not task] + halves
                    if self._places_matter and _lacks_place(pause, task) and not pause.is_guessed:
                        self._placeless.append(pause.run)
                        events = [replace(event, is_guessed=True) if event is pause else event for event in events]
                else:
                    self._overlapping.append(f"{pause.start_column} in row {pause.record.row}")
        return events

    def _halves(self, task: Event, pause: Event, resumed: Event) -> list[Event]:
        left, rejoined = pause.stops[0] or pause.stops[1], resumed.stops[1] or resumed.stops[0]
        if _lacks_place(pause, task):
            left, rejoined = task.stops[0], rejoined or task.stops[0]
        before = replace(task, end=pause.start, stops=(task.stops[0], left), notes=_without(task, "source_to"))
        after = replace(task, start=resumed.end, stops=(rejoined, task.stops[1]), notes=_without(task, "source_from"))
        return [half for half in (before, replace(after, key=next(self._keys))) if half.start < half.end]

    def placed(self, events: list[Event], unplaced: Sequence[Event]) -> list[Event]:
        """A length is that of the breaks or gaps that the duty shows, or else a break in its longest task."""
        if stated := [event.length for event in events if event.role == "break" and not is_layover(event.kind)]:
            differing = (pause for pause in unplaced if pause.length not in (*stated, sum(stated)))
            self._differing += (f"{pause.start_column} in row {pause.record.row}" for pause in differing)
            return events
        for pause in unplaced:
            length, gaps = pause.length, _gaps(events)
            lengths = [end - start for start, end in gaps]
            is_split = length >= SHORTEST_SPLIT and length in lengths and pause.pay != "paid"
            if is_split or (len(gaps) > 1 and length == sum(lengths)):
                continue
            if room := [gap for gap in gaps if gap.end - gap.start >= length]:
                # The gap after the break's own row, or else the shortest.
                start, _ = min(room, key=lambda gap: (gap.start != pause.end, gap.end - gap.start))
                events = [*events, replace(pause, start=start, end=start + length)]
            else:
                events = self._in_longest_task(events, pause)
        return events

    def _in_longest_task(self, events: list[Event], pause: Event) -> list[Event]:
        length = pause.length
        task = max((event for event in events if event.role == "task"), key=lambda task: task.length, default=None)
        if task is None or task.length <= length:
            message = f"a break of {clock_text(length)} fits in no gap and no task of the duty"
            pause.record.report(
                pause.start_column, message, "Mend it, or pass --column break_length= if it is no break"
            )
            return events
        minutes_before = (task.length - length) // 2 // MINUTE
        start = task.start + minutes_before * MINUTE
        self._guessed.setdefault(pause.start_column, []).append(pause.run)
        return self.cut_in([*events, replace(pause, start=start, end=start + length, is_guessed=True)])

    def within_duty(self, events: list[Event]) -> Iterator[Event]:
        """Before or after all work, a paid break or a layover is paid time, and any other break a mistake."""
        work = [event for event in events if event.role != "break"]
        start, end = min((event.start for event in work), default=0), max((event.end for event in work), default=0)
        for event in events:
            is_break = event.role == "break" and event.start < event.end
            is_outside = event.end <= start or event.start >= end
            if not (work and is_break and is_outside) or event.is_attended:
                yield event
            elif event.pay == "paid" or event.counts_as_work or is_layover(event.kind):
                yield replace(event, role="supplement")
            else:
                duty = f"{clock_text(start)}-{clock_text(end)}"
                message = f"the break at {clock_text(event.start)} lies outside its duty, {duty}"
                remedy = "Mend or remove it. If it is paid time, pass --event KIND=paid-break"
                event.record.report(event.start_column, message, remedy)

    def paid_as_stated(self, duties: Sequence[list[Event]]) -> list[Event]:
        """All the events. Fitted rules tell pay by length alone, so a paid wait that is long enough counts as work."""
        unpaid = (
            event.length for duty in duties for event in duty if event.pay == "unpaid" and event.start < event.end
        )
        shortest = min([SHORTEST_MEAL, *unpaid])
        events = []
        for duty in duties:
            for event in duty:
                is_paid = event.pay == "paid" or (event.is_attended and not event.pay and not event.counts_as_work)
                if is_paid and (event.length >= shortest or not is_layover(event.kind)):
                    event = replace(event, pay="paid", counts_as_work=True)
                events.append(event)
            for start, end in _paid_gaps(duty, shortest):
                wait = replace(duty[0], key=next(self._keys), start=start, end=end, kind="wait", block="")
                events.append(replace(wait, role="break", is_firm=False, pay="paid", counts_as_work=True))
        return events

    def warn_of_guesses(self) -> None:
        if self._overlapping:
            warn("breaks that overlap a task count only where the driver is free: %s", some_of(self._overlapping))
        if self._differing:
            message = "lengths that differ from the duty's timed breaks are passed over: %s. Give each break its times"
            warn(message, some_of(self._differing))
        if self._placeless:
            warn(
                "the table does not say where the duties %s take their break, so it is put where its row begins. "
                "Give its place, as with --column break_from=HEADER, or pass --anywhere if drivers can change anywhere",
                some_of(dict.fromkeys(self._placeless)),
            )
        for title, duties in self._guessed.items():
            warn(
                "the column %r does not say when the duties %s take their break. It is put in the middle of the "
                "longest task, where it meets rules most easily. To check those, give --column break_start=HEADER",
                title,
                some_of(dict.fromkeys(duties)),
            )


def _paid_gaps(duty: Sequence[Event], shortest: int) -> Iterator[tuple[int, int]]:
    """Those that the table calls nothing. One may be the meal, unless its part of the day has a stated one."""
    gaps = _gaps(duty)
    splits = [start for start, end in gaps if end - start >= SHORTEST_SPLIT]
    meals = [
        event
        for event in duty
        if event.role == "break" and not is_layover(event.kind) and event.length >= SHORTEST_MEAL
    ]
    with_meal = {bisect(splits, meal.start) for meal in meals if meal.pay != "paid"}
    edges = {time for event in duty if event.role == "break" for time in (event.start, event.end)}
    for start, end in gaps:
        longest = SHORTEST_SPLIT if bisect(splits, start) in with_meal else SHORTEST_MEAL
        if shortest <= end - start < longest and edges.isdisjoint((start, end)):
            yield start, end


def _lacks_place(pause: Event, task: Event) -> bool:
    return all(task.stops) and not any(pause.stops)


def _without(event: Event, note: str) -> dict[str, str]:
    return {name: text for name, text in event.notes.items() if name != note}


def _travel_after(pause: Event, events: Sequence[Event]) -> Event | None:
    """The way back to the vehicle, where the break's own row states it."""
    for event in events:
        if event.role == "supplement" and event.record.row == pause.record.row and event.start == pause.end:
            return event
    return None


def _gaps(events: Sequence[Event]) -> list[Span]:
    first, *later = sorted(events, key=lambda event: event.order)
    gaps, busy_until = [], first.end
    for event in later:
        if event.start > busy_until:
            gaps.append(Span(busy_until, event.start))
        busy_until = max(busy_until, event.end)
    return gaps
