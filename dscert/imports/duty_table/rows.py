"""The rows of the tables, with their text: dittos repeated, blanks filled down, and places spelt alike."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from dscert.errors import Problem
from dscert.files.problems import Problems, shown, some_of
from dscert.files.values.words import is_yes_or_no, plain_word, yes_or_no
from dscert.imports.duty_table.columns import is_day
from dscert.imports.duty_table.finding import DutyTable, Line
from dscert.imports.duty_table.grids import UNCALCULATED
from dscert.imports.duty_table.names import CLOCKS, FIGURES, PLACES, stem_of
from dscert.imports.duty_table.spellings import is_date, is_error, is_placeholder
from dscert.imports.vocabulary import is_only

_DITTO_MARKS = re.compile(r"""-?\s?(?:"|''|,,|[〃„“”″»])\s?-?""")
_SHORT_WORD = 2  # DO may be the code of a place
_BLANK_IN_ANY_COLUMN = ("nan", "NaN", "NaT", "None", "null", "NULL", "N/A", "n/a", "#N/A", "<NA>")


class RunKey(NamedTuple):
    service: str
    depot: str
    duty: str


@dataclass(eq=False)
class Row:
    """`texts` holds the cells that are not blank, by the column's name, and `times` and `lengths` their seconds."""

    table: DutyTable
    line: Line
    problems: Problems
    texts: dict[str, str]
    times: dict[str, int] = field(default_factory=dict)
    lengths: dict[str, int] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)  # the cell, where its text was changed

    @property
    def run(self) -> RunKey:
        return RunKey(self.texts.get("service", ""), self.texts.get("depot", ""), self.texts["duty"])

    @property
    def start(self) -> int:
        return min(time for name, time in self.times.items() if name.startswith("start"))

    @property
    def end(self) -> int:
        return max(time for name, time in self.times.items() if name.startswith("end"))

    def respell(self, name: str, text: str) -> None:
        self.spellings.setdefault(name, self.texts[name])
        self.texts[name] = text

    def report(self, name: str, message: str, remedy: str) -> None:
        self.problems.add(Problem(self.table.grid.file, message, remedy, self.line.number, self.table.title(name)))


def by_run(rows: Iterable[Row]) -> dict[RunKey, list[Row]]:
    runs = defaultdict[RunKey, list[Row]](list)
    for row in rows:
        runs[row.run].append(row)
    return dict(runs)


def rows_of(tables: Sequence[DutyTable], problems: Problems, account: list[str]) -> list[Row]:
    rows: list[Row] = []
    for table in tables:
        if dittos := _repeat_dittos(table):
            account.append(f"Ditto marks ({dittos}) repeat the cell above them.")
        _join_halves_of_the_day(table)
        rows += (Row(table, line, problems, _texts(table, line)) for line in table.lines)
    for row in rows:
        _report_errors(row)
        if "service" in row.texts and is_date(row.texts["service"]):
            row.texts["service"] = row.texts["service"].removesuffix("00:00:00").rstrip(" T")
        if "duty" in row.texts:
            row.texts["duty"] = _without_continued(row.texts["duty"])
    return rows


def _texts(table: DutyTable, line: Line) -> dict[str, str]:
    cells = zip(table.naming.names, line.cells, strict=True)
    return {name: str(cell) for name, cell in cells if name and cell and (name == "duty" or not _is_blank(cell))}


def _is_blank(cell: str) -> bool:
    return cell in _BLANK_IN_ANY_COLUMN or (is_placeholder(cell) and not any(map(str.isalpha, cell)))


def _report_errors(row: Row) -> None:
    for name, cell in list(row.texts.items()):
        if is_error(cell):
            del row.texts[name]
            if name in FIGURES:
                continue
            if cell == UNCALCULATED:
                row.report(
                    name, "has a formula with no result", "Open the workbook in a spreadsheet program and save it"
                )
            else:
                row.report(name, f"{shown(cell)} is a formula's error", "Mend the formula, or type the value")


def _join_halves_of_the_day(table: DutyTable) -> None:
    """AM and PM may stand in a column of their own, after each of times."""
    columns = [
        at
        for at, (before, name) in enumerate(pairwise(table.naming.names), 1)
        if stem_of(before) in CLOCKS and not name
        if {line.cells[at].lower() for line in table.lines} - {""} in ({"am"}, {"pm"}, {"am", "pm"})
    ]
    for at in columns if len(columns) > 1 else ():
        for line in table.lines:
            line.cells[at - 1], line.cells[at] = f"{line.cells[at - 1]} {line.cells[at]}".strip(), ""


def _repeat_dittos(table: DutyTable) -> int:
    count = 0
    for at, name in enumerate(table.naming.names):
        above = ""
        for line in table.lines:
            if above and _is_ditto(line.cells[at]) and not (name == "service" and is_day(line.cells[at])):
                line.cells[at] = above
                count += 1
            above = line.cells[at] or above
    return count


