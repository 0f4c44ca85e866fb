"""How a table was set out, and its rows, so that a plan can be handed back in the same form."""

import csv
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from dscert.files.tables.cells import ESCAPED, Merged, csv_line
from dscert.imports.duty_table.events import NO_KIND
from dscert.imports.duty_table.headers import names_a
from dscert.imports.duty_table.names import NAMES
from dscert.imports.duty_table.rows import Row, RunKey, by_run
from dscert.imports.plans.kinds import is_layover, is_personal, pay_of
from dscert.imports.plans.run_tasks import Step
from dscert.imports.plans.runs import Run
from dscert.model import Column

CLOCK = "clock"
"""Among the samples, those of all columns of clock times."""

_SAMPLES = 20
_ADDED = {"duty": "Duty", "service": "Day", "depot": "Depot"}  # for what titles or sheets gave


class SourceDuty(NamedTuple):
    """`elements` as in duties.csv, and `rows` by their position."""

    type: str
    elements: str
    rows: Sequence[int]


@dataclass(frozen=True)
class Layout:
    """`names` has one for each column, `words` the table's own for kinds of event, and `samples` seconds by cell.

    `duties` are by their id in the plan, and `element_rows` leads from an element to its row.
    """

    header: Sequence[Sequence[str]]
    names: Sequence[str]
    delimiter: str
    sheet: str
    words: Mapping[str, str]
    samples: Mapping[str, Mapping[str, int]]
    rows: Sequence[Sequence[str]]
    duties: Mapping[str, SourceDuty]
    element_rows: Mapping[str, int]

    def recorded(self) -> dict[str, Any]:
        """For JSON, with each row on one line."""
        duties = {name: [duty.type, duty.elements, " ".join(map(str, duty.rows))] for name, duty in self.duties.items()}
        return vars(self) | {"header": _lines(self.header), "rows": _lines(self.rows), "duties": duties}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        """Raises `ValueError` for what `recorded` cannot have given."""
        try:
            layout = cls(
                _cells(record["header"]),
                list(record["names"]),
                str(record["delimiter"]),
                str(record["sheet"]),
                {kind: str(word) for kind, word in record["words"].items()},
                {
                    name: {cell: int(seconds) for cell, seconds in cells.items()}
                    for name, cells in record["samples"].items()
                },
                _cells(record["rows"]),
                {
                    name: SourceDuty(kind, elements, [int(row) for row in rows.split()])
                    for name, (kind, elements, rows) in record["duties"].items()
                },
                {name: int(row) for name, row in record["element_rows"].items()},
            )
            used = [*layout.element_rows.values(), *(max(duty.rows) for duty in layout.duties.values())]
            is_whole = max(used) < len(layout.rows) and "duty" in layout.names and set(layout.names) <= {"", *NAMES}
        except (KeyError, TypeError, AttributeError, csv.Error) as error:
            raise ValueError(error) from None
        if not is_whole or {len(row) for row in (*layout.header, *layout.rows)} != {len(layout.names)}:
            raise ValueError("the rows do not fit the header")
        return layout


def _lines(rows: Sequence[Sequence[str]]) -> list[str]:
    return [csv_line(row).removesuffix("\n") for row in rows]


def _cells(lines: Sequence[str]) -> list[list[str]]:
    return [next(csv.reader([line])) for line in lines]


