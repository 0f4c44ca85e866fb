"""Effort is counted in steps, not timed, so a search that gives up does so at the same place on every machine.

A step is about one look at an edge. The constants are measured rates that turn each activity into steps.
"""

import math

from dscert.runtime.stop import Stop

STEPS_PER_BUILT_ARC = 200
STEPS_PER_CASE = 5 * 10**6
STEPS_PER_CUT = 50_000
STEPS_PER_CUT_ARC = 20

STEPS_PER_SOLVER_SECOND = 10**9  # of CP-SAT's deterministic time, which is a count too
STEPS_PER_SOLVE = 10**6  # this and the next are for building and loading a model, which CP-SAT does not count
STEPS_PER_MODEL_ARC = 10_000

STEPS_PER_SUBGRADIENT = 100_000
PRICED_ARCS_PER_STEP = 2
STEPS_PER_PRUNED_EDGE = 6
STEPS_PER_MEASURED_EDGE = 6  # to find the range of a meter's readings
STEPS_PER_INDEXED_EDGE = 8
STEPS_PER_TABLE_EDGE = 12
TABLE_CELLS_PER_STEP = 2
TABLE_UPDATES_PER_STEP = 8


class StepBudget(Stop):
    """A stop that is due when its parent is, or when its steps are spent."""

    def __init__(self, steps: float = math.inf, parent: Stop | None = None) -> None:
        super().__init__(parent=parent)
        self.steps_left = steps
        self.spend(0)

    def spend(self, steps: int) -> None:
        self.steps_left -= steps
        if self.steps_left <= 0:
            self.request("work limit")
