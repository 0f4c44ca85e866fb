"""Puts a duty's events into the rows and columns that a table has."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from dscert.exports.duty_events import Entry, WrittenDuty
from dscert.imports.duty_table.events import NO_KIND
from dscert.imports.duty_table.layout import Layout
from dscert.imports.duty_table.names import PIECES, numbered


class NoRoomError(Exception):
    """The layout cannot hold a duty. The text says what it lacks."""


@dataclass
class PackedRow:
    """By the names of columns, of which the table need not have all. `elements` are those that the row holds."""

    texts: dict[str, str] = field(default_factory=dict)
    times: dict[str, int] = field(default_factory=dict)
    lengths: dict[str, int] = field(default_factory=dict)
    elements: list[str] = field(default_factory=list)
    pieces: int = 0
    breaks: int = 0


class Packer:
    def __init__(self, layout: Layout) -> None:
        self._names, self._words = set(layout.names), layout.words
        self._pieces = self._count("start", "times")
        self._breaks = self._count("break_start", "break_times")
        is_one_row = all(len(duty.rows) == 1 for duty in layout.duties.values())
        self._has_row_per_duty = is_one_row and (self._pieces > 1 or self._breaks > 0)
        self._has_event_rows = "kind" in self._names and not self._has_row_per_duty

    def _count(self, *stems: str) -> int:
        return sum(any(numbered(stem, number) in self._names for stem in stems) for number in PIECES)

    def rows(self, duty: WrittenDuty, spells_out: bool) -> list[PackedRow]:
        """With `spells_out`, every gap gets a row, and otherwise only those of which the source had some."""
        rows: list[PackedRow] = []
        slots: dict[str, tuple[PackedRow, int]] = {}  # for each task, its row and the number of its piece
        between: list[Entry] = []
        for entry in duty.entries:
            if entry.kind == "task":
                self._add_task(rows, entry, between, bool(slots))
                slots[entry.element] = rows[-1], rows[-1].pieces
                between = []
            elif self._has_event_rows and self._gets_a_row(entry, duty, spells_out):
                rows.append(self._piece(PackedRow(), entry))
            else:
                between.append(entry)
        for part in range(len(duty.column.duty.parts)):
            self._sign([entry for entry in duty.entries if entry.part == part and not entry.is_between_parts], slots)
        if "break_length" in self._names and not self._breaks:
            rows[0].lengths["break_length"] = sum(
                entry.end - entry.start for entry in duty.entries if entry.kind == "break"
            )
        return rows

    def _gets_a_row(self, entry: Entry, duty: WrittenDuty, spells_out: bool) -> bool:
        if entry.element:
            column = {"sign-on": "sign_on", "sign-off": "sign_off"}.get(entry.kind)
            return column not in self._names or entry not in (duty.entries[0], duty.entries[-1])
        if entry.is_between_parts or (entry.kind == "break" and self._breaks):
            return False
        if entry.kind == "travel":
            return True
        is_waiting_alone = entry.kind == "layover" and not entry.block
        return spells_out or (entry.kind in self._words and not is_waiting_alone)

    def _word(self, entry: Entry) -> str:
        if entry.kind == "task":
            return "" if entry.word == NO_KIND else entry.word
        if entry.word and entry.word != entry.kind:
            return entry.word
        is_paid_rest = entry.is_rest and entry.is_paid and not entry.block
        meaning = "paid break" if is_paid_rest and self._names.isdisjoint(_pay_cells(entry)) else entry.kind
        return self._words.get(meaning, meaning)

    def _piece(self, row: PackedRow, entry: Entry) -> PackedRow:
        row.pieces += 1
        texts = {"from": entry.origin, "to": entry.destination, "block": entry.block, "route": entry.route}
        row.texts |= {numbered(name, row.pieces): text for name, text in texts.items()}
        row.times |= {numbered("start", row.pieces): entry.start, numbered("end", row.pieces): entry.end}
        row.texts.setdefault("kind", self._word(entry))
        row.texts = _pay_cells(entry) | row.texts
        if entry.kind == "task":
            row.texts.setdefault("piece", str(entry.piece))
        if entry.element:
            row.elements.append(entry.element)
        return row

    def _add_task(self, rows: list[PackedRow], task: Entry, between: Sequence[Entry], follows_a_task: bool) -> None:
        row = rows[-1] if follows_a_task and rows[-1].elements else None
        pause = next((entry for entry in between if entry.is_rest), None)
        has_slot = row is not None and pause is not None and row.breaks < self._breaks
        if row and row.pieces < self._pieces:
            if pause and has_slot and pause.kind == "break" and not pause.is_between_parts:
                self._break(row, pause, pause.end)
            self._piece(row, task)
        elif row and pause and has_slot and self._pieces == 1 and self._lies_within_row(row, pause, task):
            self._break(row, pause, task.start)
            row.texts |= {numbered("break_from", row.breaks): row.texts["to"], "to": task.destination}
            row.texts[numbered("break_to", row.breaks)] = task.origin
            row.times["end"] = task.end
            row.elements.append(task.element)
        elif row and self._has_row_per_duty:
            raise NoRoomError(f"a row has no columns for the task {task.element}, or for the work before it")
        else:
            rows.append(self._piece(PackedRow(), task))

    def _lies_within_row(self, row: PackedRow, pause: Entry, task: Entry) -> bool:
        has_report = numbered("break_report", row.breaks + 1) in self._names
        fills_gap = pause.start == row.times["end"] and (pause.end == task.start or has_report)
        is_same_vehicle = "block" not in self._names or row.texts["block"] == task.block
        return fills_gap and is_same_vehicle and (self._has_row_per_duty or pause.kind == "break")

    def _break(self, row: PackedRow, pause: Entry, resumed: int) -> None:
        row.breaks += 1
        times = {"break_start": pause.start, "break_report": pause.end, "break_end": resumed}
        row.times |= {numbered(name, row.breaks): time for name, time in times.items()}
        row.texts |= dict.fromkeys((numbered(name, row.breaks) for name in ("break_from", "break_to")), pause.origin)
        row.texts |= _pay_cells(pause)

    def _sign(self, part: Sequence[Entry], slots: dict[str, tuple[PackedRow, int]]) -> None:
        """In the columns of the part's first and last piece, or else of the whole row."""
        tasks = [entry for entry in part if entry.kind == "task"]
        if not tasks:
            return
        row, number = slots[tasks[0].element]
        if (name := numbered("sign_on", number)) not in row.times:
            row.times[name], row.lengths[name] = part[0].start, tasks[0].start - part[0].start
            row.texts[numbered("sign_on_place", number)] = part[0].origin
        row, number = slots[tasks[-1].element]
        number = number if "sign_off2" in self._names else 1
        name = numbered("sign_off", number)
        row.times[name], row.lengths[name] = part[-1].end, part[-1].end - tasks[-1].end
        row.texts[numbered("sign_off_place", number)] = part[-1].destination


def _pay_cells(entry: Entry) -> dict[str, str]:
    return {"is_paid": "yes", "is_unpaid": "no"} if entry.is_paid else {"is_paid": "no", "is_unpaid": "yes"}
