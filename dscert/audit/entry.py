"""What an audit found for one instance."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from dscert.report.html.markup import Html

Outcome = Literal["ok", "undecided", "gap grew", "gap too large", "bad input", "illegal", "crashed", "interrupted"]

EXIT_STATUS: dict[Outcome, int] = {
    "interrupted": 130,
    "crashed": 70,
    "illegal": 3,
    "bad input": 2,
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
    """`messages` begin with what decided the outcome. `status` and `figures` are the certificate's, if there is one."""

    name: str
    outcome: Outcome
    messages: tuple[str, ...]
    status: str | None = None
    figures: Figures | None = None
    certificate_file: str | None = None
    reused: bool = False
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    html: Html | None = None
    caveats: tuple[str, ...] = ()  # a few words each, to stand beside the outcome


def exit_status_of(entries: Iterable[Entry]) -> int:
    outcomes = {entry.outcome for entry in entries}
    return next((status for outcome, status in EXIT_STATUS.items() if outcome in outcomes), 0)
