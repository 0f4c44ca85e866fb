"""The rows of a duty table, each with its times on the service day."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from dscert.files.problems import some_of, warn
from dscert.files.table import Table
from dscert.files.times import DAY, TimeStyle, seems_hhmm
from dscert.files.words import plain_word
from dscert.imports.duty_table.columns import MOST_PIECES, NAMES, of_piece
from dscert.imports.ledger import Ledger

LONGEST_ROW = 18 * 3600  # an earlier time is the next day's if that keeps the row this short

_PIECES = range(1, MOST_PIECES + 1)
_TIMES = [of_piece(name, piece) for piece in _PIECES for name in ("sign_on", "start", "end", "sign_off")]
_TIMES += ["break_start", "break_report", "break_end"]
_PLACES = ["break_from", "break_to", *(of_piece(name, piece) for piece in _PIECES for name in ("from", "to"))]
_BLANKS = ("nan", "NaN", "NaT", "None", "null", "NULL", "N/A", "n/a", "#N/A", "-", "--", "–", "—")


@dataclass
class Row:
    """`texts` and `times` hold the cells that are not blank, by the column's name."""

    index: int
    texts: dict[str, str]
    times: dict[str, int]

    @property
    def run(self) -> tuple[str, str, str]:
        return self.texts.get("service", ""), self.texts["duty"], self.texts.get("depot", "")

    @property
    def start(self) -> int:
        return min(time for name, time in self.times.items() if name.startswith("start"))

    @property
    def end(self) -> int:
        return max(time for name, time in self.times.items() if name.startswith("end"))

    def move_to_next_day(self) -> None:
        self.times = {name: time + DAY for name, time in self.times.items()}


def read_rows(table: Table, day_start: int | None, ledger: Ledger, account: list[str]) -> list[Row]:
    """Those that hold work. What is changed on the way is added to the `account`."""
    rows = [Row(index, {}, {}) for index in range(len(table))]
    for name in (name for name in NAMES if name in table and name not in _TIMES):
        for row, cell in zip(rows, table.text(name), strict=True):
            if cell and (name == "duty" or cell not in _BLANKS):
                row.texts[name] = cell
    account += _read_times(table, rows)
    account += _filled_down(rows)
    for row in rows:
        ledger.open(row.index, f"row {table.row_numbers[row.index]}")
        ledger.settle(row.index, "taken" if _has_work(row) else "left out, as they have no start and no end")
    rows = list(filter(_has_work, rows))
    for row in rows:
        _require_whole(table, row)
    table.problems.raise_any()
    account += _spelt_alike(rows)
    if wrapped := _unwrapped(rows, day_start):
        account.append(f"Times after midnight go on past 24:00 in the duties {some_of(wrapped)}.")
    return rows


def _read_times(table: Table, rows: list[Row]) -> Iterator[str]:
    names = [name for name in _TIMES if name in table]
    cells = [cell for name in names for cell in table.text(name) if cell not in _BLANKS]
    style = TimeStyle.of(cells, table.number_style(*names))
    if example := seems_hhmm(cells):
        yield f"Plain numbers such as {example} are read as hours and minutes."
    elif plain := next((cell for cell in cells if ":" not in cell and cell[:1].isdigit()), None):
        yield f"Plain numbers such as {plain} are read as minutes after midnight. For hours, write H:MM."

    def clock(cell: str) -> int | None:
        if example and cell.isdigit():
            cell = f"{cell[:-2] or 0}:{cell[-2:]:0>2}"
        return None if cell in _BLANKS else style.clock(cell)

    for name in names:
        times = table.values(name, clock, None)
        for row, time in zip(rows, times, strict=True):
            row.times |= {} if time is None else {name: time}
    table.problems.raise_any()


def _has_work(row: Row) -> bool:
    return any(name.startswith(("start", "end")) for name in row.times)


def _filled_down(rows: list[Row]) -> Iterator[str]:
    """A duty's id often stands on its first row alone, as it does when its cells are merged."""
    above, filled = dict[str, str](), 0
    for row in rows:
        if "duty" in row.texts:
            if row.texts["duty"] != above.get("duty"):
                above = {}
        elif above and _has_work(row):
            filled += 1
        above |= {name: row.texts[name] for name in ("duty", "service", "depot") if name in row.texts}
        row.texts |= above
    if filled:
        yield f"Rows with no duty of their own ({filled}) belong to the duty above them."


def _require_whole(table: Table, row: Row) -> None:
    if "duty" not in row.texts:
        table.report(row.index, "duty", "is blank", "Fill it in")
    pairs = [(of_piece("start", piece), of_piece("end", piece)) for piece in _PIECES] + [("break_start", "break_end")]
    for pair in pairs:
        for given, blank in (pair, pair[::-1]):
            if given in row.times and blank not in row.times:
                table.report(row.index, blank, f"is blank, but {table.title(given)} is not", "Give both or neither")


def _spelt_alike(rows: list[Row]) -> Iterator[str]:
    counts = Counter(row.texts[name] for row in rows for name in _PLACES if name in row.texts)
    commonest = {plain_word(place.rstrip(".")): place for place, _ in reversed(counts.most_common())}
    merged = {place: same for place in counts if (same := commonest[plain_word(place.rstrip("."))]) != place}
    for row in rows:
        row.texts |= {name: merged[row.texts[name]] for name in _PLACES if row.texts.get(name) in merged}
    if merged:
        yield f"Places that differ only in spelling are one: {some_of([f'{a} is {b}' for a, b in merged.items()])}."


def _unwrapped(rows: list[Row], day_start: int | None) -> list[str]:
    """The duties in which a time was moved to the next day."""
    moved: dict[str, None] = {}
    by_run = defaultdict[tuple[str, str, str], list[Row]](list)
    for row in rows:
        by_run[row.run].append(row)
        first = next(row.times[name] for name in _TIMES if name in row.times)
        for name, time in row.times.items():
            if time >= 0 and 0 <= time + DAY - first <= LONGEST_ROW:
                row.times[name], moved[row.texts["duty"]] = time + DAY, None
    for (_, duty, _), own in by_run.items():
        late = _past_midnight(own)
        if not late and day_start is not None and min(row.start for row in own) < day_start:
            late = own
        for row in late:
            row.move_to_next_day()
            moved[duty] = None
    if long := [
        duty for (_, duty, _), own in by_run.items() if max(r.end for r in own) - min(r.start for r in own) > DAY
    ]:
        warn(
            "the duties %s last more than a day. If the table holds several days, give --column service", some_of(long)
        )
    return list(moved)


def _past_midnight(rows: list[Row]) -> list[Row]:
    """A duty's early rows, if it is shorter with them at its end and the long wait that they leave is no split."""
    ordered = sorted(rows, key=lambda row: row.start)
    ends = list(accumulate((row.end for row in ordered), max))
    if len(rows) == 1 or ordered[0].start < 0 or ordered[-1].start >= DAY:
        return []
    wait, cut = max((ordered[at].start - ends[at - 1], at) for at in range(1, len(ordered)))
    is_listed_so = ordered[cut].index < ordered[0].index
    overnight = ordered[0].start + DAY - ends[-1]
    return ordered[:cut] if wait > overnight >= 0 and (is_listed_so or wait >= DAY // 2) else []
