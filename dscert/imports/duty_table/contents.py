"""What the cells below a header hold, and what that says of their column."""

from collections.abc import Callable, Sequence

from dscert.files.values.words import is_yes_or_no
from dscert.imports.duty_table.clocks import Clocks
from dscert.imports.duty_table.headers import HALVES, TIME, Header, half_of_day, recognised
from dscert.imports.duty_table.names import OF_A_BREAK, OF_A_ROW, PIECES, PLACE_FOR_TIME, TIME_FOR_PLACE
from dscert.imports.duty_table.spellings import (
    halves_of,
    is_clock,
    is_date,
    is_most,
    is_placeholder,
    is_word,
    may_be_time,
)
from dscert.imports.plans.kinds import pay_of
from dscert.model.units import HOUR

_LONGEST_USUAL_BREAK = 5 * HOUR
_SAMPLE = 2000  # rows that tell what a column holds
_COUNTS = ("0", "1", "2", "3", "4")  # of a duty's breaks
_NAME_FOR_PAY = {"paid": "is_paid", "unpaid": "is_unpaid", "": ""}  # of a column of yes and no, by its header


class Contents:
    """The rows below a header. Each method takes a column by its position."""

    def __init__(self, titles: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self._titles, self._rows = titles, rows
        self._samples: dict[int, list[str]] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def column(self, at: int) -> list[str]:
        """A cell for each row."""
        return [row[at] if at < len(row) else "" for row in self._rows]

    def cells(self, at: int) -> list[str]:
        """A sample of those that are not blank."""
        if at not in self._samples:
            cells = (row[at] for row in self._rows[:_SAMPLE] if at < len(row))
            self._samples[at] = [cell for cell in cells if cell and not is_placeholder(cell)]
        return self._samples[at]

    def mostly(self, at: int, test: Callable[[str], object]) -> bool:
        cells = self.cells(at)
        return is_most(sum(1 for cell in cells if test(cell)), len(cells))

    def is_mostly_filled(self, at: int) -> bool:
        return is_most(len(self.cells(at)), min(len(self._rows), _SAMPLE))

    def header(self, at: int, user_names: Sequence[str]) -> Header | None:
        """What the column's header says, as far as its cells bear that out."""
        title = self._titles[at]
        if not (header := recognised(title)):
            return None
        if half_of_day(title) and self.mostly(at, is_date):  # the German `Beginn am` is no morning's
            return None
        stem, dot, repeat = title.rpartition(".")
        if dot and repeat.isdecimal() and header.number is not None:  # as pandas writes a second Start
            if stem in self._titles:
                header = header._replace(number=header.number + 1)
            elif all(other.endswith(dot + repeat) for other in self._titles if other):  # in a table of its own
                header = header._replace(number=None)
        if header.number is None and (half := half_of_day(title)) and self._has_both_halves(header):
            header = header._replace(number=HALVES.index(half) + 1)
        if header.number is not None and (header.name in OF_A_ROW or header.number not in PIECES):
            return None
        name = self._name_for_cells(at, header, user_names)
        if not name:
            return None
        # A header that its cells had to correct is the less likely of two.
        return header if name == header.name else header._replace(name=name, rank=header.rank + 1)

    def _has_both_halves(self, header: Header) -> bool:
        """Whether the pieces, or the breaks, have columns for the afternoon and others for before it."""
        early, late = set[str](), set[str]()
        for title in self._titles:
            if other := recognised(title):
                (late if half_of_day(title) == "afternoon" else early).add(other.name)
        return any((name in OF_A_BREAK) == (header.name in OF_A_BREAK) for name in early & late)

    def _name_for_cells(self, at: int, header: Header, user_names: Sequence[str]) -> str:
        """From may head times, and Start places. The result is blank if the cells fit no name."""
        name, cells = header.name, self.cells(at)
        if name in (TIME, "start", "break_length") and self.mostly(at, halves_of):
            return "break_times" if name == "break_length" else "times"
        if name in TIME_FOR_PLACE and self.mostly(at, is_clock):
            return TIME_FOR_PLACE[name]
        lacks_its_times = name in PLACE_FOR_TIME and cells and not any(map(may_be_time, cells))
        if lacks_its_times and (name in user_names or self._has_rival(header)):
            return PLACE_FOR_TIME[name]
        if name in ("paid", "break_length") and cells and all(map(_tells_pay, cells)):
            return "is_paid" if name == "paid" else _NAME_FOR_PAY[pay_of(self._titles[at])]
        if name == "break_length":
            return self._name_for_break(at)
        if name in ("depot", "service") and self.mostly(at, lambda cell: is_clock(cell) and not is_date(cell)):
            return ""
        if name in ("paid", "work", "spread", "total", "length", TIME) and self.mostly(at, is_word):
            return ""
        return name

    def _has_rival(self, header: Header) -> bool:
        """Whether another column could hold the times that this header names."""
        names = (header.name, PLACE_FOR_TIME[header.name], TIME)
        for at, other in enumerate(map(recognised, self._titles)):
            is_alike = other and other.name in names and other.number == header.number
            if is_alike and any(map(may_be_time, self.cells(at))):
                return True
        return False

    def _name_for_break(self, at: int) -> str:
        """A column called Break holds lengths, or the times at which breaks start, or neither."""
        cells = [cell for cell in self.cells(at) if not is_word(cell)]
        times = sorted(filter(None, map(Clocks(cells).tried, filter(is_clock, cells))))
        if times and times[len(times) // 2] > _LONGEST_USUAL_BREAK:
            others = (recognised(title) for other, title in enumerate(self._titles) if other != at)
            has_end = any(header and header.name in ("break_length", "break_end") for header in others)
            return "break_start" if has_end else ""
        names_a_unit = "(" in self._titles[at]
        is_count = self.cells(at) and not names_a_unit and all(cell in _COUNTS for cell in cells)
        return "" if is_count else "break_length"


def _tells_pay(cell: str) -> bool:
    return not any(map(str.isdigit, cell)) and (bool(pay_of(cell)) or is_yes_or_no(cell))
