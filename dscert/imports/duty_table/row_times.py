"""The times and lengths of the rows, from their text."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from dscert.files.problems import BadValueError, shown, some_of, warn
from dscert.imports.duty_table.clocks import Clocks, Lengths, length_of
from dscert.imports.duty_table.names import CLOCKS, LENGTHS, RANGES, number_of, numbered, stem_of
from dscert.imports.duty_table.rows import Row
from dscert.imports.duty_table.spellings import halves_of, is_most, is_placeholder, is_word, terms_of, with_shared_half
from dscert.imports.plans.kinds import pay_of
from dscert.imports.settings import Notation
from dscert.model.units import DAY, HOUR

_SIGNING = {"sign_on": "start", "sign_off": "end"}
_LONGEST_SIGNING = HOUR
_FAR_FROM_MIDNIGHT = 3 * HOUR
_RATIO = re.compile(r"\d\s?/\s?\d(?!\d).*")  # as in 1/6, for a rule by which layovers stand for the break

_Value = TypeVar("_Value")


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
            if stem_of(name) in (*CLOCKS, *LENGTHS):
                columns[name].append(row)
    of_lengths = [name for name in columns if stem_of(name) in LENGTHS or _signs_by_length(name, columns[name])]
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
        lengths = _read_lengths(columns[name], name, notation, clocks.notation)
        if lengths.notation:
            account.append(lengths.account())
        lengths.warn_of_guesses()
    return clocks


def _read_lengths(rows: Sequence[Row], name: str, notation: Notation | None, of_clocks: Notation | None) -> Lengths:
    """Only a break's cell may hold several."""

    def terms(cell: str) -> list[str]:
        return terms_of(cell) if stem_of(name) == "break_length" else [cell]

    cells = (term for row in rows for term in terms(row.texts[name]))
    lengths = Lengths(cells, rows[0].table.title(name), notation, of_clocks)
    for row, seconds in _read(rows, name, lambda cell: list(map(lengths.read, terms(cell)))).items():
        row.lengths[name] = sum(seconds)
        row.terms[name] = list(filter(None, seconds))
    return lengths


def _read(rows: Sequence[Row], name: str, parse: Callable[[str], _Value]) -> dict[Row, _Value]:
    known: dict[str, _Value] = {}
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
            is_ratio = stem_of(name) == "break_length" and _RATIO.fullmatch(cell)
            if is_ratio or (stem_of(name) in (*CLOCKS, *RANGES, *LENGTHS) and is_word(cell)):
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
            row.texts.update(zip(names, with_shared_half(*halves), strict=True))
        else:
            row.report(name, f"{shown(cell)} is not a start and an end", "Write H:MM-H:MM")


def _set_pay_aside(row: Row) -> None:
    """As in `30 unpaid`."""
    for name, cell in list(row.texts.items()):
        if (
            stem_of(name) == "break_length"
            and pay_of(cell)
            and (length := re.search(r"\d(?:[\d:.,h]|\s?[x×*+/]\s?\d)*", cell))
        ):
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
    are_whole_or_spelt = all(row.texts[name].isdigit() or ":" in row.texts[name] for row in rows)
    if clocks.notation in ("days", "hours", "h.mm") and not are_whole_or_spelt:
        return False
    times = [time % DAY for time in map(clocks.tried, cells) if time is not None]
    return is_most(sum(_FAR_FROM_MIDNIGHT < time < DAY - _FAR_FROM_MIDNIGHT for time in times), len(times))


def complete(row: Row) -> None:
    """Makes clock times of lengths, and reports a time that lacks its partner."""
    if "duty" not in row.texts:
        row.report("duty", "is blank", "Fill it in")
    for number in sorted({number_of(name) for name in row.times}):
        for stem, halves in LENGTHS.items():
            length, start, end = (numbered(name, number) for name in (stem, *halves))
            if start in row.times and length in row.lengths:
                row.times.setdefault(end, row.times[start] + row.lengths[length])
            for given, blank in ((start, end), (end, start)):
                if given in row.times and blank not in row.times:
                    word = f"{shown(row.spellings[blank])} is no time" if blank in row.spellings else "is blank"
                    row.report(blank, f"{word}, but {row.table.title(given)} has one", "Give both or neither")
