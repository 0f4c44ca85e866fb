"""The interface that every engine offers to the Dinkelbach iteration."""

from fractions import Fraction
from typing import NamedTuple, Protocol

from dscert.model import Duty
from dscert.pricing.prices import Prices, Trial
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Stop


class CostedDuty(NamedTuple):
    """A duty that the evaluator has judged, or below the `exact` level a path of the relaxation at its cost there."""

    duty: Duty
    cost: Fraction


class TrialResult(NamedTuple):
    """What one search at one trial ratio shows.

    `floor` is proven: no duty of the relaxation has a lower value under the trial. None proves nothing.
    A search either finds a duty of negative value (any will do), or proves a floor >= 0, or was cut short.
    """

    found: list[CostedDuty]
    floor: int | None


class Search(Protocol):
    """The search of one relaxation. One thread calls it, mostly with rising ratios."""

    def __call__(self, trial: Trial, stop: Stop) -> TrialResult: ...


class Engine(Protocol):
    """Shared by all threads of a run."""

    def open(self, prices: Prices, relaxation: Relaxation, effort: Effort) -> Search: ...
