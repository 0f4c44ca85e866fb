"""Progress reports that begin with the gap so far."""

from fractions import Fraction

from dscert.model.text import decimal_text
from dscert.runtime.stop import Progress


class GapProgress:
    """A `Progress` whose reports may bring a new bound or the cost of a new solution. It remembers the latest."""

    def __init__(self, progress: Progress | None, cost: Fraction | None = None) -> None:
        self._progress = progress
        self._cost = cost
        self._bound = Fraction(0)

    def __call__(
        self, phase: str, done: int, total: int | None, *, bound: Fraction | None = None, cost: Fraction | None = None
    ) -> None:
        if bound is not None:
            self._bound = bound
        if cost is not None:
            self._cost = cost
        if self._progress is not None:
            self._progress(self._prefix() + phase, done, total)

    def _prefix(self) -> str:
        if self._bound <= 0:
            return ""
        if self._cost is None:
            return f"bound so far {decimal_text(self._bound, 2, 'down')}; "
        gap = max(Fraction(0), self._cost / self._bound - 1)
        return f"gap so far {decimal_text(100 * gap, 2, 'up')}%; "