def layout_of(
    rows: Sequence[Row], runs: Sequence[Run], steps: Sequence[Sequence[Step]], columns: Sequence[Column]
) -> Layout | None:
    """None where the rows stand under different headers. The last three go together, one for each run."""
    table = rows[0].table
    if len({(tuple(row.table.naming.names), tuple(row.table.naming.titles)) for row in _with_signing_rows(rows)}) > 1:
        return None
    kept = [at for at, title in enumerate(table.naming.titles) if title != ESCAPED]
    added = [name for name in _ADDED if name not in table.naming.names and _is_needed(name, rows)]
    names = [*added, *(table.naming.names[at] for at in kept)]
    header = [
        [*(_ADDED[name] if row is table.header[0] else "" for name in added), *(_title(row, at) for at in kept)]
        for row in table.header
    ]
    positions, cells = dict[Row, int](), list[list[str]]()
    for row in rows:
        for source in _with_signing_rows([row]):
            of_row = [*("" for _ in added), *(str(source.line.cells[at]) for at in kept)]
            for name in _ADDED.keys() & names:
                of_row[names.index(name)] = row.texts.get(name, "")
            positions[source] = len(cells)
            cells.append(of_row)

    rows_of = by_run(rows)
    duties, element_rows = dict[str, SourceDuty](), dict[str, int]()
    for run, of_run, column in zip(runs, steps, columns, strict=True):
        of_duty = rows_of[RunKey(run.service, run.depot, run.id)]
        listed = [positions[row] for row in _with_signing_rows(of_duty)]
        duties[column.id] = SourceDuty(column.duty.type, str(column.duty), listed)
        by_number = {row.line.number: positions[row] for row in of_duty}
        element_rows |= {element.id: by_number[event.record.row] for element, event in of_run}
    grid, words = table.grid, _words_of_signing_rows(rows) | _words(runs, {row.texts.get("kind", "") for row in rows})
    return Layout(header, names, grid.delimiter, grid.sheet, words, _samples(rows), cells, duties, element_rows)


def _with_signing_rows(rows: Sequence[Row]) -> list[Row]:
    """Each stands where its table had it."""
    found = [*rows, *(signing for row in rows for signing in row.signing_rows)]
    tables = list(dict.fromkeys(id(row.table) for row in found))
    return sorted(found, key=lambda row: (tables.index(id(row.table)), row.line.number))


def _is_needed(name: str, rows: Sequence[Row]) -> bool:
    return name == "duty" or len({row.texts.get(name) for row in rows}) > 1


def _title(header: Sequence[str], at: int) -> str:
    cell = header[at] if at < len(header) else ""
    return "" if isinstance(cell, Merged) else str(cell)


def _words(runs: Sequence[Run], kinds: set[str]) -> dict[str, str]:
    counts = defaultdict[str, Counter[str]](Counter)
    for run in runs:
        for event in run.breaks:
            meaning = "paid break" if pay_of(event.kind) == "paid" else "break"
            counts["layover" if is_layover(event.kind) else meaning][event.kind] += 1
        for event in run.work:
            if event.role != "supplement" or not is_personal(event.kind):
                continue
            if event.stops[0] != event.stops[1]:
                counts["travel"][event.kind] += 1
            elif event is run.work[0] or event is run.work[-1]:
                counts["sign-on" if event is run.work[0] else "sign-off"][event.kind] += 1
    commonest = {meaning: found.most_common(1)[0][0] for meaning, found in counts.items()}
    return {meaning: word for meaning, word in commonest.items() if word in kinds - {NO_KIND}}


def _words_of_signing_rows(rows: Sequence[Row]) -> dict[str, str]:
    kinds = [signing.texts.get("kind", "") for row in rows for signing in row.signing_rows]
    meanings = {"sign_on": "sign-on", "sign_off": "sign-off"}
    return {meaning: kind for kind in kinds for name, meaning in meanings.items() if names_a(kind, name)}


def _samples(rows: Sequence[Row]) -> dict[str, dict[str, int]]:
    """Spread over the whole range, so that they show how early hours and those after midnight are written."""
    found = defaultdict[str, dict[str, int]](dict)
    for row in rows:
        for name in row.texts.keys() & {*row.times, *row.lengths}:
            if name in row.lengths:
                found[name][row.texts[name]] = row.lengths[name]
            else:
                found[CLOCK][row.texts[name]] = row.times[name]
    samples = {}
    for name, cells in sorted(found.items()):
        ordered = sorted(cells.items(), key=lambda sample: sample[::-1])
        step = len(ordered) // _SAMPLES + 1
        samples[name] = dict([*ordered[::step], ordered[-1]])
    return samples
