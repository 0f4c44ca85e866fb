"""The rows of the tables, with their text: dittos repeated, blanks filled down, and places spelt alike."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from dscert.errors import Problem
from dscert.files.problems import Problems, shown, some_of
from dscert.files.values.words import plain_word
from dscert.imports.duty_table.finding import DutyTable, Line
from dscert.imports.duty_table.grids import UNCALCULATED
from dscert.imports.duty_table.names import CLOCKS, FIGURES, PLACES, stem_of
from dscert.imports.duty_table.spellings import is_date, is_day, is_error, is_placeholder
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
    terms: dict[str, list[int]] = field(default_factory=dict)  # what each length is the sum of, as in 30+15
    signing_rows: list["Row"] = field(default_factory=list)  # those with no work that gave this one their times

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
    return {name: str(cell) for name, cell in cells if name and cell and (name == "duty" or not is_blank(cell))}


def is_blank(cell: str) -> bool:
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
    if len(columns) <= 1:
        return
    for at in columns:
        for line in table.lines:
            line.cells[at - 1] = f"{line.cells[at - 1]} {line.cells[at]}".strip()
            line.cells[at] = ""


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
            if above and row.times:
                filled += 1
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
    with_duties = {(row.texts[name], row.texts.get("duty")) for row in rows if name in row.texts}
    stated = Counter(text for text, _ in with_duties)
    if max(stated.values()) == 1:
        above = ""
        for row in rows:
            above = row.texts.setdefault(name, above)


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
            pairs = [f"{text} is {same}" for text, same in merged.items()]
            yield f"{what} that differ only in spelling are one: {some_of(pairs)}."
