"""The sign-ons and sign-offs that a duty's rows state in columns of their own."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dscert.imports.duty_table.names import number_of, numbered, stem_of
from dscert.imports.duty_table.rows import Row
from dscert.imports.plans.runs import Event
from dscert.model.text import clock_text


class StatedSigning(NamedTuple):
    """`column` of the `row` states it."""

    row: Row
    column: str
    kind: str
    start: int
    end: int
    stops: tuple[str, str]


def signings_of(rows: Sequence[Row], work: Sequence[Event]) -> Iterator[StatedSigning]:
    """A sign-on lasts until the next work begins, and a sign-off from the last end. Rows may repeat them."""
    stated = {}
    for row in rows:
        for name, length in row.lengths.items():
            if stem_of(name) in ("sign_on", "sign_off") and length and work:
                row.times[name] = _time_of_signing(row, name, length, rows)
        for name, time in row.times.items():
            if name.startswith("sign"):
                stated[name.startswith("sign_on"), time] = row, name
    for (is_on, time), (row, name) in stated.items():
        near = _next_work(work, time) if is_on else _last_work(work, time)
        if near is None or any(event.start < time < event.end for event in work):
            message = f"{clock_text(time)} is not {'before' if is_on else 'after'} the work that it belongs to"
            row.report(name, message, "Mend it, or leave it blank")
            continue
        place = row.texts.get(numbered(f"{stem_of(name)}_place", number_of(name)))
        origin, destination = near.stops
        if is_on and time < near.start:
            yield StatedSigning(row, name, "sign-on", time, near.start, (place or origin, origin))
        elif not is_on and time > near.end:
            yield StatedSigning(row, name, "sign-off", near.end, time, (destination, place or destination))


def _next_work(work: Sequence[Event], time: int) -> Event | None:
    return min((event for event in work if event.start >= time), key=lambda event: event.start, default=None)


def _last_work(work: Sequence[Event], time: int) -> Event | None:
    return max((event for event in work if event.end <= time), key=lambda event: event.end, default=None)


def _time_of_signing(row: Row, name: str, length: int, duty: Sequence[Row]) -> int:
    """A length that every row repeats is the duty's."""
    rows = duty if all(other.lengths.get(name) == length for other in duty) else [row]
    is_of_a_piece = numbered(stem_of(name), 2) in row.table.naming.names
    if name.startswith("sign_on"):
        start = min(other.start for other in rows)
        if is_of_a_piece:
            start = row.times.get(numbered("start", number_of(name)), start)
        return start - length
    end = max(other.end for other in rows)
    if is_of_a_piece:
        end = row.times.get(numbered("end", number_of(name)), end)
    return end + length
