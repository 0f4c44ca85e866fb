"""StepBudget is counted, not timed, so a search that gives up does so at the same place on every machine."""

import math

from dscert.runtime.stop import Stop

WORK_LIMIT = 3 * 10**10
"""For one relaxation, where the label search is there to fall back on. A step is about one look at an edge."""

STEPS_PER_SOLVER_SECOND = 10**9
"""For CP-SAT's deterministic time, which is a count too."""


class StepBudget(Stop):
    """Due when its parent is, or when its steps are spent."""

    def __init__(self, steps: float = math.inf, parent: Stop | None = None) -> None:
        super().__init__(parent=parent)
        self.steps_left = steps
        self.spend(0)

    def spend(self, steps: int) -> None:
        self.steps_left -= steps
        if self.steps_left <= 0:
            self.request("work limit")
