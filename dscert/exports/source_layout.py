"""A plan in the layout of the table that it was imported from."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter

from dscert.exports.duty_events import WrittenDuty
from dscert.exports.packing import PackedRow, Packer
from dscert.exports.table_files import Table
from dscert.exports.time_styles import Style, style_of
from dscert.imports.duty_table.layout import CLOCK, Layout, SourceDuty
from dscert.imports.duty_table.names import CLOCKS, FIGURES, LENGTHS, RANGES, number_of, numbered, stem_of
from dscert.imports.duty_table.spellings import is_placeholder, is_word, may_be_time
from dscert.legality import check
from dscert.legality.schedule import DutyTimes, schedule_of
from dscert.model import Column, Duty, Instance, Solution
from dscert.model.text import clock_text

_SPREAD: Callable[[DutyTimes], int] = attrgetter("spread")
_MEASURES: Sequence[Callable[[DutyTimes], int]] = (
    lambda times: times.paid,
    lambda times: times.work,
    _SPREAD,
    lambda times: times.spread - times.work,
    lambda times: times.driving,
)
_NEARLY_ALL = 0.9
_SAMPLE = 40  # duties that show what a column counts


class SourceTable:
    """With `trusts_rows`, a duty that is still as it was imported keeps its rows, cell for cell."""

    def __init__(self, instance: Instance, layout: Layout, duties: Sequence[WrittenDuty], trusts_rows: bool) -> None:
        self._instance, self._layout, self._duties = instance, layout, duties
        self._packer = Packer(layout)
        self._styles = {name: style_of(cells.items())[0] for name, cells in layout.samples.items()}
        by_elements = {duty.elements: duty for duty in layout.duties.values()}
        self._sources = {
            duty.column.id: by_elements[key] for duty in duties if (key := str(duty.column.duty)) in by_elements
        }
        self._kept = self._sources if trusts_rows else {}

    @property
    def is_unchanged(self) -> bool:
        is_whole = len(self._kept) == len(self._duties) == len(self._layout.duties)
        return is_whole and all(self._kept[duty.column.id].type == duty.column.duty.type for duty in self._duties)

    def table(self, spelt_out: Collection[str] = (), has_plain_times: bool = False) -> Table:
        """The duties that are `spelt_out` get a row for each gap. Raises `NoRoomError`."""
        layout, rows = self._layout, list[list[str]]()
        clock = clock_text if has_plain_times else self._styles.get(CLOCK, clock_text)
        order = {name: duty.rows[0] for name, duty in layout.duties.items()}
        for duty in sorted(self._duties, key=lambda duty: order.get(duty.column.id, len(layout.rows))):
            source = self._kept.get(duty.column.id)
            if source and duty.column.id not in spelt_out:
                of_duty = [list(layout.rows[at]) for at in source.rows]
            else:
                packed = self._packer.rows(duty, duty.column.id in spelt_out)
                of_duty = [self._cells(row, duty, row is packed[0], clock) for row in packed]
            rows += (self._labelled(row, duty) for row in of_duty)
        of_times = (*CLOCKS, *FIGURES, *LENGTHS)
        time_columns = {at for at, name in enumerate(layout.names) if stem_of(name) in of_times}
        return Table(layout.header, rows, time_columns, layout.delimiter or ",", layout.sheet or "duties")

    def name_of(self, duty: WrittenDuty) -> str:
        """As the source spelt it."""
        namesake = self._layout.duties.get(duty.column.id)
        return self._layout.rows[namesake.rows[0]][self._layout.names.index("duty")] if namesake else duty.name

    def _labelled(self, cells: list[str], duty: WrittenDuty) -> list[str]:
        layout, source = self._layout, self._sources.get(duty.column.id)
        namesake = layout.duties.get(duty.column.id)
        rows = namesake.rows if namesake else self._rows_of([task.element for task in duty.tasks])
        for at, name in enumerate(layout.names):
            if name == "duty":
                cells[at] = self.name_of(duty)
            elif name in ("service", "depot"):
                cells[at] = (duty.depot if name == "depot" else "") or layout.rows[rows[0] if rows else 0][at]
            elif name == "type" and not (source and cells[at] and source.type == duty.column.duty.type):
                cells[at] = self._type_words.get(duty.column.duty.type) or duty.type
        return cells

    @cached_property
    def _type_words(self) -> dict[str, str]:
        at, rows = self._layout.names.index("type"), self._layout.rows
        words = Counter((duty.type, rows[duty.rows[0]][at]) for duty in self._layout.duties.values())
        return dict(pair for pair, _ in reversed(words.most_common()))

    def _rows_of(self, elements: Sequence[str]) -> list[int]:
        return [self._layout.element_rows[name] for name in elements if name in self._layout.element_rows]

    def _cells(self, row: PackedRow, duty: WrittenDuty, is_first: bool, clock: Style) -> list[str]:
        cells = []
        for at, name in enumerate(self._layout.names):
            if not name or name in FIGURES:
                cells.append(self._unread(at, row, duty, is_first))
            else:
                cells.append(self._cell(name, row, clock) or self._blanks[at])
        return cells

    def _cell(self, name: str, row: PackedRow, clock: Style) -> str:
        stem, number = stem_of(name), number_of(name)
        if stem in RANGES or stem in LENGTHS:
            start, end = (row.times.get(numbered(side, number)) for side in (RANGES | LENGTHS)[stem])
            if start is not None and end is not None:
                return f"{clock(start)}-{clock(end)}" if stem in RANGES else self._length(name, end - start)
        if name in row.lengths and (name in self._styles or stem in LENGTHS):
            return self._length(name, row.lengths[name])
        return clock(row.times[name]) if name in row.times else row.texts.get(name, "")

    def _length(self, name: str, seconds: int) -> str:
        return self._styles.get(name, clock_text)(seconds)

    @cached_property
    def _blanks(self) -> list[str]:
        """For each column, what the source has where there is nothing to say, such as `nan`."""
        blanks = []
        for name, cells in zip(self._layout.names, zip(*self._layout.rows, strict=True), strict=True):
            is_blank = is_word if stem_of(name) in (*CLOCKS, *RANGES, *LENGTHS) else is_placeholder
            found = Counter(cell for cell in cells if not cell or is_blank(cell))
            blanks.append(max(found, key=found.__getitem__, default=""))
        return blanks

    def _unread(self, at: int, row: PackedRow, duty: WrittenDuty, is_first: bool) -> str:
        """A cell stays only where it is still true: with its own row's task, or with its whole duty."""
        layout = self._layout
        if at in self._figures:
            measure, style, is_repeated = self._figures[at]
            return style(measure(self._times[duty.column.id])) if is_first or is_repeated else ""
        if source := self._sources.get(duty.column.id):
            if at not in self._of_tasks:
                return layout.rows[source.rows[0]][at]
        elif at not in self._of_tasks:
            return layout.rows[0][at] if at in self._of_all else ""
        rows = self._rows_of(row.elements)
        is_whole_row = len(rows) == 1 and self._elements_in_row[rows[0]] == 1
        return layout.rows[rows[0]][at] if is_whole_row else ""

    @cached_property
    def _elements_in_row(self) -> Counter[int]:
        elements = self._instance.elements
        rows = self._layout.element_rows.items()
        return Counter(row for name, row in rows if name in elements and elements[name].kind == "task")

    @cached_property
    def _of_all(self) -> set[int]:
        """Columns with one text throughout. A time or a number may be the same by chance."""
        columns = enumerate(zip(*self._layout.rows, strict=True))
        is_telling = len(self._layout.duties) > 1
        return {at for at, cells in columns if is_telling and len(set(cells)) == 1 and not may_be_time(cells[0])}

    @cached_property
    def _of_tasks(self) -> set[int]:
        """Columns that vary between the tasks of a duty, and those that go with the vehicle, as a route does."""
        layout, found = self._layout, set()
        groups = [[layout.rows[at] for at in duty.rows if self._elements_in_row[at]] for duty in layout.duties.values()]
        for at, name in enumerate(layout.names):
            varies = any(len({row[at] for row in rows if row[at]}) > 1 for rows in groups)
            is_later = any(row[at] and not rows[0][at] for rows in groups for row in rows)
            if not name and (varies or is_later or self._goes_with_vehicle(at, groups)):
                found.add(at)
        return found

    def _goes_with_vehicle(self, at: int, groups: Sequence[Sequence[Sequence[str]]]) -> bool:
        """One value for each block, where drivers share blocks."""
        if "block" not in self._layout.names:
            return False
        block = self._layout.names.index("block")
        uses = {(row[block], duty, row[at]) for duty, rows in enumerate(groups) for row in rows if row[block]}
        blocks = {name for name, _, _ in uses}
        return len({(name, cell) for name, _, cell in uses}) == len(blocks) < len(uses)

    @cached_property
    def _times(self) -> Mapping[str, DutyTimes]:
        return _times_of(self._instance, [duty.column for duty in self._duties])

    @cached_property
    def _figures(self) -> dict[int, tuple[Callable[[DutyTimes], int], Style, bool]]:
        """Columns that count something of each imported duty, with how they write it, and whether on every row."""
        layout, figures = self._layout, {}
        times = _times_of(self._instance, list(self._imported_columns()))
        of_duties = {name: [layout.rows[row] for row in layout.duties[name].rows] for name in times}
        for at, name in enumerate(layout.names):
            cells = {duty: next((row[at] for row in rows if row[at]), "") for duty, rows in of_duties.items()}
            if (name and name not in FIGURES) or not cells or not all(map(may_be_time, cells.values())):
                continue
            if not name and len(set(cells.values())) < 2:
                continue
            for measure in [_SPREAD] if name == "spread" else _MEASURES:
                style, matches = style_of((cell, measure(times[duty])) for duty, cell in cells.items())
                if matches >= _NEARLY_ALL * len(cells):
                    figures[at] = measure, style, all(row[at] for rows in of_duties.values() for row in rows)
                    break
        return figures

    def _imported_columns(self) -> Iterator[Column]:
        """A sample of those that the instance can still hold."""
        duties: list[tuple[str, SourceDuty]] = list(self._layout.duties.items())
        for name, duty in duties[:: len(duties) // _SAMPLE + 1]:
            parts = tuple(tuple(part.split()) for part in duty.elements.split("|"))
            is_known = all(element in self._instance.elements for part in parts for element in part)
            if is_known and duty.type in self._instance.rules.duty_types:
                yield Column(name, Duty(duty.type, parts))


def _times_of(instance: Instance, columns: Sequence[Column]) -> dict[str, DutyTimes]:
    return {times.column.id: times for times in schedule_of(instance, check(instance, Solution(tuple(columns)))).duties}