def _is_ditto(cell: str) -> bool:
    if not cell or any(map(str.isdigit, cell)):
        return False
    is_word = is_only("cells", cell, "ditto") and not (len(cell) <= _SHORT_WORD and cell.isupper())
    return is_word or bool(_DITTO_MARKS.fullmatch(cell))


def _without_continued(duty: str) -> str:
    """`K1 (cont.)` at the head of a page is K1."""
    before, _, last = duty.replace("(", " (").rpartition(" ")
    return before.strip() if before and is_only("cells", last.replace("'", ""), "continued") else duty


def fill_down(rows: Sequence[Row], account: list[str]) -> None:
    """A duty's id often stands on its first row alone, and so do its day and its depot. `rows` are of one table."""
    above, filled = dict[str, str](), 0
    for row in rows:
        if "duty" in row.line.headings and "duty" not in row.table.naming.names:
            row.texts["duty"] = row.line.headings["duty"]
        if "duty" not in row.texts:
            filled += bool(above and row.times)
        elif row.texts["duty"] != above.get("duty"):
            above = {}
        above |= {name: row.texts[name] for name in ("duty", "service", "depot") if name in row.texts}
        row.texts |= above
    if filled:
        account.append(f"Rows with no duty of their own ({filled}) belong to the duty above them.")
    for name in ("service", "depot"):
        _fill_groups(rows, name)


def _fill_groups(rows: Sequence[Row], name: str) -> None:
    """Where each value is written once, it heads the duties below it."""
    if not rows or name not in rows[0].texts:
        return
    stated = Counter(
        text for text, _ in {(row.texts[name], row.texts.get("duty")) for row in rows if name in row.texts}
    )
    if max(stated.values()) == 1:
        above = ""
        for row in rows:
            above = row.texts.setdefault(name, above)


def take_from_titles(rows: Sequence[Row], not_to_read: Iterable[str], account: list[str]) -> None:
    """With no column for them, the days or depots are those that the titles tell apart, or else the sheets."""
    sheets = dict.fromkeys(row.table.grid.sheet for row in rows)
    of_sheets = "service" if all(map(is_day, sheets)) else "depot"
    for name, what in (("service", "day"), ("depot", "depot")):
        lacking = [row for row in rows if name not in row.table.naming.names]
        headings = dict.fromkeys(row.line.headings.get(name, "") for row in lacking)
        if name in not_to_read or not lacking:
            continue
        if len(sheets) > 1 and name == of_sheets:
            account.append(f"Each sheet's name is taken for the {what} of its duties (--column {name}= joins them).")
            for row in lacking:
                row.texts[name] = row.table.grid.sheet
        elif len(headings) > 1 and all(headings):
            account.append(f"The titles {some_of(headings)} give the {what} of the duties below them.")
            for row in lacking:
                row.texts[name] = row.line.headings[name]


def take_from_day_columns(rows: Sequence[Row], wanted: Sequence[str]) -> None:
    """With a column of ticks for each day, the rows of one day are set apart: that `wanted`, or the busiest."""
    naming = rows[0].table.naming
    columns = {
        title: at
        for at, (title, name) in enumerate(zip(naming.titles, naming.names, strict=True))
        if not name
        and is_day(title)
        and all(len(row.line.cells[at]) <= 1 or is_yes_or_no(row.line.cells[at]) for row in rows)
    }
    if len(columns) < 2 or "service" in naming.names:
        return
    days_of, days = {}, set[str]()
    for row in rows:  # one with no tick goes with the row above
        days = days_of[row] = {day for day, at in columns.items() if _is_tick(row.line.cells[at])} or days
    loads = {day: len({row.texts.get("duty") for row in rows if day in days_of[row]}) for day in columns}
    chosen = next((day for day in wanted if day in columns), None) or max(loads, key=loads.__getitem__)
    for row in rows:
        row.texts["service"] = chosen if chosen in days_of[row] else "other days"


def _is_tick(cell: str) -> bool:
    return yes_or_no(cell) if is_yes_or_no(cell) else bool(cell) and not _is_blank(cell)


def spell_alike(rows: Sequence[Row]) -> Iterator[str]:
    """Each place, day and depot takes its commonest spelling."""
    for stems, what in ((PLACES, "Places"), (("service",), "Days"), (("depot",), "Depots")):
        cells = [(row, name) for row in rows for name in row.texts if stem_of(name) in stems]
        counts = Counter(row.texts[name] for row, name in cells)
        commonest = {plain_word(text.rstrip(".")): text for text, _ in reversed(counts.most_common())}
        merged = {text: same for text in counts if (same := commonest[plain_word(text.rstrip("."))]) != text}
        for row, name in cells:
            if row.texts[name] in merged:
                row.respell(name, merged[row.texts[name]])
        if merged:
            yield f"{what} that differ only in spelling are one: {some_of([f'{a} is {b}' for a, b in merged.items()])}."
