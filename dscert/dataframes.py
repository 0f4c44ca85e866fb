"""A certificate as pandas DataFrames. Their numbers are floats, so they are for analysis and prove nothing."""

from collections.abc import Iterator
from fractions import Fraction

import pandas as pd

from dscert.certificate.claims import Certificate
from dscert.legality.events import events_of
from dscert.model import TRIPPER, Duty

_TEXT, _TIME = "string", "timedelta64[s]"
_Rows = Iterator[tuple[object, ...]]

_DUTIES = {
    **dict.fromkeys(("duty", "duty_type", "depot"), _TEXT),
    **dict.fromkeys(("value", "cost", "excess"), "float64"),
    **dict.fromkeys(("fixed", "waived"), "bool"),
    **dict.fromkeys(("sign_on", "sign_off", "spread", "work", "driving", "paid"), _TIME),
    "elements": _TEXT,
}
_EVENTS = {
    **{"duty": _TEXT, "part": "int64", "kind": _TEXT, "start": _TIME, "end": _TIME},
    **dict.fromkeys(("from", "to", "block", "element"), _TEXT),
    "is_paid": "bool",
}
_DUALS = {
    **{"row": _TEXT, "kind": _TEXT, "dual": "float64", "start": _TIME, "end": _TIME},
    **dict.fromkeys(("from", "to", "block"), _TEXT),
}
_RELAXATIONS = {
    **{"duty_type": _TEXT, "break_rules": _TEXT, "delta": "float64", "complete": "bool", "proved_by": _TEXT},
    **{"labels": "int64", "solver_calls": "int64", "seconds": "float64", "witness": _TEXT},
}
_ROUNDS = {
    **{"depot": _TEXT, "round": "int64"},
    **{"value": "float64", "delta": "float64", "bound": "float64", "duties": "int64", "seconds": "float64"},
}
_EXCHANGES = {
    **{"exchange": "int64", "saving": "float64"},
    **dict.fromkeys(("side", "duty", "duty_type", "elements"), _TEXT),
}


def frames(certificate: Certificate) -> dict[str, pd.DataFrame]:
    """The duties, events, duals, relaxations, rounds and exchanges. An empty one still has its columns."""
    return {
        "duties": _frame(_DUTIES, _duties(certificate)),
        "events": _frame(_EVENTS, _events(certificate)),
        "duals": _frame(_DUALS, _duals(certificate)),
        "relaxations": _frame(_RELAXATIONS, _relaxations(certificate)),
        "rounds": _frame(_ROUNDS, _rounds(certificate)),
        "exchanges": _frame(_EXCHANGES, _exchanges(certificate)),
    }


def _frame(kinds: dict[str, str], rows: _Rows) -> pd.DataFrame:
    """The types are stated, so that an id such as 007 or NA stays text."""
    frame = pd.DataFrame(list(rows), columns=list(kinds), dtype=object)
    for name, kind in kinds.items():
        if kind == _TIME:
            frame[name] = pd.to_timedelta(frame[name].astype("float64"), unit="s")
    return frame.astype(kinds)


def _duties(c: Certificate) -> _Rows:
    """Those in use. A tripper has no times, and a fixed duty no excess."""
    times = {duty.column.id: duty for duty in c.schedule.duties}
    excesses: dict[str, Fraction] = {dear.column.id: dear.excess for dear in c.savings.dearest}
    for checked in c.report.by_id:
        column = checked.column
        if column.value:
            names = (column.id, column.duty.type, _depot(c, column.duty))
            amounts = (column.value, checked.evaluation.cost, excesses.get(column.id))
            seconds = (getattr(times.get(column.id), key, None) for key, kind in _DUTIES.items() if kind == _TIME)
            yield *names, *amounts, column.fixed, column.waived, *seconds, str(column.duty)


def _depot(c: Certificate, duty: Duty) -> str:
    return "" if duty.type == TRIPPER else c.instance.rules.duty_types[duty.type].depot


def _events(c: Certificate) -> _Rows:
    for checked in c.report.by_id:
        column = checked.column
        if column.value and column.duty.type != TRIPPER:
            for event in events_of(c.instance, column.duty, checked.evaluation):
                names = (event.origin, event.destination, event.block, event.element)
                yield column.id, event.part + 1, event.kind, event.start, event.end, *names, event.is_paid


def _duals(c: Certificate) -> _Rows:
    for row, dual in c.duals.items():
        if element := c.instance.elements.get(row):
            yield (
                row,
                element.kind,
                dual,
                element.start,
                element.end,
                element.origin,
                element.destination,
                element.block,
            )
        else:
            yield row, "base constraint", dual, None, None, "", "", ""


def _relaxations(c: Certificate) -> _Rows:
    for result in c.relaxations:
        claim = (result.delta, result.complete, " ".join(result.proved_by))
        effort = (result.effort.labels, result.effort.solver_calls, result.effort.seconds)
        witness = str(result.witness.duty) if result.witness else ""
        yield result.duty_type, " ".join(result.break_rules), *claim, *effort, witness


def _rounds(c: Certificate) -> _Rows:
    for depot, rounds in (("", c.rounds), *((depot.name, depot.rounds) for depot in c.depots)):
        for number, result in enumerate(rounds, 1):
            yield depot, number, result.value, result.delta, result.bound, result.duties, result.seconds


def _exchanges(c: Certificate) -> _Rows:
    for number, exchange in enumerate(c.improvement.exchanges if c.improvement else (), 1):
        for side, columns in (("out", exchange.removed), ("in", exchange.added)):
            for column in columns:
                yield number, exchange.saving, side, column.id, column.duty.type, str(column.duty)
