"""What `what-if` has found. Every figure is exact, and None where it is infinite or unknown."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from dscert.certificate.claims import Certificate
from dscert.model import Instance

Direction = Literal["eased", "tightened"]


class Change(NamedTuple):
    """The values of a dotted key of rules.toml, as they are written. None where it is not stated."""

    key: str
    before: Any
    after: Any


class Breach(NamedTuple):
    """A duty of the given solution that is illegal under the changed rules."""

    duty: str
    reasons: tuple[str, ...]


@dataclass(frozen=True)
class Enclosure:
    """The best plan under one set of rules costs from `lower_bound` to `cost`, which is that of a plan of `duties`."""

    lower_bound: Fraction | None
    cost: Fraction | None
    duties: int | None
    stopped_by: str | None = None
    certificate: Certificate | None = None  # its solution is that plan. A run over each limit makes none


@dataclass(frozen=True, kw_only=True)
class Case:
    """The cost of the best plan under the changed rules, less that under the present ones, lies from least to most."""

    changes: tuple[Change, ...]
    least: Fraction | None
    most: Fraction | None
    estimate: Fraction | None  # how far the LP's optimum moves, within the range. It proves nothing
    changed: Enclosure
    no_plan: str | None = None  # the reason, if it is proven that no plan keeps the changed rules
    direction: Direction | None = None  # of a step over each limit
    breaches: tuple[Breach, ...] = ()
    broken_constraints: tuple[str, ...] = ()  # what the given plan does to each base constraint that it breaks
    rounds: int = 0  # of pricing, for the bound
    notes: tuple[str, ...] = ()

    @property
    def is_decided(self) -> bool:
        return self.no_plan is not None or (self.least is not None and self.most is not None)


@dataclass(frozen=True, kw_only=True)
class Answer:
    """`notes` say what it rests on. Over each limit, the cases of the dearest limit come first."""

    instance: Instance
    present: Enclosure
    cases: tuple[Case, ...]
    notes: tuple[str, ...]
    seconds: float
    cost_unit: str | None  # blank if the rules name none, and None if the two sides may count in different ones
    is_over_each_limit: bool = False
    other_rules: str | None = None  # the file or preset that took the place of the rules
    changed_files: Mapping[str, str | bytes | None] = field(default_factory=dict, repr=False)  # of that instance

    @property
    def stopped_by(self) -> str | None:
        enclosures = (self.present, *(case.changed for case in self.cases))
        return next(filter(None, (enclosure.stopped_by for enclosure in reversed(enclosures))), None)

    @property
    def status(self) -> str:
        return "complete" if self.stopped_by is None else "stopped"
