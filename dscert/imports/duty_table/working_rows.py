"""Tells the rows that hold work from those that only sign on or off, and from totals with no label."""

from collections.abc import Sequence

from dscert.files.problems import some_of, warn
from dscert.imports.duty_table.headers import names_a
from dscert.imports.duty_table.names import stem_of
from dscert.imports.duty_table.rows import Row, by_run
from dscert.imports.duty_table.spellings import is_most
from dscert.imports.ledger import Ledger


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
        for name in ("sign_on", "sign_off"):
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
    if is_most(len(bare), len(rows)):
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
