"""What an audit found for one instance, and for all of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import Literal, NamedTuple

from dscert.comparison.outline import Outline, gap_between
from dscert.model.text import counted
from dscert.report.html.markup import Html

Outcome = Literal[
    "ok", "undecided", "gap grew", "gap too large", "missing", "bad input", "illegal", "crashed", "interrupted"
]

EXIT_STATUS: dict[Outcome, int] = {
    "interrupted": 130,
    "crashed": 70,
    "illegal": 3,
    "bad input": 2,
    "missing": 1,
    "gap too large": 1,
    "gap grew": 1,
    "undecided": 4,
    "ok": 0,
}
"""From the most serious down."""


class Figures(NamedTuple):
    rmlp_value: Fraction
    lower_bound: Fraction
    gap: Fraction | None
    delta: Fraction | None


@dataclass(frozen=True)
class Entry:
    """`messages` begin with what decided the outcome. `status`, `figures` and `outline` need a certificate."""

    name: str
    outcome: Outcome
    messages: tuple[str, ...]
    status: str | None = None
    figures: Figures | None = None
    outline: Outline | None = None
    certificate_file: str | None = None
    reused: bool = False
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    html: Html | None = None
    has_fitted_rules: bool = False
    waived: tuple[str, ...] = ()  # the duties' ids
    remarks: tuple[str, ...] = ()  # a few words each

    @property
    def caveats(self) -> list[str]:
        """What stands beside the outcome."""
        caveats = ["fitted rules"] if self.has_fitted_rules else []
        if self.waived:
            caveats.append(counted(len(self.waived), "waived duty"))
        return [*caveats, *self.remarks]


def exit_status_of(entries: Iterable[Entry]) -> int:
    outcomes = {entry.outcome for entry in entries}
    return next((status for outcome, status in EXIT_STATUS.items() if outcome in outcomes), 0)


class Total(NamedTuple):
    """Of the instances that have a certificate."""

    instances: int
    rmlp_value: Fraction
    lower_bound: Fraction
    gap: Fraction | None


@dataclass(frozen=True)
class Summary:
    entries: Sequence[Entry]
    date: datetime  # when the audit began, in the local time zone
    folder: Path

    @property
    def total(self) -> Total | None:
        certified = [entry.figures for entry in self.entries if entry.figures]
        cost = sum((figures.rmlp_value for figures in certified), Fraction(0))
        bound = sum((figures.lower_bound for figures in certified), Fraction(0))
        return Total(len(certified), cost, bound, gap_between(cost, bound)) if certified else None
