"""Progress that says how far a run has come."""

from fractions import Fraction

from dscert.model.text import decimal_text
from dscert.runtime.stop import Progress


class GapProgress:
    """`cost` is that of the solution in hand, and `bound` the best that is proven."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress
        self.cost: Fraction | None = None
        self.bound = Fraction(0)

    def __call__(self, phase: str, done: int, total: int | None) -> None:
        if self._progress is None:
            return
        if self.bound > 0 and self.cost is not None:
            phase = (
                f"gap so far {decimal_text(max(Fraction(0), 100 * (self.cost / self.bound - 1)), 2, 'up')}%; {phase}"
            )
        elif self.bound > 0:
            phase = f"bound so far {decimal_text(self.bound, 2, 'down')}; {phase}"
        self._progress(phase, done, total)
