"""The times and lengths of the rows, from their text."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dscert.files.problems import BadValueError, shown, some_of, warn
from dscert.files.values.times import DAY
from dscert.imports.duty_table.clocks import Clocks, Lengths, length_of
from dscert.imports.duty_table.headers import names_a
from dscert.imports.duty_table.names import CLOCKS, RANGES, number_of, numbered, stem_of
from dscert.imports.duty_table.rows import Row, by_run
from dscert.imports.duty_table.spellings import halves_of, is_placeholder, is_word
from dscert.imports.ledger import Ledger
from dscert.imports.plans.kinds import pay_of
from dscert.imports.settings import Notation

_LENGTHS = {"length": ("start", "end"), "break_length": ("break_start", "break_end")}
_SIGNING = {"sign_on": "start", "sign_off": "end"}
_LONGEST_SIGNING = 3600
_FAR_FROM_MIDNIGHT = 3 * 3600


@dataclass(frozen=True)
class Notations:
    """What the user says that plain numbers stand for."""

    times: Notation | None = None
    lengths: Notation | None = None


def read_times(rows: Sequence[Row], notations: Notations, account: list[str]) -> Clocks:
    """Fills in `times` and `lengths`."""
    _blank_out_words(rows)
    for row in rows:
        _split_ranges(row)
        _set_pay_aside(row)
    columns = defaultdict[str, list[Row]](list)
    for row in rows:
        for name in row.texts:
            if stem_of(name) in (*CLOCKS, *_LENGTHS):
                columns[name].append(row)
    of_lengths = [name for name in columns if stem_of(name) in _LENGTHS or _signs_by_length(name, columns[name])]
    of_clocks = [name for name in columns if name not in of_lengths]

    clocks = Clocks((row.texts[name] for name in of_clocks for row in columns[name]), notations.times)
    for name in of_clocks:
        for row, seconds in _read(columns[name], name, clocks.read).items():
            row.times[name] = seconds
    account += clocks.account()
    clocks.warn_of_guesses(f"the columns {some_of([columns[name][0].table.title(name) for name in of_clocks])}")

    for name in of_lengths:
        title, is_signing = columns[name][0].table.title(name), stem_of(name) in _SIGNING
        if is_signing:
            account.append(f"The column {shown(title)} holds lengths, not clock times.")
        if stem_of(name) == "length" and numbered("end", number_of(name)) in columns:
            continue  # only a figure to compare with
        notation = notations.lengths or ("minutes" if is_signing else None)
        lengths = Lengths((row.texts[name] for row in columns[name]), title, notation, clocks.notation)
        for row, seconds in _read(columns[name], name, lengths.read).items():
            row.lengths[name] = seconds
        if lengths.notation:
            account.append(lengths.account())
        lengths.warn_of_guesses()
    return clocks


def _read(rows: Sequence[Row], name: str, parse: Callable[[str], int]) -> dict[Row, int]:
    known: dict[str, int] = {}
    for row in rows:
        try:
            if row.texts[name] not in known:
                known[row.texts[name]] = parse(row.texts[name])
        except BadValueError as error:
            row.report(name, error.message, error.remedy)
    return {row: known[row.texts[name]] for row in rows if row.texts[name] in known}


def _blank_out_words(rows: Sequence[Row]) -> None:
    words, first_seen = Counter[str](), dict[str, str]()
    for row in rows:
        for name, cell in list(row.texts.items()):
            if stem_of(name) in (*CLOCKS, *RANGES, *_LENGTHS) and is_word(cell):
                row.spellings[name] = row.texts.pop(name)
                if not is_placeholder(cell):
                    words[cell] += 1
                    first_seen.setdefault(cell, f"{row.table.title(name)} in row {row.line.number}")
    if words:
        listed = [f"{word} ({count}, first under {first_seen[word]})" for word, count in words.items()]
        warn("words in place of a time are read as blanks: %s", some_of(listed))


def _split_ranges(row: Row) -> None:
    for name in [name for name in row.texts if stem_of(name) in RANGES]:
        if halves := halves_of(cell := row.texts.pop(name)):
            names = (numbered(stem, number_of(name)) for stem in RANGES[stem_of(name)])
            row.texts.update(zip(names, halves, strict=True))
        else:
            row.report(name, f"{shown(cell)} is not a start and an end", "Write H:MM-H:MM")


def _set_pay_aside(row: Row) -> None:
    """As in `30 unpaid`."""
    for name, cell in list(row.texts.items()):
        if stem_of(name) == "break_length" and pay_of(cell) and (length := re.search(r"\d[\d:.,h]*", cell)):
            row.respell(name, length[0])


def _signs_by_length(name: str, rows: Sequence[Row]) -> bool:
    """A sign-off of 0:10 is ten minutes long, unless the work ends around midnight."""
    if stem_of(name) not in _SIGNING:
        return False
    try:
        if any(not 0 <= length_of(row.texts[name], "minutes") <= _LONGEST_SIGNING for row in rows):
            return False
    except BadValueError:
        return False
    edge = numbered(_SIGNING[stem_of(name)], number_of(name))
    cells = [cell for row in rows if (cell := row.texts.get(edge) or row.texts.get("start"))]
    clocks = Clocks(cells)
    if clocks.notation in ("days", "hours", "h.mm") and not all(
        row.texts[name].isdigit() or ":" in row.texts[name] for row in rows
    ):
        return False
    times = [time % DAY for time in map(clocks.tried, cells) if time is not None]
    return 2 * sum(_FAR_FROM_MIDNIGHT < time < DAY - _FAR_FROM_MIDNIGHT for time in times) > len(times)


def with_work(rows: Sequence[Row], ledger: Ledger) -> list[Row]:
    """A row that only signs on or off gives its time to the row of its duty beside it."""
    for row in rows:
        _take_as_signing(row)
    working = [row for row in rows if any(name.startswith(("start", "end")) for name in row.times)]
    totals = _unlabelled_totals(working)
    if totals:
        message = (
            "the rows %s name no place, kind or vehicle, and are left out as totals. If they are work, fill those in"
        )
        warn(message, some_of([str(row.line.number) for row in totals]))
    kept = [row for row in working if row not in totals]
    runs, lost = by_run(row for row in kept if "duty" in row.texts), []
    for row in rows:
        ledger.settle(row.line.key, "left out, as they have no start and no end")
    for fate, settled in (("taken", kept), ("left out, as they are totals", totals)):
        for row in settled:
            ledger.settle(row.line.key, fate)
    for row in set(rows).difference(working):
        if not row.times or "duty" not in row.texts:
            continue
        if any(name.startswith("break") for name in row.times):
            row.report("start", "is blank, but the row has a break", "Put the break on a row with work")
        elif row.run in runs:
            _sign_beside(row, runs[row.run])
            ledger.settle(row.line.key, "taken")
        else:
            lost.append(row.run.duty)
    if lost:
        warn("the duties %s sign on or off, but are left out, as they have no start and no end", some_of(sorted(lost)))
    return kept


def _take_as_signing(row: Row) -> None:
    """A sign-on may have a time and no end."""
    if len(row.times) == 1 and not row.lengths:
        for name in _SIGNING:
            if names_a(row.texts.get("kind", ""), name):
                row.times = {name: row.times.popitem()[1]}


def _sign_beside(row: Row, duty: Sequence[Row]) -> None:
    above = [other for other in duty if other.line.number < row.line.number]
    below = [other for other in duty if other.line.number > row.line.number]
    for name, time in row.times.items():
        beside = (below or duty)[0] if name.startswith("sign_on") else (above or duty)[-1]
        beside.times.setdefault(name, time)


def _unlabelled_totals(rows: Sequence[Row]) -> dict[Row, None]:
    """Bare rows among those that say what they are: one that ends its table, or spans the other rows of its duty."""
    bare = [row for row in rows if not any(stem_of(name) in ("from", "to", "kind", "block") for name in row.texts)]
    if 2 * len(bare) > len(rows):
        return {}
    runs, totals = by_run(row for row in rows if "duty" in row.texts), dict[Row, None]()
    for row in bare:
        names = row.table.naming.names
        has_id = "duty" not in names or row.line.cells[names.index("duty")]
        is_foot = len(bare) == 1 and row.line is row.table.lines[-1] and not has_id and {"from", "kind"} & set(names)
        others = [other for other in runs[row.run] if other is not row] if "duty" in row.texts else []
        starts, ends = ({other.times.get(name) for other in others} for name in ("start", "end"))
        if is_foot or (row.times.get("start", -1) in starts and row.times.get("end", -1) in ends):
            totals[row] = None
    return totals


def complete(row: Row) -> None:
    """Makes clock times of lengths, and reports a time that lacks its partner."""
    if "duty" not in row.texts:
        row.report("duty", "is blank", "Fill it in")
    for number in sorted({number_of(name) for name in row.times}):
        for stem, halves in _LENGTHS.items():
            length, start, end = (numbered(name, number) for name in (stem, *halves))
            if start in row.times and length in row.lengths:
                row.times.setdefault(end, row.times[start] + row.lengths[length])
            for given, blank in ((start, end), (end, start)):
                if given in row.times and blank not in row.times:
                    word = f"{shown(row.spellings[blank])} is no time" if blank in row.spellings else "is blank"
                    row.report(blank, f"{word}, but {row.table.title(given)} has one", "Give both or neither")
