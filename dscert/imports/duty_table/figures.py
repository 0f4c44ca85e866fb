"""Compares each duty with what its table says of it: paid time, work, spread, and which breaks are paid."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, get_args

from dscert.files.problems import BadValueError, shown, some_of, warn
from dscert.imports.duty_table.clocks import length_of
from dscert.imports.duty_table.names import FIGURES
from dscert.imports.duty_table.rows import Row, RunKey, by_run
from dscert.imports.duty_table.spellings import is_word
from dscert.imports.imported import Imported
from dscert.imports.plans.runs import Run
from dscert.imports.settings import Notation
from dscert.legality import check
from dscert.legality.events import events_of
from dscert.legality.schedule import DutyTimes, schedule_of
from dscert.model import Instance
from dscert.model.text import clock_text, counted

_ROUNDING = 40  # seconds, as of hours with two decimals in two rows
_MOST_LISTED = 20


class _Duty(NamedTuple):
    run: Run
    rows: Sequence[Row]
    times: DutyTimes


def compare_with_table(imported: Imported, runs: Sequence[Run], rows: Sequence[Row]) -> Iterator[str]:
    """Warns of the duties that differ, and gives a line for the account where all agree."""
    names = [
        name for name in (*FIGURES, "length") if any(name in row.texts and name not in row.lengths for row in rows)
    ]
    names = [name for name in names if name != "length" or "end" in rows[0].table.naming.names]
    if not imported.solution or not (names or any(event.pay for run in runs for event in run.breaks)):
        return
    schedule = schedule_of(imported.instance, check(imported.instance, imported.solution))
    rows_of = by_run(rows)
    duties = [
        _Duty(run, rows_of[RunKey(run.service, run.depot, run.id)], times)
        for run, times in zip(runs, schedule.duties, strict=True)
    ]
    _warn_of_pay(imported.instance, duties)
    for name in names:
        stating = [
            duty for duty in duties if any(name in row.texts and not is_word(row.texts[name]) for row in duty.rows)
        ]
        if not stating:
            continue
        title = shown(stating[0].rows[0].table.title(name))
        # The figures only serve as a check, so they are read in the notation under which most of them agree.
        readings = (_differing(stating, name, notation) for notation in _notations())
        differing = min(readings, key=lambda found: (len(found), sum(found.values())))
        if differing:
            warn(
                "by the column %s, %d of %s differ from the reading: %s. Check how breaks, signing on and the kinds of "
                "event are read (--column, --event), or pass --column %s= if it counts something else",
                title,
                len(differing),
                counted(len(stating), "duty"),
                some_of(differing, _MOST_LISTED),
                name,
            )
        else:
            yield f"The column {title} agrees with the reading, for {counted(len(stating), 'duty')}."


def _notations() -> list[Notation]:
    return sorted(get_args(Notation), key=lambda notation: notation != "minutes")


def _differing(duties: Sequence[_Duty], name: str, notation: Notation) -> Mapping[str, int]:
    """A line for each duty, with the seconds by which it is off."""
    found = {}
    for duty in duties:
        ours, stated = _our_figures(duty, name), _stated_figures(duty, name, notation)
        if not stated:
            found[f"{duty.run.id} (unreadable)"] = ours[0]
        elif (off := min(abs(theirs - figure) for theirs in stated for figure in ours)) >= _ROUNDING:
            found[f"{duty.run.id} ({clock_text(stated[0])} there, {clock_text(ours[0])} here)"] = off
    return found


def _stated_figures(duty: _Duty, name: str, notation: Notation) -> list[int]:
    """A figure may be repeated on each row, stand on one, add up over the rows, or be their running total."""
    with suppress(BadValueError):
        cells = [row.texts[name] for row in duty.rows if name in row.texts and not is_word(row.texts[name])]
        lengths = [length_of(cell, notation) for cell in cells]
        if len(set(lengths)) == 1:
            return [lengths[0], sum(lengths)]
        return [sum(lengths), lengths[-1]] if lengths == sorted(lengths) else [sum(lengths)]
    return []


def _our_figures(duty: _Duty, name: str) -> list[int]:
    """Operators count in different ways. The first is ours, and the others follow from the table's own rows."""
    times, breaks = duty.times, duty.run.breaks
    busy = sum(event.length for event in duty.run.work)
    paid = [times.paid, times.work]
    time_off = sum(event.length for event in breaks if not event.is_attended)
    work = [times.work, times.paid, times.spread - time_off, busy]
    rows = sum(row.end - row.start for row in duty.rows)
    if sum(name in row.texts for row in duty.rows) > 1:  # a figure on each row leaves out the waits between them
        paid.append(busy + sum(event.length for event in breaks if event.pay == "paid" or event.is_attended))
    figures = {"paid": paid, "work": work, "spread": [times.spread]}
    return figures.get(name) or [*paid, *work, times.spread, rows]


def _warn_of_pay(instance: Instance, duties: Sequence[_Duty]) -> None:
    wrong = {"paid": list[str](), "unpaid": list[str]()}
    for duty in duties:
        stated = [event for event in duty.run.breaks if event.pay and event.start < event.end]
        events = events_of(instance, duty.times.column.duty) if stated else ()
        unpaid = [event for event in events if not event.is_paid]
        for event in stated:
            is_unpaid = any(span.start < event.end and event.start < span.end for span in unpaid)
            if is_unpaid != (event.pay == "unpaid"):
                wrong[event.pay].append(f"{duty.run.id} (row {event.record.row})")
    for pay, other in (("paid", "unpaid"), ("unpaid", "paid")):
        if wrong[pay]:
            message = "the table calls breaks %s that are %s under the rules: %s. Check the break rules of rules.toml"
            warn(message, pay, other, some_of(wrong[pay]))
