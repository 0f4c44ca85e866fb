"""Tells the rows that hold work from those that only sign on or off, or sum up a duty, and from totals."""

from collections.abc import Sequence
from itertools import pairwise

from dscert.files.problems import some_of, warn
from dscert.imports.duty_table.headers import names_a
from dscert.imports.duty_table.names import FIGURES, PLACE_FOR_TIME, stem_of
from dscert.imports.duty_table.rows import Row, by_run
from dscert.imports.duty_table.spellings import is_most
from dscert.imports.ledger import Ledger
from dscert.imports.plans.kinds import is_break, is_personal, speaks_of_work
from dscert.model.units import DAY


def with_work(rows: Sequence[Row], ledger: Ledger) -> list[Row]:
    """A row that only signs on or off gives its time to the row of its duty beside it."""
    _end_at_next_rows(rows)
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
    summaries = _summaries(kept)
    for row in summaries:
        _take_summary_as_signing(row)
    kept = [row for row in kept if row not in summaries]
    runs, lost = by_run(row for row in kept if "duty" in row.texts), []
    for row in rows:
        ledger.settle(row.line.key, "left out, as they have no start and no end")
    for fate, settled in (("taken", kept), ("left out, as they are totals", totals)):
        for row in settled:
            ledger.settle(row.line.key, fate)
    settled_rows = {*kept, *totals}
    for row in rows:
        if row in settled_rows or not row.times or "duty" not in row.texts:
            continue
        if any(name.startswith("break") for name in row.times):
            row.report("start", "is blank, but the row has a break", "Put the break on a row with work")
        elif row.run in runs:
            _sign_beside(row, runs[row.run])
            ledger.settle(row.line.key, "taken as their duty's sign-on and sign-off" if row in summaries else "taken")
        else:
            lost.append(row.run.duty)
    if lost:
        warn("the duties %s sign on or off, but are left out, as they have no start and no end", some_of(sorted(lost)))
    return kept


def _end_at_next_rows(rows: Sequence[Row]) -> None:
    """In a timeline, each event but a sign-off ends when and where the next begins."""
    of_timelines = (row for row in rows if row.table.naming.is_timeline and "duty" in row.texts and row.times)
    for duty in by_run(of_timelines).values():
        for row, following in pairwise(duty):
            if "start" in following.times and not names_a(row.texts.get("kind", ""), "sign_off"):
                row.times["end"] = following.times["start"]
                if "from" in following.texts:
                    row.texts.setdefault("to", following.texts["from"])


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
        if (place := PLACE_FOR_TIME.get(name)) and place in row.texts:
            beside.texts.setdefault(place, row.texts[place])
    first = duty[0]
    first.signing_rows.append(row)
    for name in ("type", "break_length", *FIGURES):  # what the row says of the whole duty
        if name in row.texts and not any(name in other.texts for other in duty):
            first.texts[name] = row.texts[name]
            if name in row.lengths:
                first.lengths[name], first.terms[name] = row.lengths[name], row.terms[name]


def _summaries(rows: Sequence[Row]) -> dict[Row, None]:
    """The rows, above or below a duty's pieces, that give the times of the whole duty."""
    duties = by_run(row for row in rows if "duty" in row.texts).values()
    return {row: None for duty in duties for row in (duty[0], duty[-1]) if _sums_up(row, duty)}


def _sums_up(row: Row, duty: Sequence[Row]) -> bool:
    """It names no vehicle and no kind of event, and holds all the other rows, of which some are work that does."""
    kind = row.texts.get("kind", "")
    if row.times.keys() != {"start", "end"} or "block" in row.texts or (kind and not names_a(kind, "duty")):
        return False
    others = [other for other in duty if other is not row]
    start, spread = row.times["start"], (row.times["end"] - row.times["start"]) % DAY
    holds_all = all((time - start) % DAY <= spread for other in others for time in other.times.values())
    return holds_all and any(map(_is_plainly_a_task, others))


def _is_plainly_a_task(row: Row) -> bool:
    kind, block = row.texts.get("kind", ""), row.texts.get("block", "")
    return not is_break(kind or block) and not is_personal(kind) and (bool(block) or speaks_of_work(kind))


def _take_summary_as_signing(row: Row) -> None:
    row.times = {"sign_on": row.times["start"], "sign_off": row.times["end"]}
    for place, of_signing in (("from", "sign_on_place"), ("to", "sign_off_place")):
        if place in row.texts:
            row.texts.setdefault(of_signing, row.texts[place])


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
